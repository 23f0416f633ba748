"""Samples of a size that does not grow with the table.

A *box* is the rows that pass a filter on each of some columns. It has whole groups of those columns,
and keeps every true split, where random rows would hide small groups and break products.

1. One scan counts the rows of many boxes, since a common value can make any of them huge.
2. One scan fetches those that fit.
"""

import json
from dataclasses import dataclass
from typing import Any

from .. import _native
from .._options import as_json
from .flat import Flat
from .sql import Columns, Table, chain, count_if, listed, select

SAMPLE_CELLS = 10_000_000
NESTED_BOXES = 20
GROWTH = (1, 2, 4)
"""The sizes in which each column's box is counted."""


def default_rows(width: int) -> int:
    return max(20_000, min(250_000, SAMPLE_CELLS // width))


@dataclass(frozen=True)
class Box:
    key: Columns
    """The columns of whose groups it has a share; none if it filters on every column."""
    condition: str
    rows: _native.Table


def split(table: _native.Table, /, **options: Any) -> dict[str, Any]:
    """The manifest of a sample's split."""
    return dict(json.loads(_native.Split(table, as_json(options), None).manifest()))


class Sampler:
    def __init__(self, flat: Flat, budget: int) -> None:
        self.flat, self.budget = flat, budget
        self.is_whole = flat.rows <= budget

    def share(self, key: Columns, rows: int) -> str:
        """The condition for whole groups of `key`, with about `rows` rows in all."""
        modulus = max(1, self.flat.rows // max(1, rows))
        return f"{self.flat.engine.hash(key)} % {modulus} = {modulus - 1}"

    def fetch(self, condition: str) -> _native.Table | None:
        """None if too many rows pass."""
        most = 4 * self.budget
        table = self.first(select(self.flat.columns, self.flat.table, condition), most + 1)
        return table if len(table) <= most else None

    def first(self, table: Table, rows: int) -> _native.Table:
        return self._fetch(f"(SELECT * FROM {table} t LIMIT {rows})", []).table(len(self.flat.columns), None)

    def boxes(self, shared: Columns) -> tuple[list[Box], _native.Table]:
        """The boxes that fit, and the rows that are in any that has a key."""
        flat, width = self.flat, len(self.flat.columns)
        if self.is_whole:
            rows = self._fetch(flat.table, []).table(width, None)
            return [Box([], "TRUE", rows)], rows
        chosen = self._fitting(shared)
        conditions = [condition for _, condition in chosen]
        keyed = any_of([condition for key, condition in chosen if key])
        # The boxes are shorter than this. Without a limit, Spark would scan twice to sort.
        rows_in_any = f"(SELECT * FROM {flat.table} t WHERE {any_of(conditions)} LIMIT {2 * self.budget})"
        batches = self._fetch(rows_in_any, [*conditions, keyed])
        boxes = [Box(key, condition, batches.table(width, width + at)) for at, (key, condition) in enumerate(chosen)]
        return boxes, batches.table(width, width + len(chosen))

    def _fitting(self, shared: Columns) -> list[tuple[Columns, str]]:
        flat, engine = self.flat, self.flat.engine
        each = max(self.budget // len(flat.columns), min(self.budget, 8))
        keys: list[Columns] = [[column] for column in flat.columns] + ([shared] if len(shared) > 1 else [])
        modulus = max(1, flat.rows // each)
        residues = [f"{engine.hash(key)} % {modulus}" for key in keys]
        shares = [(at, modulus - times) for times in GROWTH for at in range(len(keys))]

        # Where every group is huge, as in a product of many tables: ever fewer values of every column, around one row.
        hashes = [engine.hash([column]) for column in flat.columns]
        (anchor,) = engine.numbers(f"(SELECT {listed(hashes)} FROM {flat.table} t LIMIT 1)")
        distance = chain("|", [f"{ours} - {theirs}" for ours, theirs in zip(hashes, anchor, strict=True)])
        masks = [(1 << bits) - 1 for bits in range(1, NESTED_BOXES + 1)]

        items = [f"{residue} AS r{at}" for at, residue in enumerate(residues)]
        tests = [f"r{at} >= {least}" for at, least in shares] + [f"(d & {mask}) = 0" for mask in masks]
        (sizes,) = engine.numbers(select(map(count_if, tests), select([*items, f"{distance} AS d"], flat.table)))

        nested = zip(sizes[len(shares) :], masks, strict=True)
        fitting = [f"({distance} & {mask}) = 0" for size, mask in nested if 1 < size <= self.budget // 2]
        chosen: list[tuple[Columns, str]] = [([], condition) for condition in fitting[:1]]
        # Many columns have no box that fits, so the others may grow: the smallest first, while there is room.
        room, taken = self.budget, dict[int, tuple[int, int]]()
        for (at, least), size in sorted(zip(shares, sizes, strict=False), key=lambda box: (-box[0][1], box[1])):
            if 0 < (more := size - taken.get(at, (0, 0))[0]) <= room:
                room, taken[at] = room - more, (size, least)
        return chosen + [(keys[at], f"{residues[at]} >= {least}") for at, (_, least) in taken.items()]

    def _fetch(self, table: Table, flags: list[str]) -> _native.Batches:
        flat = self.flat
        names = flat.names(flat.columns)
        items = [f"{flat.value(c)} AS v{c}" for c in flat.columns] + [
            f"{flag} AS b{at}" for at, flag in enumerate(flags)
        ]
        # The search then sees the same order, however the engine's tasks ran.
        order = "" if self.is_whole else f" ORDER BY {flat.engine.hash(flat.columns)}"
        names += [f"{flat.engine.new_name()}box" for _ in flags]
        return flat.fetch(f"(SELECT {listed(items)} FROM {table} t{order})", names)


def any_of(conditions: list[str]) -> str:
    return chain("OR", conditions or ["FALSE"])
