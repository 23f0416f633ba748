"""DuckDB and PyArrow each see the same types and values in a Parquet input and in join's output."""

import contextlib
import json
import uuid
from decimal import Decimal
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from harness import CASES, assert_same_for_pyarrow, duckdb_view, refusal, round_trip

UNITS = ["s", "ms", "us", "ns"]
INTEGERS = [pa.int8(), pa.int16(), pa.int32(), pa.int64(), pa.uint8(), pa.uint16(), pa.uint32(), pa.uint64()]
TEXTS = [pa.string(), pa.large_string(), pa.string_view()]
BYTES = [pa.binary(), pa.large_binary(), pa.binary_view()]


def extremes(kind):
    bits = kind.bit_width
    return [0, 2**bits - 1] if pa.types.is_unsigned_integer(kind) else [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1]


def decimals(kind):
    return [Decimal((1, (9,) * kind.precision, -kind.scale)), Decimal((0, (1,), -kind.scale))]


DECIMALS = [pa.decimal32(9, 2), pa.decimal64(18, 0), pa.decimal128(5, 5), pa.decimal128(38, 9), pa.decimal256(76, 3)]
TIMESTAMPS = [pa.timestamp(unit, zone) for unit in UNITS for zone in [None, "UTC", "Europe/Paris", "+05:30"]]
# Two values of each type that PyArrow writes.
ARROW_TYPES = [
    (pa.bool_(), [True, False]),
    *[(kind, extremes(kind)) for kind in INTEGERS],
    *[(kind, [-0.0, float("nan")]) for kind in [pa.float16(), pa.float32(), pa.float64()]],
    *[(kind, decimals(kind)) for kind in DECIMALS],
    *[(kind, ["", "é\0"]) for kind in TEXTS],
    *[(kind, [b"", b"\xff"]) for kind in BYTES],
    (pa.binary(12), [b"\0" * 12, b"twelve bytes"]),
    (pa.date32(), [-700_000, 1]),
    (pa.date64(), [-86_400_000, 86_400_000]),
    *[(kind, [1, 86_399]) for kind in [pa.time32("s"), pa.time32("ms"), pa.time64("us"), pa.time64("ns")]],
    *[(kind, [-1_000_000_001, 2_000_000_001]) for kind in TIMESTAMPS],
    *[(pa.duration(unit), [-1, 1]) for unit in UNITS],
    (pa.uuid(), [uuid.UUID(int=1).bytes, uuid.UUID(int=2**127).bytes]),
    (pa.json_(), ["{}", "[1]"]),
    (pa.dictionary(pa.int8(), pa.string()), ["b", "a"]),
]


def nestings(values):
    """Three `values`, the last null, alone and in every kind of container."""
    offsets, is_null = pa.array([0, 3, 3, 3], pa.int32()), pa.array([False, False, True])
    struct = pa.StructArray.from_arrays([values], ["x"], mask=pa.array([False, True, False]))
    return {
        "alone": values,
        "list": pa.ListArray.from_arrays(offsets, values, mask=is_null),
        "large_list": pa.LargeListArray.from_arrays([0, 1, 3, 3], values),
        "fixed_list": pa.FixedSizeListArray.from_arrays(values, 1),
        "struct": struct,
        "map": pa.MapArray.from_arrays(offsets, pa.array([1, 2, 3]), values, mask=is_null),
        "list_of_structs": pa.ListArray.from_arrays([0, 1, 3, 3], struct),
    }


def write_product(path, columns, **options):
    """Three rows of `columns`, each with two values of n."""
    three = pa.table({"id": [0, 1, 2], **columns})
    table = pa.concat_tables([three.append_column("n", [[n] * 3]) for n in [1, 2]])
    pq.write_table(table, path, **options)
    return path


def assert_same_for_both(source, folder, *options):
    back = round_trip(source, folder, *options)
    assert duckdb_view(back) == duckdb_view(source)
    assert_same_for_pyarrow(source, back, ["id", "n"])
    leaves = [
        [(leaf.logical_type.to_json(), leaf.physical_type == "INT96") for leaf in pq.ParquetFile(path).schema]
        for path in [source, back]
    ]
    assert leaves[0] == leaves[1]


@pytest.mark.parametrize("store_schema", [True, False])
@pytest.mark.parametrize(("kind", "values"), ARROW_TYPES, ids=[str(kind) for kind, _ in ARROW_TYPES])
def test_every_type_that_pyarrow_writes(tmp_path, kind, values, store_schema):
    columns = nestings(pa.array([*values, None], kind))
    if kind in [pa.string_view(), pa.binary_view()]:
        # PyArrow cannot write views in every container.
        columns = {name: columns[name] for name in ["alone", "struct"]}
    assert_same_for_both(write_product(tmp_path / "in.parquet", columns, store_schema=store_schema), tmp_path)


@pytest.mark.parametrize("kind", TIMESTAMPS, ids=str)
def test_int96_at_every_unit(tmp_path, kind):
    columns = nestings(pa.array([1, 2_000_000_001, None], kind))
    source = write_product(tmp_path / "in.parquet", columns, use_deprecated_int96_timestamps=True)
    assert_same_for_both(source, tmp_path)


def test_other_containers(tmp_path):
    required = pa.struct([pa.field("a", pa.struct([pa.field("b", pa.string(), False)]), False)])
    columns = {
        "nothing": pa.nulls(3),
        "nothings": pa.array([[None], [], None], pa.list_(pa.null())),
        "view": pa.array([[1], [], None], pa.list_view(pa.int8())),
        "large_view": pa.array([["a"], [], None], pa.large_list_view(pa.string())),
        "required": pa.array([{"a": {"b": "x"}}, None, {"a": {"b": ""}}], required),
        "sorted": pa.array([[("a", 1)], [], None], pa.map_(pa.string(), pa.int8(), keys_sorted=True)),
        "tensor": pa.array([[1, 2], [3, 4], [5, 6]], pa.fixed_shape_tensor(pa.int8(), [2])),
        "ordered": pa.DictionaryArray.from_arrays([2, None, 0], ["low", "unused", "high"], ordered=True),
    }
    assert_same_for_both(write_product(tmp_path / "in.parquet", columns), tmp_path)


# Two values of each type that only DuckDB writes, or writes in its own way.
DUCKDB_TYPES = {
    "INTERVAL": ["1 year", "1 month 2 days 700 hours 0.003 seconds"],
    "UUID": ["00000000-0000-0000-0000-000000000001", "ffffffff-0000-0000-0000-000000000000"],
    "JSON": ["{}", "[1]"],
    "ENUM('b', 'a')": ["a", "b"],
    "TIMETZ": ["01:02:03+00", "23:00:00+00"],
    "TIME_NS": ["01:02:03.000000001", "23:00:00"],
    "TIMESTAMP_S": ["2020-01-01", "1000-01-01"],
    "TIMESTAMPTZ": ["infinity", "2020-01-01 00:00:00+00"],
    "DATE": ["infinity", "0001-01-01 (BC)"],
    "HUGEINT": ["1", "-1000000000000000000000000"],
    "DECIMAL(4, 1)": ["1.5", "-999.9"],
    "DECIMAL(20, 1)": ["1.5", "-999.9"],
    "GEOMETRY": ["POINT (1 2)", "LINESTRING (0 0, 1 1)"],
    "VARIANT": ["text", "1"],
}


def write_with_duckdb(path, kind, values):
    rows = ", ".join(f"({row}, {value}::{kind})" for row, value in enumerate([*map(repr, values), "NULL"]))
    nested = "" if kind == "VARIANT" else ", [v, NULL] AS list, {'x': v} AS struct, MAP {1: v} AS map"
    duckdb.execute(f"COPY (SELECT id, v{nested}, n FROM (VALUES {rows}) t(id, v), range(2) r(n)) TO '{path}'")
    return path


@pytest.mark.parametrize("kind", DUCKDB_TYPES)
def test_every_type_that_duckdb_writes(tmp_path, kind):
    source = write_with_duckdb(tmp_path / "in.parquet", kind, DUCKDB_TYPES[kind])
    assert_same_for_both(source, tmp_path)
    assert_same_for_both(source, tmp_path, "--shared", "v")


@pytest.mark.parametrize("name", ["interval", "date64", "int96-seconds", "zoned-seconds", "enum", "pandas-nullable"])
def test_listed_cases(tmp_path, name):
    source = CASES / f"{name}.parquet"
    back = round_trip(source, tmp_path)
    assert duckdb_view(back) == duckdb_view(source)
    assert_same_for_pyarrow(source, back, pq.read_schema(source).names[:2])


def rebuild_is_right_or_warned_of(source, folder, key):
    """Whether the note is there. Without it, the query must give as many rows as the input has."""
    round_trip(source, folder, "--shared", key)
    notes = json.loads((folder / "out" / "manifest.json").read_text())["notes"]
    is_warned = any("not rebuild.sql" in note for note in notes)
    with contextlib.chdir(folder / "out"):
        rows = duckdb.sql(Path("rebuild.sql").read_text()).shape[0]
    assert is_warned == (rows != pq.read_metadata(source).num_rows)
    return is_warned


@pytest.mark.parametrize("nesting", ["alone", "list_of_structs"])
@pytest.mark.parametrize(
    ("keys", "is_coarse"),
    [
        (pa.array([1, 2, None], pa.timestamp("ns")), True),
        (pa.array([1, 2001, None], pa.timestamp("ns")), False),
        (pa.array([10**70, 10**70 + 1, None], pa.decimal256(76, 0)), True),
        (pa.array([1, 2, None], pa.decimal256(76, 0)), False),
    ],
)
def test_keys_that_duckdb_reads_coarsely(tmp_path, keys, is_coarse, nesting):
    keys = (
        keys if nesting == "alone" else pa.ListArray.from_arrays([0, 1, 2, 3], pa.StructArray.from_arrays([keys], "x"))
    )
    rows = [(key, 2 * key + a, 2 * key + b) for key in range(3) for a in range(2) for b in range(2)]
    key, a, b = map(list, zip(*rows, strict=True))
    table = pa.table({"k": keys.take(key), "a": a, "b": b})
    pq.write_table(table, tmp_path / "in.parquet", use_deprecated_int96_timestamps=True)
    assert rebuild_is_right_or_warned_of(tmp_path / "in.parquet", tmp_path, "k") == is_coarse


@pytest.mark.parametrize(("days", "is_coarse"), [(30, True), (31, False)])
def test_interval_keys_of_the_same_length(tmp_path, days, is_coarse):
    keys = f"(VALUES (0, INTERVAL 1 MONTH), (2, INTERVAL {days} DAY)) t(i, k)"
    query = f"SELECT k, i + a AS a, i + b AS b FROM {keys}, range(2) x(a), range(2) y(b)"
    duckdb.execute(f"COPY ({query}) TO '{tmp_path}/in.parquet'")
    assert rebuild_is_right_or_warned_of(tmp_path / "in.parquet", tmp_path, "k") == is_coarse


def test_long_ordered_categorical_over_row_groups_and_parts(tmp_path):
    categories = [f"c{-n}" for n in range(700)]
    (tmp_path / "parts").mkdir()
    for part, known in enumerate([categories[:400], categories[399:]]):
        ranks = [None if row % 7 == 0 else row * 31 % len(known) for row in range(70_000)]
        level = pa.DictionaryArray.from_arrays(pa.array(ranks, pa.int16()), known, ordered=True)
        table = pa.table({"id": range(70_000 * part, 70_000 * (part + 1)), "level": level})
        pq.write_table(table, tmp_path / "parts" / f"{part}.parquet", row_group_size=30_000)
    back = round_trip(tmp_path / "parts", tmp_path)
    level = pq.read_table(back)["level"]
    assert level.type.ordered and level.chunk(0).dictionary.to_pylist() == categories
    assert duckdb_view(back) == duckdb_view(tmp_path / "parts" / "*.parquet")


def test_an_encrypted_file_is_called_that(tmp_path):
    source = tmp_path / "in.parquet"
    source.write_bytes(b"PARE" + bytes(40) + b"PARE")
    assert "is encrypted" in refusal(source)
