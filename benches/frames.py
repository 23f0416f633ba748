"""Time `product` from a Polars frame, beside the command from Parquet. Run it where the wheel is installed.

python benches/frames.py --binary target/release/tabdecomp --data target/bench/data
"""

import argparse
import tempfile
from pathlib import Path

import polars

import tabdecomp
from compare import Bench
from measure import ROUNDS, THREADS, Tabdecomp, print_header, print_row
from peers import seconds


def compare(bench: Bench) -> None:
    table = bench.table("product", "parquet")
    frame = polars.read_parquet(table)

    def split(out: str) -> None:
        result = tabdecomp.decompose(frame, threads=THREADS)
        assert len(result.tables) == 3
        result.write(Path(out, "parts"))

    turns = [(seconds(split, repeats=1), bench.ours.best(table, repeats=1).seconds) for _ in range(3 * ROUNDS)]
    from_frame, from_file = map(min, zip(*turns, strict=True))
    print_header("From a Polars frame", "The command, from Parquet", "Ratio")
    print_row(f"{from_frame:.2f} s", f"{from_file:.2f} s", f"{from_frame / from_file:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, required=True)
    parser.add_argument("--data", type=Path, required=True, help="where generated tables are kept")
    arguments = parser.parse_args()
    arguments.data.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        compare(Bench(Tabdecomp(arguments.binary, Path(scratch, "out")), arguments.data, scale=1))


if __name__ == "__main__":
    main()
