"""Finding the schema of a table in an engine.

1. If the table is a product, undo that, and go on with each factor.
2. Choose the sample: whole groups of the coarsest key on which a box fans out, or else all the boxes.
3. The Rust search proposes, and the engine certifies.
4. Where that fails, add the offending groups to the sample, and search again.
5. If the sample cannot show the fault, give the offending columns to the table above.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, TypeAlias

from .. import _native
from . import product, repair, tree
from .counting import varying
from .flat import Flat, fresh
from .outcome import Component, Outcome
from .sampling import Box, Sampler, any_of, split
from .sql import Columns, distinct, grouped, listed, select, within, without
from .tree import Draft, Obstacle

MOST_SEARCHES = 12
GROUPS_PER_SEARCH = 32
FAN_OUT_TRIES = 3


@dataclass(frozen=True)
class Proposal:
    drafts: list[Draft]
    notes: list[str]
    conflicts: list[dict[str, Any]] = field(default_factory=list)
    """Those of the sample that are to be counted on all rows."""


class Rules(Protocol):
    """What differs between `--auto` and `normalize`. Each table that is searched has its own."""

    def propose(self, sample: _native.Table) -> Proposal: ...

    def settle(self, drafts: Sequence[Draft]) -> tuple[Outcome, Obstacle | None]: ...


RulesFor: TypeAlias = Callable[[Flat, Mapping[str, Any]], Rules]


@dataclass(frozen=True)
class PlainJoin:
    tolerance: float | None
    """The share of the rows in which one column may be repaired."""
    flat: Flat
    options: Mapping[str, Any]

    def propose(self, sample: _native.Table) -> Proposal:
        found = split(sample, **self.options)
        drafts = [Draft.of(self.flat, entry) for entry in found["components"]]
        return Proposal(drafts, found["notes"], found["conflicts"])

    def settle(self, drafts: Sequence[Draft]) -> tuple[Outcome, Obstacle | None]:
        if self.tolerance is None:
            return tree.settle(self.flat, drafts, None)
        return tree.settle(self.flat, drafts, repair.Allowance(int(self.tolerance * self.flat.rows + 1e-6), True))


def find(flat: Flat, options: Mapping[str, Any], rules: RulesFor, budget: int) -> Outcome:
    sampler, shared = Sampler(flat, budget), flat.named(options.get("shared", []))
    boxes, rows = sampler.boxes(shared)
    if not sampler.is_whole and not shared and len(blocks := product.propose(flat, boxes, [])) > 1:
        components = product.certify(flat, blocks, [])
        if sum(component.rows > 1 for component in components) > 1:
            return _of_factors(flat, components, options, rules, budget)
    return _Search(sampler, options, rules(flat, options)).run(boxes, rows, shared)


def _of_factors(
    flat: Flat, factors: Sequence[Component], options: Mapping[str, Any], rules: RulesFor, budget: int
) -> Outcome:
    whole, taken = Outcome([]), set[str]()
    for factor in factors:
        part = replace(flat.only(factor.columns), table=factor.table, rows=factor.rows)
        names = flat.names(factor.columns)
        own = {
            "not_key": [name for name in options.get("not_key", []) if name in names],
            "table": [key for key in options.get("table", []) if set(key) <= set(names)],
        }
        outcome = find(part, {**options, **own}, rules, budget)
        whole.components += [replace(found, name=fresh(str(found.name), taken)) for found in outcome.components]
        for conflict in outcome.conflicts:
            for counted in [conflict, *conflict["examples"]]:
                counted["rows"] *= flat.rows // factor.rows
            conflict["slips"] = conflict.get("slips", 0) * (flat.rows // factor.rows)
        whole.fixes += outcome.fixes
        whole.conflicts += outcome.conflicts
        whole.notes += outcome.notes
        whole.generated |= outcome.generated
    return whole


class _Search:
    def __init__(self, sampler: Sampler, options: Mapping[str, Any], rules: Rules) -> None:
        self.sampler, self.flat, self.options, self.rules = sampler, sampler.flat, options, rules
        self.conditions: list[str] = []
        """The sample is the rows that pass one of these."""
        self.unit: Columns = []
        """The sample has only whole groups of these columns."""

    def run(self, boxes: list[Box], rows: _native.Table, shared: Columns) -> Outcome:
        proposal = self._first_proposal(boxes, rows, shared)
        for search in range(MOST_SEARCHES + 1):
            drafts = proposal.drafts
            outcome, obstacle = self.rules.settle(drafts)
            if obstacle is None or search == MOST_SEARCHES or (sample := self._with_counterexamples(obstacle)) is None:
                break
            proposal = self.rules.propose(sample)
        notes, overruled = list(proposal.notes), []
        while obstacle is not None:
            overruled += outcome.conflicts
            drafts, note = self._retreat(drafts, obstacle, outcome)
            notes.append(note)
            outcome, obstacle = self.rules.settle(drafts)
        outcome.notes += notes
        outcome.components.sort(key=lambda component: -component.rows)
        self._recount(proposal.conflicts + overruled, outcome)
        return outcome

    def _first_proposal(self, boxes: list[Box], rows: _native.Table, shared: Columns) -> Proposal:
        sampler = self.sampler
        keys = [] if sampler.is_whole else [shared] if shared else self._fanning_keys(boxes)
        for key in keys:
            smaller = [box.condition for box in boxes if box.key == key]
            for condition in [sampler.share(key, sampler.budget), *smaller]:
                if not (sample := sampler.fetch(condition)):
                    continue
                proposal = self.rules.propose(sample)
                if shared or not all(ear.is_lookup for ear in tree.ears(proposal.drafts)[:-1]):
                    self.conditions, self.unit = [condition], key
                    return proposal
                break
        self.conditions = [box.condition for box in boxes if box.key]
        if not sampler.is_whole and len(rows) < sampler.budget // 16:
            # Every group is huge, so the rows are mostly duplicates.
            rows = sampler.first(distinct(self.flat.columns, self.flat.table), sampler.budget)
            self.conditions = []
        return self.rules.propose(rows)

    def _fanning_keys(self, boxes: list[Box]) -> list[Columns]:
        found = []
        for box in boxes:
            names = self.flat.names(box.key)
            if not names or set(names) & set(self.options.get("not_key", [])):
                continue
            if sum("key" not in entry for entry in split(box.rows, shared=names)["components"]) > 1:
                found.append((split(box.rows, select=names, distinct=True)["rows"] / len(box.rows), box.key))
        return [key for _, key in sorted(found)[:FAN_OUT_TRIES]]

    def _with_counterexamples(self, obstacle: Obstacle) -> _native.Table | None:
        """The sample with some offending groups, or None if it has them or cannot take them."""
        flat, engine, on = self.flat, self.flat.engine, obstacle.on
        if self.sampler.is_whole or not self.conditions or not on:
            return None
        group_hash = engine.hash(on)
        groups = engine.keep(f"(SELECT * FROM {obstacle.groups} t ORDER BY {group_hash} LIMIT {GROUPS_PER_SEARCH})")
        rows = within(flat.table, groups, on)
        # A row, or the unit that holds it, for each value that the groups have in the failing table.
        witnesses = grouped(
            obstacle.draft.columns, [f"min({engine.hash(self.unit or flat.columns)}) AS h", "count(*) AS n"], rows
        )
        ranked = select([f"{group_hash} AS g", "h", "n"], witnesses)
        found = engine.numbers(f"(SELECT * FROM {ranked} t ORDER BY g, n, h LIMIT {8 * GROUPS_PER_SEARCH})")
        if not found:
            return None
        ways = [(self.unit or flat.columns, {h for _, h, _ in found})]
        if not self.unit and sum(n for _, _, n in found) <= self.sampler.budget:
            ways.insert(0, (on, {g for g, _, _ in found}))
        for columns, hashes in ways:
            condition = f"{engine.hash(columns)} IN ({listed(map(str, sorted(hashes)))})"
            if condition in self.conditions:
                return None
            if (sample := self.sampler.fetch(any_of([*self.conditions, condition]))) is not None:
                self.conditions.append(condition)
                return sample
        return None

    def _retreat(self, drafts: list[Draft], obstacle: Obstacle, outcome: Outcome) -> tuple[list[Draft], str]:
        """Drafts that claim less, and a note on why."""
        flat, draft = self.flat, obstacle.draft
        title = f"the table {_native.quoted(draft.name)} fits a sample but not all rows"
        if obstacle.kind == "key":
            keyless = [replace(other, key=[], wider_key=[]) if other is draft else other for other in drafts]
            return keyless, f"the key of {title}, so it has none"
        own = moved = without(draft.columns, obstacle.on)
        order = [ear.draft for ear in tree.ears(drafts)]
        later = order[order.index(draft) + 1 :]
        parent = next(other for other in later if set(obstacle.on) <= set(other.columns))
        if obstacle.kind == "lookup":
            rows = tree.distinct_rows(flat, outcome.fixes, draft)
            moved = obstacle.columns or varying(flat.engine, rows, obstacle.on, own) or own
            if any(set(moved) & set(other.columns) for other in drafts if other is not draft):
                moved = own  # Another table joins on them, and must find all its columns in one place.
        changed = {
            parent.name: [replace(parent, columns=parent.columns + moved)],
            draft.name: [] if moved == own else [replace(draft, columns=without(draft.columns, moved))],
        }
        note = f"{title}, so {_native.quoted(parent.name)} holds {listed(map(_native.quoted, flat.names(moved)))}"
        return [new for other in drafts for new in changed.get(other.name, [other])], note

    def _recount(self, conflicts: list[dict[str, Any]], outcome: Outcome) -> None:
        """Adds the conflicts that the sample showed and that were left alone, as they are in all rows."""
        flat = self.flat
        for seen in conflicts:
            if any((known["key"], known["column"]) == (seen["key"], seen["column"]) for known in outcome.conflicts):
                continue
            fix = repair.vote(flat, outcome.fixes, flat.named(seen["key"]), *flat.named([seen["column"]]))
            if (conflict := repair.conflict(flat, fix, None))["rows"]:
                outcome.conflicts.append(conflict)
