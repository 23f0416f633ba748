"""Cuts the last hundredth of a table's rows off: pieces.py TABLE FIRST LAST."""

import sys
from pathlib import Path

import polars


def main(table: Path, first: Path, last: Path) -> None:
    is_csv = table.suffix == ".csv"
    rows = polars.read_csv(table, infer_schema=False) if is_csv else polars.read_parquet(table)
    cut = len(rows) * 99 // 100
    for piece, path in [(rows[:cut], first), (rows[cut:], last)]:
        (piece.write_csv if is_csv else piece.write_parquet)(path)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
