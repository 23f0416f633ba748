"""Undo joins: split a table into the smaller tables whose Cartesian product or join it is."""

from ._api import cover, decompose, grid, join, normalize, verify
from ._errors import (
    EngineError,
    Error,
    FileError,
    FolderError,
    InputError,
    LimitError,
    MisfitError,
    OutOfMemoryError,
    OutputError,
    UsageError,
)
from ._native import VERSION as __version__
from ._native import Dnf, Polynomial
from ._results import Cover, Decomposition, Grid, Verdict

__all__ = [
    "Cover",
    "Decomposition",
    "Dnf",
    "EngineError",
    "Error",
    "FileError",
    "FolderError",
    "Grid",
    "InputError",
    "LimitError",
    "MisfitError",
    "OutOfMemoryError",
    "OutputError",
    "Polynomial",
    "UsageError",
    "Verdict",
    "__version__",
    "cover",
    "decompose",
    "grid",
    "join",
    "normalize",
    "verify",
]
