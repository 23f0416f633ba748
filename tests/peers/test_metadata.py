"""pandas, Spark and an old Polars read the components and join's output as they read the input."""

import datetime
import json
import os
import subprocess
import sys
from collections import Counter

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from harness import CASES, TARGET, refusal, round_trip


def components(folder):
    manifest = json.loads((folder / "out" / "manifest.json").read_text())
    return [(folder / "out" / entry["file"], entry["columns"]) for entry in manifest["components"]]


def in_order(frame):
    return frame.drop_duplicates().sort_values(list(frame.columns), ignore_index=True)


def test_pandas_sees_its_types_in_every_file(tmp_path):
    source = CASES / "pandas-nullable.parquet"
    whole = pd.read_parquet(source)
    pd.testing.assert_frame_equal(in_order(pd.read_parquet(round_trip(source, tmp_path))), in_order(whole))
    assert len(components(tmp_path)) > 1
    for path, columns in components(tmp_path):
        pd.testing.assert_frame_equal(in_order(pd.read_parquet(path)), in_order(whole[columns]))


def test_pandas_index_goes_with_its_column(tmp_path):
    index = pd.MultiIndex.from_product([["a", "b"], [1, 2]], names=["letter", "number"])
    frame = pd.DataFrame({"flag": pd.array([True, True, None, None], "boolean")}, index)
    frame.to_parquet(tmp_path / "in.parquet")
    pd.testing.assert_frame_equal(pd.read_parquet(round_trip(tmp_path / "in.parquet", tmp_path)).sort_index(), frame)
    assert [pd.read_parquet(path).index.name for path, _ in components(tmp_path)] == ["letter", "number"]


def test_pandas_parts_and_partitions(tmp_path):
    for key, values in [(1, pd.array([1], "int64")), (2, pd.array([2**60 + 1, None], "Int64"))]:
        pd.DataFrame({"key": str(key), "big": values}).to_parquet(tmp_path / "parts", partition_cols=["key"])
    frame = pd.read_parquet(round_trip(tmp_path / "parts", tmp_path))
    assert in_order(frame).to_dict("list") == {"big": [1, 2**60 + 1, None], "key": [1, 2, 2]}


def test_periods_of_different_lengths_are_not_mixed(tmp_path):
    for unit in "DM":
        pd.DataFrame({"when": pd.period_range("2020-01-01", periods=2, freq=unit)}).to_parquet(tmp_path / unit)
    assert "pandas.period" in refusal(tmp_path / "D", tmp_path / "M")


def test_old_polars_reads_floats_and_int96(tmp_path):
    floats = [1.5, float("nan"), None]
    table = pa.table(
        {
            "single": pa.array(floats, pa.float32()),
            "double": [-0.0, 0.0, 1.0],
            "list": [[value] for value in floats],
            "at": pa.array([1, 2, None], pa.timestamp("ns")),
            "level": pa.DictionaryArray.from_arrays([1, None, 0], ["low", "high"], ordered=True),
        }
    )
    pq.write_table(table, tmp_path / "in.parquet", use_deprecated_int96_timestamps=True)
    back = round_trip(tmp_path / "in.parquet", tmp_path)
    script = "import polars as pl, sys; print(pl.__version__); [print(pl.read_parquet(f).rows()) for f in sys.argv[1:]]"
    environment = os.environ | {"PYTHONPATH": str(TARGET / "ci" / "old-polars")}
    output = subprocess.check_output([sys.executable, "-c", script, tmp_path / "in.parquet", back], env=environment)
    version, before, after = output.splitlines()
    assert version.startswith(b"1.30."), "run .ci/run, which installs the old Polars"
    assert after == before


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    from pyspark.sql import SparkSession

    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    settings = {
        "spark.master": "local[1]",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.sql.session.timeZone": "UTC",
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
    }
    session = SparkSession.builder.config(map=settings).getOrCreate()
    yield session
    session.stop()


def spark_view(spark, path, columns=None):
    frame = spark.read.parquet(str(path))
    frame = frame.select(*(columns or frame.columns))
    return frame.dtypes, Counter(
        map(tuple, frame.select([frame[name].cast("string") for name in frame.columns]).collect())
    )


def assert_same_for_spark(spark, source, folder):
    assert spark_view(spark, round_trip(source, folder)) == spark_view(spark, source)
    for path, columns in components(folder):
        (types, rows), (input_types, input_rows) = spark_view(spark, path), spark_view(spark, source, columns)
        assert (types, rows.keys()) == (input_types, input_rows.keys())


def test_spark_sees_partition_columns(spark, tmp_path):
    source = CASES / "spark-partitioned"
    types, rows = spark_view(spark, round_trip(source, tmp_path))
    assert types == [("j", "int"), ("v", "string"), ("k", "bigint")]
    assert rows == spark_view(spark, source)[1]
    assert all(spark.read.parquet(str(path)).columns == columns for path, columns in components(tmp_path))


def test_spark_reads_nested_int96(spark, tmp_path):
    assert_same_for_spark(spark, CASES / "spark-nested-int96", tmp_path)


def test_spark_keeps_its_own_types_and_its_old_calendar(spark, tmp_path):
    for setting in ["datetimeRebaseModeInWrite", "int96RebaseModeInWrite"]:
        spark.conf.set(f"spark.sql.parquet.{setting}", "LEGACY")
    spark.sql("""
        SELECT make_dt_interval(id) AS span, make_ym_interval(id) AS years, make_date(1000, 1, 1 + id) AS day,
            array(make_timestamp(1500 + 8000 * id, 1, 1, 0, 0, 0.000001)) AS times, parse_json(string(id)) AS variant, n
        FROM VALUES (0, 1), (0, 2), (1, 1), (1, 2) AS t(id, n)
    """).write.parquet(str(tmp_path / "in"))
    assert_same_for_spark(spark, tmp_path / "in", tmp_path)
    assert spark.read.parquet(str(tmp_path / "back.parquet")).agg({"day": "min"}).first()[0] == datetime.date(
        1000, 1, 1
    )
