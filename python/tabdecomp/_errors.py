"""The exceptions, one for each kind of failure."""

from pathlib import Path


class Error(Exception):
    """A failure, with the file and the place where they are known."""

    path: Path | None = None
    line: int | None = None
    column: int | None = None
    _with_flags: str | None = None  # The message as the command words it.


class FileError(Error, OSError):
    """The operating system refused a read or a write."""


class InputError(Error, ValueError):
    """The input is malformed or ambiguous, or has a column that cannot be taken."""


class UsageError(Error, ValueError):
    """An option is wrong, such as the name of a column that does not exist."""


class LimitError(Error):
    """The work would pass a documented limit."""


class OutOfMemoryError(LimitError, MemoryError):
    """The table or the work on it does not fit in memory."""


class OutputError(Error):
    """Writing the result would lose or overwrite something."""


class FolderError(Error):
    """An output folder is damaged, or comes from a newer release."""


class MisfitError(Error):
    """The data does not fit the schema that it was to be split by."""


class EngineError(Error):
    """DuckDB or Spark failed, or is not installed. `__cause__` has its own exception."""
