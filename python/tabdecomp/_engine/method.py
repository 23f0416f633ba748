"""From a table in an engine and options, to a result whose tables stay there."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from .. import _native
from .._errors import InputError, UsageError
from .._options import StrPath, as_json
from .._results import Decomposition, Json, counted
from . import auto, declared, product, repair, written
from .base import Engine, Source, log, needs_memory
from .files import check_rows
from .flat import Flat
from .outcome import Component, Outcome
from .sampling import Sampler, default_rows, split
from .sql import Table
from .tree import Draft

DEFAULT_TOLERANCE = "5%"
_SEARCH_OPTIONS = ("auto", "repair", "max_key", "effort", "algorithm")


def decompose(engine: Engine, source: Source, options: dict[str, Any]) -> Decomposition:
    with engine.closing_on_failure():
        for name in ("extract", "max_defect", "table"):
            if name in options:
                raise needs_memory(f"`{name}`")
        budget = options.pop("sample_rows", None)
        if budget is not None and (not isinstance(budget, int) or budget < 2):
            raise UsageError("`sample_rows` must be a whole number, 2 or more")
        return _decompose(Flat.of(engine, source), source, options, budget)


def _decompose(flat: Flat, source: Source, options: dict[str, Any], budget: int | None) -> Decomposition:
    # On no rows, the library checks the options, and resolves their names and any schema.
    names = flat.names(flat.columns)
    resolved = split(_native.Table.named(names), **options)
    if resolved["generated"]:
        raise needs_memory("a generated id")
    flat, notes = _steady(flat.only(flat.named(resolved["columns"])), source)
    if options.get("distinct"):
        rows, flat = flat.rows, flat.deduplicated()
        notes += [f"--distinct dropped {counted(rows - flat.rows, 'duplicate row')}"] * (flat.rows < rows)
    outcome = _split(flat, options, resolved, budget or default_rows(len(flat.columns)))
    outcome.notes[:0] = [*source.notes, *notes]
    return InEngine(flat, outcome, options, names, source)


def _steady(flat: Flat, source: Source) -> tuple[Flat, list[str]]:
    """The table, counted, in a form that gives the same rows in every scan; and a note if that took a copy."""
    engine, first = flat.engine, flat.counted()
    if source.inputs:
        check_rows(engine, source, first.rows)
        return first, []
    again = first.recounted()
    if again == (first.rows, first.fingerprint):
        return first, []
    if not again.rows:
        raise InputError(
            f"the table had {counted(first.rows, 'row')}, and none when it was read again\n"
            "  help: save a stream as a table, and split that"
        )
    note = f"the table gives other rows each time it is read, so {engine.name} keeps one reading, and that was split"
    return replace(flat, table=engine.keep(flat.table)).counted(), [note]


def _split(flat: Flat, options: Mapping[str, Any], resolved: Json, budget: int) -> Outcome:
    shared, is_declared = resolved["options"]["shared"], resolved["options"].get("schema", False)
    allowance = None
    if options.get("repair"):
        allowance = _native.amount(options.get("tolerance", "100%" if is_declared else DEFAULT_TOLERANCE), flat.rows)
    if is_declared:
        return declared.split_by(flat, [Draft.of(flat, entry) for entry in resolved["components"]], allowance)
    if not options.get("auto"):
        boxes, _ = Sampler(flat, budget).boxes(flat.named(shared))
        return Outcome(product.certify(flat, product.propose(flat, boxes, flat.named(shared)), flat.named(shared)))

    search = {name: options[name] for name in _SEARCH_OPTIONS if name in options} | {"shared": shared}
    if "not_key" in options:
        search["not_key"] = split(_native.Table.named(flat.names(flat.columns)), select=options["not_key"])["columns"]
    # A sample is held to the same share as the table.
    for name, whole in [("tolerance", flat.rows), ("min_saving", flat.rows * len(flat.columns))]:
        if name in options:
            is_share = options[name].strip().endswith("%")
            search[name] = options[name] if is_share else f"{min(100, 100 * int(options[name]) / max(1, whole))}%"
    return auto.find(flat, search, None if allowance is None else allowance / max(1, flat.rows), budget)


class InEngine(Decomposition):
    _split: _native.ExternalSplit

    def __init__(self, flat: Flat, outcome: Outcome, options: Json, names: list[str], source: Source) -> None:
        self._flat, self._outcome, self._inputs = flat, outcome, list(source.inputs)
        sides: Sequence[Table] = repair.changed_rows(flat, outcome.fixes) if outcome.fixes else ()
        changed = flat.engine.count(sides[0]) if sides else 0
        self._defect = [Component(flat.columns, side, changed) for side in sides if changed]
        findings = {
            "rows": flat.rows,
            "components": [
                {"name": part.name, "rows": part.rows}
                | {field: flat.names(getattr(part, field)) for field in ("columns", "key", "optional_key")}
                for part in outcome.components
            ],
            "repaired_rows": changed,
            "conflicts": outcome.conflicts,
            "notes": outcome.notes + self._caveats(),
        }
        self._split = _native.ExternalSplit(flat.header(names), as_json(options), as_json(findings), source.judged)
        self.manifest = json.loads(self._split.manifest())
        flat.engine.release(but=[part.table for part in outcome.components + self._defect])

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
        return [self._frame(part) for part in self._outcome.components]

    @cached_property
    def missing(self) -> Any:
        return self._frame(self._defect[0]) if self._defect else None

    @cached_property
    def extra(self) -> Any:
        return self._frame(self._defect[1]) if self._defect else None

    @property
    def conflicts(self) -> list[Json]:
        return self._outcome.conflicts

    def explain(self) -> str:
        raise needs_memory("an explanation")

    def close(self) -> None:
        self._flat.engine.close()

    def _export(self, sqlite: StrPath | None, xlsx: StrPath | None, report: StrPath | None, force: bool) -> Json:
        raise needs_memory("a database, a workbook or a report")

    def _write(self, folder: StrPath, options: Json) -> Json:
        flat, parts = self._flat, self._outcome.components + self._defect

        def write(position: int, place: Path) -> None:
            part = parts[position]
            log.debug("%s", part.table)
            is_large = flat.is_large(part.columns, part.rows)
            flat.engine.write(flat.values(part.columns, part.table), flat.names(part.columns), place, is_large)

        def check(place: Path, manifest: str) -> None:
            with flat.engine.passing_views():
                written.check(flat, place, json.loads(manifest))

        with flat.engine.reporting():
            return dict(json.loads(self._split.write(folder, as_json(options), self._inputs, write, check)))
