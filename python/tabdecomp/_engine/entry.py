"""Choosing the engine for a call, and opening its table there."""

import importlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .. import _native
from .._errors import EngineError, UsageError
from .._frames import is_instance, paths_of, refuse_reading
from .base import Engine, Source, check_version, needs_memory
from .files import open_files

_PACKAGES = {"duckdb": ["duckdb"], "spark": ["pyspark", "pyarrow", "pandas"]}


@dataclass(frozen=True)
class Opened:
    engine: Engine
    source: Source


def holder_of(table: object) -> str | None:
    """The name of the engine that holds `table`, if one does."""
    if is_instance(table, "duckdb", "DuckDBPyRelation"):
        return "duckdb"
    # Before Spark 4, a DataFrame of Spark Connect is of another class.
    is_spark = any(
        is_instance(table, module, "DataFrame") for module in ("pyspark.sql", "pyspark.sql.connect.dataframe")
    )
    return "spark" if is_spark else None


def _engine_class(name: str) -> type[Engine]:
    """Fails unless what the engine needs is installed, and new enough."""
    try:
        main, *_ = map(importlib.import_module, _PACKAGES[name])
    except ImportError as error:
        raise EngineError(f"{error.name} is not installed\n  help: pip install 'tabdecomp[{name}]'") from error
    check_version(name, main.__version__, f"pip install --upgrade {main.__name__}")
    if name == "duckdb":
        from .duck import DuckDb

        return DuckDb
    from .spark import Spark

    return Spark


def start(engine: Any, memory_limit: str | None, threads: int | None) -> Engine:
    """`engine` is a name, a DuckDB connection or a Spark session."""
    if is_instance(engine, "duckdb", "DuckDBPyConnection"):
        return _running("duckdb", engine, memory_limit, threads)
    if hasattr(engine, "createDataFrame"):
        return _running("spark", engine, memory_limit, threads)
    if engine not in ("duckdb", "spark"):
        raise UsageError("`engine` must be duckdb or spark, a DuckDB connection, or a Spark session")
    chosen = _engine_class(engine)
    try:
        return chosen.start(memory_limit, threads)
    except chosen.failures as error:
        raise EngineError(f"cannot start {chosen.name}: {_native.printable(str(error))}") from error


def _running(name: str, handle: Any, memory_limit: str | None, threads: int | None) -> Engine:
    if memory_limit or threads:
        raise UsageError("a running engine has its own memory and threads\n  help: set them where it starts")
    return _engine_class(name).attach(handle)


def open_table(
    table: Any,
    engine: Any,
    memory_limit: str | None,
    threads: int | None,
    reading: Mapping[str, Any],
    like: _native.Folder | None = None,
) -> Opened | None:
    """None if the table is for memory. Files are read as the input of `like` was."""
    if (name := holder_of(table)) is not None:
        refuse_reading(reading)
        holder = _running(name, table, memory_limit, threads)
        with holder.closing_on_failure():
            return Opened(holder, holder.adopt(table))
    if engine is None:
        if memory_limit:
            raise UsageError("`memory_limit` needs `engine`")
        return None
    if (paths := paths_of(table)) is None:
        raise UsageError("`engine` reads files, and this table is in memory\n  help: pass its relation or DataFrame")
    if "-" in paths:
        raise needs_memory("standard input")
    started = start(engine, memory_limit, threads)
    with started.closing_on_failure():
        return Opened(started, open_files(started, paths, reading, like, threads))
