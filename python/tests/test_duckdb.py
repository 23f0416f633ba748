"""The method's corners, on the engine that is quick to ask; and the command with --engine."""

import json
import os
import random
import signal
import subprocess
import sys
import threading
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from tables import assert_same, bag, cross, fan_out, random_factor, sales, table_of

import tabdecomp
from tabdecomp._engine import auto, duck, flat


def relation(table):
    return duckdb.connect().from_arrow(table)


def command(*arguments):
    program = Path(sys.executable).with_name("tabdecomp")
    return subprocess.run([program, *arguments], capture_output=True, text=True)


def assert_exact(result, table, folder):
    result.write(folder)
    assert tabdecomp.verify(table, folder)


@pytest.mark.parametrize("seed", range(24))
def test_random_products_and_near_misses(seed):
    rng = random.Random(seed)
    groups = [{"g": group} for group in [None, 1, 2][: rng.randint(1, 3)]]
    copies, rows = rng.choice([1, 3]), []
    for group in groups:
        factors = [random_factor(rng, names, rng.randint(1, 6), copies) for names in ("ab", "c", "de")]
        rows += cross([group | {"h": str(group)}], *factors) * rng.randint(1, copies)
    if seed % 3 == 0:
        rows.append(rows[0] | {rng.choice("abcde"): 99})
    table, options = table_of(rows, seed), {"shared": ["g"] * (seed % 2), "distinct": seed % 5 == 0}
    ours = tabdecomp.decompose(relation(table), sample_rows=rng.choice([2, 20, 100]), **options)
    assert_same(ours, tabdecomp.decompose(table, **options))


def test_parity_is_no_product_though_every_pair_is():
    rows = [{"a": a, "b": b, "c": a ^ b, "d": d} for a in range(4) for b in range(4) for d in range(3)]
    assert list(tabdecomp.decompose(relation(table_of(rows)), sample_rows=2).tables) == ["a_b_c", "d"]


@pytest.mark.parametrize("options", [{}, {"auto": True}, {"shared": "a"}])
@pytest.mark.parametrize("rows", [0, 1, 5])
def test_tables_of_no_or_one_distinct_row(rows, options):
    table = pa.table({"a": pa.array([1] * rows, pa.int64()), "b": pa.array([None] * rows, pa.string())})
    assert_same(tabdecomp.decompose(relation(table), sample_rows=2, **options), tabdecomp.decompose(table, **options))


def test_auto_goes_on_inside_the_factors_of_a_product(tmp_path):
    table = table_of(cross(sales(1, orders=400), [{"scenario": name} for name in "abcdef"]))
    result = tabdecomp.decompose(relation(table), auto=True, sample_rows=2000)
    theirs = tabdecomp.decompose(table, auto=True)
    assert sorted(e["columns"] for e in result.manifest["components"]) == sorted(
        e["columns"] for e in theirs.manifest["components"]
    )
    assert_exact(result, table, tmp_path / "parts")


def test_one_gap_that_the_sample_misses_spoils_a_fan_out(tmp_path):
    rows = fan_out(3)
    whole = [row for row in rows if row["customer_id"] > 250]
    rows.remove(
        next(
            r
            for r in whole
            if sum(o["order_id"] == r["order_id"] for o in whole) > 1
            and sum(o["phone_id"] == r["phone_id"] for o in whole) > 1
        )
    )
    table = table_of(rows)
    result = tabdecomp.decompose(relation(table), auto=True, sample_rows=600)
    assert_same(result, tabdecomp.decompose(table, auto=True))


def test_when_searches_run_out_the_parent_takes_the_column(tmp_path, monkeypatch):
    monkeypatch.setattr(auto, "MOST_SEARCHES", 0)
    rows = sales(4)
    next(row for row in rows[len(rows) // 2 :] if row["customer_id"])["customer_name"] = "Nmae"
    result = tabdecomp.decompose(relation(table_of(rows)), auto=True, sample_rows=1500)
    assert "fits a sample but not all rows" in result.notes[0]
    assert result.tables["customer"].columns == ["customer_id", "customer_city"]
    assert_exact(result, table_of(rows), tmp_path / "parts")


@pytest.mark.parametrize("blank", [None, "", "NA", "#N/A", "\\N"])
def test_nothing_is_repaired_on_the_word_of_a_blank_key(blank):
    table = pa.table({"k": [blank] * 3 + ["x"] * 3, "v": list("aabccc"), "n": range(6)})
    schema = '[tables.rows]\nrest = true\n[tables.lookup]\nkey = "k"\ncolumns = ["v"]'
    for source in (table, relation(table)):
        with pytest.raises(tabdecomp.MisfitError):
            tabdecomp.decompose(source, schema=schema, repair=True)


def test_repairs_keep_to_the_tolerance_and_break_ties_by_value():
    table = pa.table({"k": [1, 1, 1, 2, 2], "v": [None, "b", "a", "c", "c"], "n": range(5)})
    options = {"schema": '[tables.rows]\nrest = true\n[tables.lookup]\nkey = "k"\ncolumns = ["v"]', "repair": True}
    result = tabdecomp.decompose(relation(table), **options)
    assert sorted(result.tables["lookup"].fetchall()) == [(1, "a"), (2, "c")]
    assert [found["tie"] for found in result.conflicts[0]["examples"]] == [True, True]
    with pytest.raises(tabdecomp.MisfitError, match="raise `tolerance`"):
        tabdecomp.decompose(relation(table), tolerance=1, **options)


def test_a_collation_merges_nothing_and_a_read_only_database_will_do(tmp_path):
    with duckdb.connect(tmp_path / "db") as connection:
        connection.sql("CREATE TABLE t (word VARCHAR COLLATE NOCASE, n INT)")
        connection.sql("INSERT INTO t SELECT * FROM (VALUES ('a'), ('A')), range(3)")
    connection = duckdb.connect(tmp_path / "db", read_only=True)
    result = tabdecomp.decompose(connection.table("t"))
    assert sorted(result.tables["word"].fetchall()) == [("A",), ("a",)]
    result.close()
    assert connection.sql("SELECT table_name FROM duckdb_tables()").fetchall() == [("t",)]


def test_ten_times_the_rows_cost_no_more_queries_or_fetched_rows(caplog, monkeypatch):
    fetched, fetch = [], flat.Flat.fetch

    def counting(self, table, names):
        fetched.append(len(batches := fetch(self, table, names)))
        return batches

    monkeypatch.setattr(flat.Flat, "fetch", counting)
    queries = []
    for rows in (50_000, 500_000):
        lines = duckdb.sql(f"""
            SELECT range AS line_id, hash(range) % 9 AS quantity,
                range // 5 AS order_id, hash(order_id) % 999 AS order_day,
                hash(order_id, 1) % {rows // 50} AS customer_id, md5(customer_id::VARCHAR) AS customer_name
            FROM range({rows})""")
        caplog.clear()
        fetched.clear()
        with caplog.at_level("DEBUG", "tabdecomp"):
            assert list(tabdecomp.decompose(lines, auto=True, sample_rows=5000).tables) == ["line", "order", "customer"]
        queries.append(len(caplog.records))
        assert 0 < sum(fetched) <= 7500
    assert queries[0] == queries[1]


def test_a_large_component_is_a_folder_of_parts(tmp_path, monkeypatch):
    monkeypatch.setattr(flat, "LARGE_CELLS", 1000)
    monkeypatch.setattr(duck, "PART_BYTES", "1KB")
    source = duckdb.connect().sql("SELECT range AS id, range % 3 AS k, k * 2 AS v FROM range(400000)")
    result, folder = tabdecomp.decompose(source, shared="k"), tmp_path / "parts"
    for force in (False, True):
        manifest = result.write(folder, force=force)
    large, small = manifest["components"]
    assert manifest["format_version"] == 2 and len(large["parts"]) > 1 and "parts" not in small
    assert sorted(part.name for part in (folder / large["file"]).iterdir()) == large["parts"]
    assert tabdecomp.verify(pa.table(source), folder) and tabdecomp.verify(source, folder)
    monkeypatch.chdir(folder)
    assert duckdb.sql((folder / "rebuild.sql").read_text()).count("*").fetchall() == [(400000,)]


@pytest.mark.parametrize("seconds", [0.1, 0.2, 0.3, 0.4, 0.5])
def test_ctrl_c_stops_a_query_on_whichever_thread_it_runs(seconds):
    endless = duckdb.connect().sql("SELECT range AS a FROM range(1000000000000000)")
    threading.Timer(seconds, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        tabdecomp.decompose(endless)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_table_that_changes_is_not_written(tmp_path):
    connection = duckdb.connect()
    connection.sql("CREATE TABLE t AS SELECT range AS a, range AS b FROM range(9)")
    result = tabdecomp.decompose(connection.table("t"))
    connection.sql("DELETE FROM t WHERE a = 1")
    with pytest.raises(tabdecomp.OutputError, match="wrote 8 rows here, but had counted 9"):
        result.write(tmp_path / "parts")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("flags", [["--auto", "--repair"], ["--extract", "city"], ["--auto", "--format", "parquet"]])
def test_an_engine_joins_the_folders_of_the_split_in_memory(data, tmp_path, flags):
    assert command(data / "orders.csv", *flags, "--out", tmp_path / "parts").returncode == 0
    assert bag(tabdecomp.join(tmp_path / "parts", engine="duckdb")) == bag(tabdecomp.join(tmp_path / "parts"))


def test_the_command_splits_verifies_and_joins(tmp_path):
    source, parts, engine = tmp_path / "big [1]", tmp_path / "parts", ["--engine", "duckdb", "--memory-limit", "200MB"]
    table = table_of(sales(6, orders=300))
    pq.write_to_dataset(table, source, partition_cols=["quantity"])

    done = command(source, "--auto", *engine, "--out", parts)
    note = 'note: took "quantity" from the names of the folders\n'
    note += 'note: in DuckDB, the rows of "customer" that have a blank key are in "customer_without_key"\n'
    assert (done.returncode, done.stderr) == (0, note) and "key customer_id" in done.stdout
    assert {"schema.toml", "schema.mmd", "rebuild.sql", "load.sql"} < {file.name for file in parts.iterdir()}
    assert command("verify", source, parts, *engine).returncode == command("verify", source, parts).returncode == 0
    assert command(source, "--schema", parts / "schema.toml", *engine).returncode == 0
    assert command("join", parts, *engine, "--out", tmp_path / "again.parquet").returncode == 0
    again = pq.read_table(tmp_path / "again.parquet")
    assert bag(again.select(table.column_names)) == bag(table)

    pq.write_table(pa.concat_tables([again[1:], again[5:7]]), tmp_path / "other.parquet")
    differs = command("verify", tmp_path / "other.parquet", parts, *engine, "--json")
    verdict = json.loads(differs.stdout)
    assert (differs.returncode, verdict["only_in_input"]["rows"], verdict["only_in_folder"]["rows"]) == (1, 2, 1)


def test_parts_that_duckdb_would_round_or_pad_are_refused(tmp_path):
    def split(*parts, source=tmp_path):
        for number, part in enumerate(parts):
            pq.write_table(pa.table(part), tmp_path / f"[{number}].parquet")
        return tabdecomp.decompose(source, engine="duckdb")

    first = {"a": pa.array([2**24 + 1], pa.int32()), "b": ["x"]}
    assert split(first, {"b": ["y"], "a": pa.nulls(1)}).manifest["rows"] == 2
    for source in (tmp_path, f"{tmp_path.as_uri()}/*.parquet"):
        with pytest.raises(tabdecomp.InputError, match=r'(?i)\[1\].parquet.*"a" is float(32)? here'):
            split(first, {"a": pa.array([2], pa.float32()), "b": ["y"]}, source=source)
        with pytest.raises(tabdecomp.InputError, match=r'(it lacks|only one has the column) "a"'):
            split(first, {"b": ["y"]}, source=source)
    (tmp_path / "1.csv").write_text("a,b\n1,2\n")
    (tmp_path / "2.csv").write_text("a,c\n1,2\n")
    with pytest.raises(tabdecomp.InputError, match='only one has the column "b"'):
        tabdecomp.decompose(f"{tmp_path.as_uri()}/*.csv", engine="duckdb")
    (tmp_path / "1.csv").write_text("a;b\n1,5;2\n3,5;4\n")
    with pytest.raises(tabdecomp.EngineError, match="give `delimiter`"):
        tabdecomp.decompose((tmp_path / "1.csv").as_uri(), engine="duckdb")


def test_the_command_reads_as_it_is_told_and_verifies_alike(tmp_path):
    source, parts = tmp_path / "in.csv", tmp_path / "parts"
    source.write_bytes("thé;1\ncafé;2\ntotal\n".encode("mac_roman"))
    flags = ["--encoding", "macintosh", "--no-headers", "--skip-last", "1", "-d", ";"]
    assert command(source, *flags, "--engine", "duckdb", "--out", parts).returncode == 0
    assert sorted(tabdecomp.join(parts)["column_1"].to_pylist()) == ["café", "thé"]
    assert command("verify", source, parts, "--engine", "duckdb").returncode == 0
    assert command("verify", source, parts).returncode == 0


def test_the_command_refuses_clearly(data, tmp_path):
    orders, engine = data / "orders.csv", ["--engine", "duckdb"]
    (tmp_path / "_delta_log").mkdir()
    for arguments, words in [
        ([orders, *engine, "--extract", "city"], "needs the table in memory"),
        (["grid", orders, *engine], "in memory"),
        ([orders, *engine, "--shared", "custmer"], "--shared: "),
        ([orders, *engine, "--sample-rows", "0"], "--sample-rows must be"),
        ([orders, *engine, "--memory-limit", "lots"], "cannot start DuckDB"),
        ([orders, "--memory-limit", "1GB"], "--engine"),
        ([orders, *engine, "--out", tmp_path], "not empty"),
        ([tmp_path, *engine], "Delta"),
        ([tmp_path / "absent.parquet", *engine], "absent.parquet"),
    ]:
        done = command(*arguments)
        assert done.returncode == 2 and words in done.stderr and "Traceback" not in done.stderr, done.stderr


@pytest.mark.parametrize("name", ["union", "generated", "parts"])
def test_an_engine_joins_the_kept_folders(data, name):
    folder = data.parent / "tests/formats/v2" / name
    assert bag(tabdecomp.join(folder, engine="duckdb")) == bag(tabdecomp.join(folder))


def test_ten_times_the_rows_take_no_more_queries(caplog):
    def queries(rows):
        columns = "range AS line_id, range // 4 AS order_id, md5((range // 4)::TEXT) AS order_note, range % 7 AS amount"
        caplog.clear()
        with caplog.at_level("DEBUG", "tabdecomp"):
            result = tabdecomp.decompose(
                duckdb.sql(f"SELECT {columns} FROM range({rows})"), auto=True, sample_rows=4000
            )
        assert [entry["rows"] for entry in result.manifest["components"]] == [rows, rows // 4]
        return len(caplog.records)

    assert 0 < queries(400_000) <= queries(40_000)
