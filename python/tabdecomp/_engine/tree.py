"""Certifying a tree of tables on all rows, as the library does in memory.

1. Take an *ear*: a table that shares with all the others only columns that one of them holds.
2. If it is a lookup, its distinct rows must be unique on those columns, and the rest keeps its rows.
3. Otherwise certify the ear against the rest, which then has fewer rows.
4. Check that each key identifies its table's rows.

Invariant: the tables taken so far, joined with the rest, are the table with its duplicates.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from .._native import quoted
from . import repair
from .base import log
from .counting import Bag, Uneven, factors, varying
from .flat import Flat
from .outcome import Component, Fix, Home, Outcome
from .sql import Table, count_if, distinct, grouped, repeated_values, select, without


@dataclass(frozen=True)
class Draft:
    name: str
    columns: list[str]
    key: list[str]
    """It identifies the rows in which it is not blank."""
    wider_key: list[str]
    """It may identify the others too."""
    home: Home | None = None

    @classmethod
    def of(cls, flat: Flat, entry: dict[str, Any]) -> "Draft":
        strict = flat.named(entry.get("key", []))
        return cls(
            entry["name"], flat.named(entry["columns"]), flat.named(entry.get("optional_key", [])) or strict, strict
        )


@dataclass(frozen=True)
class Ear:
    draft: Draft
    shared: list[str]

    @property
    def is_lookup(self) -> bool:
        return bool(self.draft.key) and set(self.draft.key) <= set(self.shared)


@dataclass(frozen=True)
class Obstacle:
    kind: Literal["lookup", "join", "key"]
    draft: Draft
    on: list[str]
    groups: Table
    """The values of `on` for which the draft does not hold."""
    columns: list[str] | None = None
    """Those of a lookup that are at fault, if not all that vary."""


def ears(drafts: Sequence[Draft]) -> list[Ear]:
    """Lookups come first: they are the cheapest, and leave the duplicates to the others."""
    left, order = list(drafts), []
    while left:
        found = []
        for draft in reversed(left):
            others = [other for other in left if other is not draft]
            shared = [column for column in draft.columns if any(column in other.columns for other in others)]
            if not shared or any(set(shared) <= set(other.columns) for other in others):
                found.append(Ear(draft, shared))
        order.append(min(found, key=lambda ear: not ear.is_lookup))
        left.remove(order[-1].draft)
    return order


def distinct_rows(flat: Flat, fixes: Sequence[Fix], draft: Draft) -> Table:
    columns = flat.in_order(draft.columns)
    return flat.engine.keep(distinct(columns, repair.mended(flat, fixes, columns)))


def certify(flat: Flat, drafts: Sequence[Draft], fixes: Sequence[Fix]) -> list[Component] | Obstacle:
    engine, order = flat.engine, ears(drafts)
    rest: Bag | None = None  # Until a join is undone, it is the table itself.
    components = {}
    for step, ear in enumerate(order):
        draft, later = ear.draft, [other.draft for other in order[step + 1 :]]
        remaining = flat.in_order(*(other.columns for other in later))
        source = rest or Bag(repair.mended(flat, fixes, [*draft.columns, *remaining]))
        if not later:
            table, is_unique = source.rows(engine, draft.columns), False
        elif ear.is_lookup:
            rows = distinct_rows(flat, fixes, draft)
            offenders = repeated_values(ear.shared, rows)
            if engine.count(offenders):
                return Obstacle("lookup", draft, ear.shared, offenders)
            table, is_unique = select(draft.columns, rows), set(ear.shared) == set(draft.key)
        else:
            carriers = [at for at, side in enumerate([[draft], later]) if not all(other.key for other in side)]
            blocks = [without(draft.columns, ear.shared), without(remaining, ear.shared)]
            bags = factors(engine, source, ear.shared, blocks, carriers) if any(blocks) else None
            if isinstance(bags, Uneven):
                return Obstacle("join", draft, ear.shared, bags.groups)
            ours, rest = bags or (Bag(distinct(draft.columns, source.table)), rest)
            table, is_unique = ours.rows(engine, draft.columns), False
        component = _keyed(flat, draft, table, is_unique)
        if isinstance(component, Obstacle):
            return component
        components[draft.name] = replace(component, home=draft.home)
    return [components[draft.name] for draft in drafts]


def _keyed(flat: Flat, draft: Draft, table: Table, is_unique: bool) -> Component | Obstacle:
    engine, key = flat.engine, draft.key
    if not key:
        return Component(draft.columns, table, engine.count(table), draft.name)
    groups = select([*key, "1 AS n"], table) if is_unique else grouped(key, ["count(*) AS n"], table)
    offends = f"n > 1 AND NOT {flat.is_blank(key)}"
    counts = ["sum(n)", count_if("n > 1"), count_if(offends), count_if(flat.is_empty(key))]
    ((rows, repeats, offences, empties),) = engine.numbers(select(counts, groups))
    if offences:
        return Obstacle("key", draft, key, select(["*"], groups, offends))
    component = Component(draft.columns, table, rows, draft.name, key, key if repeats or empties else [])
    if not repeats:
        return component
    is_wider_unique = (
        draft.wider_key != key and draft.wider_key and not engine.count(repeated_values(draft.wider_key, table))
    )
    return replace(component, key=draft.wider_key if is_wider_unique else [])


def entities(drafts: Sequence[Draft]) -> list[Draft]:
    """The drafts whose key should determine their columns, parents first."""
    order = ears(drafts)
    # A root above lookups has a row for each of the table's: its key may repeat, but has no usual values.
    order = order[:-1] if all(ear.is_lookup for ear in order[:-1]) else order
    return [ear.draft for ear in reversed(order) if ear.draft.key]


def mend(flat: Flat, drafts: Sequence[Draft], allowance: repair.Allowance | None) -> Outcome:
    """The conflicts of each key with its columns, parents first, and fixes for those within `allowance`."""
    outcome = Outcome([])
    for draft in entities(drafts):
        key, rows = draft.key, distinct_rows(flat, outcome.fixes, draft)
        for column in varying(flat.engine, rows, key, without(draft.columns, key), f"NOT {flat.is_blank(key)}"):
            fix = repair.vote(flat, outcome.fixes, key, column)
            outcome.conflicts.append(repair.conflict(flat, fix, allowance))
            if outcome.conflicts[-1]["repaired"]:
                outcome.fixes.append(fix)
    return outcome


def settle(flat: Flat, drafts: Sequence[Draft], allowance: repair.Allowance | None) -> tuple[Outcome, Obstacle | None]:
    """Certifies `drafts`, after repairs if they are needed and allowed."""
    outcome, found = Outcome([]), certify(flat, drafts, [])
    if isinstance(found, Obstacle):
        log.info("the table %s does not hold on all rows", quoted(found.draft.name))
    if isinstance(found, Obstacle) and allowance is not None:
        outcome = mend(flat, drafts, allowance)
        if outcome.fixes:
            found = certify(flat, drafts, outcome.fixes)
    if isinstance(found, Obstacle):
        return outcome, found
    outcome.components = found
    return outcome, None
