"""What only a cluster can show."""

import logging
import os
import signal
import subprocess
import sys
import threading
import time

import pyarrow.parquet as pq
from tables import assert_same, bag, sales, table_of

import tabdecomp
from tabdecomp._engine import flat
from tabdecomp._engine import spark as layer


def executors(session):
    """The processes that this session's own JVM started."""
    driver = session.sparkContext._gateway.proc.pid
    listing = subprocess.check_output(["ps", "-ww", "-eo", "pid=,ppid=,args="], text=True)
    processes = (line.split(maxsplit=2) for line in listing.splitlines())
    return [int(pid) for pid, parent, words in processes if int(parent) == driver and "ExecutorBackend" in words]


def test_an_executor_is_killed_in_mid_run(spark, tmp_path, caplog):
    table = table_of(sales(7))
    pq.write_table(table, tmp_path / "flat.parquet")
    frame = spark.read.parquet(str(tmp_path / "flat.parquet")).repartition(4)
    frame.count()
    before, has_kept_a_lookup, is_over = executors(spark), threading.Event(), threading.Event()
    assert len(before) == 2

    def watch(record):
        if "WHERE n > 1" in record.getMessage():
            has_kept_a_lookup.set()
        return True

    def kill():
        has_kept_a_lookup.wait()
        while not is_over.is_set() and not spark.sparkContext.statusTracker().getActiveJobsIds():
            time.sleep(0.01)
        if not is_over.is_set():
            os.kill(before[0], signal.SIGKILL)

    threading.Thread(target=kill, daemon=True).start()
    logging.getLogger("tabdecomp").addFilter(watch)
    with caplog.at_level("DEBUG", "tabdecomp"):
        result = tabdecomp.decompose(frame, auto=True, sample_rows=1500)
    is_over.set()
    logging.getLogger("tabdecomp").removeFilter(watch)

    assert before[0] not in executors(spark)
    assert_same(result, tabdecomp.decompose(table, auto=True))


def test_parts_are_written_and_joined_back(spark, tmp_path, monkeypatch):
    monkeypatch.setattr(flat, "LARGE_CELLS", 100)
    monkeypatch.setattr(layer, "REPEATS_AT_ONCE", 3)
    frame = spark.range(0, 700, numPartitions=3).selectExpr("id % 2 AS a", "id DIV 2 % 50 AS b")
    result = tabdecomp.decompose(frame)
    assert sorted(entry["rows"] for entry in result.write(tmp_path / "product")["components"]) == [14, 50]
    assert bag(tabdecomp.join(tmp_path / "product")) == bag(frame)

    frame = spark.range(0, 700, numPartitions=3).selectExpr("id", "id % 3 AS k", "timestamp_seconds(id % 3) AS at")
    manifest = tabdecomp.decompose(frame, shared="k").write(tmp_path / "parts")
    assert manifest["components"][0]["parts"] == ["part-0.parquet", "part-1.parquet", "part-2.parquet"]
    tabdecomp.join(tmp_path / "parts", engine=spark, out=tmp_path / "again.parquet")
    assert tabdecomp.verify(tmp_path / "again.parquet", tmp_path / "parts")
    assert tabdecomp.verify(tmp_path / "again.parquet", tmp_path / "parts", engine=spark)


def test_the_command_works_through_spark_connect(spark, connect_port, tmp_path):
    rows = sales(8, orders=200)
    rows[400]["product_name"] = "Thnig"
    table = table_of(rows)
    pq.write_table(table, tmp_path / "flat.parquet")

    def command(*arguments):
        words = [sys.executable, "-m", "tabdecomp", *arguments, "--engine", "spark"]
        remote = os.environ | {"SPARK_REMOTE": f"sc://127.0.0.1:{connect_port}"}
        done = subprocess.run(words, cwd=tmp_path, env=remote, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    assert "key product_id" in command("flat.parquet", "--auto", "--repair", "--sample-rows", "600", "--out", "parts")
    assert tabdecomp.verify(table, tmp_path / "parts")
    assert command("verify", "flat.parquet", "parts").startswith("OK")

    for zip_code in ("00601", "601"):
        (tmp_path / f"text/zip={zip_code}").mkdir(parents=True)
        (tmp_path / f"text/zip={zip_code}/a.csv").write_bytes(b"day,name\n1,caf\xe9\n2,\n")
    command("text", "--out", "of_text")
    assert tabdecomp.verify(tmp_path / "text", tmp_path / "of_text")
