"""Opening files in an engine, so that they give the values that they give in memory.

The library's reader comes first. It copies text to Parquet, works out the partition columns, and lists
what each Parquet column holds. A column that the engine would misread is refused if it is used.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from .. import _native
from .._errors import InputError, UsageError
from .._options import as_json
from .._results import counted
from .base import Engine, Field, Partition, Source, needs_memory, positions
from .sql import select

PIECE_BYTES = 16 << 20
"""The text that each thread copies at a time."""

_DELIMITERS = {".csv": ",", ".tsv": "\t"}

# The library's name for something that a column holds, and the user's.
_FEATURES = {
    "int96": "INT96 timestamps, in a table that has timestamps with a zone too",
    "nanoseconds": "timestamps in nanoseconds",
    "fine_int96": "INT96 timestamps with digits below the microsecond",
    "fine_zoned": "timestamps with a zone and digits below the microsecond",
    "legacy_calendar": "old dates in a legacy calendar",
    "time_of_day": "times of day",
    "duration": "durations",
    "interval": "intervals",
    "uuid": "UUIDs",
    "float16": "16-bit floats",
    "wide_decimal": "decimals of over 38 digits",
    "extension": "an Arrow extension type, such as pandas' periods",
    "fields_alike": "fields whose names differ only in case",
}

# Both engines round these, or take them for plain numbers.
_MISREAD = {"fine_int96", "legacy_calendar", "duration", "wide_decimal", "extension", "fields_alike"}


def open_files(
    engine: Engine,
    paths: Sequence[str],
    reading: Mapping[str, Any],
    like: _native.Folder | None = None,
    threads: int | None = None,
) -> Source:
    """With `like`, `reading` overrides the options that the folder's input was read with."""
    if any("://" in path for path in paths):
        return _open_urls(engine, paths, reading)
    copier = _native.Copier(engine.new_folder(near=Path(paths[0])), PIECE_BYTES)
    return _open(engine, copier.table(paths, as_json(reading), like, engine.fills_columns, threads))


def open_component(engine: Engine, path: Path, delimiter: str) -> Source:
    """A CSV file of an output folder."""
    copier = _native.Copier(engine.new_folder(near=path.parent), PIECE_BYTES)
    return _open(engine, copier.component(path, ord(delimiter)))


def check_rows(engine: Engine, source: Source, rows: int) -> None:
    """Fails unless the engine, which counted `rows`, saw all the files, and each as often as the library."""
    if source.rows not in (None, rows):
        raise InputError(
            f"{_native.printable(source.inputs[0])}: {engine.name} reads {counted(rows, 'row')} "
            f"where the input has {source.rows:,}\n"
            "  help: name each file once, let none change, and rename any that starts with _ or a dot"
        )


def _open(engine: Engine, judged: _native.EngineInput) -> Source:
    found = json.loads(judged.description())
    columns = found["columns"]
    for column in columns:
        for feature in sorted(column["features"].keys() & engine.unreadable):
            raise InputError(_fault(engine, column, feature, "cast it to another type"))
    engine.features.update(feature for column in columns for feature in column["features"])

    partitions = [Partition(**partition) for partition in found["partitions"]]
    source = engine.read([str(Path(file).absolute()) for file in found["files"]], partitions)
    if len(source.fields) != len(columns) + len(partitions):
        raise InputError(
            f"{_native.printable(found['inputs'][0])}: {engine.name} finds other columns than the table has\n"
            "  help: give the columns distinct names, or split the table in memory"
        )
    # An engine may order the columns of several parts otherwise, and has its own names for empty or repeated ones.
    places = {field.name: at for at, field in enumerate(source.fields[: len(columns)])}
    names = [column["copied_as"] or column["name"] for column in columns]
    order = [places[name] for name in names] if places.keys() == set(names) else list(range(len(columns)))
    fields = [_judged(engine, column, source.fields[at]) for column, at in zip(columns, order, strict=True)]
    order += range(len(columns), len(source.fields))
    fields += [replace(f, name=p.name) for f, p in zip(source.fields[len(columns) :], partitions, strict=True)]
    items = [f"c{old} AS {new}" for old, new in zip(order, positions(len(order)), strict=True)]
    is_text = columns[0]["copied_as"] is not None
    return Source(select(items, source.table), fields, found["inputs"], found["rows"], is_text, judged)


def _judged(engine: Engine, column: Mapping[str, Any], field: Field) -> Field:
    misread = [feature for feature in column["features"] if feature in _MISREAD or engine.misreads(feature, field)]
    fault = _fault(engine, column, misread[0], "leave it out with `ignore`") if misread else None
    return replace(field, name=column["name"], fault=fault)


def _fault(engine: Engine, column: Mapping[str, Any], feature: str, remedy: str) -> str:
    return (
        f"{_native.printable(column['features'][feature])}: {engine.name} cannot keep the values of the column "
        f"{_native.quoted(column['name'])}, which has {_FEATURES[feature]}\n  help: {remedy}, or use no engine"
    )


def _open_urls(engine: Engine, urls: Sequence[str], reading: Mapping[str, Any]) -> Source:
    """The library cannot reach them, so the engine reads them as it would for anyone."""
    if not all("://" in url for url in urls):
        raise UsageError("an engine reads either files or URLs\n  help: pass a relation or DataFrame of both")
    for name in reading.keys() - {"delimiter"}:
        raise needs_memory(f"`{name}` with a URL")
    suffixes = {Path(url.removesuffix(".gz").removesuffix(".zst")).suffix.lower() for url in urls}
    usual = next((_DELIMITERS[suffix] for suffix in suffixes if suffix in _DELIMITERS), None)
    given = reading.get("delimiter")
    source = engine.read_urls(urls, "\t" if given == "tab" else given or usual)
    if usual and not given and len(source.fields) == 1:
        raise InputError("the table has one column, and an engine detects no delimiter\n  help: give `delimiter`")
    note = f"{engine.name} read the URL by its own rules, so names, types and values may differ from a local file's"
    return replace(source, inputs=list(urls), is_text=bool(given or usual), notes=[note])
