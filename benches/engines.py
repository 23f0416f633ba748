"""Time --auto through an engine, beside the same engine told the answer. Run it where the wheel is installed.

    python benches/engines.py duckdb --scale 3
    python benches/engines.py spark --scale 1

The table is the join of seven tables of TPC-H, with 50 columns, in the order in which DuckDB joins them.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import THREADS, Outcome, print_header, print_row, run

TOOLS = Path(sys.executable).parent
TABLES = ["lineitem", "orders", "customer", "nation", "region", "part", "supplier"]


def generate(scale: float, flat: Path) -> None:
    """Writes the table as parts, and beside it the columns of the tables that it was joined from."""
    import duckdb

    with tempfile.TemporaryDirectory(dir=flat.parent) as folder:
        wanted = ["--tables", ",".join(TABLES), "--output-dir", folder]
        subprocess.run([TOOLS / "tpchgen-cli", "parquet", "-s", str(scale), *wanted], check=True)
        db = duckdb.connect(config={"preserve_insertion_order": False})
        for name in TABLES:
            # Keys lose their table's prefix, so that they join by name. A supplier's nation is not the customer's.
            columns = db.read_parquet(f"{folder}/{name}.parquet").columns
            items = [f"{c} as {c[2:]}" if c.endswith("key") and c != "s_nationkey" else c for c in columns]
            db.execute(f"create view {name} as select {', '.join(items)} from '{folder}/{name}.parquet'")
        db.execute(
            f"copy (from {' natural join '.join(TABLES)}) to '{folder}/flat' (format parquet, file_size_bytes '256MB')"
        )
        flat.with_suffix(".json").write_text(json.dumps([db.view(name).columns for name in TABLES]))
        Path(folder, "flat").rename(flat)


def told(engine: str, memory_limit: str, flat: Path, out: Path) -> None:
    """Writes the root's columns and each lookup's distinct rows, with the command's settings for the engine."""
    from tabdecomp._engine import entry

    opened = entry.open_table(flat, engine, memory_limit, THREADS, {})
    assert opened is not None
    position = {field.name: f"c{at}" for at, field in enumerate(opened.source.fields)}
    out.mkdir()
    for at, names in enumerate(json.loads(flat.with_suffix(".json").read_text())):
        columns = ", ".join(position[name] for name in names)
        query = f"(SELECT {'DISTINCT' if at else ''} {columns} FROM {opened.source.table} t)"
        opened.engine.write(query, names, out / str(at), is_large=True)


def timed(command: list[str | Path]) -> tuple[Outcome, float]:
    """With its seconds of CPU, which a busy machine disturbs less."""
    before = os.times()
    outcome = run(command)
    after = os.times()
    return outcome, after.children_user + after.children_system - before.children_user - before.children_system


def compare(engine: str, scale: float, memory_limit: str, flat: Path) -> None:
    itself: list[str | Path] = [sys.executable, __file__, engine, f"--scale={scale}", f"--memory-limit={memory_limit}"]
    itself += ["--data", flat.parent]
    if not flat.exists():
        run([*itself, "--step=generate"])
    with tempfile.TemporaryDirectory(dir=flat.parent) as scratch:
        peer, peer_cpu = timed([*itself, "--step=told", "--out", Path(scratch, "told")])
        flags = ["--auto", "--engine", engine, "--memory-limit", memory_limit, "-j", str(THREADS), "-q"]
        ours, our_cpu = timed([TOOLS / "tabdecomp", flat, *flags, "--out", Path(scratch, "ours")])
        manifest = json.loads(Path(scratch, "ours", "manifest.json").read_text())
    designed = {frozenset(columns) for columns in json.loads(flat.with_suffix(".json").read_text())}
    found = {frozenset(entry["columns"]) for entry in manifest["components"]}

    print(f"{engine}, {manifest['rows']:,} rows, a limit of {memory_limit}")
    print(f"{len(designed & found)} of {len(designed)} tables recovered, in {len(found)}")
    print_header("Run", "Time", "CPU", "Peak memory")
    for name, outcome, cpu in [("--auto", ours, our_cpu), ("Told the answer", peer, peer_cpu)]:
        # Spark's Java process is no child that is waited for.
        costs = [f"{cpu:.0f} s", f"{outcome.megabytes:,.0f} MB"] if engine == "duckdb" else ["", ""]
        print_row(name, f"{outcome.seconds:.0f} s", *costs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("engine", choices=["duckdb", "spark"])
    parser.add_argument("--scale", type=float, default=1, help="TPC-H's scale factor: 1 is six million rows")
    parser.add_argument("--memory-limit", default="1GB")
    parser.add_argument("--data", type=Path, default=Path("target/bench/data"), help="where the table is kept")
    # Each step has a process of its own, so that its peak is its own.
    parser.add_argument("--step", choices=["generate", "told"], help=argparse.SUPPRESS)
    parser.add_argument("--out", type=Path, help=argparse.SUPPRESS)
    args = parser.parse_args()
    args.data.mkdir(parents=True, exist_ok=True)
    flat = args.data.absolute() / f"tpch-sf{args.scale:g}".replace(".", "_")
    if args.step == "generate":
        generate(args.scale, flat)
    elif args.step == "told":
        told(args.engine, args.memory_limit, flat, args.out)
    else:
        compare(args.engine, args.scale, args.memory_limit, flat)


if __name__ == "__main__":
    main()
