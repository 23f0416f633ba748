"""One table for the roles of an entity, and versions for the keys that still have several values.

1. Take the lookups from the leaves up, and the roles of one entity together.
2. Roles are united if their columns still pair off, and a row without a key has nothing else.
3. If a key has several rows in the union, number them by their first date, or else by frequency.
   The table above gains that number, and so may need versions itself.

Invariant: this only drafts. The certificate follows, with the numbers as ordinary columns.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from .._native import quoted
from . import repair, tree
from .base import Field
from .flat import Flat, fresh
from .outcome import Fix, Home, Role, Version
from .sql import Table, chain, count_if, distinct, grouped, listed, renamed, repeated_values, select, stacked
from .tree import Draft


def home_of(draft: Draft) -> Home:
    assert draft.home is not None, "normalize proposes a home for each table"
    return draft.home


def role_of(draft: Draft) -> Role:
    role = home_of(draft).role
    assert role is not None, "only roles are united"
    return role


class Versioning:
    def __init__(
        self, flat: Flat, drafts: Sequence[Draft], fixes: Sequence[Fix], names: Sequence[str], ids: Iterator[str]
    ) -> None:
        """`names` are those of the input's columns, and `ids` are new columns in SQL."""
        self.flat, self.fixes, self.ids = flat, list(fixes), ids
        self.drafts = {draft.name: draft for draft in drafts}
        self.generated: dict[str, Field] = {}
        """The columns that the stored tables have, and the input has not."""
        self.notes: list[str] = []
        self.taken = {name.lower() for name in names}
        self.parents: dict[str, str] = {}
        """Of the lookups. Of several tables that hold a key, it is the one nearest to the root."""
        self.heights = dict.fromkeys(self.drafts, 0)
        self.joins: dict[str, list[str]] = {}
        order = tree.ears(drafts)
        for step, ear in enumerate(order[:-1]):
            name = ear.draft.name
            if ear.is_lookup:
                parent = [o.draft.name for o in order[step + 1 :] if set(ear.shared) <= set(o.draft.columns)][-1]
                self.parents[name], self.joins[name] = parent, ear.shared
                self.heights[parent] = max(self.heights[parent], self.heights[name] + 1)

    def run(self, dated_by: Mapping[str, str], is_exact: bool) -> None:
        """If the drafts are known to be exact, only a union can need versions."""
        groups: dict[tuple[str, bool], list[str]] = {}
        for name, draft in self.drafts.items():
            home = home_of(draft)
            is_role = home.role is not None and not home.role.is_hosted
            groups.setdefault((home.name if is_role else name, is_role), []).append(name)
        for (title, is_role), names in sorted(
            groups.items(), key=lambda group: max(map(self.heights.__getitem__, group[1]))
        ):
            if is_role:
                names.sort(key=lambda name: role_of(self.drafts[name]).place)
                if (obstacle := self._unite(title, names, dated_by)) is None:
                    continue
                self.notes.append(f"{listed(map(quoted, names))} look like one entity, but stay apart: {obstacle}")
                for name in names:
                    self.drafts[name] = replace(self.drafts[name], home=Home(name, []))
            for name in names:
                if name in self.parents and (not is_exact or any(fix.is_version for fix in self.fixes)):
                    own = {column: column for column in self.drafts[name].columns}
                    self._number(name, {name: own}, dated_by.get(name))

    def _generate(self, name: str, like: Field, is_stand_in: bool = False) -> str:
        column = next(self.ids)
        self.generated[column] = replace(like, name=fresh(name, self.taken))
        self.flat = self.flat.with_fields({column: self.generated[column]}, is_stand_in)
        return column

    def _rows(self, name: str) -> Table:
        return tree.distinct_rows(self.flat, self.fixes, self.drafts[name])

    def _unite(self, title: str, names: list[str], dated_by: Mapping[str, str]) -> str | None:
        """None, or why the roles cannot be one table."""
        if obstacle := self._mismatch(names):
            return obstacle
        flat, optional = self.flat, {}
        for name in names:
            draft = self.drafts[name]
            is_null = chain("AND", [f"{column} IS NULL" for column in draft.columns])
            counts = [count_if(is_null), count_if(flat.is_blank(draft.key))]
            ((optional[name], unkeyed),) = flat.engine.numbers(select(counts, self._rows(name)))
            if unkeyed > optional[name]:
                return "some rows have values, but no key"

        stored = {}
        known = {field.name: column for column, field in flat.fields.items()}
        for wanted, own in role_of(self.drafts[names[0]]).columns.items():
            stored[wanted] = known.get(wanted) or self._generate(wanted, flat.fields[own], own in flat.stand_ins)
        roles = {name: {own: stored[n] for n, own in role_of(self.drafts[name]).columns.items()} for name in names}
        union = stacked(
            select(renamed(dict(sorted(own.items(), key=lambda pair: pair[1]))), self._rows(name))
            for name, own in roles.items()
        )
        key = [roles[names[0]][column] for column in self.drafts[names[0]].key]
        rows = select(["*"], distinct(list(stored.values()), union), f"{key[0]} IS NOT NULL")
        for name in names:
            role = replace(role_of(self.drafts[name]), is_optional=bool(optional[name]))
            self._rehouse(name, role=role, rows=rows, columns=roles[name])
        self._number(title, roles, next((dated_by[name] for name in names if name in dated_by), None))
        return None

    def _mismatch(self, names: list[str]) -> str | None:
        flat, drafts = self.flat, [self.drafts[name] for name in names]
        if len(names) < 2 or any(set(self.joins.get(draft.name, [])) != set(draft.key) for draft in drafts):
            return "on all rows, they are not all lookups"

        def shape(draft: Draft) -> dict[str, tuple[str, bool]]:
            pairs = role_of(draft).columns.items()
            return {name: (flat.fields[own].type, own in flat.stand_ins) for name, own in pairs}

        if any(set(role_of(d).columns.values()) != set(d.columns) or shape(d) != shape(drafts[0]) for d in drafts):
            return "on all rows, their columns or types differ"
        lower = [home_of(self.drafts[child]) for child, parent in self.parents.items() if parent in names]
        return "they refer to different tables" if any(home.role is None for home in lower) else None

    def _rehouse(self, name: str, **changes: object) -> None:
        self.drafts[name] = replace(self.drafts[name], home=replace(home_of(self.drafts[name]), **changes))  # type: ignore[arg-type]

    def _number(self, title: str, roles: Mapping[str, Mapping[str, str]], date: str | None) -> None:
        """Gives versions to the union of `roles`, if it needs them. Each maps a draft's columns to the union's."""
        flat, engine = self.flat, self.flat.engine
        first = next(iter(roles))
        key, columns = [roles[first][c] for c in self.drafts[first].key], list(roles[first].values())
        is_blank = flat.is_blank(key)
        rows = home_of(self.drafts[first]).rows or self._rows(first)
        if not engine.count(select(["*"], repeated_values(key, rows), f"NOT {is_blank}")):
            return

        # Text would give its first and last date in the order of the alphabet.
        dates = [date] if date and flat.fields[date].kind == "other" else []
        number = self._generate(f"{title}_version", Field("", "BIGINT", "other"))
        ends = [self._generate(f"{title}_{end}_date", flat.fields[d]) for d in dates for end in ("first", "last")]
        uses = []
        for own in roles.values():
            items = renamed(dict(sorted(own.items(), key=lambda pair: pair[1]))) + [f"{d} AS d" for d in dates]
            uses.append(select(items, repair.mended(self.flat, self.fixes, [*own, *dates])))
        spans = [
            f"CASE WHEN NOT {is_blank} THEN {end}(d) END AS {c}" for end, c in zip(("min", "max"), ends, strict=False)
        ]
        counts = grouped(columns, ["count(*) AS n", *spans], stacked(uses))
        order = listed((f"{start} NULLS LAST" for start in ends[:1]), ["n DESC", engine.hash(columns)])
        place = f"CAST(row_number() OVER (PARTITION BY {listed(key)} ORDER BY {order}) AS BIGINT)"
        numbered = engine.keep(select(["*", f"CASE WHEN NOT {is_blank} THEN {place} END AS {number}"], counts))
        stored = select(["*"], numbered, f"{key[0]} IS NOT NULL") if len(roles) > 1 else numbered

        for name, own in roles.items():
            draft, column = self.drafts[name], number
            if len(roles) > 1:
                column = self._generate(f"{role_of(draft).name}_version", self.generated[number])
                self._add_to_role(name, number, column)
            items = [*renamed({new: old for old, new in own.items()}), f"{number} AS usual", "n"]
            later = select(items, numbered, f"{number} IS DISTINCT FROM 1")
            self.fixes.append(Fix(list(own), column, later, is_version=True))
            wider = draft.wider_key and [*draft.key, column, *draft.wider_key[len(draft.key) :]]
            self.drafts[name] = replace(
                self.drafts[name],
                key=[*draft.key, column],
                wider_key=wider,
                columns=[*draft.key, column, *draft.columns[len(draft.key) :]],
            )
            self._rehouse(name, version=Version(number, dates + ends), rows=stored, columns={**own, column: number})
            parent = self.drafts[self.parents[name]]
            self.drafts[parent.name] = replace(parent, columns=[*parent.columns, column])
            if home_of(parent).role:
                self._add_to_role(parent.name, number, column)

    def _add_to_role(self, name: str, stored: str, own: str) -> None:
        role = role_of(self.drafts[name])
        self._rehouse(name, role=replace(role, columns={**role.columns, self.generated[stored].name: own}))
