"""Splitting by a schema that the user wrote, with no search."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .._errors import MisfitError
from .._native import quoted
from .._results import counted
from . import tree
from .flat import Flat
from .outcome import Outcome
from .repair import Allowance
from .sql import listed, select
from .tree import Draft, Obstacle

_TITLE = "the data does not fit the schema"


def split_by(flat: Flat, drafts: Sequence[Draft], allowance: int | None) -> Outcome:
    def joining(draft: Draft) -> list[str]:
        others = [column for other in drafts if other is not draft for column in other.columns]
        return draft.key + [column for column in draft.columns if column in others and column not in draft.key]

    drafts = [replace(draft, wider_key=joining(draft)) for draft in drafts]
    outcome, obstacle = tree.settle(flat, drafts, None if allowance is None else Allowance(allowance, False))
    if obstacle is None:
        return outcome
    conflicts = (tree.mend(flat, drafts, None) if allowance is None else outcome).conflicts
    if unrepaired := [conflict for conflict in conflicts if not conflict["repaired"]]:
        raise _departures(unrepaired, allowance is not None)
    raise _obstructed(flat, obstacle)


def _shown(value: str | None) -> str:
    return "null" if value is None else quoted(value)


def _where(names: Sequence[str], values: Sequence[str | None]) -> str:
    return listed(f"{quoted(name)} = {_shown(value)}" for name, value in zip(names, values, strict=True))


def _departures(conflicts: list[dict[str, Any]], is_repairing: bool) -> MisfitError:
    lines = [f"{_TITLE}: a key does not determine {counted(len(conflicts), 'column')}"]
    for conflict in conflicts:
        key = listed(map(quoted, conflict["key"]))
        lines.append(f"  {quoted(conflict['column'])} departs from {key} in {counted(conflict['rows'], 'row')}")
        for found in conflict["examples"][:5]:
            where = _where(conflict["key"], found["key"])
            lines.append(f"    {where} has {_shown(found['found'])}, usually {_shown(found['usual'])}")
    remedy = "raise `tolerance`" if is_repairing else "add `repair` to give each key its usual value"
    return MisfitError("\n".join([*lines, f"  help: {remedy}, or move the column to the table above"]))


def _obstructed(flat: Flat, obstacle: Obstacle) -> MisfitError:
    name, on, where = quoted(obstacle.draft.name), obstacle.on, ""
    if on:
        first = f"(SELECT * FROM {select(on, obstacle.groups)} t ORDER BY {listed(on)} LIMIT 1)"
        (values,) = flat.texts(flat.values(on, first), len(on))
        where = f" where {_where(flat.names(on), values)}"
    if obstacle.kind == "key":
        return MisfitError(
            f"{_TITLE}: the key of {name} has several rows{where}\n  help: widen the key, or leave it out"
        )
    return MisfitError(
        f"{_TITLE}: joining {name} would give other rows than the input has{where}\n"
        "  help: move its columns to the table above, or join it on more columns"
    )
