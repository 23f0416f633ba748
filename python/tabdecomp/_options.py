"""The keyword arguments: the command's flags, with _ for -."""

import difflib
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypeAlias, TypedDict

from ._errors import UsageError

StrPath: TypeAlias = str | os.PathLike[str]
Columns: TypeAlias = str | Sequence[str]
Amount: TypeAlias = int | str
Format: TypeAlias = Literal["csv", "parquet"]


class ReadOptions(TypedDict, total=False):
    delimiter: str
    quote: str
    escape: str
    comment: str
    encoding: str
    no_headers: bool
    skip_rows: int
    skip_last: int
    ragged: Literal["error", "pad", "skip"]
    keep_empty_rows: bool
    trim: bool
    sheet: str
    fill_down: Columns
    source_column: str
    union_by_name: bool


class TableOptions(ReadOptions, total=False):
    select: Columns
    ignore: Columns
    distinct: bool
    effort: int
    threads: int


class EngineOptions(TypedDict, total=False):
    engine: Any
    memory_limit: str


class VerifyOptions(ReadOptions, EngineOptions, total=False):
    threads: int


class SplitOptions(TableOptions, EngineOptions, total=False):
    sample_rows: int
    shared: Columns
    auto: bool
    schema: StrPath
    extract: str | Sequence[Columns]
    tables: str | Sequence[Columns]
    repair: bool
    max_defect: Amount
    tolerance: Amount
    max_key: int
    not_key: Columns
    min_saving: Amount
    algorithm: Literal["modfd", "modfd-recursive", "fd", "gcd"]


class NormalizeOptions(TableOptions, EngineOptions, total=False):
    sample_rows: int
    schema: StrPath
    append: StrPath
    table: str | Sequence[Columns]
    extract: str | Sequence[Columns]
    list: Columns
    no_list: Columns
    not_key: Columns
    max_key: int
    text: Columns
    day_first: bool
    month_first: bool
    decimal_point: bool
    decimal_comma: bool
    no_repair: bool
    decisions: StrPath


class GridOptions(TableOptions, total=False):
    axes: Columns
    regular: Columns
    span: str
    day_first: bool
    month_first: bool
    max_missing: Amount


class CoverOptions(TableOptions, total=False):
    disjoint: bool
    max_blocks: int


_COLUMNS = {"select", "ignore", "shared", "not_key", "axes", "regular", "fill_down", "list", "no_list", "text"}
_AMOUNTS = {"max_defect", "tolerance", "min_saving", "max_missing"}
_PATHS = {"schema", "append", "decisions"}
_NEEDS_AUTO = ("max_key", "not_key", "min_saving")


def checked(options: Mapping[str, Any], known: Iterable[str]) -> dict[str, Any]:
    """The options that are not None, in the forms that the native module takes."""
    known = list(known)
    plain: dict[str, Any] = {}
    for name, value in options.items():
        if name not in known:
            close = difflib.get_close_matches(name, known, 1)
            raise TypeError(f"there is no option {name!r}" + (f"; did you mean {close[0]!r}?" if close else ""))
        if value is None:
            continue
        if name in _COLUMNS:
            plain[name] = _columns(value)
        elif name in _AMOUNTS:
            plain[name] = str(value)
        elif name in ("extract", "table", "tables"):
            plain[name.removesuffix("s")] = _lookups(value)
        elif name == "schema" and isinstance(value, str) and ("\n" in value or value.startswith("[tables")):
            plain["schema_text"] = value
        elif name in _PATHS:
            if not isinstance(value, str | os.PathLike):
                raise UsageError(f"`{name}` takes a path, not {type(value).__name__}")
            plain[name] = os.fspath(value)
        else:
            plain[name] = value
    for name in _NEEDS_AUTO:
        if name in plain and "auto" in known and not plain.get("auto"):
            raise UsageError(f"`{name}` needs `auto`")
    return plain


def _columns(value: Any) -> str | list[str]:
    if isinstance(value, str):
        return value
    return [str(name) for name in value] if isinstance(value, Iterable) else [str(value)]


def _lookups(value: Any) -> list[str | list[str]]:
    """A flat list is the columns of one lookup, as it is for every other option."""
    if isinstance(value, str):
        return [value]
    items = list(value)
    if items and all(isinstance(item, str) for item in items):
        return [items]
    return [_columns(item) for item in items]


def take_reading(options: dict[str, Any]) -> dict[str, Any]:
    """Removes the options that say how to read a file, and returns them."""
    return {name: options.pop(name) for name in ReadOptions.__annotations__ if name in options}


def as_json(options: Mapping[str, Any]) -> str:
    # NumPy's integers and Booleans have `item`.
    return json.dumps(options, default=lambda value: value.item() if hasattr(value, "item") else repr(value))
