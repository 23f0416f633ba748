"""The certificate: whether, in each group of the shared columns, a table is the product of some blocks.

1. Count the rows of each distinct combination, and from those the tuples of each block.
2. A group must have as many combinations as the product of its blocks' tuples. Without duplicates that is all.
3. Otherwise divide each block's counts by their gcd in the group. Each combination must then occur
   the product of those counts, times one whole number for the group.

Every step is a GROUP BY or a join, so no task holds a group. Products are taken as doubles, which
cannot overflow, and are exact whenever they equal a count.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from .base import Engine
from .sql import Columns, Table, chain, grouped, listed, of, repeated_values, same, select, total, within


@dataclass(frozen=True)
class Bag:
    """Rows with duplicates. If `is_counted`, the column n says how often each occurs."""

    table: Table
    is_counted: bool = False

    def rows(self, engine: Engine, columns: Columns) -> Table:
        return engine.repeat(columns, self.table) if self.is_counted else select(columns, self.table)

    def counts(self, columns: Columns) -> Table:
        return grouped(columns, [f"{total('n') if self.is_counted else 'count(*)'} AS n"], self.table)


@dataclass(frozen=True)
class Uneven:
    groups: Table
    """The values of the shared columns for which the table is no such product."""


def varying(engine: Engine, distinct_rows: Table, key: Columns, columns: Columns, where: str = "TRUE") -> list[str]:
    """Those of `columns` that `key` does not determine, among the keys that pass `where`."""
    offenders = select(["*"], repeated_values(key, distinct_rows), where)
    if not columns or not engine.count(offenders):
        return []
    varies = [f"min({c}) IS DISTINCT FROM max({c}) OR count({c}) NOT IN (0, count(*)) AS v{c}" for c in columns]
    groups = grouped(key, varies, within(distinct_rows, offenders, key))
    (found,) = engine.numbers(select([f"bool_or(v{column})" for column in columns], groups))
    return [column for column, is_varying in zip(columns, found, strict=True) if is_varying]


def are_independent(engine: Engine, bag: Bag, shared: Columns, left: Columns, right: Columns) -> bool:
    """Whether `factors` would succeed on two blocks, in one query: n(left, right) n(group) = n(left) n(right)."""
    on = [shared, [*shared, *left], [*shared, *right]]
    joins, _ = _joined([bag.counts(columns) for columns in on], on, "n")
    whole, group, ours, theirs = (f"CAST({alias}.n AS DECIMAL(19, 0))" for alias in ("t", "j0", "j1", "j2"))
    cells = bag.counts([*shared, *left, *right])
    return not engine.count(f"(SELECT t.n FROM {cells} t {joins} WHERE {whole} * {group} <> {ours} * {theirs})")


def factors(
    engine: Engine, bag: Bag, shared: Columns, blocks: Sequence[Columns], carriers: Sequence[int] = ()
) -> list[Bag] | Uneven:
    """A bag for each block, with the shared columns. Repeats of whole groups go to one of `carriers`, or of all."""
    cells = engine.keep(bag.counts([*shared, *(column for block in blocks for column in block)]))
    tuples = [engine.keep(Bag(cells, True).counts([*shared, *block])) for block in blocks]
    sizes = [grouped(shared, ["count(*) AS size"], table) for table in tuples]
    joins, product = _joined(sizes, [shared] * len(blocks), "size")
    groups = grouped(shared, ["count(*) AS size"], cells)
    uneven = engine.keep(f"(SELECT t.* FROM {groups} t {joins} WHERE {product} <> t.size)")
    if engine.count(uneven):
        return Uneven(uneven)
    if engine.numbers(select(["max(n)"], cells))[0][0] <= 1:
        return [Bag(table) for table in tuples]
    return _with_duplicates(engine, cells, tuples, shared, blocks, carriers or range(len(blocks)))


def _with_duplicates(
    engine: Engine,
    cells: Table,
    tuples: list[Table],
    shared: Columns,
    blocks: Sequence[Columns],
    carriers: Sequence[int],
) -> list[Bag] | Uneven:
    reduced = [_reduced(engine, table, shared, block) for table, block in zip(tuples, blocks, strict=True)]
    sums = [Bag(table, True).counts(shared) for table in reduced]
    joins, product = _joined(sums, [shared] * len(blocks), "n")
    items = listed(
        of("t", shared), [f"CAST(floor(t.n / {product}) AS BIGINT) AS n"], (f"j{at}.n AS s{at}" for at in carriers)
    )
    repeats = engine.keep(f"(SELECT {items} FROM {Bag(cells, True).counts(shared)} t {joins})")

    joins, product = _joined([*reduced, repeats], [*([*shared, *block] for block in blocks), shared], "n")
    wrong = f"(SELECT t.* FROM {cells} t {joins} WHERE {product} <> t.n)"
    uneven = engine.keep(select(["*"], grouped(shared, ["count(*) AS size"], wrong), "size > 0"))
    if engine.count(uneven):
        return Uneven(uneven)

    (added,) = engine.numbers(select([total(f"(n - 1) * s{at}") for at in carriers], repeats))
    _, carrier = min((rows * len(blocks[at]), at) for rows, at in zip(added, carriers, strict=True))
    items = listed(of("t", [*shared, *blocks[carrier]]))
    reduced[carrier] = engine.keep(
        f"(SELECT {items}, t.n * r.n AS n FROM {reduced[carrier]} t JOIN {repeats} r ON {same('t', 'r', shared)})"
    )
    return [Bag(table, True) for table in reduced]


def _joined(tables: Sequence[Table], on: Sequence[Columns], factor: str) -> tuple[str, str]:
    """Joins of `tables` to t, as j0, j1, ..., and the product of their column `factor`."""
    joins = [f"JOIN {table} j{at} ON {same('t', f'j{at}', on[at])}" for at, table in enumerate(tables)]
    return " ".join(joins), chain("*", [f"CAST(j{at}.{factor} AS DOUBLE)" for at in range(len(tables))])


def _reduced(engine: Engine, tuples: Table, shared: Columns, block: Columns) -> Table:
    """The counts over their gcd in each group. No engine aggregates that, so: Euclid, for all groups at once."""
    divisors = engine.keep(grouped(shared, ["min(n) AS d"], tuples))
    while True:
        pairs = f"(SELECT t.*, g.d FROM {tuples} t JOIN {divisors} g ON {same('t', 'g', shared)})"
        if not engine.count(select(["n"], pairs, "n % d > 0")):
            return engine.keep(select([*shared, *block, "CAST(n / d AS BIGINT) AS n"], pairs))
        # The nearer multiple at least halves the divisor.
        smaller = "min(CASE WHEN n % d > 0 THEN least(n % d, d - n % d) ELSE d END) AS d"
        divisors = engine.keep(grouped(shared, [smaller], pairs))
