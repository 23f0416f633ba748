"""A pandas frame to Arrow with every value unchanged, and back with its dtypes."""

import reprlib
from collections.abc import Callable
from datetime import datetime
from typing import Any

from . import _native
from ._errors import InputError

# What pandas calls a column of objects that are all of one type, which Arrow holds as they are.
_UNIFORM = {"string", "bytes", "integer", "floating", "decimal", "boolean", "empty"}


def untakeable(name: str, cause: object) -> InputError:
    return InputError(
        f"Arrow cannot take the column {_native.quoted(name)}: {_native.printable(str(cause))}\n"
        "  help: convert it to one plain type, such as text, or drop it"
    )


def from_pandas(frame: Any, threads: int | None) -> tuple[_native.Table, Callable[[_native.Table], Any]]:
    """The table, and a function that makes a frame from some of its columns."""
    import pandas

    try:
        import pyarrow
    except ImportError as error:
        raise ImportError("pandas needs PyArrow to hand over its columns: pip install pyarrow") from error

    columns = _columns(frame)
    arrays = []
    for label, values in columns:
        try:
            arrays.append(_array(values))
        except (pyarrow.ArrowException, TypeError, ValueError, OverflowError) as error:
            raise untakeable(str(label), error) from error
    known = {str(label): (label, values.dtype) for label, values in columns}
    arrow = pyarrow.Table.from_arrays(arrays, names=[str(label) for label, _ in columns])

    def restored(name: str, values: Any) -> tuple[Any, Any]:
        label, dtype = known.get(name, (name, None))
        was_typed = dtype is not None and _is_text(arrow.schema.field(name).type) and not _is_text(values.type)
        return label, _new_series(values) if dtype is None or was_typed else _series(values, dtype)

    def restore(part: _native.Table) -> Any:
        table = pyarrow.table(part.batches())
        return pandas.DataFrame(dict(map(restored, table.column_names, table.columns)))

    return _native.Table.from_arrow(arrow, True, threads), restore


def _columns(frame: Any) -> list[tuple[Any, Any]]:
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


def _array(values: Any) -> Any:
    import pandas
    import pyarrow

    if (categories := _rich_categories(values.dtype)) is not None:
        codes = values.array.codes
        return categories.take(pyarrow.array(codes, mask=codes < 0))
    array = pyarrow.array(values, from_pandas=True)
    if values.dtype == object and pandas.api.types.infer_dtype(values) not in _UNIFORM:
        # PyArrow converts all objects to one type, at every depth, whatever that loses.
        for given, taken in zip(values, array.to_pylist(), strict=True):
            if not _is_kept(given, taken):
                raise ValueError(f"{reprlib.repr(given)} would become {reprlib.repr(taken)}")
    return array


def _is_kept(given: Any, taken: Any) -> bool:
    """Whether Arrow gives an object back with its meaning. Any sequence may become a list, and NaN null."""
    import numpy
    import pandas

    if taken is None:
        return pandas.isna(given) is True
    if isinstance(taken, dict):
        is_alike = isinstance(given, dict) and given.keys() == taken.keys()
        return is_alike and all(_is_kept(given[name], value) for name, value in taken.items())
    if isinstance(taken, list):
        if isinstance(given, numpy.ndarray) and given.dtype.kind in "iuf" and given.tolist() == taken:
            return True
        is_alike = isinstance(given, list | tuple | numpy.ndarray) and len(given) == len(taken)
        return is_alike and all(map(_is_kept, given, taken))
    if isinstance(given, bool | numpy.bool_) != isinstance(taken, bool):
        return False
    if isinstance(given, datetime) and isinstance(taken, datetime) and given.utcoffset() != taken.utcoffset():
        return False
    return bool(given == taken or (given != given and taken != taken))


def _rich_categories(dtype: Any) -> Any:
    """A categorical's categories, if an Arrow dictionary of them would lose their type; otherwise None."""
    import pandas
    from pyarrow import types

    if not isinstance(dtype, pandas.CategoricalDtype):
        return None
    categories = _array(dtype.categories)
    plain = [
        types.is_string,
        types.is_large_string,
        types.is_binary,
        types.is_integer,
        types.is_floating,
        types.is_null,
    ]
    return None if any(is_kind(categories.type) for is_kind in plain) else categories


def _series(values: Any, dtype: Any) -> Any:
    import pandas

    if (categories := _rich_categories(dtype)) is not None:
        # By their text, since an interval is a dict, which has no hash.
        codes = {repr(value): code for code, value in enumerate(categories.to_pylist())} | {"None": -1}
        found = [codes[repr(value)] for value in values.to_pylist()]
        return pandas.Series(pandas.Categorical.from_codes(found, dtype=dtype))
    if hasattr(dtype, "__from_arrow__"):
        return pandas.Series(dtype.__from_arrow__(values), dtype=dtype)
    if pandas.api.types.is_object_dtype(dtype):
        return pandas.Series(values.to_pylist(), dtype=object)
    plain = values.to_pandas()
    if isinstance(dtype, pandas.CategoricalDtype):  # astype takes reordered categories for the same type.
        return plain.astype("category").cat.set_categories(dtype.categories, ordered=dtype.ordered)
    return plain.astype(dtype)


def _is_text(kind: Any) -> bool:
    from pyarrow import types

    kind = kind.value_type if types.is_dictionary(kind) else kind
    return bool(types.is_string(kind) or types.is_large_string(kind) or types.is_string_view(kind))


def _new_series(values: Any) -> Any:
    """A column that the input has as text or not at all, in a dtype that computes and rounds nothing."""
    import pandas
    from pyarrow import types

    if types.is_decimal(values.type):
        return values.to_pandas(types_mapper=pandas.ArrowDtype)
    nullable = {"int64": pandas.Int64Dtype(), "bool": pandas.BooleanDtype()} if values.null_count else {}
    return values.to_pandas(date_as_object=False, types_mapper=lambda kind: nullable.get(str(kind)))
