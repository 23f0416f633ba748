import os
import signal
import socket
import tempfile
from pathlib import Path

import duckdb
import pyarrow.parquet as pq
import pyspark
import pytest
from pyspark.sql import SparkSession

# A shell's background jobs start with Ctrl-C ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def data():
    return Path(__file__).parents[2] / "data"


@pytest.fixture(scope="session")
def connect_port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return free.getsockname()[1]


@pytest.fixture(scope="session")
def spark(connect_port):
    """Two executor processes and a Spark Connect server, on loopback."""
    os.environ |= {
        "SPARK_HOME": str(Path(pyspark.__file__).parent),
        "SPARK_SCALA_VERSION": "2.13",
        "SPARK_LOCAL_IP": "127.0.0.1",
        "SPARK_LOCAL_HOSTNAME": "localhost",
        # The jobs are too short to repay compiling them, here or in Spark.
        "JAVA_TOOL_OPTIONS": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
    }
    with tempfile.TemporaryDirectory() as scratch:
        settings = {
            "spark.master": "local-cluster[2,1,1024]",
            "spark.driver.host": "127.0.0.1",
            "spark.driver.bindAddress": "127.0.0.1",
            "spark.plugins": "org.apache.spark.sql.connect.SparkConnectPlugin",
            "spark.connect.grpc.binding.address": "127.0.0.1",
            "spark.connect.grpc.binding.port": connect_port,
            "spark.ui.enabled": False,
            "spark.ui.showConsoleProgress": False,
            "spark.sql.shuffle.partitions": 2,
            "spark.sql.codegen.wholeStage": False,
            "spark.sql.codegen.factoryMode": "NO_CODEGEN",
            "spark.log.level": "ERROR",
            "spark.sql.warehouse.dir": scratch,
            "spark.sql.session.timeZone": "UTC",
        }
        session = SparkSession.builder.config(map=settings).getOrCreate()
        # PySpark takes Ctrl-C over, and later tests expect Python's own handler.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        yield session
        session.stop()


@pytest.fixture(params=["duckdb", "spark"])
def in_engine(request, tmp_path_factory):
    """Gives an Arrow table to an engine, as three files of Parquet."""

    def load(table):
        folder = tmp_path_factory.mktemp("input")
        step = len(table) // 3 + 1
        for part in range(3):
            pq.write_table(table.slice(part * step, step), folder / f"{part}.parquet")
        if request.param == "spark":
            return request.getfixturevalue("spark").read.parquet(str(folder))
        return duckdb.connect().read_parquet(str(folder / "*.parquet"))

    return load


@pytest.fixture(params=["duckdb", "spark"])
def engine_name(request):
    return request.param


@pytest.fixture
def engine(engine_name, request):
    """A connection or a session of the user's."""
    return request.getfixturevalue("spark") if engine_name == "spark" else duckdb.connect()
