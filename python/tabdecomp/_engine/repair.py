"""Counting where a column departs from its key, and giving those cells the key's usual value.

Invariant: no row is changed on the word of a blank key.
"""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

from .. import _native
from .flat import Flat
from .outcome import Fix
from .sql import Columns, Table, chain, grouped, listed, of, repeated_values, same, select, total, within, without

MOST_LISTED = 10_000
"""The departures of one column that come to the driver."""


class Allowance(NamedTuple):
    """What may be repaired in one column."""

    rows: int
    only_slips: bool


def mended(flat: Flat, fixes: Sequence[Fix], columns: Columns) -> Table:
    """A table with at least `columns`, after the fixes that bear on them."""
    needed, bearing = set(columns), []
    for fix in reversed(fixes):
        if fix.column in needed:
            needed.update(fix.key)
            bearing.append(fix)
    return _applied(flat.table, flat.in_order(list(needed)), bearing[::-1])


def changed_rows(flat: Flat, fixes: Sequence[Fix]) -> tuple[Table, Table]:
    """The rows that the fixes change: as mended, and as the input has them."""
    touched = flat.in_order([fix.column for fix in fixes])
    start = select([*flat.columns, *(f"{c} AS was_{c}" for c in touched)], flat.table)
    both = _applied(start, [*flat.columns, *(f"was_{c}" for c in touched)], fixes)
    changed = flat.engine.keep(select(["*"], both, chain("OR", [f"{c} IS DISTINCT FROM was_{c}" for c in touched])))
    originals = [f"was_{c} AS {c}" if c in touched else c for c in flat.columns]
    return select(flat.columns, changed), select(originals, changed)


def _applied(table: Table, columns: Columns, fixes: Sequence[Fix]) -> Table:
    held = without(columns, [fix.column for fix in fixes if fix.is_version])
    for fix in fixes:
        otherwise, on = (
            ("CAST(1 AS BIGINT)", fix.key) if fix.is_version else (f"t.{fix.column}", [*fix.key, fix.column])
        )
        held = without(held, [fix.column])
        items = listed(of("t", held), [f"CASE WHEN f.n IS NULL THEN {otherwise} ELSE f.usual END AS {fix.column}"])
        table = f"(SELECT {items} FROM {table} t LEFT JOIN {fix.departures} f ON {same('t', 'f', on)})"
        held.append(fix.column)
    return table


def vote(flat: Flat, fixes: Sequence[Fix], key: list[str], column: str) -> Fix:
    """The usual value is the commonest. Rows have no order here, so of equals it is the least that is not blank."""
    engine = flat.engine
    counts = grouped([*key, column], ["count(*) AS n"], mended(flat, fixes, [*key, column]))
    variants = engine.keep(select(["*"], counts, f"NOT {flat.is_blank(key)}"))
    window = (
        f"OVER (PARTITION BY {listed(key)} ORDER BY n DESC, {flat.is_blank([column])}, {flat.value(column)}, {column})"
    )
    ranks = [
        f"row_number() {window} AS place",
        f"first_value({column}) {window} AS usual",
        f"first_value(n) {window} AS most",
    ]
    ranked = select(["*", *ranks], within(variants, repeated_values(key, variants), key))
    return Fix(key, column, engine.keep(select([*key, column, "usual", "n", "most"], ranked, "place > 1")))


def conflict(flat: Flat, fix: Fix, allowance: Allowance | None) -> dict[str, Any]:
    """As the manifest has it. It counts as repaired if `allowance` covers it."""
    ((rows, keys),) = flat.engine.numbers(
        select([total("n"), "count(*)"], grouped(fix.key, [f"{total('n')} AS n"], fix.departures))
    )
    values = [*map(flat.value, fix.key), flat.value(fix.column, "usual"), flat.value(fix.column), "n", "most"]
    items = listed(f"{value} AS v{at}" for at, value in enumerate(values))
    limit = 5 if allowance is None else MOST_LISTED
    first = f"(SELECT {items} FROM {fix.departures} t ORDER BY {listed(fix.key, [fix.column])} LIMIT {limit})"
    departures = [
        (
            {"key": key, "usual": usual, "found": found, "rows": int(n or 0), "first_row": 0, "tie": n == most},
            int(most or 0),
        )
        for *key, usual, found, n, most in flat.texts(first, len(values))
    ]
    is_repaired = (
        allowance is not None
        and rows <= allowance.rows
        and (not allowance.only_slips or _native.are_slips(json.dumps(departures)))
    )
    return {
        "key": flat.names(fix.key),
        "column": flat.fields[fix.column].name,
        "rows": rows,
        "keys": keys,
        "repaired": is_repaired,
        "examples": [found for found, _ in departures],
    }
