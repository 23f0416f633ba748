"""The functions of the package."""

import json
import warnings
from collections.abc import Callable
from contextlib import closing
from typing import Any, Unpack

from . import _native
from ._engine import entry, method
from ._engine.base import Engine, Source, needs_memory
from ._engine.normalize import normalize as normalize_in_engine
from ._engine.rebuild import Rebuilder
from ._errors import UsageError
from ._frames import as_arrow, load, paths_of
from ._help import describe_options
from ._job import Job
from ._options import (
    CoverOptions,
    Format,
    GridOptions,
    NormalizeOptions,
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
    interface. A DuckDB relation or a Spark DataFrame stays in its engine. So do files, given `engine`.
    """
    given = checked(options, SplitOptions.__annotations__)
    return _anywhere(method.decompose, _split, "decompose", table, given)


def normalize(data: Any, /, **options: Unpack[NormalizeOptions]) -> Decomposition:
    """Makes a typed database of a flat table: slips are mended, and what changed is kept as versions.

    `data` is as for `decompose`, and the result's `tables` are frames of its kind. Read the result's
    `conflicts` and `explain()`; pass its `schema` with the next table to get the same tables again.
    """
    given = checked(options, NormalizeOptions.__annotations__)
    return _anywhere(normalize_in_engine, _normalized, "normalize", data, given)


def grid(table: Any, **options: Unpack[GridOptions]) -> Grid:
    """Finds the axes of a panel or sweep, and its missing and repeated combinations."""
    return _grid(_in_memory(_grid, "grid", table, checked(options, GridOptions.__annotations__)))


def cover(table: Any, **options: Unpack[CoverOptions]) -> Cover:
    """Writes a table as a union of few Cartesian products."""
    return _cover(_in_memory(_cover, "cover", table, checked(options, CoverOptions.__annotations__)))


def _anywhere(
    in_engine: Callable[[Engine, Source, dict[str, Any]], Decomposition],
    in_memory: Callable[[Job], Decomposition],
    name: str,
    table: Any,
    options: dict[str, Any],
) -> Decomposition:
    engine, memory_limit, rest = options.pop("engine", None), options.pop("memory_limit", None), dict(options)
    if opened := entry.open_table(table, engine, memory_limit, rest.pop("threads", None), take_reading(rest)):
        return in_engine(opened.engine, opened.source, rest)
    if "sample_rows" in options:
        raise UsageError("`sample_rows` needs an engine: in memory, the search sees all rows")
    return in_memory(_in_memory(in_memory, name, table, options))


def _in_memory(run: Callable[[Job], Any], name: str, table: Any, options: dict[str, Any]) -> Job:
    if entry.holder_of(table):
        raise needs_memory(name)
    reading, threads = take_reading(options), options.pop("threads", None)
    earlier = _native.Folder(options["append"]) if "append" in options else None
    if earlier and paths_of(table) is not None:
        reading = {"union_by_name": False, **reading}
    return Job(run, load(table, reading, threads, earlier), options, threads)


def _split(job: Job) -> Decomposition:
    return InMemory(_native.Split(job.loaded.table, as_json(job.options), job.threads), job)


def _normalized(job: Job) -> Decomposition:
    return InMemory(_native.Split.normalized(job.loaded.table, as_json(job.options), job.threads), job)


def _grid(job: Job) -> Grid:
    return Grid(_native.Grid(job.loaded.table, as_json(job.options), job.threads), job)


def _cover(job: Job) -> Cover:
    return Cover(_native.Cover(job.loaded.table, as_json(job.options), job.threads), job)


def join(
    folder: StrPath | Decomposition,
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

    A result may stand for its folder, and then gives a frame of the kind that it was made from.
    With `out` it is streamed to that file instead, and None is returned. `repaired` gives the join of
    the components alone. With `engine` the table is a lazy relation or DataFrame.
    """
    restore = folder._restored if isinstance(folder, Decomposition) else as_arrow
    folder = _folder_of(folder)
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
        return restore(opened.join(repaired))
    options = {"format": format, "delimiter": delimiter, "no_headers": no_headers, "repaired": repaired, "force": force}
    for note in opened.join_to_file(out, as_json(options)):
        warnings.warn(note, stacklevel=2)
    return None


def verify(table: Any, folder: StrPath | Decomposition, *, limit: int = 5, **options: Unpack[VerifyOptions]) -> Verdict:
    """Checks that a folder or a result joins back to a table, and keeps `limit` differing rows from each side."""
    given, folder = checked(options, VerifyOptions.__annotations__), _folder_of(folder)
    reading, threads, written = take_reading(given), given.get("threads"), _native.Folder(folder)
    if opened := entry.open_table(table, given.get("engine"), given.get("memory_limit"), threads, reading, written):
        with closing(opened.engine), opened.engine.reporting():
            return Rebuilder(opened.engine, folder).verify(opened.source, limit)
    return Verdict(**json.loads(written.verify(load(table, reading, threads, written).table, limit)))


def _folder_of(source: StrPath | Decomposition) -> StrPath:
    return source._scratch_folder if isinstance(source, Decomposition) else source


for _function, _options in [
    (decompose, SplitOptions),
    (normalize, NormalizeOptions),
    (grid, GridOptions),
    (cover, CoverOptions),
    (verify, VerifyOptions),
]:
    describe_options(_function, _options.__annotations__)  # type: ignore[arg-type]
