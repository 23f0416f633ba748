"""Choosing the engine for a call, and opening its table there."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .. import _native
from .._errors import EngineError, InputError, UsageError
from .._frames import is_instance, paths_of, refuse_reading
from .base import Engine, Files, Source, needs_memory

_DELIMITERS = {".csv": ",", ".tsv": "\t"}


@dataclass(frozen=True)
class Opened:
    engine: Engine
    source: Source
    inputs: list[str]


def engine_of(table: object) -> Engine | None:
    """The engine that holds `table`, if one does."""
    if is_instance(table, "duckdb", "DuckDBPyRelation"):
        from .duck import DuckDb

        return DuckDb(table)
    if is_instance(table, "pyspark.sql", "DataFrame"):
        from .spark import Spark

        return Spark(getattr(table, "sparkSession"))  # noqa: B009
    return None


def start(engine: Any, memory_limit: str | None, threads: int | None) -> Engine:
    """`engine` is a name, a DuckDB connection or a Spark session."""
    if is_instance(engine, "duckdb", "DuckDBPyConnection"):
        found = engine_of(engine.sql("SELECT 1"))
    elif hasattr(engine, "createDataFrame"):
        found = engine_of(engine.range(0))
    elif engine not in ("duckdb", "spark"):
        raise UsageError("`engine` must be duckdb or spark, a DuckDB connection, or a Spark session")
    else:
        return _start_named(engine, memory_limit, threads)
    assert found is not None
    _refuse_settings(memory_limit, threads)
    return found


def _start_named(name: str, memory_limit: str | None, threads: int | None) -> Engine:
    try:
        if name == "duckdb":
            from .duck import DuckDb as Chosen
        else:
            from .spark import Spark as Chosen  # type: ignore[assignment]
    except ImportError as error:
        raise EngineError(f"{error.name} is not installed\n  help: pip install 'tabdecomp[{name}]'") from error
    try:
        return Chosen.start(memory_limit, threads)
    except Chosen.failures as error:
        raise EngineError(f"cannot start {Chosen.name}: {_native.printable(str(error))}") from error


def _refuse_settings(memory_limit: str | None, threads: int | None) -> None:
    if memory_limit or threads:
        raise UsageError("a running engine has its own memory and threads\n  help: set them where it starts")


def open_table(
    table: Any, engine: Any, memory_limit: str | None, threads: int | None, reading: Mapping[str, Any]
) -> Opened | None:
    """None if the table is for memory."""
    if (holder := engine_of(table)) is not None:
        refuse_reading(reading)
        _refuse_settings(memory_limit, threads)
        with holder.reporting():
            return Opened(holder, holder.adopt(table), [])
    if engine is None:
        if memory_limit:
            raise UsageError("`memory_limit` needs `engine`")
        return None
    if (paths := paths_of(table)) is None:
        raise UsageError("`engine` reads files, and this table is in memory\n  help: pass its relation or DataFrame")
    for name in reading.keys() - {"delimiter"}:
        raise needs_memory(f"`{name}`")
    files = _files(paths, reading.get("delimiter"))
    started = start(engine, memory_limit, threads)
    with started.reporting():
        source = started.read(files)
    if files.delimiter and "delimiter" not in reading and len(source.fields) == 1:
        raise InputError("the table has one column, and an engine detects no delimiter\n  help: give `delimiter`")
    return Opened(started, source, paths + files.paths)


def _files(paths: list[str], delimiter: str | None) -> Files:
    root = None
    if "-" in paths:
        raise needs_memory("standard input")
    if not any("://" in path for path in paths):
        found, partition_columns, notes = _native.list_files(paths)
        for note in notes:
            warnings.warn(note, stacklevel=5)
        root = str(Path(paths[0]).absolute()) if partition_columns and len(paths) == 1 else None
        if partition_columns and root is None:
            raise UsageError("an engine reads partitions from one folder\n  help: name the folder above them")
        paths = [str(path.absolute()) for path in found]
    suffixes = {Path(path.removesuffix(".gz").removesuffix(".zst")).suffix.lower() for path in paths}
    usual = next((_DELIMITERS[suffix] for suffix in suffixes if suffix in _DELIMITERS), None)
    return Files(paths, "\t" if delimiter == "tab" else delimiter or usual, root)
