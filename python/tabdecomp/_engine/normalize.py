"""`normalize` on a table in an engine. The library makes every judgement, and the engine counts and joins.

1. `types` reads text as numbers, dates and nulls.
2. `auto` samples the typed table, and the library proposes tables and roles.
3. Where the certificate fails, `verdicts` mends the slips, and `versions` numbers what is left.
4. `stored` gives each entity one table.
"""

import itertools
import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from .. import _native
from .._options import as_json
from .._results import Decomposition, Json, Text, explained
from . import auto, tree, types
from .base import Engine, Source, needs_memory
from .flat import Flat
from .method import exact_names, prepared, sample_budget
from .outcome import Component, Home, Outcome, Role
from .result import InEngine
from .sampling import default_rows
from .stored import described_version, store
from .tree import Draft, Obstacle
from .verdicts import Judge
from .versions import Versioning

_REFUSED = {"schema_text": "schema"} | {name: name for name in ("schema", "append", "extract", "list", "decisions")}
_TYPE_OPTIONS = ("day_first", "month_first", "decimal_point", "decimal_comma")
_SEARCH_OPTIONS = ("max_key", "effort", "no_repair")


def normalize(engine: Engine, source: Source, options: dict[str, Any]) -> Decomposition:
    with engine.closing_on_failure():
        for name in sorted(options.keys() & _REFUSED.keys()):
            raise needs_memory(f"normalizing with `{_REFUSED[name]}`")
        budget, whole = sample_budget(options), Flat.of(engine, source)
        names = whole.names(whole.columns)
        selection: Json = {name: options[name] for name in ("select", "ignore", "distinct") if name in options}
        given, notes = prepared(whole, source, selection)

        def chosen(option: str) -> list[str]:
            return [name for name in exact_names(names, option, options.get(option, [])) if name in kept]

        kept = given.names(given.columns)
        typing = {name: options[name] for name in _TYPE_OPTIONS if name in options} | {"text": chosen("text")}
        normalizer = types.normalizer_for(given, as_json(typing), source.judged)
        typed = types.typed(given, normalizer, source.is_text and source.judged is not None)
        flat = typed.flat if typed.flat is given else typed.flat.counted()

        search = {name: options[name] for name in _SEARCH_OPTIONS if name in options}
        search |= {"not_key": chosen("not_key"), "no_list": chosen("no_list")}
        search["table"] = [exact_names(kept, "table", key) for key in options.get("table", [])]
        run = _Run(normalizer, names, budget or default_rows(len(flat.columns)))
        outcome = auto.find(flat, search, lambda part, own: _Rules(run, part, own), run.budget)
        outcome.notes[:0] = [*notes, *typed.notes]
        return Normalized(run, flat, outcome, options, source, given, typed.respelled)


class _Run:
    """What the searches of all factors share."""

    def __init__(self, normalizer: _native.Normalizer, names: list[str], budget: int) -> None:
        self.normalizer, self.names, self.budget = normalizer, names, budget
        self.ids = (f"g{number}" for number in itertools.count())
        self.explanations: dict[str, list[str]] = {}
        """The last of each factor, by its first column."""


class _Rules:
    def __init__(self, run: _Run, flat: Flat, options: Mapping[str, Any]) -> None:
        names = flat.names(flat.columns)
        own = {**options, "no_list": [name for name in options["no_list"] if name in names]}
        self.run, self.flat, self.options = run, flat, as_json(own)
        self.judge: Judge | None = None
        self.is_settling = False

    def propose(self, sample: _native.Table) -> auto.Proposal:
        flat, run = self.flat, self.run
        found = json.loads(run.normalizer.propose(sample, run.names, self.options))
        run.explanations[flat.columns[0]] = found["explanation"]
        # Later samples have counterexamples added, and so are dirtier than the table.
        if not self.is_settling:
            self.judge = Judge(
                flat,
                lambda excerpt, keys: run.normalizer.judge(sample, excerpt, keys, self.options),
                flat.named(found["dates"]),
                set(flat.named(found["departing"])),
                run.budget,
            )
        drafts = [replace(Draft.of(flat, entry), home=self._home(entry)) for entry in found["components"]]
        return auto.Proposal(drafts, found["notes"])

    def _home(self, entry: Json) -> Home:
        if entry["role"] is None:
            return Home(entry["home"], entry["references"])
        place, role = entry["role"]
        columns = dict(zip(role["columns"], self.flat.named(list(role["columns"].values())), strict=True))
        return Home(entry["home"], entry["references"], Role(role["name"], place, columns, entry["is_hosted"]))

    def settle(self, drafts: Sequence[Draft]) -> tuple[Outcome, Obstacle | None]:
        assert self.judge is not None
        self.is_settling, outcome, dated_by = True, Outcome([]), dict[str, str]()
        found = tree.certify(self.flat, drafts, [])
        if isinstance(found, Obstacle):
            if found.kind == "key" and found.draft not in tree.entities(drafts):
                return outcome, found
            if obstacle := self.judge.mend(drafts, outcome, dated_by):
                return replace(outcome, conflicts=[]), obstacle
        versioning = Versioning(self.flat, drafts, outcome.fixes, self.run.names, self.run.ids)
        versioning.run(dated_by, is_exact=not isinstance(found, Obstacle))
        versioned = list(versioning.drafts.values())
        if versioning.fixes:
            found = tree.certify(versioning.flat, versioned, versioning.fixes)
        if isinstance(found, Obstacle):
            draft = next(draft for draft in drafts if draft.name == found.draft.name)
            on = [column for column in found.on if column in self.flat.fields]
            return replace(outcome, conflicts=[]), replace(found, draft=draft, on=on)
        outcome.components = [replace(part, home=draft.home) for part, draft in zip(found, versioned, strict=True)]
        outcome.notes += versioning.notes
        outcome.generated = {c: (field, c in versioning.flat.stand_ins) for c, field in versioning.generated.items()}
        return outcome, None


class Normalized(InEngine):
    def __init__(
        self, run: _Run, flat: Flat, outcome: Outcome, options: Json, source: Source, given: Flat, respelled: str | None
    ) -> None:
        """`given` is the table before it was typed, and `respelled` some of its rows."""
        super().__init__(flat, outcome, source)
        for column, (field, is_stand_in) in outcome.generated.items():
            flat = flat.with_fields({column: field}, is_stand_in)
        parts, versions = [], []
        for part in outcome.components:
            if part.home and (version := part.home.version):
                own = next(own for own, stored in part.home.columns.items() if stored == version.column)
                # The dates of a role's versions are those of the whole entity, and only its table has them.
                version = version if own == version.column else replace(version, column=own, dates=[])
                versions.append(described_version(flat, version))
                part = replace(part, columns=part.columns + version.dates[1:])
            parts.append(part)
        tables = store(flat, outcome.components, outcome.notes)
        stored = [
            self._described(flat, table.component)
            | {"components": table.members, "roles": table.roles, "references": table.references}
            | {"version": table.home.version and described_version(flat, table.home.version)}
            for table in tables
        ]
        self._files = [(flat, table.component) for table in tables] + [(flat, side) for side in self._defect]
        rows = flat.engine.count(respelled) if respelled else 0
        self._files += [(given, Component(given.columns, respelled, rows))] if respelled else []
        findings = self._findings(flat, parts) | {"versions": versions, "tables": stored, "respelled_rows": rows}
        typed = flat.header(flat.names(flat.columns))
        self._explanation = [line for lines in run.explanations.values() for line in lines]
        self._finish(flat, run.normalizer.finish(given.header(run.names), typed, as_json(options), as_json(findings)))

    def explain(self) -> Text:
        return explained(self._explanation)
