"""Tables in from pandas, Polars, Arrow and files, and back out as the same kind."""

import importlib.util
import os
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from . import _native
from ._errors import InputError, UsageError
from ._native import quoted
from ._options import as_json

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
        return _from_pandas(source, threads)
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


def _untakeable(name: str, cause: object) -> InputError:
    return InputError(
        f"Arrow cannot take the column {quoted(name)}: {_native.printable(str(cause))}\n"
        "  help: convert it to one plain type, such as text, or drop it"
    )


def _from_polars(frame: Any, threads: int | None) -> Loaded:
    import polars

    dtypes = frame.schema
    for name, dtype in dtypes.items():
        if dtype == polars.Object:  # It would be exported as addresses.
            raise _untakeable(name, "it holds Python objects")
    # Polars exports its Null type with a buffer too many, which only PyArrow forgives.
    is_relayed = "Null" in str(dtypes.dtypes()) and importlib.util.find_spec("pyarrow")
    try:
        table = _native.Table.from_arrow(frame.to_arrow() if is_relayed else frame, True, threads)
    except InputError:
        for name, dtype in dtypes.items():
            try:
                _native.Table.from_arrow(frame.get_column(name).head(1).to_frame(), True, threads)
            except InputError as error:
                raise _untakeable(name, f"its type is {dtype}") from error
        raise

    def restore(part: _native.Table) -> Any:
        columns = polars.DataFrame(part.batches()).get_columns()
        return polars.DataFrame([column.cast(dtypes.get(column.name, column.dtype)) for column in columns])

    return Loaded(table, restore)


def _pandas_columns(frame: Any) -> list[tuple[Any, Any]]:
    """Each label and its values. An index of unnamed integers only numbers the rows, and is left out."""
    index = frame.index
    levels = []
    for position, name in enumerate(index.names):
        values = index.get_level_values(position)
        if name is None and index.nlevels == 1 and (values.dtype.kind in "iu" or values.empty):
            continue
        if name is not None and list(frame.columns).count(name) == 1 and frame[name].array.equals(values.array):
            continue  # As after set_index(drop=False).
        unnamed = "index" if index.nlevels == 1 else f"level_{position}"
        levels.append((unnamed if name is None else name, values))
    return levels + list(frame.items())


def _from_pandas(frame: Any, threads: int | None) -> Loaded:
    import pandas

    try:
        import pyarrow
    except ImportError as error:
        raise ImportError("pandas needs PyArrow to hand over its columns: pip install pyarrow") from error

    columns = _pandas_columns(frame)
    arrays = []
    for label, values in columns:
        try:
            arrays.append(pyarrow.array(values, from_pandas=True))
        except (pyarrow.ArrowException, TypeError, ValueError, OverflowError) as error:
            raise _untakeable(str(label), error) from error
    known = {str(label): (label, values.dtype) for label, values in columns}
    arrow = pyarrow.Table.from_arrays(arrays, names=[str(label) for label, _ in columns])

    def series(values: Any, dtype: Any) -> Any:
        if hasattr(dtype, "__from_arrow__"):
            return pandas.Series(dtype.__from_arrow__(values), dtype=dtype)
        if pandas.api.types.is_object_dtype(dtype):
            return pandas.Series(values.to_pylist(), dtype=object)
        plain = values.to_pandas()
        if isinstance(dtype, pandas.CategoricalDtype):  # astype takes reordered categories for the same type.
            return plain.astype("category").cat.set_categories(dtype.categories, ordered=dtype.ordered)
        return plain if dtype is None else plain.astype(dtype)

    def restore(part: _native.Table) -> Any:
        table = pyarrow.table(part.batches())
        originals = [known.get(name, (name, None)) for name in table.column_names]
        pairs = zip(originals, table.columns, strict=True)
        return pandas.DataFrame({label: series(values, dtype) for (label, dtype), values in pairs})

    return Loaded(_native.Table.from_arrow(arrow, True, threads), restore)
