"""Both engines give the result of the split in memory, from samples much smaller than the table."""

import datetime
import random

import duckdb
import pyarrow as pa
import pytest
from tables import assert_same, bag, cross, fan_out, random_factor, sales, table_of

import tabdecomp
from tabdecomp._engine.flat import Flat

SCHEMA = """
[tables.lines]
rest = true
[tables.products]
key = ["product_id"]
columns = ["product_name", "product_price"]
"""


def agree(in_engine, table, sample_rows, **options):
    frame = in_engine(table)
    ours = tabdecomp.decompose(frame, sample_rows=sample_rows, **options)
    assert_same(ours, tabdecomp.decompose(table, **options))
    assert all(type(part) is type(frame) for part in ours.tables.values())
    return ours


def spoiled(rows, column, change):
    """With one cell changed, in a row of an order that has a customer."""
    row = next(row for row in rows[len(rows) // 2 :] if row["customer_id"])
    row[column] = change(row[column])
    return rows


def test_a_product_with_nulls_and_a_constant(in_engine):
    rng = random.Random(1)
    factors = [random_factor(rng, names, 15) for names in ("ad", "be", "c")]
    assert len(agree(in_engine, table_of(cross(*factors, [{"k": "same"}])), 1000).tables) == 4


def test_duplicates_keep_their_counts(in_engine, tmp_path):
    left = [{"a": a} for a, copies in enumerate([6, 10, 15]) for _ in range(copies)]
    right = [{"b": b, "c": str(b)} for b, copies in enumerate([2, 4, 2, 6]) for _ in range(copies)]
    table = table_of(cross(left, right))
    result = agree(in_engine, table, 100)
    assert len(result.tables) == 2
    result.write(tmp_path / "parts")
    assert tabdecomp.verify(table, tmp_path / "parts")


def test_one_more_copy_of_a_row_joins_its_blocks(in_engine):
    rows = cross(cross([{"a": n} for n in range(30)], [{"b": n} for n in range(30)]), [{"c": 0}, {"c": 1}])
    rows += [{"a": 17, "b": 4, "c": c} for c in (0, 1)]
    assert list(agree(in_engine, table_of(rows), 60).tables) == ["a_b", "c"]


def test_a_fan_out_on_shared_columns(in_engine):
    assert len(agree(in_engine, table_of(fan_out(2)), 300, shared=["customer_id"]).tables) == 3


def test_auto_finds_a_fan_out(in_engine):
    assert len(agree(in_engine, table_of(fan_out(3)), 1000, auto=True).tables) == 3


@pytest.mark.parametrize("repair", [False, True])
def test_one_row_that_the_sample_misses_breaks_a_dependency(in_engine, tmp_path, caplog, repair):
    table = table_of(spoiled(sales(4), "customer_name", str.upper))
    with caplog.at_level("INFO", "tabdecomp"):
        result = agree(in_engine, table, 1500, auto=True, repair=repair)
    assert "does not hold on all rows" in caplog.text
    assert result.conflicts[0]["examples"][0]["found"].startswith("NAME")
    result.write(tmp_path / "parts")
    assert tabdecomp.verify(table, tmp_path / "parts")
    assert tabdecomp.verify(in_engine(table), tmp_path / "parts")


def test_a_true_value_that_the_sample_misses_is_not_repaired(in_engine):
    table = table_of(spoiled(sales(4), "customer_name", lambda _: "Someone else"))
    result = tabdecomp.decompose(in_engine(table), auto=True, repair=True, sample_rows=1500)
    assert [(found["column"], found["repaired"]) for found in result.conflicts] == [("customer_name", False)]
    assert result.missing is None


def test_load_sql_makes_a_database_whose_view_is_the_table(in_engine, tmp_path, monkeypatch):
    rows = spoiled(sales(8, orders=200), "product_name", str.upper)
    for row in rows:
        row["order_time"] = datetime.datetime(9000, 1, 1, tzinfo=datetime.UTC) + datetime.timedelta(row["order_day"])
    table = table_of(rows)
    tabdecomp.decompose(in_engine(table), auto=True, repair=True).write(tmp_path / "parts")

    monkeypatch.chdir(tmp_path / "parts")
    database = duckdb.connect()
    database.execute("SET TimeZone = 'Asia/Tokyo'")
    database.execute((tmp_path / "parts/load.sql").read_text())
    instants = "SELECT * REPLACE (epoch_us(order_time) AS order_time) FROM "
    assert bag(database.sql(instants + "flat")) == bag(database.from_arrow(table).query("t", instants + "t"))
    kinds = database.sql("SELECT constraint_type FROM duckdb_constraints()").fetchall()
    assert (kinds.count(("PRIMARY KEY",)), kinds.count(("FOREIGN KEY",))) == (4, 3)


@pytest.fixture
def fetched(monkeypatch):
    """The number of rows of each table that comes to the driver."""
    sizes, fetch = [], Flat.fetch

    def counting(*arguments):
        batches = fetch(*arguments)
        sizes.append(len(batches))
        return batches

    monkeypatch.setattr(Flat, "fetch", counting)
    return sizes


def test_a_skewed_group_stays_in_the_engine(in_engine, fetched):
    orders = [{"order_id": -n, "order_total": n % 50 / 4} for n in range(1, 301)]
    phones = [{"phone_id": -n, "phone_kind": "home" if n % 3 else "work"} for n in range(1, 101)]
    giant = cross([{"customer_id": 0, "customer_name": "Giant"}], orders, phones)
    assert len(agree(in_engine, table_of(fan_out(9) + giant), 1000, shared=["customer_id"]).tables) == 3
    assert 0 < max(fetched) <= 4000 < len(giant)


def test_a_schema_fits_or_says_where_not(in_engine):
    agree(in_engine, table_of(sales(5, orders=100)), 50, schema=SCHEMA)
    dirty = in_engine(table_of(spoiled(sales(5, orders=100), "product_name", str.upper)))
    with pytest.raises(tabdecomp.MisfitError, match=r'"product_name" departs from "product_id" in 1 row\n.*"THING'):
        tabdecomp.decompose(dirty, schema=SCHEMA)


def test_floats_compare_by_their_bits_and_names_stay_text(in_engine, tmp_path):
    name = 'it\'s "x"; `--` {0}.y'
    table = table_of(cross([{name: x} for x in (0.0, -0.0, float("nan"), None, 0.1)], [{"c1": "a"}, {"c1": "A"}]))
    result = agree(in_engine, table, 100)
    assert [entry["rows"] for entry in result.manifest["components"]] == [5, 2]
    frame = in_engine(table)
    result.write(tmp_path / "parts")
    assert bag(
        tabdecomp.join(
            tmp_path / "parts", engine=getattr(frame, "sparkSession", None) if hasattr(frame, "toArrow") else "duckdb"
        )
    ) == bag(table)


def test_what_an_engine_cannot_do_is_refused(in_engine):
    frame = in_engine(pa.table({"a": [1, 2, 3], "b": [1, 2, 3], "points": [[0.0], [-0.0], []]}))
    with pytest.raises(tabdecomp.InputError, match='column "points"'):
        tabdecomp.decompose(frame)
    assert tabdecomp.decompose(frame, ignore="points").manifest["options"]["ignore"] == ["points"]
    generated = '[tables.x]\nrest = true\n[tables.y]\nid = "n"\ncolumns = ["a"]'
    for options in ({"extract": "a"}, {"max_defect": 1}, {"schema": generated}):
        with pytest.raises(tabdecomp.UsageError, match="needs the table in memory"):
            tabdecomp.decompose(frame, **options)
    with pytest.raises(tabdecomp.UsageError, match="needs the table in memory"):
        tabdecomp.grid(frame)
