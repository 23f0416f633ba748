"""What the method needs of an engine."""

import itertools
import logging
import re
import shutil
import tempfile
import uuid
import weakref
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Literal, Self

from .. import _native
from .._errors import EngineError, InputError, UsageError
from .._native import EngineInput, printable, quoted
from .sql import Columns, Table

log = logging.getLogger("tabdecomp")

_OLDEST = {"duckdb": ("DuckDB", (2, 0)), "spark": ("Spark", (4, 0))}


@dataclass(frozen=True)
class Field:
    name: str
    type: str
    """As the engine spells it."""
    kind: Literal["text", "float", "other"]
    fault: str | None = None
    """The error to raise if the column is used, since the engine would misread its file."""


@dataclass(frozen=True)
class Source:
    table: Table
    """With the columns c0, c1, ..."""
    fields: list[Field]
    inputs: Sequence[str] = ()
    """Its files or URLs. A relation or DataFrame has none."""
    rows: int | None = None
    """As the library counted them in the files."""
    is_text: bool = False
    """Whether it comes from CSV or a sheet, which have no nulls."""
    judged: EngineInput | None = None
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Partition:
    """A column that the names of folders give."""

    name: str
    kind: Literal["STRING", "BIGINT", "DATE"]
    values: list[str | None]
    """One for each file."""


class Engine(ABC):
    name: str
    is_distributed: bool
    failures: tuple[type[Exception], ...]
    fills_columns: ClassVar[bool] = False
    """Whether a Parquet part may lack a column, which is then null."""
    has_times_of_day: ClassVar[bool] = True
    unreadable: ClassVar[frozenset[str]] = frozenset()
    """The features of a column for which the engine cannot open its file at all."""

    def __init__(self, owner: object) -> None:
        """No lazy table outlives `owner`."""
        self._owner = owner
        self._prefix = f"tabdecomp_{uuid.uuid4().hex[:8]}"
        self._numbers = itertools.count()
        self._kept: dict[Table, Table] = {}
        self._views: dict[Table, Any] = {}
        """Each with its definition."""
        self._removals: list[weakref.finalize[..., object]] = []
        self.features: set[str] = set()
        """Of all the columns that were read from files."""

    def new_name(self) -> str:
        return f"{self._prefix}_{next(self._numbers)}_"

    def numbers(self, table: Table) -> list[tuple[int, ...]]:
        """A short table of integers. Null is 0."""
        log.debug("%s", table)
        return [tuple(int(value or 0) for value in row) for row in self._rows(f"SELECT * FROM {table} t")]

    def count(self, table: Table) -> int:
        return self.numbers(f"(SELECT count(*) FROM {table} t)")[0][0]

    def keep(self, table: Table) -> Table:
        """Computes `table` once, into storage that the engine may spill."""
        if table not in self._kept:
            log.debug("%s", table)
            name = self.new_name()
            self._keep(name, f"SELECT * FROM {table} t")
            self._kept[table] = name
        return self._kept[table]

    def release(self, but: Iterable[Table] = ()) -> None:
        """Frees what was kept, unless one of `but` reads it."""
        needed = " ".join(but)
        for table, name in list(self._kept.items()):
            if name not in needed:
                self._drop(name)
                del self._kept[table]

    def new_folder(self, near: Path) -> Path:
        """A place, not yet made, for copies of the input `near`. It goes on `close`, or else with the process."""
        folder = self._scratch_place(near) / f"tabdecomp-{uuid.uuid4().hex}"
        self._removals.append(weakref.finalize(self._owner, shutil.rmtree, folder, ignore_errors=True))
        return folder

    def _scratch_place(self, near: Path) -> Path:
        return Path(tempfile.gettempdir())

    def drop_views(self, but: Iterable[Table] = ()) -> None:
        for name in [name for name in reversed(self._views) if name not in but]:
            self._drop_view(name)
            del self._views[name]

    @contextmanager
    def passing_views(self) -> Iterator[None]:
        """Drops the views that are made meanwhile."""
        earlier = list(self._views)
        try:
            yield
        finally:
            with suppress(*self.failures):
                self.drop_views(but=earlier)

    def close(self) -> None:
        """Leaves the connection or session as it was. That may itself have failed or been closed."""
        with suppress(*self.failures):
            self.release()
            self.drop_views()
        while self._removals:
            self._removals.pop()()

    @contextmanager
    def closing_on_failure(self) -> Iterator[None]:
        try:
            with self.reporting():
                yield
        except BaseException:
            self.close()
            raise

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Raises the engine's failures as ours."""
        try:
            yield
        except self.failures as error:
            lines = [line.strip() for line in str(error).splitlines() if line.strip()] or [type(error).__name__]
            explanation = "\n  ".join(map(printable, self._explain(error, lines)))
            raise EngineError(f"{self.name} failed: {explanation}") from error

    def check_exact(self, field: Field) -> None:
        if field.fault:
            raise InputError(field.fault)
        if not self.is_exact(field):
            raise InputError(
                f"{self.name} cannot compare or write the column {quoted(field.name)} exactly, "
                f"as it has the type {printable(field.type)}\n"
                "  help: cast it to another type, leave it out, or split the table in memory"
            )

    def as_type(self, column: str, read_back: Field, field: Field) -> str:
        """`column`, which has been through Parquet, in the type of `field` again."""
        return column

    def is_written_as(self, field: Field, read_back: Field) -> bool:
        """Whether `field` has the type of `read_back` once it has been through Parquet."""
        return field.type == read_back.type

    @classmethod
    @abstractmethod
    def start(cls, memory_limit: str | None, threads: int | None) -> Self: ...

    @classmethod
    @abstractmethod
    def attach(cls, handle: Any) -> Self:
        """On the user's connection or session, or on that of a relation or DataFrame."""

    @abstractmethod
    def adopt(self, frame: Any) -> Source: ...

    @abstractmethod
    def upload(self, table: _native.Table) -> Source:
        """A table that the library made."""

    @abstractmethod
    def read(self, paths: Sequence[str], partitions: Sequence[Partition]) -> Source:
        """Parquet files. The engine takes nothing from their paths; `partitions` are the last columns."""

    @abstractmethod
    def read_urls(self, urls: Sequence[str], delimiter: str | None) -> Source:
        """Parquet; or with a delimiter CSV, which is all text, with empty fields as null."""

    @abstractmethod
    def misreads(self, feature: str, field: Field) -> bool:
        """Whether this engine, unlike the other, would change a column that has `feature` in its file."""

    @abstractmethod
    def is_exact(self, field: Field) -> bool:
        """Whether the engine tells apart, and writes, all values of this type, given `exactly`."""

    @abstractmethod
    def hash(self, columns: Columns) -> str:
        """A BIGINT from 0 to 2^62. Only samples rest on it."""

    @abstractmethod
    def exactly(self, column: str, field: Field) -> str:
        """A stand-in for a float, whose equality is that of its bits. CAST gives the float back."""

    @abstractmethod
    def repeat(self, columns: Columns, table: Table) -> Table:
        """Each row as often as its column n says."""

    @abstractmethod
    def frame(self, table: Table, names: Sequence[str]) -> Any:
        """A lazy relation or DataFrame, with its columns renamed."""

    @abstractmethod
    def detached_frame(self, table: Table, names: Sequence[str]) -> Any:
        """As `frame`, for a table that reads nothing kept. It needs none of the views."""

    @abstractmethod
    def arrow(self, table: Table, names: Sequence[str]) -> Any:
        """The rows, behind the Arrow PyCapsule interface."""

    @abstractmethod
    def write(self, table: Table, names: Sequence[str], folder: Path, is_large: bool) -> None:
        """Makes `folder`, with one *.parquet file, or if `is_large` any number."""

    @abstractmethod
    def _rows(self, query: str) -> Iterable[Sequence[Any]]: ...

    @abstractmethod
    def _keep(self, name: str, query: str) -> None: ...

    @abstractmethod
    def _drop(self, name: str) -> None: ...

    @abstractmethod
    def _drop_view(self, name: str) -> None: ...

    @abstractmethod
    def _explain(self, error: Exception, lines: list[str]) -> list[str]:
        """Those of the message's `lines` that tell what failed and why."""


def release(version: str) -> tuple[int, ...]:
    """The major and minor numbers."""
    return tuple(map(int, re.findall(r"\d+", version)[:2]))


def check_version(engine: str, version: str, remedy: str) -> None:
    name, oldest = _OLDEST[engine]
    if release(version) < oldest:
        raise EngineError(
            f"this is {name} {printable(version)}, and tabdecomp needs {oldest[0]}.{oldest[1]} or later\n"
            f"  help: {remedy}"
        )


def positions(count: int) -> list[str]:
    return [f"c{position}" for position in range(count)]


def needs_memory(what: str) -> UsageError:
    return UsageError(
        f"{what} needs the table in memory\n  help: use it without an engine, on a file or a fetched frame"
    )
