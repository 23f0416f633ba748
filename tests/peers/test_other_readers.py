"""Other programs read what tabdecomp writes: DuckDB runs rebuild.sql, and PyArrow sees the types."""

import contextlib
import csv
import datetime
import decimal
import itertools
import json
import uuid
from collections import Counter
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from harness import ROOT, run

NAMES = ['the "key"', "it's; DROP TABLE t --", "c1"]


def rebuilt(source, *options):
    """The names and the rows that DuckDB gives for the split of `source`."""
    folder = source.with_name("out")
    run(source, "--out", folder, "--check", *options)
    with contextlib.chdir(folder):
        result = duckdb.connect().execute(Path("rebuild.sql").read_text())
        return [column[0] for column in result.description], Counter(map(repr, result.fetchall()))


def write_csv(path, names, rows, delimiter=",", encoding="utf-8"):
    with path.open("w", newline="", encoding=encoding) as file:
        csv.writer(file, delimiter=delimiter, quoting=csv.QUOTE_ALL).writerows([names, *rows])
    return path


def as_duckdb_reads(rows):
    return Counter(repr(tuple(value or None for value in row)) for row in rows)


@pytest.mark.parametrize("delimiter", [",", ";", "\t", "'"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_csv_with_empty_keys_duplicates_and_awkward_text(tmp_path, delimiter, encoding):
    texts = ["", " ", "00601", 'say "hi"', "a,b;c\td", "two\r\nlines", "#", "\\", "NULL"]
    rows = list(itertools.product(["", "k"], texts, ["1.0", "1", "1"]))
    source = write_csv(tmp_path / "in.csv", NAMES, rows, delimiter, encoding)
    for options in [["--shared", NAMES[0]], ["--force"]]:
        assert rebuilt(source, "-d", delimiter, *options) == (NAMES, as_duckdb_reads(rows))


def test_names_that_differ_in_case_and_a_very_long_value(tmp_path):
    rows = list(itertools.product(["1", "x" * 3_000_000], ["", "y"]))
    source = write_csv(tmp_path / "in.csv", ["a", "A"], rows)
    assert rebuilt(source) == (["a", "A"], as_duckdb_reads(rows))


@pytest.mark.parametrize(
    "keys",
    [
        [None, "", "k"],
        [None, 0.0, -0.0, float("nan")],
        [None, decimal.Decimal("1.50")],
        [None, datetime.date(2026, 1, 1)],
        [None, [], [None], [1]],
    ],
)
def test_parquet_with_null_in_a_shared_column(tmp_path, keys):
    rows = [(key, n + a, b) for n, key in enumerate(keys) for a in [1, 2] for b in [None, "x"]]
    pq.write_table(pa.table(list(map(list, zip(*rows, strict=True))), names=NAMES), tmp_path / "in.parquet")
    assert rebuilt(tmp_path / "in.parquet", "--shared", NAMES[0]) == (NAMES, Counter(map(repr, rows)))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("sales", ["--auto"]),
        ("customers", ["--auto"]),
        ("orders", ["--auto", "--repair"]),
        ("orders", ["--auto", "--repair", "--extract", "category", "--extract", "ordered,shipping"]),
        ("sweep", ["--max-defect", "3"]),
    ],
)
def test_trees_and_defects(tmp_path, name, options):
    names, *rows = csv.reader((ROOT / "data" / f"{name}.csv").read_text().splitlines())
    rows *= 2 if "--auto" in options else 1
    assert rebuilt(write_csv(tmp_path / "in.csv", names, rows), *options) == (names, as_duckdb_reads(rows))


def test_types_that_arrow_lacks_survive(tmp_path):
    source, back = tmp_path / "in.parquet", tmp_path / "back.parquet"
    table = pa.table(
        {
            "id": pa.array([uuid.UUID(int=n).bytes for n in [1, 1, 2, 2]], pa.uuid()),
            "json": pa.array(["{}", "[]", "{}", "[]"], pa.json_()),
            "at": pa.array([1, None, 1, None], pa.timestamp("ns")),
        }
    )
    pq.write_table(table, source, use_deprecated_int96_timestamps=True, store_schema=False)
    run(source, "--out", tmp_path / "out", "--check")
    run("join", tmp_path / "out", "--out", back)
    assert pq.ParquetFile(back).schema.equals(pq.ParquetFile(source).schema)
    assert pq.read_table(back).equals(pq.read_table(source))


def test_metadata_returns_and_categories_keep_their_order(tmp_path):
    source, back = tmp_path / "in.parquet", tmp_path / "back.parquet"
    level = pa.DictionaryArray.from_arrays([1, 1, 0, 0], ["low", "high"], ordered=True)
    pandas = json.dumps({"index_columns": [{"kind": "range", "name": "year"}]})
    pq.write_table(pa.table({"level": level, "n": [1, 2, 1, 2]}, metadata={"owner": "sales", "pandas": pandas}), source)
    run(source, "--out", tmp_path / "out", "--check")
    run("join", tmp_path / "out", "--out", back)
    schema = pq.read_schema(back)
    assert schema.metadata == {b"owner": b"sales", b"pandas": b'{"index_columns":[]}'}
    assert schema.field("level").type.ordered
    assert pq.read_table(back)["level"].chunk(0).dictionary.to_pylist() == ["low", "high"]
    (index,) = json.loads((tmp_path / "out" / "manifest.json").read_text())["notes"]
    assert '"year"' in index
