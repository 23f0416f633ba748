"""Tables in from pandas, Polars, Arrow and files, and back out as the same kind."""

import importlib.util
import os
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from . import _native
from ._errors import InputError, UsageError
from ._options import as_json
from ._pandas import from_pandas, untakeable

Restore = Callable[[_native.Table], Any]


@dataclass(frozen=True)
class Loaded:
    table: _native.Table
    restore: Restore
    """Makes a frame of the input's kind from some of its columns."""


def is_instance(value: object, module: str, name: str) -> bool:
    """Imports nothing: a library that is not loaded has no instances."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def paths_of(source: Any) -> list[str] | None:
    items = source if isinstance(source, list | tuple) and source else [source]
    return [os.fspath(item) for item in items] if all(isinstance(item, str | os.PathLike) for item in items) else None


def load(
    source: Any, reading: Mapping[str, Any], threads: int | None = None, like: _native.Folder | None = None
) -> Loaded:
    if (paths := paths_of(source)) is not None:
        return Loaded(_native.Table.read(paths, as_json(reading), like, threads), _restore_arrow)
    refuse_reading(reading)
    if is_instance(source, "pandas", "DataFrame"):
        return Loaded(*from_pandas(source, threads))
    if is_instance(source, "polars", "LazyFrame"):
        return _from_polars(source.collect(), threads)
    if is_instance(source, "polars", "DataFrame"):
        return _from_polars(source, threads)
    if hasattr(source, "__arrow_c_stream__"):
        return Loaded(
            _native.Table.from_arrow(source, is_instance(source, "pyarrow", "Table"), threads), _restore_arrow
        )
    if hasattr(source, "__arrow_c_array__") and importlib.util.find_spec("pyarrow"):
        import pyarrow

        return load(pyarrow.record_batch(source), reading, threads)
    raise TypeError(f"expected a path, a data frame or an Arrow stream, not {type(source).__name__}")


def refuse_reading(reading: Mapping[str, Any]) -> None:
    for name in reading:
        raise UsageError(f"`{name}` says how to read a file, and this table is not read from one")


def as_arrow(batches: _native.Batches) -> Any:
    """A PyArrow table; without PyArrow, an object that any library with the PyCapsule interface takes."""
    if importlib.util.find_spec("pyarrow") is None:
        return batches
    import pyarrow

    return pyarrow.table(batches)


def _restore_arrow(table: _native.Table) -> Any:
    return as_arrow(table.batches())


def _from_polars(frame: Any, threads: int | None) -> Loaded:
    import polars

    dtypes = frame.schema
    for name, dtype in dtypes.items():
        if dtype == polars.Object:  # It would be exported as addresses.
            raise untakeable(name, "it holds Python objects")
    # Polars exports its Null type with a buffer too many, which only PyArrow forgives.
    is_relayed = "Null" in str(dtypes.dtypes()) and importlib.util.find_spec("pyarrow")
    try:
        table = _native.Table.from_arrow(frame.to_arrow() if is_relayed else frame, True, threads)
    except InputError:
        for name, dtype in dtypes.items():
            try:
                _native.Table.from_arrow(frame.get_column(name).head(1).to_frame(), True, threads)
            except InputError as error:
                raise untakeable(name, f"its type is {dtype}") from error
        raise

    def restored(column: Any) -> Any:
        dtype, texts = dtypes.get(column.name, column.dtype), (polars.String, polars.Categorical, polars.Enum)
        was_typed = isinstance(dtype, texts) and not isinstance(column.dtype, texts)
        return column if was_typed else column.cast(dtype)

    def restore(part: _native.Table) -> Any:
        return polars.DataFrame(list(map(restored, polars.DataFrame(part.batches()).get_columns())))

    return Loaded(table, restore)
