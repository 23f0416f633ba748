"""A split whose tables are in the engine."""

from dataclasses import dataclass, field
from typing import Any

from .sql import Table


@dataclass(frozen=True)
class Component:
    columns: list[str]
    table: Table
    rows: int
    name: str | None = None
    key: list[str] = field(default_factory=list)
    optional_key: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Fix:
    """The departures of one column from its key, to be given the usual value."""

    key: list[str]
    column: str
    departures: Table
    """The key, the column, and `usual`."""


@dataclass
class Outcome:
    components: list[Component]
    fixes: list[Fix] = field(default_factory=list)
    conflicts: list[dict[str, Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
