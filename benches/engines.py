"""Time --auto and normalize in an engine, beside that engine told the answer. Run it where the wheel is installed.

    python benches/engines.py duckdb --scale 3
    python benches/engines.py spark --scale 1 --memory-limit 4GB

The table is the join of seven tables of TPC-H, with 50 columns, in the order in which DuckDB joins them.
"""

import argparse
import json
import logging
import re
import subprocess
import sys
import tempfile
from logging.handlers import BufferingHandler
from pathlib import Path

from measure import THREADS, Outcome, print_header, print_row, run

TOOLS = Path(sys.executable).parent
TABLES = ["lineitem", "orders", "customer", "nation", "region", "part", "supplier"]
JOBS = {"auto": "--auto", "normalize": "normalize"}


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


def discover(job: str, engine: str, memory_limit: str, flat: Path, out: Path) -> None:
    """Runs the command, and prints last how many of its queries read the table."""
    from tabdecomp._command import main as command

    log, records = logging.getLogger("tabdecomp"), BufferingHandler(sys.maxsize)
    log.setLevel(logging.DEBUG)
    log.addHandler(records)
    flags = ["--engine", engine, "--memory-limit", memory_limit, "-j", str(THREADS), "-q"]
    sys.argv[1:] = [JOBS[job], str(flat), *flags, "--out", str(out)]
    if status := command():
        raise SystemExit(status)
    queries = [record.getMessage() for record in records.buffer]
    # The first query counts the table's rows.
    source = re.findall(r"tabdecomp_\w+", queries[0])[0]
    print(sum(source in query for query in queries))


def compare(engine: str, scale: float, memory_limit: str, data: Path) -> None:
    def step(name: str, *more: str | Path) -> Outcome:
        options: list[str | Path] = [f"--scale={scale}", f"--memory-limit={memory_limit}", "--data", data]
        return run([sys.executable, __file__, engine, *options, f"--step={name}", *more])

    # Spark's Java process is no child that is waited for, so the peak is then that of the Python driver.
    titles = ["Rows", "Tables recovered", "Queries of the table", "Time", "Ratio", "Peak memory"]
    print_header(f"{engine}, {memory_limit}", *titles)
    flat = table_path(data, scale)
    if not flat.exists():
        step("generate")
    designed = {frozenset(columns) for columns in json.loads(flat.with_suffix(".json").read_text())}
    with tempfile.TemporaryDirectory(dir=data) as scratch:
        peer = step("told", "--out", Path(scratch, "told"))
    print_row("Told the answer", "", "", str(len(TABLES)), *costs(peer, peer))
    for job, title in JOBS.items():
        with tempfile.TemporaryDirectory(dir=data) as scratch:
            ours = step(job, "--out", Path(scratch, "ours"))
            manifest = json.loads(Path(scratch, "ours", "manifest.json").read_text())
        found = {frozenset(entry["columns"]) for entry in manifest["components"]}
        recovered, rows = f"{len(designed & found)} of {len(designed)}", f"{manifest['rows']:,}"
        print_row(f"`{title}`", rows, recovered, ours.output.split()[-1], *costs(ours, peer))


def costs(outcome: Outcome, peer: Outcome) -> list[str]:
    return [f"{outcome.seconds:.0f} s", f"{outcome.seconds / peer.seconds:.1f}", f"{outcome.megabytes:,.0f} MB"]


def table_path(data: Path, scale: float) -> Path:
    return data / f"tpch-sf{scale:g}".replace(".", "_")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("engine", choices=["duckdb", "spark"])
    parser.add_argument("--scale", type=float, default=1, help="TPC-H's scale factor: 1 is six million rows")
    parser.add_argument("--memory-limit", default="1GB")
    parser.add_argument("--data", type=Path, default=Path("target/bench/data"), help="where the table is kept")
    # Each step has a process of its own, so that its peak is its own.
    parser.add_argument("--step", choices=["generate", "told", *JOBS], help=argparse.SUPPRESS)
    parser.add_argument("--out", type=Path, help=argparse.SUPPRESS)
    args = parser.parse_args()
    # Spark takes the folders as URIs.
    args.data = args.data.absolute()
    args.data.mkdir(parents=True, exist_ok=True)
    flat = table_path(args.data, args.scale)
    if args.step == "generate":
        generate(args.scale, flat)
    elif args.step == "told":
        told(args.engine, args.memory_limit, flat, args.out)
    elif args.step:
        discover(args.step, args.engine, args.memory_limit, flat, args.out)
    else:
        compare(args.engine, args.scale, args.memory_limit, args.data)


if __name__ == "__main__":
    main()
