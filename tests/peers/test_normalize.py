"""The databases of `normalize`, against what pandas computes when it is told each format."""

import datetime
import random
import sqlite3
import sys
from decimal import Decimal

import openpyxl
import pandas as pd
import pyarrow.parquet as pq
import pytest
from databases import Postgres, Sqlite
from harness import BINARY, ROOT, run
from test_databases import database, server  # noqa: F401

sys.path.append(str(ROOT / "benches" / "schemas"))


def amounts(texts, strip):
    return pd.to_numeric(texts.str.replace(r"^\((.*)\)$", r"-\1", regex=True).str.replace(strip, "", regex=True))


TOLD = {
    "price": lambda texts: amounts(texts, r"[$,]"),
    "profit": lambda texts: amounts(texts, r"[$,]"),
    "kosten": lambda texts: pd.to_numeric(texts.str.replace(",", ".")),
    "discount": lambda texts: amounts(texts, "%") / 100,
    "weight": lambda texts: pd.to_numeric(texts.mask(texts == "NA")),
    "datum": lambda texts: pd.to_datetime(texts, format="%d.%m.%Y"),
    "shipped": lambda texts: pd.to_datetime(texts, format="%m/%d/%Y %H:%M"),
}


@pytest.fixture(scope="module")
def export(tmp_path_factory):
    rng, rows = random.Random(1), []
    for number in range(300):
        product, profit = rng.randrange(9), rng.uniform(-90, 90)
        time = datetime.datetime(2019, 1, 1) + datetime.timedelta(minutes=rng.randrange(10**6))
        rows.append(
            {
                "sale_id": number,
                "product_id": f"P{product}",
                "product": f"WIDGET {product}" if number == 77 else f"Widget {product}",
                "price": f"${product * 333.1 + 9:,.2f}",
                "profit": f"({-profit:.2f})" if profit < 0 else f"{profit:.2f}",
                "kosten": f"{rng.uniform(1, 400):.2f}".replace(".", ","),
                "discount": f"{rng.randrange(40)}%",
                "weight": rng.choice(["240", "12.5", "9.99", "240.0", "NA"]),
                "datum": time.strftime("%d.%m.%Y"),
                "shipped": f"{time.month}/{time.day}/{time.year} {time.hour}:{time.minute:02}",
            }
        )
    path = tmp_path_factory.mktemp("export") / "sales.csv"
    pd.DataFrame(rows).to_csv(path, index=False)
    return path


@pytest.mark.parametrize("format", ["csv", "parquet"])
def test_sums_and_extremes_are_those_of_pandas(database, export, tmp_path, format):  # noqa: F811
    database.load("normalize", tmp_path, export, "--format", format)
    texts = pd.read_csv(export, dtype=str, keep_default_na=False)
    for column, told in TOLD.items():
        expected = told(texts[column])
        if expected.dtype.kind == "M":
            (found,) = database.query(f"SELECT min({column}) a, max({column}) b FROM flat")
            assert list(map(pd.Timestamp, found)) == [expected.min(), expected.max()]
        else:
            (found,) = database.query(f"SELECT sum({column}) a, min({column}) b, max({column}) c FROM flat")
            assert list(map(float, found)) == pytest.approx([expected.sum(), expected.min(), expected.max()])
            assert isinstance(found[0], float if isinstance(database, Sqlite) else Decimal)
    late = (TOLD["shipped"](texts["shipped"]) >= "2020-03-01 12:00").sum()
    assert database.query("SELECT count(*) FROM flat WHERE shipped >= '2020-03-01 12:00:00'") == [(late,)]
    assert database.query(
        "SELECT count(*) FROM flat WHERE product LIKE 'WIDGET%' AND product <> 'Widget ' || substr(product, 8)"
    ) == [(1,)]


def test_parquet_and_the_workbook_are_typed(export, tmp_path):
    run("normalize", export, "--out", tmp_path / "out", "--format", "parquet", "--xlsx", tmp_path / "out.xlsx")
    types = {field.name: str(field.type) for field in pq.read_schema(tmp_path / "out" / "sale.parquet")}
    assert (types["profit"], types["datum"], types["shipped"]) == ("decimal128(18, 2)", "date32[day]", "timestamp[us]")
    header, first, *_ = openpyxl.load_workbook(tmp_path / "out.xlsx")["sale"].values
    cells, texts = dict(zip(header, first, strict=True)), pd.read_csv(export, dtype=str, keep_default_na=False)
    assert [cells[name] for name in ("kosten", "datum")] == [TOLD[name](texts[name])[0] for name in ("kosten", "datum")]


def test_a_version_is_part_of_the_key_and_the_foreign_key(database, tmp_path):  # noqa: F811
    database.load("normalize", tmp_path, ROOT / "tests/cases/change/moved.csv")
    assert database.keys() == (2, 1)
    moved = "SELECT customer_version, city FROM customer WHERE street = '7 Quay Lane'"
    assert database.query(moved) == [(2, "Exeter")]
    with pytest.raises(Exception, match=r"(?i)foreign key"):
        database.change("INSERT INTO invoice (invoice_id, customer_id, customer_version) VALUES (1, 'C1', 3)")


def test_a_blank_that_is_extracted_is_a_null_reference(database, tmp_path):  # noqa: F811
    database.load("normalize", tmp_path, ROOT / "tests/cases/lookups/blank-extract.csv", "--extract", "country")
    assert database.query("SELECT count(*) FROM country") == [(4,)]
    assert database.query("SELECT count(*) FROM flat WHERE country IS NULL") != [(0,)]


def test_sqlite_compares_a_date_with_a_year_and_names_any_index(tmp_path):
    (tmp_path / "in.csv").write_text("id,ordered,code,name\n1,2025-06-01,a,A\n2,2026-04-01,a,A\n3,2027-02-03,b,B\n")
    (tmp_path / "s.toml").write_text(
        '[tables.sqlite]\nkey = "id"\nrest = true\n[tables.c]\nkey = "code"\ncolumns = ["name"]'
    )
    run(tmp_path / "in.csv", "--schema", tmp_path / "s.toml", "--sqlite", tmp_path / "out.db")
    assert sqlite3.connect(tmp_path / "out.db").execute("SELECT id FROM flat WHERE ordered >= '2027'").fetchall() == [
        (3,)
    ]


@pytest.mark.parametrize(("cell", "fitting"), [("7", 1017), ("a text of more than 24 bytes", 338)])
def test_a_row_that_is_written_for_postgres_fits_its_page(server, tmp_path, cell, fitting):  # noqa: F811
    (tmp_path / "s.toml").write_text("[tables.t]\nrest = true")
    for width in (fitting, 1100):
        (tmp_path / "in.csv").write_text(
            ",".join(f"q{at}" for at in range(width)) + "\n" + ",".join([cell] * width) + "\n"
        )
        try:
            Postgres(server).load(tmp_path / "in.csv", tmp_path, "--schema", tmp_path / "s.toml")
        except Exception as error:
            assert (width, getattr(error, "returncode", None)) == (1100, 2)
        else:
            assert width == fitting


def test_generated_schemas_are_recovered():
    """On other seeds than the weights were fitted to."""
    from collections import Counter

    from generate import examples
    from score import judge, normalize

    total = Counter()
    for example in examples(60, 10_000):
        total.update(judge(example, normalize(BINARY, example))[0])
    assert total["found"] >= 0.85 * total["lookups"], total
    assert total["spurious"] <= 0.08 * total["lookups"], total
    assert total["no_edit"] >= 0.65 * total["files"], total
    assert total["well_named"] >= 0.85 * total["names"], total
