"""Joining an output folder back in an engine, and comparing it with a table."""

import json
import os
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from .. import _native
from .._errors import FolderError, OutputError
from .._options import StrPath
from .._results import Json, Verdict, counted
from .base import Engine, Source, needs_memory, positions
from .files import check_rows, open_component, open_files
from .flat import Flat
from .sql import Table, distinct, grouped, natural_join, same, select, total
from .written import entry_files


class Rebuilder:
    def __init__(self, engine: Engine, folder: StrPath) -> None:
        self.engine, self.folder = engine, _native.Folder(folder)
        self.path = Path(folder).absolute()
        self.path = self.path.parent if self.path.is_file() else self.path
        self.manifest: Json = json.loads(self.folder.manifest())
        names = self.manifest["columns"] + self.manifest["generated"]
        self.column_of = dict(zip(names, positions(len(names)), strict=True))

    def _read(self, entry: Json) -> Flat:
        paths, csv = entry_files(self.path, entry), self.manifest["csv"]
        if csv:
            source = open_component(self.engine, Path(paths[0]), csv["delimiter"])
        else:
            source = open_files(self.engine, paths, {})
        if len(source.fields) != len(entry["columns"]):
            raise FolderError(f"the columns of {_native.quoted(entry['file'])} are not those that the manifest lists")
        fields = [replace(field, name=name) for field, name in zip(source.fields, entry["columns"], strict=True)]
        return self._renumbered(Flat.of(self.engine, Source(source.table, fields)))

    def _renumbered(self, flat: Flat) -> Flat:
        """With its columns at their positions in the folder, and all its floats as stand-ins."""
        fields = {self.column_of[field.name]: field for field in flat.fields.values()}
        table = select([f"{old} AS {new}" for old, new in zip(flat.columns, fields, strict=True)], flat.table)
        moved = Flat(self.engine, table, fields).only(list(fields))
        return moved.with_stand_ins(moved.floats())

    def joined(self, is_repaired: bool) -> Flat:
        manifest = self.manifest
        parts = [self._read(entry) for entry in manifest["components"]]
        table = natural_join([(part.table, part.columns) for part in parts])
        fields = {column: field for part in parts for column, field in part.fields.items()}
        columns = positions(len(manifest["columns"]))
        table = (distinct if (manifest.get("union") or {}).get("overlapping") else select)(columns, table)
        if manifest["missing"] and not is_repaired:
            table = self._less(table, self._read(manifest["missing"]).table, columns)
        if manifest["extra"] and not is_repaired:
            table = f"({table} UNION ALL {self._read(manifest['extra']).table})"
        flat = Flat(self.engine, table, {column: fields[column] for column in columns}, manifest["rows"])
        return replace(flat, stand_ins=frozenset(flat.floats()))

    def _less(self, table: Table, missing: Table, columns: list[str]) -> Table:
        """EXCEPT ALL, which groups only the rows that equal a missing one."""
        on = same("t", "m", columns)
        others = f"(SELECT t.* FROM {table} t ANTI JOIN {missing} m ON {on})"
        alike = f"(SELECT t.* FROM {table} t SEMI JOIN {missing} m ON {on})"
        left = self.engine.repeat(columns, select(["*"], _balance(alike, missing, columns), "n > 0"))
        return f"({others} UNION ALL {left})"

    def join(self, is_repaired: bool, out: StrPath | None, force: bool) -> Any:
        for file in self.folder.edited_files():
            raise FolderError(
                f"{_native.quoted(file)} was cut or edited after it was written\n"
                "  help: restore it, or split the table again"
            )
        flat = self.joined(is_repaired)
        if out is not None:
            self._write(flat, Path(out), force, is_repaired)
            self.engine.close()
            return None
        frame = self.engine.detached_frame(flat.values(flat.columns, flat.table), flat.names(flat.columns))
        self.engine.drop_views()
        return frame

    def _write(self, flat: Flat, out: Path, force: bool, is_repaired: bool) -> None:
        name = _native.printable(str(out))
        if out.suffix.lower() != ".parquet":
            raise needs_memory("a join to anything but a .parquet file")
        if out.resolve().parent == self.path.resolve() or out.resolve().parent.parent == self.path.resolve():
            raise OutputError(f"{name}: this lies in the folder that is being joined\n  help: name a file outside it")
        if os.path.lexists(out) and not (force and out.is_file()):
            raise OutputError(f"{name}: this exists\n  help: name another file, or add `force` to replace a file")
        with tempfile.TemporaryDirectory(prefix=".tabdecomp-", dir=out.absolute().parent) as scratch:
            place = Path(scratch, "table")
            is_large = self.engine.is_distributed and flat.is_large(flat.columns, flat.rows)
            self.engine.write(flat.values(flat.columns, flat.table), flat.names(flat.columns), place, is_large)
            files = list(place.glob("[!._]*.parquet"))
            rows = self.engine.count(self.engine.read(list(map(str, files)), []).table) if files else 0
            if rows != flat.rows and not is_repaired:
                raise FolderError(
                    f"{_native.printable(str(self.path))}: {self.engine.name} wrote {counted(rows, 'row')} "
                    f"as the join of its tables, but the manifest says {flat.rows:,}\n"
                    "  help: restore the folder or split the table again; every worker must see the output's folder"
                )
            if len(files) != 1:
                out.unlink(missing_ok=True)
            (files[0] if len(files) == 1 else place).replace(out)

    def verify(self, source: Source, limit: int) -> Verdict:
        manifest, engine, options = self.manifest, self.engine, self.manifest["options"]
        faults = [
            f"{_native.quoted(file)} was cut or edited after it was written." for file in self.folder.edited_files()
        ]
        if source.rows is not None:
            check_rows(engine, source, engine.count(source.table))
        given, ours = Flat.of(engine, source), self.joined(False)
        names = [name for name in options["select"] or given.names(given.columns) if name not in options["ignore"]]
        sides: list[Json] = [{"rows": 0, "examples": []} for _ in range(2)]
        if names != manifest["columns"] or not set(names) <= set(given.names(given.columns)):
            return Verdict(False, [*faults, "The input and the folder have different columns."], *sides)
        theirs = self._renumbered(given.only(given.named(names)))
        if unlike := [c for c in ours.columns if not engine.is_written_as(theirs.fields[c], ours.fields[c])]:
            if manifest["csv"] or all(field.kind == "text" for field in theirs.fields.values()):
                raise needs_memory("comparing text with typed values")
            for column in unlike:
                field, written = theirs.fields[column], ours.fields[column]
                fault = f"{_native.quoted(field.name)} is {field.type} in the input, but {written.type} in the folder."
                faults.append(_native.printable(fault))
            return Verdict(False, faults, *sides)

        if source.is_text or manifest["csv"]:
            theirs, ours = _without_nulls(theirs), _without_nulls(ours)
        table = distinct(theirs.columns, theirs.table) if options["distinct"] else theirs.table
        differing = engine.keep(select(["*"], _balance(table, ours.table, ours.columns), "n <> 0"))
        for side, sign in zip(sides, "><", strict=True):
            rows = select([*ours.columns, "abs(n) AS n"], differing, f"n {sign} 0")
            ((side["rows"],),) = engine.numbers(select(["sum(n)"], rows))
            first = f"(SELECT * FROM {rows} t ORDER BY {engine.hash(ours.columns)} LIMIT {int(limit)})"
            side["examples"] = ours.texts(ours.values(ours.columns, first), len(ours.columns)) if side["rows"] else []
        return Verdict(not faults and not any(side["rows"] for side in sides), faults, *sides)


def _without_nulls(flat: Flat) -> Flat:
    """As CSV holds a table of text."""
    items = [f"coalesce({c}, '') AS {c}" if field.kind == "text" else c for c, field in flat.fields.items()]
    return replace(flat, table=select(items, flat.table))


def _balance(plus: Table, minus: Table, columns: list[str]) -> Table:
    """Each row, with how much more often `plus` has it than `minus`, as n."""
    both = f"({select([*columns, '1 AS w'], plus)} UNION ALL {select([*columns, '-1 AS w'], minus)})"
    return grouped(columns, [f"{total('w')} AS n"], both)
