"""Scores the schemas that `normalize` draws: score.py TABDECOMP FOLDER... [-v].

An edit is what a person would still have to do: add a table, drop one, or move columns from one to another.
"""

import argparse
import json
import re
import subprocess
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

from labels import Example, Table, read_folders

Json = dict[str, Any]


def normalize(binary: Path, example: Example, weights: str | None = None) -> Json:
    """The manifest. With `weights`, it has the terms of every candidate."""
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "input.csv" if example.is_blind else f"{example.name}.csv")
        source.write_bytes(example.csv)
        command = [str(binary), "normalize", str(source), "--json", "--quiet", "--delimiter", ","]
        if weights is not None:
            Path(folder, "weights").write_text(weights)
            command += ["--weights", f"{folder}/weights"]
        return dict(json.loads(subprocess.run(command, check=True, capture_output=True).stdout))


def drawn_tables(manifest: Json) -> list[Table]:
    """In the input's columns: one for each role, without child tables or generated columns. The root is first."""
    tables, given = [], set(manifest["columns"])
    for entry in sorted(manifest["components"], key=lambda entry: (bool(entry.get("roles")), -entry["rows"])):
        for role in entry.get("roles") or [{"columns": {name: name for name in entry["columns"]}}]:
            key, columns = (
                tuple(name for own in names if (name := role["columns"].get(own)) in given)
                for names in (entry.get("optional_key") or entry.get("key") or [], entry["columns"])
            )
            if columns and not entry.get("child_of") and (columns != key or not entry.get("roles")):
                tables.append(Table((entry["name"],), key, columns))
    return tables


def _bare(name: str) -> str:
    return re.sub(r"(ies|es|s|y|e)$", "", re.sub(r"[\W_]", "", name.lower()))


def judge(example: Example, manifest: Json) -> tuple[Counter[str], list[str]]:
    """The counts, and the edits in words."""
    matches: dict[Table, Table | None] = {}
    for table in drawn_tables(manifest):
        # A table that no other refers to, such as a branch of a fan-out, is known by its columns.
        roots = [
            t
            for t in example.tables
            if not t.is_optional and not example.is_referred_to(t) and t not in matches.values()
        ]
        root = max(roots, key=lambda t: len(set(t.columns) & set(table.columns)), default=None)
        lookup = example.table_on(table.key, table.columns, but=matches.values()) if table.key else None
        is_root = not matches or (
            root is not None and 2 * len(set(root.columns) & set(table.columns)) > len(table.columns)
        )
        matches[table] = root if is_root and not (matches and lookup) else lookup

    required = [table for table in example.tables if not table.is_optional]
    missing = [table for table in required if table not in matches.values()]
    spurious = [table for table, match in matches.items() if match is None]
    free = example.free | {name for name in example.frame if example.frame[name].nunique() == 1}
    free |= {name for table in missing for name in table.columns} | {name for table in spurious for name in table.key}
    for table, match in matches.items():
        if match is not None and (match.is_optional or set(match.key) != set(table.key)):
            free |= {*table.key, *match.key}
    moves = {
        (match.names[0], next(owner.names[0] for owner in required if name in owner.columns))
        for table, match in matches.items()
        if match is not None
        for name in set(table.columns) - set(match.columns) - free
    }
    edits = [f"add {table.names[0]}" for table in missing] + [f"drop {', '.join(table.key)}" for table in spurious]
    edits += [f"move from {here} to {there}" for here, there in sorted(moves)]
    named = [_bare(table.names[0]) in map(_bare, match.names) for table, match in matches.items() if match]
    counts = Counter(files=1, no_edit=int(not edits), edits=len(edits), lookups=len(required) - 1)
    counts.update(
        found=len(required) - 1 - len(missing), spurious=len(spurious), names=len(named), well_named=sum(named)
    )
    return counts, edits


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tabdecomp", type=Path)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("-v", "--verbose", action="store_true", help="list the edits")
    args = parser.parse_args()
    total: Counter[str] = Counter()
    for example in read_folders(args.folders):
        counts, edits = judge(example, normalize(args.tabdecomp, example))
        total.update(counts)
        if args.verbose:
            print(f"{example.name}: {'; '.join(edits) or 'no edit'}")
    print(dict(total))


if __name__ == "__main__":
    main()
