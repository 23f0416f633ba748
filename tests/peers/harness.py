"""Runs the binary, and asks other programs what they see in a file."""

import os
import subprocess
from collections import Counter
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests" / "cases" / "parquet"
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
BINARY = TARGET / "debug" / "tabdecomp"


def run(*arguments):
    subprocess.run([BINARY, "--quiet", *arguments], check=True)


def refusal(*arguments):
    """The message of a run that must fail."""
    done = subprocess.run([BINARY, *arguments], capture_output=True, text=True)
    assert done.returncode == 2, done
    return done.stderr


def round_trip(source, folder, *options):
    """Splits `source` into `folder`/out, verifies it, and returns the path of join's output."""
    out, back = folder / "out", folder / "back.parquet"
    run(source, "--out", out, "--force", *options)
    run("verify", source, out)
    run("join", out, "--out", back, "--force")
    return back


def duckdb_view(path):
    """The types, and the rows as text."""
    connection = duckdb.connect()
    types = [row[:2] for row in connection.execute("DESCRIBE FROM read_parquet(?)", [str(path)]).fetchall()]
    rows = connection.execute("SELECT COLUMNS(*)::VARCHAR FROM read_parquet(?)", [str(path)]).fetchall()
    return types, Counter(rows)


def assert_same_for_pyarrow(source, back, order):
    """The same fields, and the same bits once the rows are sorted by the columns `order`."""
    ours, theirs = (pq.read_table(path) for path in [source, back])
    assert theirs.schema.equals(ours.schema), f"{ours.schema}\n{theirs.schema}"
    keys = [table.select(order).to_pylist() for table in [ours, theirs]]
    assert len(keys[0]) == len(keys[1])
    for row, key in enumerate(keys[0]):
        pair = [ours.slice(row, 1), theirs.slice(keys[1].index(key), 1)]
        for a, b in zip(pair[0].columns, pair[1].columns, strict=True):
            # A NaN does not equal itself, and an unordered categorical may list its values in any order.
            assert a.equals(b) or repr(a.to_pylist()) == repr(b.to_pylist())
            if pa.types.is_dictionary(a.type) and a.type.ordered:
                assert a.chunk(0).dictionary.equals(b.chunk(0).dictionary)
