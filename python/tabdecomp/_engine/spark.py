"""Spark, through DataFrames and SQL alone: executors run no Python, and Spark Connect works."""

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from pyspark.errors import PySparkException
from pyspark.sql import SparkSession, types

from .._errors import UsageError
from .base import Engine, Field, Files, Source, positions
from .sql import Columns, Table, listed

REPEATS_AT_ONCE = 1 << 16
"""The longest array that repeating a row builds."""

_EXACT = (
    *(types.BooleanType, types.IntegralType, types.DecimalType, types.BinaryType),
    *(types.DateType, types.TimestampType, types.TimestampNTZType),
)


def _is_exact(kind: Any) -> bool:
    if isinstance(kind, types.ArrayType):
        return _is_exact(kind.elementType)
    if isinstance(kind, types.StructType):
        return all(_is_exact(field.dataType) for field in kind.fields)
    return isinstance(kind, _EXACT) or kind == types.StringType()  # That is, with no collation.


def _failures() -> tuple[type[Exception], ...]:
    try:
        from py4j.protocol import Py4JError
    except ImportError:  # The client for Spark Connect has no Java.
        return (PySparkException,)
    return (PySparkException, Py4JError)


def _escaped(path: str) -> str:
    return path if "://" in path else re.sub(r"([\\*?\[\]{}])", r"\\\1", Path(path).absolute().as_posix())


class Spark(Engine):
    name = "Spark"
    is_distributed = True
    failures = _failures()

    def __init__(self, session: Any) -> None:
        super().__init__()
        self._session = session
        self._types: dict[str, Any] = {}

    @classmethod
    def start(cls, memory_limit: str | None, threads: int | None) -> "Spark":
        """On the active session, or the server that SPARK_REMOTE names, or else on this machine alone."""
        session = SparkSession.getActiveSession()
        if session or "SPARK_REMOTE" in os.environ:
            if memory_limit or threads:
                raise UsageError("a running Spark has its own memory and threads\n  help: set them where it starts")
            return cls(session or SparkSession.builder.getOrCreate())
        settings: dict[str, Any] = {
            "spark.master": f"local[{threads or '*'}]",
            "spark.driver.host": "127.0.0.1",
            "spark.driver.bindAddress": "127.0.0.1",
            "spark.ui.enabled": False,
            "spark.ui.showConsoleProgress": False,
            "spark.log.level": "OFF",
            "spark.sql.optimizer.canChangeCachedPlanOutputPartitioning": True,
        }
        if memory_limit:
            size = re.fullmatch(r"(\d+(?:\.\d+)?) *([MGT])(?:i?B)?", memory_limit, re.IGNORECASE)
            if size is None:
                raise UsageError("the memory limit is no size\n  help: write one such as 2GB")
            settings["spark.driver.memory"] = f"{int(float(size[1]) * 1024 ** 'MGT'.index(size[2].upper()))}m"
        return cls(SparkSession.builder.config(map=settings).getOrCreate())

    def adopt(self, frame: Any) -> Source:
        fields = []
        for field in frame.schema.fields:
            kind = field.dataType
            self._types[kind.simpleString()] = kind
            is_float, is_text = isinstance(kind, types.FloatType | types.DoubleType), kind == types.StringType()
            fields.append(
                Field(field.name, kind.simpleString(), "float" if is_float else "text" if is_text else "other")
            )
        name = self.new_name()
        frame.toDF(*positions(len(fields))).createTempView(name)
        return Source(name, fields)

    def read(self, files: Files) -> Source:
        reader, paths = self._session.read, [_escaped(path) for path in files.paths]
        if files.partitioned_under is not None:
            reader = reader.option("basePath", files.partitioned_under)
        if files.delimiter is None:
            return self.adopt(reader.option("mergeSchema", True).parquet(*paths))
        dialect = {"header": True, "multiLine": True, "escape": '"', "enforceSchema": False, "mode": "FAILFAST"}
        return self.adopt(reader.csv(paths, sep=files.delimiter, **dialect))

    def is_exact(self, field: Field) -> bool:
        return field.kind == "float" or _is_exact(self._types[field.type])

    def hash(self, columns: Columns) -> str:
        return f"shiftrightunsigned(xxhash64({listed(columns)}), 2)"

    def exactly(self, column: str, field: Field) -> str:
        return f"CAST({column} AS STRING)"

    def repeat(self, columns: Columns, table: Table) -> Table:
        step = REPEATS_AT_ONCE
        starts = f"(SELECT *, explode(sequence(0L, n - 1, {step}L)) AS start FROM {table} t)"
        rows = f"(SELECT *, explode(sequence(1L, least(n - start, {step}L))) FROM {starts} t)"
        return f"(SELECT {listed(columns)} FROM {rows} t)"

    def frame(self, table: Table, names: Sequence[str]) -> Any:
        return self._session.sql(f"SELECT * FROM {table} t").toDF(*names)

    def arrow(self, table: Table, names: Sequence[str]) -> Any:
        return self.frame(table, names).toArrow()

    def write(self, table: Table, names: Sequence[str], folder: Path, is_large: bool) -> None:
        frame = self.frame(table, names)
        (frame if is_large else frame.coalesce(1)).write.parquet(f"file:{folder.as_posix()}", compression="zstd")

    def _rows(self, query: str) -> Iterable[Sequence[Any]]:
        return list(self._session.sql(query).collect())

    def _keep(self, name: str, query: str) -> None:
        # A cache, unlike a checkpoint, is computed again when an executor is lost.
        self._session.sql(query).persist().createTempView(name)

    def _drop(self, name: str) -> None:
        self._session.catalog.dropTempView(name)

    def _explain(self, error: Exception, lines: list[str]) -> str:
        return lines[1].lstrip(": ") if lines[0].startswith("An error occurred while") and lines[1:] else lines[0]
