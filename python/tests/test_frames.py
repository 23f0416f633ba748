"""Each kind of frame goes in, and comes back as it was."""

import datetime
import decimal
import subprocess
import sys
import zoneinfo

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import tabdecomp


def test_pandas_keeps_dtypes_labels_and_values():
    left = pd.DataFrame(
        {
            "big": pd.array([2**60 + 1, None, 3], dtype="Int64"),
            "small": pd.Series([1, 2, 3], dtype="uint8"),
            "ratio": pd.Series([0.5, float("nan"), -0.0], dtype="float32"),
            "flag": pd.array([True, None, False], dtype="boolean"),
            "size": pd.Categorical(["M", "S", None], categories=["S", "M", "L"], ordered=True),
            "kind": pd.Categorical(["z", "y", "z"], categories=["x", "y", "z"]),
            "at": pd.to_datetime(["2024-01-01", None, "2024-07-01"]).tz_localize("Europe/Oslo"),
            "wait": pd.to_timedelta([1, 2, None], unit="s"),
            "month": pd.period_range("2024-01", periods=3, freq="M"),
            "band": pd.interval_range(0, 3),
            "text": pd.Series(["", None, "c"], dtype="str"),
            "loose": pd.Series([1, None, 2**60 + 1], dtype=object),
            "lists": pd.Series([[1], [], None], dtype=object),
            "backed": pd.array([1, None, 3], dtype="int16[pyarrow]"),
            7: [decimal.Decimal("1.50"), decimal.Decimal("2.25"), None],
        }
    )
    right = pd.DataFrame({"colour": ["red", "blue"]})
    first, second = tabdecomp.decompose(left.merge(right, how="cross")).tables.values()
    pd.testing.assert_frame_equal(first, left)
    pd.testing.assert_frame_equal(second, right)


@pytest.mark.parametrize(
    "categories",
    [
        pd.date_range("2020", periods=2, tz="Europe/Oslo"),
        pd.date_range("2020", periods=2, unit="s"),
        pd.period_range("2020", periods=2, freq="M"),
        pd.to_timedelta([1, 2]),
        pd.cut([1, 5], 2).categories,
        [True, False],
        [datetime.date(2020, 1, 1), datetime.date(2019, 1, 1)],
    ],
)
def test_pandas_keeps_categories_of_any_type(categories, tmp_path):
    frame = pd.DataFrame({"kind": pd.Categorical.from_codes([1, -1, 0], categories, ordered=True), "n": [1, 2, 3]})
    result = tabdecomp.decompose(frame)
    pd.testing.assert_frame_equal(*result.tables.values(), frame)
    result.write(tmp_path / "parts")
    assert tabdecomp.verify(frame, tmp_path / "parts") and len(tabdecomp.join(tmp_path / "parts")) == 3


@pytest.mark.parametrize("values", [pa.array([True, None, False, True]), pa.array([1, None, 2, 1], pa.duration("us"))])
def test_an_arrow_dictionary_of_any_type_comes_back(values):
    table = pa.table({"kind": values.dictionary_encode(), "n": [1, 2, 3, 4]})
    (found,) = tabdecomp.decompose(table).tables.values()
    assert (found.schema, found.to_pylist()) == (table.schema, table.to_pylist())


def test_a_meaningful_index_is_a_column():
    def columns(frame):
        return tabdecomp.decompose(frame).manifest["columns"]

    frame = pd.DataFrame({"a": [1, 1, 2], "b": ["x", "y", "z"], "c": [1, 2, 3]})
    assert columns(frame[frame.c != 2]) == ["a", "b", "c"]
    assert columns(frame.set_index(["b", "a"])) == ["b", "a", "c"]
    assert columns(frame.set_index("b", drop=False)) == ["a", "b", "c"]
    assert columns(frame.rename_axis("row")) == ["row", "a", "b", "c"]
    assert columns(frame.set_axis(pd.date_range("2024", periods=3))) == ["index", "a", "b", "c"]


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"fine": [1, 2], "odd": [1, "two"]}),
        pd.DataFrame({"fine": [1, 2], "odd": [1j, 2j]}),
        *(
            pd.DataFrame({"fine": [1, 2], "odd": pd.Series(values, dtype=object)})
            for values in [
                [datetime.date(2020, 1, 1), datetime.datetime(2020, 1, 1, 5, 30)],
                [datetime.datetime(2020, 1, 1), 7],
                ["a", b"a"],
                [pd.Timestamp(1), pd.Timestamp(2)],
                [datetime.time(1, tzinfo=datetime.UTC), None],
                [{"t": datetime.date(2020, 1, 1)}, {"t": datetime.datetime(2020, 1, 1, 12, 30)}],
                [{"a": 1}, {"b": 2}],
                [["a"], [b"a"]],
                [[1.5], [True]],
                [{1, 2}, {3}],
                [1.5, True],
                [datetime.datetime.fromisoformat(f"2020-01-01T12:00+0{hours}:00") for hours in (1, 2)],
            ]
        ),
        pl.DataFrame({"fine": [1, 2], "odd": pl.Series([object(), object()], dtype=pl.Object)}),
        pl.DataFrame({"fine": [1, 2], "odd": pl.Series([1, 2], dtype=pl.Int128)}),
    ],
)
def test_a_column_that_arrow_cannot_take_is_named(frame):
    with pytest.raises(tabdecomp.InputError, match='column "odd"'):
        tabdecomp.decompose(frame)


@pytest.mark.parametrize(
    "values",
    [
        [{"a": 1, "b": ["x", None]}, {"b": [], "a": None}, None],
        [np.array([1.5, 2]), np.array([]), (3, 4.5)],
        [np.array(["a"], dtype=object), np.array([None])],
        [np.array(["2020-01-01"], dtype="datetime64[ns]")],
        [1, 2.5, float("nan"), pd.NA],
        [datetime.datetime(2020, month, 1, tzinfo=zoneinfo.ZoneInfo("Europe/Oslo")) for month in (1, 7)],
    ],
)
def test_objects_that_arrow_keeps_are_taken(values):
    column = pd.Series(values, dtype=object)
    (found,) = tabdecomp.decompose(pd.DataFrame({"v": column})).tables.values()
    assert list(found["v"]) == pa.array(column, from_pandas=True).to_pylist()


@pytest.mark.parametrize("format", ["parquet", "csv"])
def test_a_column_without_a_name_goes_through_a_folder(format, tmp_path):
    frame = pl.DataFrame({"": [1, 1, 2, 2], "column_1": list("xyxy")})
    tabdecomp.decompose(frame).write(tmp_path / "parts", format=format)
    assert tabdecomp.join(tmp_path / "parts").column_names == frame.columns
    assert tabdecomp.verify(frame, tmp_path / "parts")


def test_polars_keeps_dtypes_and_values():
    left = pl.DataFrame(
        {
            "size": pl.Series(["M", "S", None], dtype=pl.Enum(["S", "M", "L"])),
            "kind": pl.Series(["z", "y", "z"], dtype=pl.Categorical),
            "text": ["", None, "a text that is too long to be inlined"],
            "day": [datetime.date(2024, 1, 1), None, datetime.date(1, 1, 1)],
            "at": pl.Series([1, 2, None], dtype=pl.Datetime("ms", "Asia/Tokyo")),
            "price": pl.Series([1, 2, None], dtype=pl.Decimal(9, 2)),
            "lists": [["a"], [], None],
            "pair": [{"x": 1}, {"x": None}, None],
            "fixed": pl.Series([[1, 2], [3, 4], None], dtype=pl.Array(pl.Int8, 2)),
        }
    )
    flat = left.join(pl.DataFrame({"n": [1, 2]}), how="cross").with_columns(nothing=None)
    for frame in (flat, flat.lazy()):
        tables = {table.columns[0]: table for table in tabdecomp.decompose(frame).tables.values()}
        assert tables["size"].schema == left.schema
        assert tables["size"].equals(left)
        assert tables["nothing"].schema == {"nothing": pl.Null}


def test_arrow_tables_batches_and_streams():
    table = pa.table({"a": pa.array([1, 1, 2, 2], pa.int8()), "b": ["x", None, "x", None]})
    for source in (table, table.to_batches()[0], table.to_reader(max_chunksize=1)):
        assert tabdecomp.decompose(source).tables == {
            "a": pa.table({"a": pa.array([1, 2], pa.int8())}),
            "b": pa.table({"b": ["x", None]}),
        }


@pytest.mark.parametrize("frame", [pd.DataFrame({"a": [], "b": []}), pl.DataFrame(schema={"a": pl.Int8, "b": pl.Utf8})])
def test_an_empty_frame_is_its_own_component(frame):
    (only,) = tabdecomp.decompose(frame).tables.values()
    assert type(only) is type(frame) and only.shape == (0, 2)


def test_no_frame_library_is_required(data):
    script = """
import sys
sys.modules.update(dict.fromkeys(["pyarrow", "pandas", "polars", "numpy", "duckdb", "pyspark"]))
import tabdecomp
tables = tabdecomp.decompose(sys.argv[1]).tables
print([len(table) for table in tables.values()], tabdecomp.decompose(tables["B"]).manifest["columns"])
"""
    output = subprocess.check_output([sys.executable, "-c", script, data / "paper.csv"], text=True)
    assert output.strip() == "[2, 3, 1] ['B']"
