"""--sqlite and load.sql on the real engines, with their constraints on."""

import csv
import datetime
import random
import sqlite3
from decimal import Decimal

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from databases import DuckDb, Postgres, Sqlite, assert_view_is, postgres_server
from harness import CASES, ROOT, refusal, run

DATA = ROOT / "data"


@pytest.fixture(scope="module")
def server():
    with postgres_server() as arguments:
        yield arguments


@pytest.fixture(params=["sqlite", "duckdb", "postgres"])
def database(request):
    if request.param == "postgres":
        return Postgres(request.getfixturevalue("server"))
    return Sqlite() if request.param == "sqlite" else DuckDb()


@pytest.fixture(params=["csv", "parquet with nulls", "parquet with empty text"])
def form(request):
    return request.param


def write(folder, header, rows, form="csv"):
    """A table of text, with blanks as `form` says."""
    if form == "csv":
        with (folder / "in.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, quoting=csv.QUOTE_ALL).writerows([header, *rows])
        return folder / "in.csv"
    blank = None if form == "parquet with nulls" else ""
    columns = [pa.array([str(value) or blank for value in column], pa.string()) for column in zip(*rows, strict=True)]
    pq.write_table(pa.table(columns, names=header), folder / "in.parquet")
    return folder / "in.parquet"


def load(database, source, schema, *options, view="flat"):
    (source.parent / "schema.toml").write_text(schema, encoding="utf-8")
    database.load(source, source.parent, "--schema", source.parent / "schema.toml", *options)
    assert_view_is(database, source, view)


def count(database, table):
    return database.query(f'SELECT count(*) FROM "{table}"')[0][0]


@pytest.mark.parametrize("output", ["csv", "parquet"])
@pytest.mark.parametrize(
    ("name", "options", "keys"),
    [
        ("sales", "--auto", (4, 3)),
        ("sales", "--auto --extract payment", (5, 4)),
        ("orders", "--auto", (4, 3)),
        ("orders", "--auto --repair", (4, 3)),
        ("customers", "--shared customer", (1, 2)),
        ("shirts", "", (0, 0)),
        ("sweep", "--max-defect 10%", (0, 0)),
    ],
)
def test_the_flat_view_is_the_input(database, tmp_path, name, options, keys, output):
    database.load(DATA / f"{name}.csv", tmp_path, *options.split(), "--format", output)
    assert_view_is(database, DATA / f"{name}.csv")
    assert database.keys() == keys


def test_the_keys_are_enforced(database, tmp_path):
    for change, words in [
        ('INSERT INTO "store" SELECT * FROM "store"', "(?i)unique|primary"),
        ('DELETE FROM "store"', "(?i)foreign key"),
    ]:
        database.load(DATA / "sales.csv", tmp_path, "--auto")
        with pytest.raises((sqlite3.Error, duckdb.Error, RuntimeError), match=words):
            database.change(change)


def test_a_repair_gives_a_second_view_and_the_conflicts(database, tmp_path):
    database.load(DATA / "orders.csv", tmp_path, "--auto", "--repair")
    run(DATA / "orders.csv", "--auto", "--repair", "--out", tmp_path / "parts")
    run("join", tmp_path / "parts", "--repaired", "--out", tmp_path / "mended.csv")
    assert_view_is(database, tmp_path / "mended.csv", "flat_repaired")
    assert ("Bo Prak", 1) in database.query('SELECT "found", "rows" FROM conflicts')


LOOKUP = "[tables.main]\nrest = true\n[tables.order]\nkey = 'k'\ncolumns = ['name']\n"


def test_a_blank_key_has_no_row_behind_it(database, tmp_path, form):
    rows = [(1, "a", "Ann"), (2, "", ""), (3, "a", "Ann"), (4, "b", ""), (5, "", "")]
    load(database, write(tmp_path, ["n", "k", "name"], rows, form), LOOKUP)
    assert count(database, "order") == 2
    assert database.query('SELECT count(*) FROM "main" WHERE k IS NULL') == [(2,)]


def test_a_blank_key_with_values_loses_none(database, tmp_path, form):
    rows = [(1, "a", "Ann"), (2, "", "guest"), (3, "a", "Ann"), (4, "b", "Bo"), (5, "", "guest")]
    load(database, write(tmp_path, ["n", "k", "name"], rows, form), LOOKUP)
    assert (count(database, "order"), count(database, "order_without_key")) == (2, 1)


def test_a_column_in_both_a_lookup_and_its_parent(database, tmp_path, form):
    rows = [(1, "a", "Ann"), (2, "", "Cy"), (3, "a", "Ann"), (4, "b", "Bo"), (5, "", "Di"), (6, "", "")]
    schema = LOOKUP.replace("rest = true", "columns = ['n', 'k', 'name']")
    load(database, write(tmp_path, ["n", "k", "name"], rows, form), schema)
    assert (count(database, "order"), database.keys()) == (2, (1, 1))


def test_branches_lose_their_padding(database, tmp_path, form):
    people = {"a": ("Ann", "12", "xy"), "b": ("Bo", [""], "z"), "c": ("Cy", "3", [""]), "": ("", "45", "uv")}
    rows = [(k, name, p, o) for k, (name, phones, orders) in people.items() for p in phones for o in orders]
    schema = (
        "[tables.people]\nkey = 'k'\ncolumns = ['name']\n[tables.phones]\ncolumns = ['k', 'phone']\n"
        "[tables.orders]\nkey = 'order'\ncolumns = ['k']\n"
    )
    load(database, write(tmp_path, ["k", "name", "phone", "order"], rows, form), schema)
    assert [count(database, table) for table in ["people", "phones", "orders"]] == [3, 5, 5]


@pytest.mark.parametrize("seed", range(12))
def test_random_trees_with_blanks_duplicates_and_dirt(database, tmp_path, seed):
    """A composite key, a lookup of a lookup and a one-to-one table, any part of which may be blank."""
    dice = random.Random(seed)

    def pick(*values):
        return dice.choice([*values, ""])

    def lookup(*values):
        known, is_bare = {}, dice.random() < 0.5
        return lambda *key: "" if is_bare and "" in key else known.setdefault(key, pick(*values))

    place, land, flag = lookup("p", "q", "r"), lookup("L", "M"), lookup("true", "false")
    rows = []
    for _ in range(60):
        a, b = pick(1, 2), pick("x", "y")
        rows.append([pick("1.50", "2.25"), a, b, place(a, b), land(place(a, b)), flag(place(a, b))])
    for row in dice.sample([row for row in rows if row[3]], seed % 3 * 2) if any(row[3] for row in rows) else []:
        row[4] = "typo"
    form = ["csv", "parquet with nulls", "parquet with empty text"][seed // 3 % 3]
    schema = (
        "[tables.facts]\nrest = true\n[tables.pairs]\nkey = ['a', 'b']\ncolumns = ['place']\n"
        "[tables.places]\nkey = 'place'\ncolumns = ['land']\n[tables.flags]\nkey = 'place'\ncolumns = ['flag']\n"
    )
    source = write(tmp_path, ["price", "a", "b", "place", "land", "flag"], rows, form)
    load(database, source, schema, "--repair", *(["--format", "csv"] if seed % 2 else []))


@pytest.mark.parametrize("output", ["csv", "parquet"])
def test_awkward_names_and_text(database, tmp_path, output):
    long = "é" * 40
    header = ["id", "ID", 'a"; DROP TABLE x; --', long + "1", long + "2", "xmin", "two\nlines", "it's :x \\q"]
    texts = ["'); --", "\\.", "a\n\\.\nb", "\\N", "NULL", " ", '"', "tab\there", "cr\rlf\r\n", "日本"]
    rows = [(n, n % 2, f"x{n % 2}", texts[n], n % 3, f"y{n % 3}", "00601", texts[-n]) for n in range(10)]
    schema = (
        "[tables.flat]\nrest = true\n[tables.'sqlite_\"x']\nkey = 'ID'\ncolumns = ['a\"; DROP TABLE x; --']\n"
        f"[tables.pg_class]\nkey = '{long}2'\ncolumns = ['xmin', \"two\\nlines\"]\n"
    )
    load(database, write(tmp_path, header, rows), schema, "--format", output, view="flat_2")
    assert database.keys() == (2, 2)


def test_text_keeps_its_spelling(database, tmp_path):
    columns = {
        "zip": ["00601", "10001", ""],
        "price": ["2.40", "3.00", ""],
        "long": ["12345678901234567.80", "0.10", "1.00"],
        "big": ["9223372036854775807", "-9223372036854775808", "9007199254740993"],
        "bigger": ["9223372036854775808", "1", "2"],
        "ratio": ["0.1", "3.0", "0.30000000000000004"],
        "zero": ["0.0", "-0.0", "1.25"],
        "flag": ["true", "false", ""],
        "day": ["2024-02-29", "0001-01-01", ""],
        "word": ["1e5", "NaN", "0x10"],
    }
    source = write(tmp_path, list(columns), list(zip(*columns.values(), strict=True)))
    load(database, source, "[tables.t]\nrest = true\n")
    assert database.query("SELECT count(*) FROM t WHERE price < 10 AND big <> 0 AND flag") == [(1,)]


@pytest.mark.parametrize("output", ["csv", "parquet"])
def test_typed_values_are_kept(database, tmp_path, output):
    moment = datetime.datetime(2024, 2, 29, 1, 2, 3, 456789)
    columns = {
        "k": pa.array([0.0, -0.0, float("nan")]),
        "real": pa.array([float("inf"), float("nan"), None]),
        "single": pa.array([0.1, 3e38, None], pa.float32()),
        "unsigned": pa.array([2**64 - 1, 0, None], pa.uint64()),
        "money": pa.array([Decimal("2.40"), Decimal("-0.05"), None], pa.decimal128(9, 2)),
        "wide": pa.array([Decimal("1234567890123456789012.345"), Decimal(0), None], pa.decimal128(38, 3)),
        "wider": pa.array([Decimal("9" * 50), Decimal("9" * 49 + "8"), None], pa.decimal256(50, 0)),
        "zoned_nanos": pa.array([1, 2, None], pa.timestamp("ns", "UTC")),
        "flag": pa.array([True, False, None]),
        "bytes": pa.array([b"\0\xff", b"\\", None]),
        "text": pa.array(["", "12", None if output == "parquet" else "x"]),
        "day": pa.array([datetime.date(1, 1, 1), moment.date(), None]),
        "at": pa.array([moment, moment.replace(microsecond=0), None]),
        "zoned": pa.array([moment, moment, None], pa.timestamp("us", "Europe/Oslo")),
        "nanos": pa.array([1, 1_700_000_000_123_456_789, None], pa.timestamp("ns")),
    }
    table = pa.table(columns).take([0, 1, 2, 0, 1, 2]).append_column("n", pa.array(range(6)))
    pq.write_table(table, tmp_path / "in.parquet")
    schema = "[tables.kinds]\nkey = 'k'\nrest = true\n[tables.rows]\nkey = 'n'\ncolumns = ['k']\n"
    load(database, tmp_path / "in.parquet", schema, "--format", output)
    assert database.keys() == (2, 1)


def test_null_and_empty_text_in_one_key(database, tmp_path):
    table = pa.table({"n": range(5), "k": ["a", "", None, "", None], "name": ["Ann", "", None, "", None]})
    pq.write_table(table, tmp_path / "in.parquet")
    load(database, tmp_path / "in.parquet", LOOKUP)


def test_more_tables_than_sqlite_joins(database, tmp_path):
    header = ["n", *(f"c{number}" for number in range(130))]
    source = write(tmp_path, header, [[n, *header[1:]] for n in range(3)])
    schema = "".join(f"[tables.{name}]\ncolumns = ['{name}']\n" for name in header)
    load(database, source, schema)


@pytest.mark.parametrize("name", ["enum", "pandas-nullable", "spark-nested-int96"])
def test_duckdb_gets_the_types_that_it_reads_in_the_input(tmp_path, name):
    source = next(CASES.glob(name + "*"))
    database = DuckDb()
    database.load(source, tmp_path, "--auto")
    files = source / "*.parquet" if source.is_dir() else source
    views = [
        sorted(database.query(f"SELECT COLUMNS(*)::VARCHAR FROM {table}"), key=str) for table in ["flat", f"'{files}'"]
    ]
    assert views[0] == views[1]


def test_nanoseconds_that_duckdb_would_round(database, tmp_path):
    database.load(CASES / "int96-key.parquet", tmp_path, "--auto")
    assert_view_is(database, CASES / "int96-key.parquet")


def test_duckdb_keeps_nested_types(tmp_path):
    maps = pa.array([[("a", 1)], None], pa.map_(pa.string(), pa.int8()))
    pq.write_table(
        pa.table({"list": [[1, None], []], "struct": [{'a"b': [1.5]}, None], "map": maps}), tmp_path / "in.parquet"
    )
    database = DuckDb()
    database.load(tmp_path / "in.parquet", tmp_path)
    assert database.query("FROM flat ORDER BY ALL") == database.query(f"FROM '{tmp_path}/in.parquet' ORDER BY ALL")


def test_infinite_dates_and_lists_that_look_alike_stay_apart(database, tmp_path):
    rows = """(1, 'infinity'::DATE, '-infinity'::TIMESTAMP, '24:00:00'::TIME, ['a, b']),
        (2, '-infinity', 'infinity', '23:00:00', ['a', 'b']), (3, '2024-01-01', NULL, NULL, [NULL])"""
    duckdb.sql(f"COPY (FROM (VALUES {rows}) t(n, until, since, ends, tags)) TO '{tmp_path}/in.parquet'")
    database.load(tmp_path / "in.parquet", tmp_path)
    texts = ", ".join(f"CAST({name} AS TEXT)" for name in ["until", "since", "ends", "tags"])
    first, second, _ = database.query(f"SELECT {texts} FROM flat ORDER BY n")
    assert list(first[:3]) == ["infinity", "-infinity", "24:00:00"]
    assert list(second[:3]) == ["-infinity", "infinity", "23:00:00"]
    assert first[3] != second[3]


def test_duckdb_loads_variants(tmp_path):
    rows = "(1, 7::VARIANT), (2, {'a': 'b'}::VARIANT)"
    duckdb.sql(f"COPY (FROM (VALUES {rows}) t(n, one)) TO '{tmp_path}/in.parquet'")
    database = DuckDb()
    database.load(tmp_path / "in.parquet", tmp_path)
    assert database.query("SELECT one::JSON::TEXT FROM flat ORDER BY n") == [("7",), ('{"a":"b"}',)]


def test_what_postgres_cannot_hold_is_refused(tmp_path):
    pq.write_table(pa.table({"a": ["x\0y"]}), tmp_path / "in.parquet")
    assert "NUL" in refusal(tmp_path / "in.parquet", "--out", tmp_path / "out", "--dialect", "postgres")
    assert [path.name for path in tmp_path.iterdir()] == ["in.parquet"]
