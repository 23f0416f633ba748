"""Compare tabdecomp with its peers in one run, and print Markdown tables. Start it with benches/run."""

import argparse
import json
import shutil
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import polynomials
from measure import ROUNDS, THREADS, Tabdecomp, print_header, print_row, run

HERE = Path(__file__).parent
FORMATS = ["csv", "parquet"]
OPTIONS = {
    "fanout": ["--shared", "customer"],
    "tpch": ["--auto"],
    "flights": ["--auto"],
    "gaps": ["--max-defect", "1%"],
    "tiny_groups": ["--shared", "key"],
    "huge_group": ["--shared", "key"],
}

# The most that our time may be, over the faster peer's, for CSV and for Parquet.
TARGETS = {
    "product": (0.4, 0.7),
    "wide": (0.3, 0.8),
    "wide_random": (0.35, 0.9),
    "fanout": (0.45, 0.7),
    "tpch": (0.5, 0.9),
    "flights": (0.6, 1.0),
}
NORMALIZE_TARGETS = (0.8, 1.4)
# The time of `cover` must be under this many plain runs of the same file.
COVER_TARGET = 10


@dataclass(frozen=True)
class Bench:
    ours: Tabdecomp
    data: Path
    scale: float

    def table(self, name: str, extension: str, share: float = 1) -> Path:
        stem = self.data / f"{name}-{self.scale * share:g}".replace(".", "_")
        if not stem.with_suffix(".json").exists():
            run([sys.executable, "-B", HERE / "workloads.py", name, str(self.scale * share), stem])
        return stem.with_suffix(f".{extension}")


def peer(*arguments: str | Path) -> float:
    return float(run([sys.executable, "-B", HERE / "peers.py", *arguments]).output)


def label(name: str) -> str:
    return f"{name} `{' '.join(OPTIONS[name])}`" if name in OPTIONS else name


def tables(bench: Bench) -> None:
    print_header("Workload", "File", "tabdecomp", "DuckDB", "Polars", "Ratio", "Target", "Peak memory")
    for name, targets in TARGETS.items():
        for extension, target in zip(FORMATS, targets, strict=True):
            table = bench.table(name, extension)
            # Two turns each, so that one noisy spell does not decide.
            job: list[str | Path] = [table, "--check", *OPTIONS.get(name, [])]
            turns = [(peer("duckdb", table), peer("polars", table), bench.ours.best(*job)) for _ in range(2)]
            duckdb, polars = min(turn[0] for turn in turns), min(turn[1] for turn in turns)
            ours = min((turn[2] for turn in turns), key=lambda outcome: outcome.seconds)
            ratio = ours.seconds / min(duckdb, polars)
            print_row(
                label(name),
                f"{extension}, {table.stat().st_size / 1e6:.0f} MB",
                *(f"{seconds:.2f} s" for seconds in [ours.seconds, duckdb, polars]),
                f"{ratio:.2f}" + ("" if ratio <= target else " (missed)"),
                str(target),
                f"{ours.megabytes:.0f} MB",
            )


def normalize(bench: Bench) -> None:
    print_header("Workload", "File", "`normalize`", "Faster peer", "Ratio", "Target", "Memory over `--auto`")
    for name in ["tpch", "flights"]:
        for extension, target in zip(FORMATS, NORMALIZE_TARGETS, strict=True):
            table = bench.table(name, extension)
            ours, auto = bench.ours.best_in_turn(["normalize", table], [table, "--auto"])
            theirs = min(peer(program, table) for program in ["duckdb", "polars"] * 2)
            ratios = [f"{ours.seconds / theirs:.2f}", str(target), f"{ours.megabytes / auto.megabytes:.2f}"]
            print_row(name, extension, f"{ours.seconds:.2f} s", f"{theirs:.2f} s", *ratios)
    tenth, whole = (bench.table("tpch", "csv", share) for share in (0.1, 1))
    small, large = bench.ours.best_in_turn(["normalize", tenth], ["normalize", whole])
    print(f"\ntpch.csv takes {large.seconds / small.seconds:.1f} times as long as a tenth of it")


def append(bench: Bench) -> None:
    """The last hundredth of the rows is added to a folder of the others."""
    print_header("tpch", "`--append` of 1%", "One run on all", "Ratio")
    for extension in FORMATS:
        table, ours = bench.table("tpch", extension), bench.ours
        first, last = (table.with_name(f"{table.stem}-{piece}.{extension}") for piece in ("first", "last"))
        run([sys.executable, "-B", HERE / "pieces.py", table, first, last])
        with tempfile.TemporaryDirectory() as scratch:
            schema, earlier = Path(scratch, "schema.toml"), Path(scratch, "earlier")
            ours.best("normalize", table, repeats=1)
            shutil.copy(ours.scratch / "schema.toml", schema)
            run([ours.binary, "normalize", first, "--schema", schema, "--out", earlier])
            appends, wholes = [], []
            for _ in range(ROUNDS):
                wholes.append(ours.best("normalize", table, repeats=1).seconds)
                shutil.rmtree(ours.scratch)
                shutil.copytree(earlier, ours.scratch)
                job: list[str | Path] = ["normalize", last, "--append", "-q", "-j", str(THREADS)]
                appends.append(run([ours.binary, *job, "--out", ours.scratch]).seconds)
        print_row(extension, f"{min(appends):.2f} s", f"{min(wholes):.2f} s", f"{min(appends) / min(wholes):.2f}")


def scaling(bench: Bench) -> None:
    print_header("Shape (CSV)", "Time", "Peak memory", "Time over a tenth's", "Memory over a tenth's")
    shapes = [
        "product",
        "wide",
        "fanout",
        "tpch",
        "tiny_groups",
        "huge_group",
        "all_unique",
        "binary_factors",
        "quoted",
    ]
    for name in shapes:
        tenth, whole, options = bench.table(name, "csv", 0.1), bench.table(name, "csv"), OPTIONS.get(name, [])
        small, large = bench.ours.best_in_turn([tenth, *options], [whole, *options])
        print_row(
            label(name),
            f"{large.seconds:.2f} s",
            f"{large.megabytes:.0f} MB",
            f"{large.seconds / small.seconds:.1f}",
            f"{large.megabytes / small.megabytes:.1f}",
        )


def commands(bench: Bench) -> None:
    print_header("Job", "Time", "Compared with", "Time", "Ratio")

    def row(job: str, seconds: float, other: str, other_seconds: float) -> None:
        print_row(job, f"{seconds:.2f} s", other, f"{other_seconds:.2f} s", f"{seconds / other_seconds:.2f}")

    for extension in FORMATS:
        product, wide = bench.table("product", extension), bench.table("wide", extension)
        gaps: list[str | Path] = [bench.table("gaps", extension), "--check", *OPTIONS["gaps"]]
        plain, one_thread, near = bench.ours.best_in_turn([product], [product, "-j", "1"], gaps)
        row(f"product.{extension}, one thread", one_thread.seconds, "two threads", plain.seconds)
        row(f"gaps.{extension} `--max-defect 1%`", near.seconds, "plain product", plain.seconds)
        plain, auto = bench.ours.best_in_turn([wide], [wide, "--auto"])
        row(f"wide.{extension} `--auto`", auto.seconds, "plain", plain.seconds)
        clean, repair = bench.ours.best_in_turn(
            [bench.table("tpch", extension), "--auto"], [bench.table("spoiled", extension), "--auto", "--repair"]
        )
        row(f"spoiled.{extension} `--auto --repair`", repair.seconds, "tpch `--auto`", clean.seconds)
        for name in ["product", "fanout"]:
            with tempfile.TemporaryDirectory() as scratch:
                folder = Path(scratch) / "parts"
                run([bench.ours.binary, bench.table(name, extension), *OPTIONS.get(name, []), "-q", "--out", folder])
                ours = bench.ours.best("join", folder, "--format", extension).seconds
                row(f"`join` of {name}.{extension}", ours, "DuckDB", peer("rebuild", folder, f"table.{extension}"))
    small = bench.ours.best(HERE.parent / "data" / "sales.csv", "--auto", repeats=20)
    print(f"\ndata/sales.csv with --auto: {1000 * small.seconds:.1f} ms")
    unique = bench.table("mostly_unique", "csv")
    size, peak = unique.stat().st_size / 1e6, bench.ours.best(unique, "--auto").megabytes
    print(f"mostly_unique.csv with --auto: {peak:.0f} MB for a file of {size:.0f} MB, {peak / size:.2f} times")


def cover(bench: Bench) -> None:
    print_header("A union of 20 blocks", "Blocks found", "`cover`", "Plain run", "Ratio", "Target", "Peak memory")
    for extension in FORMATS:
        table = bench.table("union", extension)
        found = json.loads(run([bench.ours.binary, "cover", table, "-q", "--json"]).output)
        plain, ours = bench.ours.best_in_turn([table], ["cover", table])
        ratio = ours.seconds / plain.seconds
        print_row(
            f"{extension}, {found['rows']:,} rows",
            str(len(found["blocks"])),
            *(f"{outcome.seconds:.2f} s" for outcome in [ours, plain]),
            f"{ratio:.2f}" + ("" if ratio < COVER_TARGET else " (missed)"),
            str(COVER_TARGET),
            f"{ours.megabytes:.0f} MB",
        )


SUITES: dict[str, Callable[[Bench], None]] = {
    "tables": tables,
    "normalize": normalize,
    "append": append,
    "scaling": scaling,
    "commands": commands,
    "cover": cover,
    "polynomials": lambda bench: polynomials.compare(bench.ours.binary, bench.data),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)}; default: all")
    parser.add_argument("--binary", type=Path, required=True)
    parser.add_argument("--data", type=Path, required=True, help="where generated tables are kept")
    parser.add_argument("--scale", type=float, default=1)
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"unknown suite: {', '.join(unknown)}")
    arguments.data.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Tabdecomp(arguments.binary, Path(scratch) / "out"), arguments.data, arguments.scale)
        for name in arguments.suites or SUITES:
            SUITES[name](bench)


if __name__ == "__main__":
    main()
