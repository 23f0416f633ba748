"""Time one peer on one job, and print its seconds, without Python's start-up.

peers.py duckdb|polars TABLE    write the distinct rows of each column set in TABLE's .json file
peers.py rebuild FOLDER FILE    have DuckDB write the result of rebuild.sql
peers.py flint FILE             factor a polynomial, one monomial a line; building it is not timed
"""

import contextlib
import json
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from measure import REPEATS, THREADS


def connect() -> Callable[[str], object]:
    import duckdb

    return duckdb.connect(config={"threads": THREADS}).execute("set enable_progress_bar = false").execute


def told_duckdb(table: Path, parts: list[list[str]], out: str) -> None:
    execute = connect()
    # Parsing CSV once is quicker than once for each part; Parquet is quicker read by column.
    execute(f"create {'table' if table.suffix == '.csv' else 'view'} flat as from '{table}'")
    for number, part in enumerate(parts):
        columns = ", ".join(f'"{column}"' for column in part)
        execute(f"copy (select distinct {columns} from flat) to '{out}/{number}{table.suffix}'")


def told_polars(table: Path, parts: list[list[str]], out: str) -> None:
    import polars as pl

    is_csv = table.suffix == ".csv"
    flat = pl.scan_csv(table, infer_schema=False) if is_csv else pl.scan_parquet(table)
    sinks = []
    for number, part in enumerate(parts):
        rows, path = flat.select(part).unique(), f"{out}/{number}"
        sinks.append(rows.sink_csv(path, lazy=True) if is_csv else rows.sink_parquet(path, lazy=True))
    pl.collect_all(sinks)


def seconds(job: Callable[[str], object], repeats: int = REPEATS) -> float:
    """The best time of `job`, which is given an empty folder."""
    times = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as out:
            start = time.perf_counter()
            job(out)
            times.append(time.perf_counter() - start)
    return min(times)


def flint_seconds(path: Path) -> float:
    import flint

    def monomials() -> Iterator[set[str]]:
        with path.open() as lines:
            yield from (set(line.strip(" +\n").split("*")) for line in lines)

    names = sorted({name for monomial in monomials() for name in monomial})
    context = flint.nmod_mpoly_ctx.get(names, modulus=2)
    polynomial = context.from_dict({tuple(int(name in monomial) for name in names): 1 for monomial in monomials()})
    return seconds(lambda _: polynomial.factor(), repeats=1)


def main(job: str, path: Path, rest: list[str]) -> float:
    os.environ["POLARS_MAX_THREADS"] = str(THREADS)
    if job == "flint":
        return flint_seconds(path)
    if job == "rebuild":
        query = (path / "rebuild.sql").read_text().rstrip(";\n")
        with contextlib.chdir(path):
            return seconds(lambda out: connect()(f"copy ({query}) to '{out}/{rest[0]}'"))
    parts = json.loads(path.with_suffix(".json").read_text())
    told = {"duckdb": told_duckdb, "polars": told_polars}[job]
    return seconds(lambda out: told(path, parts, out))


if __name__ == "__main__":
    print(main(sys.argv[1], Path(sys.argv[2]), sys.argv[3:]))
