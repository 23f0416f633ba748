"""From a table in an engine and options, to a result whose tables stay there."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from .. import _native
from .._errors import InputError, UsageError
from .._options import as_json
from .._results import Decomposition, Json, counted
from . import auto, declared, product
from .base import Engine, Source, needs_memory
from .files import check_rows
from .flat import Flat
from .outcome import Outcome
from .result import InEngine
from .sampling import Sampler, default_rows, split
from .tree import Draft

DEFAULT_TOLERANCE = "5%"
_SEARCH_OPTIONS = ("auto", "repair", "max_key", "effort", "algorithm")


def decompose(engine: Engine, source: Source, options: dict[str, Any]) -> Decomposition:
    with engine.closing_on_failure():
        for name in ("extract", "max_defect", "table"):
            if name in options:
                raise needs_memory(f"`{name}`")
        budget, whole = sample_budget(options), Flat.of(engine, source)
        # On no rows, the library checks the options, and resolves their names and any schema.
        names = whole.names(whole.columns)
        resolved = split(_native.Table.named(names), **options)
        if resolved["generated"]:
            raise needs_memory("a generated id")
        flat, notes = prepared(
            whole, source, {"select": resolved["columns"], "distinct": options.get("distinct", False)}
        )
        outcome = _split(flat, options, resolved, budget or default_rows(len(flat.columns)))
        outcome.notes[:0] = notes
        return Joined(flat, outcome, options, names, source)


def sample_budget(options: dict[str, Any]) -> int | None:
    """Takes it out of `options`."""
    budget = options.pop("sample_rows", None)
    if budget is not None and (not isinstance(budget, int) or budget < 2):
        raise UsageError("`sample_rows` must be a whole number, 2 or more")
    return budget


def exact_names(names: list[str], option: str, given: str | list[str]) -> list[str]:
    """Those of `names` that an option means."""
    try:
        return list(split(_native.Table.named(names), select=given)["columns"]) if given else []
    except UsageError as error:
        raise UsageError(str(error).replace("`select`", f"`{option}`")) from None


def prepared(whole: Flat, source: Source, selection: Mapping[str, Any]) -> tuple[Flat, list[str]]:
    """The table after `select`, `ignore` and `distinct`, counted; and notes."""
    columns = split(_native.Table.named(whole.names(whole.columns)), **selection)["columns"]
    flat, notes = _steady(whole.only(whole.named(columns)), source)
    if selection.get("distinct"):
        rows, flat = flat.rows, flat.deduplicated()
        notes += [f"--distinct dropped {counted(rows - flat.rows, 'duplicate row')}"] * (flat.rows < rows)
    return flat, [*source.notes, *notes]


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
        search["not_key"] = exact_names(flat.names(flat.columns), "not_key", options["not_key"])
    # A sample is held to the same share as the table.
    for name, whole in [("tolerance", flat.rows), ("min_saving", flat.rows * len(flat.columns))]:
        if name in options:
            is_share = options[name].strip().endswith("%")
            search[name] = options[name] if is_share else f"{min(100, 100 * int(options[name]) / max(1, whole))}%"
    tolerance = None if allowance is None else allowance / max(1, flat.rows)
    return auto.find(flat, search, partial(auto.PlainJoin, tolerance), budget)


class Joined(InEngine):
    def __init__(self, flat: Flat, outcome: Outcome, options: Json, names: list[str], source: Source) -> None:
        super().__init__(flat, outcome, source)
        self._files = [(flat, part) for part in outcome.components + self._defect]
        findings = as_json(self._findings(flat, outcome.components))
        self._finish(flat, _native.ExternalSplit(flat.header(names), as_json(options), findings, source.judged))

    def explain(self) -> str:
        raise needs_memory("an explanation of `decompose`")
