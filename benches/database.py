"""From a flat CSV file to an SQLite database of several tables, beside sqlite-utils.

The peer is told the tables, and `--auto` has to find them. Once benches/run has built and installed all:

    target/bench/venv/bin/python -B benches/database.py --binary target/release/tabdecomp --data target/bench/data
"""

import argparse
import json
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from compare import Bench
from measure import REPEATS, THREADS, Tabdecomp, print_header, print_row, run

TARGET = 0.2

# Each lookup, and the table that it is taken from. A lookup takes the columns of those below it along.
LOOKUPS = {
    "orders": "lineitem",
    "customer": "orders",
    "nation": "customer",
    "region": "nation",
    "part": "lineitem",
    "supplier": "lineitem",
}
TABLES = ["lineitem", *LOOKUPS]


def columns_below(name: str, columns: dict[str, list[str]]) -> list[str]:
    below = [column for child, parent in LOOKUPS.items() if parent == name for column in columns_below(child, columns)]
    return list(dict.fromkeys(columns[name] + below))


def sqlite_utils(table: Path, database: Path) -> tuple[float, float]:
    """The seconds of `insert`, and of all calls of `extract`."""
    program = Path(sys.executable).with_name("sqlite-utils")
    columns = dict(zip(TABLES, json.loads(table.with_suffix(".json").read_text()), strict=True))
    insert = run([program, "insert", database, "lineitem", table, "--csv", "--silent"])
    extract = 0.0
    for name, parent in LOOKUPS.items():
        extract += run([program, "extract", database, parent, *columns_below(name, columns), "--table", name]).seconds
        # It cannot extract from a lookup while that has its index on all columns. Dropping it is not timed.
        with closing(sqlite3.connect(database)) as connection:
            for (index,) in connection.execute("select name from pragma_index_list(?)", [name]).fetchall():
                connection.execute(f'drop index "{index}"')
    return insert.seconds, extract


def table_sizes(database: Path) -> list[int]:
    with closing(sqlite3.connect(database)) as connection:
        names = connection.execute("select name from sqlite_schema where type = 'table'").fetchall()
        return sorted(connection.execute(f'select count(*) from "{name}"').fetchone()[0] for (name,) in names)


def compare(binary: Path, table: Path) -> None:
    """`table` is the workload tpch, as CSV."""
    with tempfile.TemporaryDirectory() as scratch:
        ours, theirs = Path(scratch) / "ours.db", Path(scratch) / "theirs.db"
        command: list[str | Path] = [binary, table, "--auto", "--sqlite", ours, "--force", "-q", "-j", str(THREADS)]
        seconds = min(run(command).seconds for _ in range(REPEATS))
        insert, extract = sqlite_utils(table, theirs)
        ratio = seconds / (insert + extract)
        print_header("tpch to SQLite", "tabdecomp", "sqlite-utils insert", "extract", "Ratio", "Target")
        print_row(
            f"csv, {table.stat().st_size / 1e6:.0f} MB",
            *(f"{time:.2f} s" for time in [seconds, insert, extract]),
            f"{ratio:.3f}" + ("" if ratio <= TARGET else " (missed)"),
            str(TARGET),
        )
        print(f"\nRows of the tables: {table_sizes(ours)} from tabdecomp, {table_sizes(theirs)} from sqlite-utils")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--binary", type=Path, required=True)
    parser.add_argument("--data", type=Path, required=True, help="where generated tables are kept")
    parser.add_argument("--scale", type=float, default=1)
    arguments = parser.parse_args()
    arguments.data.mkdir(parents=True, exist_ok=True)
    bench = Bench(Tabdecomp(arguments.binary, arguments.data / "unused"), arguments.data, arguments.scale)
    compare(arguments.binary, bench.table("tpch", "csv"))


if __name__ == "__main__":
    main()
