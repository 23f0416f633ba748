"""A split whose tables are in the engine."""

from dataclasses import dataclass, field
from typing import Any

from .base import Field
from .sql import Table


@dataclass(frozen=True)
class Role:
    """One use of a stored table."""

    name: str
    place: int
    """Among the table's roles."""
    columns: dict[str, str]
    """From the table's names to columns in SQL."""
    is_hosted: bool
    """Whether the first role has the rows of all the others."""
    is_optional: bool = False


@dataclass(frozen=True)
class Version:
    """The generated columns of a stored table, in SQL."""

    column: str
    dates: list[str]
    """The date that orders the versions, and their first and last one; or none."""


@dataclass(frozen=True)
class Home:
    """Where `normalize` stores a component."""

    name: str
    references: list[dict[str, str]]
    role: Role | None = None
    version: Version | None = None
    rows: Table | None = None
    """If they are not the component's own: with `columns` for the component's, and the version's dates."""
    columns: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Component:
    columns: list[str]
    table: Table
    rows: int
    name: str | None = None
    key: list[str] = field(default_factory=list)
    optional_key: list[str] = field(default_factory=list)
    home: Home | None = None


@dataclass(frozen=True)
class Fix:
    """The departures of one column from its key, to be given the usual value."""

    key: list[str]
    column: str
    departures: Table
    """The key, the column, and `usual`."""
    is_version: bool = False
    """Then the column is generated, and 1 for the keys that `departures` lacks."""


@dataclass
class Outcome:
    components: list[Component]
    fixes: list[Fix] = field(default_factory=list)
    conflicts: list[dict[str, Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    generated: dict[str, tuple[Field, bool]] = field(default_factory=dict)
    """The columns that the input lacks, each with whether it is a stand-in."""
