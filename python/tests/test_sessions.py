"""An engine is the user's: it may be old, fail, give other rows each time, and must be left as it was."""

import datetime as dt
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from tables import bag

import tabdecomp

SCHEMA = '[tables.lines]\nrest = true\n[tables.names]\nkey = "id"\ncolumns = ["name"]'


def lines(tag):
    return pa.table({"n": range(12), "id": [n % 3 for n in range(12)], "name": [f"{tag}{n % 3}" for n in range(12)]})


def objects(engine):
    if isinstance(engine, duckdb.DuckDBPyConnection):
        return engine.sql("SHOW ALL TABLES").fetchall(), engine.sql("FROM duckdb_settings()").fetchall()
    cached = engine.sparkContext._jsc.getPersistentRDDs().size()
    return engine.sql("SHOW VIEWS").collect(), engine.conf.getAll, cached


def test_nothing_is_left_behind(engine, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    source, parts = tmp_path / "in.csv", tmp_path / "parts"
    source.write_text("a,b\nx,1\ny,1\n")
    before, frame = objects(engine), engine.sql("SELECT 1 AS a")

    result = tabdecomp.decompose(source, engine=engine)
    assert list(tmp_path.glob("tabdecomp-*/*.parquet"))
    result.write(parts)
    result.close()
    tabdecomp.decompose(frame).close()
    assert tabdecomp.verify(source, parts, engine=engine) and not tabdecomp.verify(frame, parts)
    tabdecomp.join(parts, engine=engine, out=tmp_path / "out.parquet")
    assert len(bag(tabdecomp.join(parts, engine=engine))) == 2
    for options in ({"shared": "absent"}, {"extract": "a"}):
        with pytest.raises(tabdecomp.UsageError):
            tabdecomp.decompose(source, engine=engine, **options)

    assert objects(engine) == before
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.csv", "out.parquet", "parts"]


def test_tables_outlive_their_result(tmp_path):
    (tmp_path / "in.csv").write_text("a\nx\n")
    assert tabdecomp.decompose(tmp_path / "in.csv", engine="duckdb").tables["a"].filter("true").fetchall() == [("x",)]


@pytest.mark.parametrize("is_frame", [False, True])
def test_spark_takes_no_earlier_cache_for_a_new_file(spark, tmp_path, is_frame):
    path = str(tmp_path / "in.parquet")

    def split(tag):
        pq.write_table(lines(tag), path)
        return tabdecomp.decompose(spark.read.parquet(path) if is_frame else path, engine=spark, schema=SCHEMA)

    unclosed, users = split("old"), spark.read.parquet(path)
    if not is_frame:
        users.cache().count()
    result = split("new")
    result.write(tmp_path / "parts")
    assert bag(tabdecomp.join(tmp_path / "parts")) == bag(lines("new"))
    for finished in (unclosed, result):
        finished.close()
    assert users.storageLevel.useMemory != is_frame
    users.unpersist()


def test_sparks_settings_change_no_value_and_stay_as_they_were_from_any_thread(spark, tmp_path):
    table = pa.table({"day": [dt.date(1000, 1, 1)], "at": [dt.datetime(1000, 1, 1, tzinfo=dt.UTC)]})
    pq.write_table(table, tmp_path / "in.parquet")
    legacy = [f"spark.sql.parquet.datetimeRebaseModeIn{way}" for way in ("Read", "Write")]
    for name in legacy:
        spark.conf.set(name, "LEGACY")
    try:
        before = spark.conf.getAll
        with ThreadPoolExecutor() as pool:
            result = pool.submit(tabdecomp.decompose, tmp_path / "in.parquet", engine="spark").result()
            with pytest.raises(tabdecomp.UsageError, match="its own memory"):
                pool.submit(tabdecomp.decompose, tmp_path / "in.parquet", engine="spark", threads=1).result()
        result.write(tmp_path / "parts")
        assert spark.conf.getAll == before
    finally:
        for name in legacy:
            spark.conf.unset(name)
    assert tabdecomp.verify(table, tmp_path / "parts")


def test_spark_fills_a_column_that_a_part_lacks(spark, tmp_path):
    pq.write_table(pa.table({"b": [1]}), tmp_path / "1.parquet")
    pq.write_table(pa.table({"a": ["x"], "b": [2]}), tmp_path / "2.parquet")
    result = tabdecomp.decompose(tmp_path, engine=spark)
    assert bag(*result.tables.values()) == bag(pa.table({"b": [1, 2], "a": [None, "x"]}))
    assert 'some parts lack "a"' in result.notes[0]


def test_a_file_that_spark_passes_over_is_not_lost_silently(spark, tmp_path):
    paths = [tmp_path / "a.parquet", tmp_path / "_b.parquet"]
    for path in paths:
        pq.write_table(lines("x"), path)
    with pytest.raises(tabdecomp.InputError, match="reads 12 rows where the input has 24"):
        tabdecomp.decompose(paths, engine=spark)


def test_a_query_that_is_not_deterministic_is_read_once(engine_name, engine, tmp_path):
    chance = "uuid()::VARCHAR" if engine_name == "duckdb" else "java_method('java.util.UUID', 'randomUUID')"
    frame = engine.sql(f"SELECT n, id, id AS name FROM (SELECT n, {chance} AS id FROM range(50) t(n)) t")
    result = tabdecomp.decompose(frame, schema=SCHEMA)
    assert "other rows each time" in result.notes[0]
    result.write(tmp_path / "parts")
    joined = tabdecomp.join(tmp_path / "parts")
    assert len(joined) == 50 and bag(joined.select(["id", "name"])) == bag(result.tables["names"])
    result.close()


def test_a_stream_that_can_be_read_once_is_refused():
    with pytest.raises(tabdecomp.Error, match="read only once"):
        tabdecomp.decompose(duckdb.connect().from_arrow(lines("x").to_reader()))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("id = 7 WHERE n = 1", "join to 11 rows, but 12 were"),
        ("n = 99 WHERE n = 1", "other rows"),
        ("id = 3 - id WHERE n IN (1, 2)", "other rows"),
    ],
)
def test_tables_that_are_not_the_certified_ones_are_not_written(tmp_path, change, words):
    connection = duckdb.connect()
    connection.from_arrow(lines("x")).create("t")
    result = tabdecomp.decompose(connection.table("t"), schema=SCHEMA)
    connection.sql(f"UPDATE t SET {change}")
    with pytest.raises(tabdecomp.OutputError, match=words):
        result.write(tmp_path / "parts")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("default", ["binary", "nocase"])
@pytest.mark.parametrize(
    "value",
    [
        "w",
        "[w]",
        "{'a b': w, 'n': 1}",
        "[{'w': [w]}]",
        "array_value(w, 'x')",
        "map([w], [1])",
        "{'w': w, 'e': 'x'::ENUM('x')}",
    ],
)
def test_no_collation_merges_values_at_any_depth(value, default, tmp_path):
    connection = duckdb.connect(config={"default_collation": default})
    connection.sql("CREATE TABLE t (w VARCHAR COLLATE NOCASE); INSERT INTO t VALUES ('a'), ('A')")
    relation = connection.sql(f"SELECT {value} AS v, n FROM t, range(3) r(n)")
    tabdecomp.decompose(relation).write(tmp_path / "parts")
    assert bag(tabdecomp.join(tmp_path / "parts")) == bag(relation)
    assert tabdecomp.verify(relation, tmp_path / "parts")


def test_types_that_parquet_stores_as_others_pass_the_check_of_what_was_written(tmp_path):
    values = (
        "'x'::ENUM('y', 'x') a, '2020-01-01'::TIMESTAMP_S b, array_value(1, 2) c, NULL d, '{}'::JSON e, 1::UTINYINT f"
    )
    relation = duckdb.connect().sql(f"SELECT {values}, range FROM range(2)")
    assert tabdecomp.decompose(relation).write(tmp_path / "parts")["rows"] == 2


def test_an_engines_failure_keeps_its_cause(engine, tmp_path):
    (tmp_path / "in.csv").write_text("a,b\n" + "x,1\n" * 30_000 + "x,1,2\n")
    with pytest.raises(tabdecomp.EngineError, match=r"(?s)in\.csv.*x,1,2|x,1,2.*Expected Number"):
        tabdecomp.decompose((tmp_path / "in.csv").as_uri(), engine=engine)


@pytest.mark.parametrize(
    ("package", "version", "engine", "words"),
    [
        ("duckdb", "1.4.5", "duckdb", "DuckDB 1.4.5, and tabdecomp needs 2.0"),
        ("pyspark", "3.5.7", "spark", "Spark 3.5.7, and tabdecomp needs 4.0"),
    ],
)
def test_an_old_engine_is_named_before_any_work(package, version, engine, words, data):
    script = f"import {package}, sys, tabdecomp._command as c; {package}.__version__ = {version!r}; sys.exit(c.main())"
    done = subprocess.run(
        [sys.executable, "-c", script, data / "paper.csv", "--engine", engine], capture_output=True, text=True
    )
    assert done.returncode == 2 and words in done.stderr and "pip install --upgrade" in done.stderr
