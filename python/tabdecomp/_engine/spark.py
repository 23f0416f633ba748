"""Spark, through DataFrames and SQL alone: executors run no Python, and Spark Connect works."""

import os
import re
import sys
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self
from urllib.parse import unquote

import pyarrow
from pyspark.errors import PySparkException, PythonException
from pyspark.sql import SparkSession, types
from pyspark.sql.pandas.types import from_arrow_schema

from .. import _native
from .._errors import UsageError
from .base import Engine, Field, Partition, Source, check_version, positions, release
from .sql import Columns, Table, listed

REPEATS_AT_ONCE = 1 << 16
"""The longest array that repeating a row builds."""

_EXACT = (
    *(types.BooleanType, types.IntegralType, types.DecimalType, types.BinaryType),
    *(types.DateType, types.TimestampType, types.TimestampNTZType),
)

_TIMESTAMP_TYPE = "spark.sql.parquet.outputTimestampType"
_WRITE_CALENDARS = ("spark.sql.parquet.datetimeRebaseModeInWrite", "spark.sql.parquet.int96RebaseModeInWrite")

_STARTING, _CHANGING_SETTINGS = threading.Lock(), threading.Lock()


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
    return re.sub(r"([\\*?\[\]{}])", r"\\\1", Path(path).as_posix())


def _running_session() -> Any:
    """The user's session, on whichever thread it was started, or one on their context or server."""
    with suppress(PySparkException):
        return SparkSession.active()
    context = getattr(sys.modules["pyspark"], "SparkContext", None)
    if "SPARK_REMOTE" in os.environ or getattr(context, "_active_spark_context", None):
        return SparkSession.builder.getOrCreate()
    return None


@contextmanager
def _with_settings(session: Any, settings: Mapping[str, str]) -> Iterator[None]:
    """For what a writer takes only from its session. Settings that were not set are unset again."""
    with _CHANGING_SETTINGS:
        changed = [name for name, value in settings.items() if session.conf.get(name).upper() != value]
        if changed:
            before = session.conf.getAll
            try:
                for name in changed:
                    session.conf.set(name, settings[name])
                yield
            finally:
                for name in changed:
                    session.conf.unset(name)
                    if name in before:
                        session.conf.set(name, before[name])
            return
    yield


class Spark(Engine):
    name = "Spark"
    is_distributed = True
    failures = _failures()
    fills_columns = True
    has_times_of_day = False
    unreadable = frozenset(
        ["nanoseconds", "time_of_day", "interval", "uuid", "float16", "wide_decimal", "fields_alike"]
    )

    def __init__(self, session: Any) -> None:
        # A DataFrame may outlive the Python object of its session.
        super().__init__(SparkSession)
        self._session = session
        self._types: dict[str, Any] = {}
        with self.reporting():
            self._version: str = session.version
        check_version("spark", self._version, "use a newer server, or DuckDB")

    @classmethod
    def attach(cls, handle: Any) -> Self:
        # A DataFrame answers to the names of its columns, so only a session is known by an attribute.
        return cls(handle if hasattr(type(handle), "createDataFrame") else handle.sparkSession)

    @classmethod
    def start(cls, memory_limit: str | None, threads: int | None) -> Self:
        """On the running session, or the server that SPARK_REMOTE names, or else on this machine alone."""
        with _STARTING:
            if (session := _running_session()) is None:
                return cls(cls._local_session(memory_limit, threads))
        if memory_limit or threads:
            raise UsageError("a running Spark has its own memory and threads\n  help: set them where it starts")
        return cls(session)

    @staticmethod
    def _local_session(memory_limit: str | None, threads: int | None) -> Any:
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
        return SparkSession.builder.config(map=settings).getOrCreate()

    def _scratch_place(self, near: Path) -> Path:
        """Workers on other machines see the input's file system, but not this one's temporary folder."""
        is_connect = "connect" in type(self._session).__module__
        is_local = not is_connect and re.fullmatch(r"local(\[.*\])?", self._session.conf.get("spark.master"))
        beside = near.resolve().parent
        if is_local or "TMPDIR" in os.environ or not os.access(beside, os.W_OK):
            return super()._scratch_place(near)
        return beside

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
        # Spark finds a cache by its plan, whoever made it and whenever. The condition makes this plan like no other.
        self._views[name] = frame.toDF(*positions(len(fields))).where(f"'{name}' IS NOT NULL")
        self._views[name].createTempView(name)
        return Source(name, fields)

    def upload(self, table: _native.Table) -> Source:
        rows = pyarrow.table(table.batches())
        # By default a timestamp without a zone would be given the session's.
        return self.adopt(
            self._session.createDataFrame(rows, from_arrow_schema(rows.schema, prefer_timestamp_ntz=True))
        )

    def _reader(self) -> Any:
        # The session's own settings may pass over files, or move old dates. The last option is there
        # to differ, so that no cache of an earlier file at the same path is taken for this one.
        strict = {"ignoreCorruptFiles": False, "ignoreMissingFiles": False, "mergeSchema": True}
        calendar = {"datetimeRebaseMode": "CORRECTED", "int96RebaseMode": "CORRECTED"}
        return self._session.read.options(**strict, **calendar, tabdecomp=self.new_name())

    def read(self, paths: Sequence[str], partitions: Sequence[Partition]) -> Source:
        frame = self._reader().parquet(*map(_escaped, paths))
        return self.adopt(self._with_partitions(frame, paths, partitions) if partitions else frame)

    def _with_partitions(self, frame: Any, paths: Sequence[str], partitions: Sequence[Partition]) -> Any:
        """Joins each row to the values of its file, which Spark knows by a URI in one of two forms."""
        places = {Path(os.path.normpath(path)).as_posix().lstrip("/"): at for at, path in enumerate(paths)}
        tails = [uri.partition(":")[2].lstrip("/") for uri in frame.inputFiles()]
        known = {start + tail: places.get(unquote(tail)) for tail in tails for start in ("file:/", "file:///")}
        found = {uri: at for uri, at in known.items() if at is not None}
        texts = [list(found), *([partition.values[at] for at in found.values()] for partition in partitions)]
        names = [self.new_name() for _ in partitions]
        values = pyarrow.table([pyarrow.array(text, pyarrow.string()) for text in texts], names=["file", *names])

        columns = positions(len(frame.columns))
        rows = frame.select("*", frame.metadataColumn("_metadata")["file_path"]).toDF(*columns, "file")
        typed = [f"CAST({name} AS {part.kind})" for name, part in zip(names, partitions, strict=True)]
        joined = rows.join(self._session.createDataFrame(values).hint("broadcast"), "file")
        return joined.selectExpr(*columns, *typed).toDF(*frame.columns, *names)

    def read_urls(self, urls: Sequence[str], delimiter: str | None) -> Source:
        if delimiter is None:
            return self.adopt(self._reader().parquet(*urls))
        dialect = {"header": True, "multiLine": True, "escape": '"', "enforceSchema": False, "mode": "FAILFAST"}
        return self.adopt(self._reader().csv(list(urls), sep=delimiter, **dialect))

    def misreads(self, feature: str, field: Field) -> bool:
        # Spark has one type for both, and so writes both in one way.
        return feature == "int96" and "zoned" in self.features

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

    def detached_frame(self, table: Table, names: Sequence[str]) -> Any:
        query = re.sub("|".join(self._views), lambda view: f"{{{view[0]}}}", f"SELECT * FROM {table} t")
        return self._session.sql(query, **self._views).toDF(*names)

    def arrow(self, table: Table, names: Sequence[str]) -> Any:
        return self.frame(table, names).toArrow()

    def write(self, table: Table, names: Sequence[str], folder: Path, is_large: bool) -> None:
        frame = self.frame(table, names)
        # INT96, which is Spark's default, has no zone for other programs. It is only for what came as INT96.
        stored = "INT96" if self.features & {"int96", "zoned"} == {"int96"} else "TIMESTAMP_MICROS"
        writer = (frame if is_large else frame.coalesce(1)).write.option(_TIMESTAMP_TYPE, stored)
        settings = {}
        if re.search("date|timestamp", frame.schema.simpleString()):
            settings = dict.fromkeys(_WRITE_CALENDARS, "CORRECTED")
            if release(self._version) < (4, 3):  # From then on, the writer's own option is enough.
                settings[_TIMESTAMP_TYPE] = stored
        with _with_settings(self._session, settings):
            writer.parquet(f"file:{folder.as_posix()}", compression="zstd")

    def _rows(self, query: str) -> Iterable[Sequence[Any]]:
        return list(self._session.sql(query).collect())

    def _keep(self, name: str, query: str) -> None:
        # A cache, unlike a checkpoint, is computed again when an executor is lost.
        self._session.sql(query).persist().createTempView(name)

    def _drop(self, name: str) -> None:
        self._session.catalog.dropTempView(name)

    def _drop_view(self, name: str) -> None:
        self._drop(name)

    def _explain(self, error: Exception, lines: list[str]) -> list[str]:
        first = lines[1].lstrip(": ") if lines[0].startswith("An error occurred while") and lines[1:] else lines[0]
        if isinstance(error, PythonException):
            return [first, next((line for line in reversed(lines) if re.match(r"[\w.]+Error: ", line)), lines[-1])]
        causes = [line.removeprefix("Caused by: ") for line in lines if line.startswith("Caused by: ")]
        return [first, *(f"caused by {cause}" for cause in causes[-1:] if cause not in first)]
