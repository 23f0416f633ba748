"""A result whose tables stay in the engine."""

import json
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from .. import _native
from .._options import StrPath, as_json
from .._results import Decomposition, Json
from . import repair, written
from .base import Source, log, needs_memory
from .flat import Flat
from .outcome import Component, Outcome
from .sql import Table


class InEngine(Decomposition):
    _split: _native.ExternalSplit
    _files: list[tuple[Flat, Component]]
    """The tables that the engine writes, in the manifest's order, each with a table that knows its columns."""

    def __init__(self, flat: Flat, outcome: Outcome, source: Source) -> None:
        self._flat, self._outcome, self._inputs = flat, outcome, list(source.inputs)
        sides: Sequence[Table] = repair.changed_rows(flat, outcome.fixes) if outcome.fixes else ()
        changed = flat.engine.count(sides[0]) if sides else 0
        self._defect = [Component(flat.columns, side, changed) for side in sides if changed]

    @staticmethod
    def _described(flat: Flat, part: Component) -> Json:
        names = {field: flat.names(getattr(part, field)) for field in ("columns", "key", "optional_key")}
        return {"name": part.name, "rows": part.rows} | names

    def _findings(self, flat: Flat, parts: Sequence[Component]) -> Json:
        return {
            "rows": flat.rows,
            "components": [self._described(flat, part) for part in parts],
            "repaired_rows": self._defect[0].rows if self._defect else 0,
            "conflicts": self._outcome.conflicts,
            "notes": self._outcome.notes + self._caveats(),
        }

    def _finish(self, flat: Flat, split: _native.ExternalSplit) -> None:
        """`flat` knows any generated columns too."""
        self._flat, self._split, self.manifest = flat, split, json.loads(split.manifest())
        flat.engine.release(but=[part.table for _, part in self._files])

    def _caveats(self) -> list[str]:
        notes = [
            f"only the first {repair.MOST_LISTED:,} departures of {_native.quoted(conflict['column'])} are listed; "
            "the missing and extra rows have them all"
            for conflict in self._outcome.conflicts
            if conflict["repaired"] and sum(found["rows"] for found in conflict["examples"]) < conflict["rows"]
        ]
        parts = self._outcome.components
        for column in self._flat.in_order(list(self._flat.stand_ins)):
            is_joined = sum(column in part.columns for part in parts) > 1
            if self._defect or is_joined or any(column in part.key for part in parts):
                notes.append(
                    f"{_native.quoted(self._flat.fields[column].name)} holds -0.0 or NaN, whose bits SQL may ignore: "
                    "rebuild the table with tabdecomp join, not rebuild.sql or load.sql"
                )
        return notes

    def _frame(self, part: Component) -> Any:
        return self._flat.frame(part.columns, part.table)

    def _components(self) -> list[Any]:
        return [self._frame(part) for _, part in self._files[: len(self.manifest["components"])]]

    @cached_property
    def missing(self) -> Any:
        return self._frame(self._defect[0]) if self._defect else None

    @cached_property
    def extra(self) -> Any:
        return self._frame(self._defect[1]) if self._defect else None

    @property
    def conflicts(self) -> list[Json]:
        return self._outcome.conflicts

    def close(self) -> None:
        self._flat.engine.close()

    def _export(self, sqlite: StrPath | None, xlsx: StrPath | None, report: StrPath | None, force: bool) -> Json:
        raise needs_memory("a database, a workbook or a report")

    def _write(self, folder: StrPath, options: Json) -> Json:
        def write(position: int, place: Path) -> None:
            flat, part = self._files[position]
            log.debug("%s", part.table)
            is_large = flat.is_large(part.columns, part.rows)
            flat.engine.write(flat.values(part.columns, part.table), flat.names(part.columns), place, is_large)

        def check(place: Path, manifest: str) -> None:
            with self._flat.engine.passing_views():
                written.check(self._flat, place, json.loads(manifest))

        with self._flat.engine.reporting():
            return dict(json.loads(self._split.write(folder, as_json(options), self._inputs, write, check)))
