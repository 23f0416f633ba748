"""DuckDB turns the folder of a cover back into its table."""

import contextlib
import csv
import itertools
import json
from collections import Counter
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from harness import ROOT, run

NAMES = ["Block", "it's; DROP TABLE t --", "c1"]


def union(first, second, third):
    """Two products that have rows in common, from three values of each column."""
    blocks = [(first[:2], second[:2], third), (first[1:], second[1:], third[:2])]
    return list(dict.fromkeys(row for block in blocks for row in itertools.product(*block)))


def rebuilt(folder):
    with contextlib.chdir(folder):
        result = duckdb.connect().execute(Path("rebuild.sql").read_text())
        return [column[0] for column in result.description], Counter(result.fetchall())


def covered(source, *options):
    """The folder, and its manifest."""
    folder = source.with_name("out")
    run("cover", source, "--out", folder, *options)
    run("verify", source, folder)
    return folder, json.loads((folder / "manifest.json").read_text())


def write_parquet(path, rows):
    pq.write_table(pa.table(list(map(list, zip(*rows, strict=True))), names=NAMES), path)
    return path


@pytest.mark.parametrize("options", [[], ["--disjoint"], ["--format", "parquet"]])
def test_awkward_text(tmp_path, options):
    rows = union(["a,b", 'say "hi"', "NULL"], ["two\nlines", " ", "x"], ["1.0", "1", "01"])
    source = tmp_path / "in.csv"
    with source.open("w", newline="") as file:
        csv.writer(file, quoting=csv.QUOTE_ALL).writerows([NAMES, *rows])
    folder, manifest = covered(source, *options)
    assert manifest["union"]["overlapping"] == ("--disjoint" not in options)
    assert rebuilt(folder) == (NAMES, Counter(rows))


def test_types_and_nulls(tmp_path):
    rows = union([1, None, 3], [0.5, None, 2.5], ["", None, "x"])
    folder, _ = covered(write_parquet(tmp_path / "in.parquet", rows))
    assert rebuilt(folder) == (NAMES, Counter(rows))


def test_duplicates(tmp_path):
    rows = union([1, None, 3], [0.5, None, 2.5], ["", None, "x"])
    rows += rows[:5] + rows[:2] * 3
    folder, _ = covered(write_parquet(tmp_path / "in.parquet", rows), "--disjoint")
    assert rebuilt(folder) == (NAMES, Counter(rows))


def test_a_note_where_distinct_would_merge_values(tmp_path):
    rows = [(a, float(b), c) for a, b, c in union([1, 2, 3], ["0.0", "-0.0", "1"], ["x", "y", "z"])]
    folder, manifest = covered(write_parquet(tmp_path / "in.parquet", rows))
    assert rebuilt(folder)[1].total() < len(rows)
    assert any("not rebuild.sql" in note for note in manifest["notes"])


def test_the_kept_folder():
    with (ROOT / "tests/formats/v2/union.csv").open(newline="") as file:
        names, *rows = csv.reader(file)
    assert rebuilt(ROOT / "tests/formats/v2/union") == (names, Counter(map(tuple, rows)))
