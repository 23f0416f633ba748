"""The functions of the package."""

import json
import warnings
from contextlib import closing
from typing import Any, Unpack

from . import _native
from ._engine import entry, method
from ._engine.base import needs_memory
from ._engine.rebuild import Rebuilder
from ._errors import UsageError
from ._frames import Loaded, as_arrow, load
from ._options import (
    CoverOptions,
    Format,
    GridOptions,
    SplitOptions,
    StrPath,
    VerifyOptions,
    as_json,
    checked,
    take_reading,
)
from ._results import Cover, Decomposition, Grid, InMemory, Verdict


def decompose(table: Any, **options: Unpack[SplitOptions]) -> Decomposition:
    """Splits a table into its finest components. One that does not split is its own only component.

    `table` is a path, a list of paths, a pandas or Polars frame, or anything with the Arrow PyCapsule
    interface. The options are the command's flags, with _ for -: `decompose(frame, auto=True, max_key=3)`.

    A DuckDB relation or a Spark DataFrame stays in its engine. So do files, given `engine`.
    """
    given = checked(options, SplitOptions.__annotations__)
    reading, threads = take_reading(given), given.pop("threads", None)
    if opened := entry.open_table(table, given.pop("engine", None), given.pop("memory_limit", None), threads, reading):
        return method.decompose(opened.engine, opened.source, given)
    if "sample_rows" in given:
        raise UsageError("`sample_rows` needs an engine: in memory, the search sees all rows")
    loaded = load(table, reading, threads)
    return InMemory(_native.Split(loaded.table, as_json(given), threads), loaded.restore)


def grid(table: Any, **options: Unpack[GridOptions]) -> Grid:
    """Finds the axes of a panel or sweep, and its missing and repeated combinations."""
    loaded, given, threads = _in_memory("grid", table, checked(options, GridOptions.__annotations__))
    return Grid(_native.Grid(loaded.table, given, threads), loaded.restore)


def cover(table: Any, **options: Unpack[CoverOptions]) -> Cover:
    """Writes a table as a union of few Cartesian products."""
    loaded, given, threads = _in_memory("cover", table, checked(options, CoverOptions.__annotations__))
    return Cover(_native.Cover(loaded.table, given, threads), loaded.restore)


def _in_memory(job: str, table: Any, options: dict[str, Any]) -> tuple[Loaded, str, int | None]:
    """The table, the options that are left for the job, and the number of threads."""
    if entry.holder_of(table):
        raise needs_memory(job)
    reading, threads = take_reading(options), options.pop("threads", None)
    return load(table, reading, threads), as_json(options), threads


def join(
    folder: StrPath,
    *,
    repaired: bool = False,
    out: StrPath | None = None,
    format: Format | None = None,
    delimiter: str | None = None,
    no_headers: bool = False,
    force: bool = False,
    engine: Any = None,
    memory_limit: str | None = None,
    threads: int | None = None,
) -> Any:
    """The table that a folder was split from, as a PyArrow table. Row order is not kept.

    With `out` it is streamed to that file instead, and None is returned. `repaired` gives the join of
    the components alone. With `engine` the table is a lazy relation or DataFrame.
    """
    if engine is not None:
        if format == "csv" or delimiter or no_headers:
            raise needs_memory("CSV output")
        started = entry.start(engine, memory_limit, threads)
        with started.closing_on_failure():
            return Rebuilder(started, folder).join(repaired, out, force)
    if memory_limit or threads:
        raise UsageError("`memory_limit` and `threads` need `engine`")
    opened = _native.Folder(folder)
    if out is None:
        if format or delimiter or no_headers:
            raise UsageError("`format`, `delimiter` and `no_headers` describe a file\n  help: name one with `out`")
        return as_arrow(opened.join(repaired))
    options = {"format": format, "delimiter": delimiter, "no_headers": no_headers, "repaired": repaired, "force": force}
    for note in opened.join_to_file(out, as_json(options)):
        warnings.warn(note, stacklevel=2)
    return None


def verify(table: Any, folder: StrPath, *, limit: int = 5, **options: Unpack[VerifyOptions]) -> Verdict:
    """Checks that a folder joins back to a table, and keeps `limit` differing rows from each side."""
    given = checked(options, VerifyOptions.__annotations__)
    reading, threads, written = take_reading(given), given.get("threads"), _native.Folder(folder)
    if opened := entry.open_table(table, given.get("engine"), given.get("memory_limit"), threads, reading, written):
        with closing(opened.engine), opened.engine.reporting():
            return Rebuilder(opened.engine, folder).verify(opened.source, limit)
    return Verdict(**json.loads(written.verify(load(table, reading, threads, written).table, limit)))
