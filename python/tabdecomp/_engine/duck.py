"""DuckDB."""

import glob
import itertools
import re
import shutil
import signal
import tempfile
import threading
import weakref
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from types import FrameType
from typing import Any, Self

import duckdb

from .. import _native
from .._errors import InputError
from .._native import printable, quoted
from .base import Engine, Field, Partition, Source, positions
from .sql import Columns, Table, listed

PART_BYTES = "256MB"

_MOST_LINES = 6

# Not here: HUGEINT, which is written as a double; INTERVAL and TIMETZ, which have unequal values that compare equal.
_EXACT = {
    *("boolean", "tinyint", "smallint", "integer", "bigint", "utinyint", "usmallint", "uinteger", "ubigint"),
    *("decimal", "varchar", "blob", "uuid", "enum", "null", "date", "time", "time_ns"),
    *("timestamp", "timestamp_s", "timestamp_ms", "timestamp_ns", "timestamp with time zone", "timestamptz_ns"),
}


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def _identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _list(paths: Sequence[str]) -> str:
    return f"[{listed(map(_literal, paths))}]"


def _reader(paths: Sequence[str], delimiter: str | None = None, more: str = "") -> str:
    common = f"{_list(paths)}, union_by_name = true, hive_partitioning = false{more}"
    if delimiter is None:
        return f"read_parquet({common}, binary_as_string = false)"
    dialect = "header = true, skip = 0, comment = '', quote = '\"', escape = '\"', all_varchar = true"
    return f"read_csv({common}, delim = {_literal(delimiter)}, {dialect})"


def _unlike(part: str, other: str, cause: str) -> InputError:
    return InputError(
        printable(f"{part}: this part differs from {other}: {cause}")
        + "\n  help: split the parts one by one, or pass a relation that casts them to the same columns"
    )


def _is_exact(kind: Any) -> bool:
    if kind.id in ("list", "array"):
        return _is_exact(kind.children[0][1])
    if kind.id in ("struct", "map"):
        return all(_is_exact(child) for _, child in kind.children)
    return kind.id in _EXACT


def _model(kind: Any) -> str:
    """A value of this type whose text, at any depth, has no collation. No cast can spell such a type."""
    if str(kind) == "VARCHAR":
        return "'' COLLATE \"binary\""
    if "VARCHAR" not in str(kind) or kind.id not in ("list", "array", "map", "struct"):
        return f"CAST(NULL AS {kind})"
    if kind.id == "array":
        (_, item), (_, size) = kind.children
        return f"array_value({listed([_model(item)] * size)})"
    names, models = [name for name, _ in kind.children], [_model(child) for _, child in kind.children]
    if kind.id == "struct" and all(names):
        return f"struct_pack({listed(f'{_identifier(n)} := {m}' for n, m in zip(names, models, strict=True))})"
    if kind.id == "map":
        return f"map([{models[0]}], [{models[1]}])"
    return f"[{models[0]}]" if kind.id == "list" else f"row({listed(models)})"


def _uncollated(column: str, kind: Any) -> str:
    """A column's type does not show its collation, and the connection may have a default one."""
    if kind.id == "varchar":
        return f'{column} COLLATE "binary"' if str(kind) == "VARCHAR" else column
    return f"cast_to_type({column}, {_model(kind)})" if "VARCHAR" in str(kind) and _is_exact(kind) else column


@contextmanager
def _interrupting(connection: Any) -> Iterator[None]:
    """Passes Ctrl-C on to DuckDB's workers. Left alone, it waits for each to finish its task, however long."""
    handler = signal.getsignal(signal.SIGINT)
    if connection is None or not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupt(number: int, frame: FrameType | None) -> None:
        try:
            handler(number, frame)
        except BaseException:
            connection.interrupt()
            raise

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


class DuckDb(Engine):
    name = "DuckDB"
    is_distributed = False
    failures = (duckdb.Error,)

    def __init__(self, connection: Any, relation: Any = None) -> None:
        """Given a `relation`, works on its connection, which it gives public access to only through queries."""
        self._connection: Any = connection or getattr(relation, "_con", None)
        self._relation = relation
        # Each relation holds its connection.
        super().__init__(self._connection or duckdb)
        self._relation_view = self.new_name()
        self._types: dict[str, Any] = {}

    @classmethod
    def attach(cls, handle: Any) -> Self:
        return cls(handle) if isinstance(handle, duckdb.DuckDBPyConnection) else cls(None, handle)

    @classmethod
    def start(cls, memory_limit: str | None, threads: int | None) -> Self:
        spill = tempfile.mkdtemp(prefix="tabdecomp-")
        config: dict[str, Any] = {"temp_directory": spill, "preserve_insertion_order": False}
        config |= {name: value for name, value in [("memory_limit", memory_limit), ("threads", threads)] if value}
        try:
            connection = duckdb.connect(config=config)
        except duckdb.Error:
            shutil.rmtree(spill)
            raise
        connection.execute("SET enable_progress_bar = false")
        engine = cls(connection)
        # Relations may outlive the engine, and each holds the connection.
        weakref.finalize(connection, shutil.rmtree, spill, ignore_errors=True)
        return engine

    @contextmanager
    def reporting(self) -> Iterator[None]:
        try:
            with super().reporting(), _interrupting(self._connection):
                yield
        except RuntimeError as error:
            if str(error) == "Query interrupted":  # What DuckDB makes of Ctrl-C.
                raise KeyboardInterrupt from None
            raise

    def _query(self, query: str) -> Any:
        if self._relation is None:
            return self._connection.sql(query)
        return self._relation.query(self._relation_view, query)

    def adopt(self, frame: Any) -> Source:
        assert frame is self._relation
        return self._source(self._relation_view, frame)

    def upload(self, table: _native.Table) -> Source:
        # A relation gives no public way to register a table on its connection.
        return self.read([str(_native.Copier(self.new_folder(near=Path()), 0).put(table))], [])

    def read(self, paths: Sequence[str], partitions: Sequence[Partition]) -> Source:
        patterns = [glob.escape(path) for path in paths]
        self._refuse_unlike_parts(patterns, None)
        if not partitions:
            return self._view(f"FROM {_reader(patterns)}")
        file, names = self.new_name(), [self.new_name() for _ in partitions]
        rows = dict.fromkeys(zip(paths, *(partition.values for partition in partitions), strict=True))
        values = listed(f"({listed('NULL' if text is None else _literal(text) for text in row)})" for row in rows)
        typed = [f"CAST(p.{name} AS {part.kind}) AS {name}" for name, part in zip(names, partitions, strict=True)]
        return self._view(
            f"SELECT t.* EXCLUDE ({file}), {listed(typed)} FROM {_reader(patterns, more=f', filename = {file!r}')} t "
            f'JOIN (VALUES {values}) p({listed([file], names)}) ON t.{file} COLLATE "binary" = p.{file}'
        )

    def read_urls(self, urls: Sequence[str], delimiter: str | None) -> Source:
        self._refuse_unlike_parts(urls, delimiter)
        return self._view(f"FROM {_reader(urls, delimiter)}")

    def misreads(self, feature: str, field: Field) -> bool:
        return feature == "fine_zoned" and "TIMESTAMPTZ_NS" not in field.type

    def _view(self, query: str) -> Source:
        name = self.new_name()
        self._views[name] = query
        self._query(f"CREATE TEMP VIEW {name} AS {query}")
        return self._source(name, self._query(f"SELECT * FROM {name}"))

    def _refuse_unlike_parts(self, paths: Sequence[str], delimiter: str | None) -> None:
        """DuckDB would pad a part that lacks a column, and round numbers to a common type."""
        if delimiter is None:
            nodes = "list((name, num_children, logical_type, duckdb_type) ORDER BY column_id) AS nodes"
            schemas = f"SELECT file_name, {nodes} FROM parquet_schema({_list(paths)}) GROUP BY file_name"
            one_of_each = f"SELECT min(file_name) AS file FROM ({schemas}) GROUP BY nodes"
        else:
            one_of_each = f"FROM glob({_list(paths)})"
        parts = [path for (path,) in self._rows(f"SELECT file FROM ({one_of_each}) ORDER BY file")]
        if len(parts) < 2:
            return
        names: set[str] = set()
        known: dict[str, tuple[str, str]] = {}
        for part in parts:
            relation = self._query(f"FROM {_reader([glob.escape(part)], delimiter)}")
            names = names or set(relation.columns)
            if unshared := names ^ set(relation.columns):
                raise _unlike(part, parts[0], f"only one has the column {quoted(min(unshared))}")
            for name, kind in zip(relation.columns, map(str, relation.types), strict=True):
                if '"NULL"' in kind:
                    continue  # A part with only nulls leaves the type open.
                first_kind, first_part = known.setdefault(name, (kind, part))
                if kind != first_kind:
                    raise _unlike(part, first_part, f"the column {quoted(name)} is {kind} here, and {first_kind} there")

    def _source(self, table: Table, relation: Any) -> Source:
        fields = []
        for name, kind in zip(relation.columns, relation.types, strict=True):
            self._types[str(kind)] = kind
            is_float = kind.id in ("float", "double")
            fields.append(
                Field(name, str(kind), "float" if is_float else "text" if str(kind) == "VARCHAR" else "other")
            )
        columns = positions(len(fields))
        items = [f"{_uncollated(c, kind)} AS {c}" for c, kind in zip(columns, relation.types, strict=True)]
        return Source(f"(SELECT {listed(items)} FROM {table} t({listed(columns)}))", fields)

    def is_exact(self, field: Field) -> bool:
        return field.kind == "float" or _is_exact(self._types[field.type])

    def is_written_as(self, field: Field, read_back: Field) -> bool:
        def stored(kind: str) -> str:
            return re.sub(
                r"TIMESTAMP_M?S\b", "TIMESTAMP", re.sub(r"ENUM\((?:'(?:[^']|'')*'(?:, )?)*\)", "VARCHAR", kind)
            )

        return re.sub(r"\[\d+\]", "[]", stored(field.type)).replace('"NULL"', read_back.type) == read_back.type

    def as_type(self, column: str, read_back: Field, field: Field) -> str:
        return column if read_back.type == field.type else f"cast_to_type({column}, {_model(self._types[field.type])})"

    def hash(self, columns: Columns) -> str:
        return f"CAST(hash({listed(columns)}) >> 2 AS BIGINT)"

    def exactly(self, column: str, field: Field) -> str:
        return f"CAST({column} AS BIT)"

    def repeat(self, columns: Columns, table: Table) -> Table:
        return f"(SELECT {listed(columns)} FROM (SELECT *, unnest(range(n)) FROM {table} t) t)"

    def _renamed(self, table: Table, names: Sequence[str]) -> str:
        return f"SELECT * FROM {table} t({listed(map(_identifier, names))})"

    def frame(self, table: Table, names: Sequence[str]) -> Any:
        return self._query(self._renamed(table, names))

    def detached_frame(self, table: Table, names: Sequence[str]) -> Any:
        return self.frame(re.sub("|".join(self._views), lambda view: f"({self._views[view[0]]})", table), names)

    def arrow(self, table: Table, names: Sequence[str]) -> Any:
        return self.frame(table, names)

    def write(self, table: Table, names: Sequence[str], folder: Path, is_large: bool) -> None:
        folder.mkdir()
        target = _literal(str(folder if is_large else folder / "all.parquet"))
        parts = f", FILE_SIZE_BYTES '{PART_BYTES}'" if is_large else ""
        self._query(f"COPY ({self._renamed(table, names)}) TO {target} (FORMAT parquet, COMPRESSION zstd{parts})")

    def _rows(self, query: str) -> Iterable[Sequence[Any]]:
        return list(self._query(query).fetchall())

    def _keep(self, name: str, query: str) -> None:
        self._query(f"CREATE TEMP TABLE {name} AS {query}")

    def _drop(self, name: str) -> None:
        self._query(f"DROP TABLE IF EXISTS temp.{name}")

    def _drop_view(self, name: str) -> None:
        self._query(f"DROP VIEW IF EXISTS temp.{name}")

    def _explain(self, error: Exception, lines: list[str]) -> list[str]:
        if isinstance(error, duckdb.OutOfMemoryException):
            return [lines[0], "help: allow it more memory, or fewer threads"]
        if "when sniffing file" in lines[0]:
            return [lines[0], "help: its rows differ in length: give `delimiter`, or split a local copy"]
        # What follows the cause is our SQL, or options that only DuckDB's own users can give.
        causes = itertools.takewhile(lambda line: not line.startswith(("LINE ", "Possible ")), lines[1:_MOST_LINES])
        return [lines[0], *causes]
