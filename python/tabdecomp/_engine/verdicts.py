"""Having the library judge the values that depart from their keys.

1. Count each distinct row of a lookup. Only the keys that have several need a verdict.
2. Fetch an *excerpt*: those rows with their dates, and a key that usually has each of their texts.
   A very common row comes with fewer copies than it has, though still with more than a rarer one.
3. The library says which of the excerpt's rows are slips, and which row has the value meant.

Invariant: a value is mended only to one that its key has, and never where the key is blank.
"""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from .. import _native
from .._options import as_json
from .._results import counted
from . import repair, tree
from .counting import varying
from .flat import Flat
from .outcome import Fix, Outcome
from .sql import (
    Columns,
    Table,
    count_if,
    distinct,
    grouped,
    listed,
    of,
    repeated_values,
    same,
    select,
    stacked,
    total,
    within,
    without,
)
from .tree import Draft, Obstacle

WHOLE_COPIES = 1024
"""A row with more comes with the geometric mean of this and its count."""

MOST_EXCERPTS = 8
"""For one lookup. Each has about as many rows as the sample."""

UNSEEN_SHARE = 0.1
"""A column that never departed in the sample may do so in this share of the rows that repeat a key."""

_COPIES = f"CAST(CASE WHEN n <= {WHOLE_COPIES} THEN n ELSE sqrt({WHOLE_COPIES} * n) END AS BIGINT)"


@dataclass(frozen=True)
class Judge:
    flat: Flat
    ask: Callable[[_native.Table, str], tuple[str, _native.Table]]
    """The library's verdicts on an excerpt."""
    dates: list[str]
    departing: set[str]
    """The columns that depart from their keys in the sample."""
    budget: int
    shown: set[str] = field(default_factory=set)
    """The foreign keys whose departures were added to the sample."""

    def mend(self, drafts: Sequence[Draft], outcome: Outcome, dated_by: dict[str, str]) -> Obstacle | None:
        """Adds the conflicts and fixes to `outcome`, and for each draft that changes the date that orders it."""
        flat, engine, entities = self.flat, self.flat.engine, tree.entities(drafts)
        lookups = [[flat.names(draft.key), flat.names(without(draft.columns, draft.key))] for draft in entities]
        for draft in entities:
            key, is_keyed = draft.key, f"NOT {flat.is_blank(draft.key)}"
            rows = tree.distinct_rows(flat, outcome.fixes, draft)
            if not (columns := varying(engine, rows, key, without(draft.columns, key), is_keyed)):
                continue
            unseen = without(columns, list(self.departing))
            # Mending a foreign key moves a row to another entity, so the search is first shown such departures.
            if doubted := [c for c in unseen if c not in self.shown and any(c in other.key for other in entities)]:
                self.shown.update(doubted)
                offenders = repeated_values(key, distinct([*key, *doubted], rows))
                return Obstacle("lookup", draft, key, select(key, offenders, is_keyed), doubted)
            counts = grouped(draft.columns, ["count(*) AS n"], repair.mended(flat, outcome.fixes, draft.columns))
            variants = engine.keep(select(["*"], counts, is_keyed))
            if obstacle := self._chance_dependency(draft, variants, unseen):
                return obstacle
            if date := self._judge(draft, variants, columns, lookups, outcome):
                dated_by[draft.name] = date
        return None

    def _chance_dependency(self, draft: Draft, variants: Table, columns: list[str]) -> Obstacle | None:
        if not columns:
            return None
        counts = grouped([*draft.key, *columns], [f"{total('n')} AS n"], variants)
        keys = grouped(draft.key, [f"{total('n')} AS size", "max(n) AS most"], counts)
        ((departing, repeats),) = self.flat.engine.numbers(select([total("size - most"), total("size - 1")], keys))
        if departing <= max(1, UNSEEN_SHARE * repeats):
            return None
        return Obstacle("lookup", draft, draft.key, select(draft.key, keys, "most < size"), columns)

    def _judge(
        self, draft: Draft, variants: Table, columns: list[str], lookups: list[list[list[str]]], outcome: Outcome
    ) -> str | None:
        flat, engine, key = self.flat, self.flat.engine, draft.key
        keys = engine.keep(
            grouped(key, ["count(*) AS kinds", f"{total('n')} AS size", f"{total(_COPIES)} AS copies"], variants)
        )
        sums = [count_if("kinds > 1"), total("CASE WHEN kinds > 1 THEN copies END")]
        ((offenders, copies, agreeing),) = engine.numbers(
            select([*sums, total("CASE WHEN kinds = 1 THEN size - 1 END")], keys)
        )
        shares = min(offenders, -(-copies // self.budget))
        if shares > MOST_EXCERPTS:
            outcome.notes.append(
                f"{_native.quoted(draft.name)} has several values for {counted(offenders, 'key')}, of which only about "
                f"{offenders * MOST_EXCERPTS // shares:,} were judged and listed; the others are all kept, "
                "unless --sample-rows is raised"
            )
        request = {"key": flat.names(key), "columns": flat.names(columns), "lookups": lookups}
        request_text = as_json(request | {"unseen_repeats": agreeing // shares})
        clean = within(variants, select(key, keys, "kinds = 1 AND size > 2"), key)
        held = flat.in_order(draft.columns, self.dates)
        table = repair.mended(flat, outcome.fixes, held)

        conflicts: dict[tuple[str, bool], dict[str, Any]] = {}
        slips: dict[str, list[Table]] = {}
        dated_by = None
        for share in range(min(shares, MOST_EXCERPTS)):
            chosen = select(key, keys, f"kinds > 1 AND {engine.hash(key)} % {shares} = {share}")
            wanted = self._with_rivals(draft, engine.keep(within(variants, chosen, key)), clean, columns)
            excerpt = self._excerpt(table, held, wanted, draft.columns)
            items = listed((f"{flat.value(c)} AS v{c}" for c in held), ["copies", "share"])
            names = [*flat.names(held), engine.new_name(), engine.new_name()]
            rows = flat.fetch(f"(SELECT {items} FROM {excerpt} t ORDER BY i)", names).table(len(names), None)
            answer, mends = self.ask(rows, request_text)
            verdicts = json.loads(answer)
            dated_by = dated_by or verdicts["dated_by"]
            pairs = engine.upload(mends).table if len(mends) else ""
            for found in verdicts["conflicts"]:
                if (known := conflicts.setdefault((found["column"], found["repaired"]), found)) is not found:
                    known |= {name: known[name] + found[name] for name in ("rows", "slips", "keys", "examples")}
                if found["repaired"]:
                    (column,) = flat.named([found["column"]])
                    slips.setdefault(column, []).append(
                        f"(SELECT {listed(of('a', [*key, column]))}, b.{column} AS usual, 1 AS n FROM {pairs} p "
                        f"JOIN {excerpt} a ON a.i = p.c1 JOIN {excerpt} b ON b.i = p.c2 "
                        f"WHERE p.c0 = {columns.index(column)})"
                    )
        outcome.conflicts += conflicts.values()
        outcome.fixes += [Fix(key, column, engine.keep(stacked(tables))) for column, tables in slips.items()]
        return flat.named([dated_by])[0] if dated_by else None

    def _with_rivals(self, draft: Draft, variants: Table, clean: Table, columns: Columns) -> Table:
        """With their `quota` of copies. A spelling that another key usually has is no typo, so such keys come too."""
        engine, rivals = self.flat.engine, []
        for column in (column for column in columns if self.flat.fields[column].kind == "text"):
            place = f"row_number() OVER (PARTITION BY {column} ORDER BY {engine.hash(draft.key)}) AS place"
            ranked = select(["*", place], within(clean, variants, [column]))
            rivals.append(select([*draft.columns, "n", "CAST(3 AS BIGINT) AS quota"], ranked, "place = 1"))
        own = select([*draft.columns, "n", f"{_COPIES} AS quota"], variants)
        return distinct([*draft.columns, "n", "quota"], stacked([own, *rivals]))

    def _excerpt(self, table: Table, held: Columns, wanted: Table, columns: Columns) -> Table:
        """The distinct rows of `held` that have a `wanted` row's `columns`, numbered from 0 as i."""
        engine, order = self.flat.engine, self.flat.engine.hash(held)
        rows = f"(SELECT t.*, w.n, w.quota FROM {table} t JOIN {wanted} w ON {same('t', 'w', columns)})"
        counts = grouped([*held, "n", "quota"], ["count(*) AS m"], rows)
        ranked = select(["*", f"row_number() OVER (PARTITION BY {listed(columns)} ORDER BY {order}) AS place"], counts)
        items = [
            "CAST(greatest(1, floor(m * quota / n)) AS BIGINT) AS copies",
            "CASE WHEN place = 1 THEN n ELSE 0 END AS share",
            f"row_number() OVER (ORDER BY {order}) - 1 AS i",
        ]
        return engine.keep(select([*held, *items], ranked, "place <= quota"))
