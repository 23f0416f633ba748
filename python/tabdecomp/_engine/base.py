"""What the method needs of an engine."""

import itertools
import logging
import uuid
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from .._errors import EngineError, InputError, UsageError
from .._native import printable, quoted
from .sql import Columns, Table

log = logging.getLogger("tabdecomp")


@dataclass(frozen=True)
class Field:
    name: str
    type: str
    """As the engine spells it."""
    kind: Literal["text", "float", "other"]


@dataclass(frozen=True)
class Source:
    table: Table
    """With the columns c0, c1, ..."""
    fields: list[Field]


@dataclass(frozen=True)
class Files:
    paths: list[str]
    delimiter: str | None = None
    """None for Parquet."""
    partitioned_under: str | None = None
    """The folder below which names such as year=2024 are columns."""


class Engine(ABC):
    name: str
    is_distributed: bool
    failures: tuple[type[Exception], ...]

    def __init__(self) -> None:
        self._prefix = f"tabdecomp_{uuid.uuid4().hex[:8]}"
        self._numbers = itertools.count()
        self._kept: dict[Table, Table] = {}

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

    def abandon(self) -> None:
        """Frees what it can after a failure, which may be the engine's own."""
        with suppress(*self.failures):
            self.release()

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Raises the engine's failures as ours."""
        try:
            yield
        except self.failures as error:
            lines = str(error).strip().splitlines() or [type(error).__name__]
            raise EngineError(f"{self.name} failed: {printable(self._explain(error, lines))}") from error

    def _explain(self, error: Exception, lines: list[str]) -> str:
        return lines[0]

    def refusal(self, field: Field) -> InputError:
        return InputError(
            f"{self.name} cannot compare or write the column {quoted(field.name)} exactly, "
            f"as it has the type {printable(field.type)}\n"
            "  help: cast it to another type, leave it out, or split the table in memory"
        )

    def is_written_as(self, field: Field, read_back: Field) -> bool:
        """Whether `field` has the type of `read_back` once it has been through Parquet."""
        return field.type == read_back.type

    @abstractmethod
    def adopt(self, frame: Any) -> Source: ...

    @abstractmethod
    def read(self, files: Files) -> Source:
        """CSV is all text, with empty fields as null."""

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


def positions(count: int) -> list[str]:
    return [f"c{position}" for position in range(count)]


def needs_memory(what: str) -> UsageError:
    return UsageError(
        f"{what} needs the table in memory\n  help: use it without an engine, on a file or a fetched frame"
    )
