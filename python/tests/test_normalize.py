"""`normalize` on frames, and results as a notebook uses them."""

import json
import pickle
import pydoc
import subprocess
import sys
from datetime import date
from decimal import Decimal
from pathlib import Path

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from jupyter_client.manager import KernelManager

import tabdecomp

COMMAND = Path(sys.executable).with_name("tabdecomp")


@pytest.fixture
def shop(data):
    return pd.read_csv(data / "shop.csv")


def test_the_folder_is_the_commands(data, tmp_path):
    flags = ["--text=shipping", "--table=category", "--no-repair", "--json", "--out", tmp_path / "theirs"]
    printed = subprocess.check_output([COMMAND, "normalize", data / "shop.csv", *flags])
    result = tabdecomp.normalize(data / "shop.csv", text="shipping", table="category", no_repair=True)
    assert result.write(tmp_path / "ours") == json.loads(printed)
    assert result.schema == (tmp_path / "theirs/schema.toml").read_text()


def test_pandas_gets_frames_that_compute(shop):
    result = tabdecomp.normalize(shop)
    order, customer = result.tables["order"], result.tables["customer"]
    assert order.shipping.sum() == Decimal("157.10")
    assert order.ordered.min() == pd.Timestamp("2026-04-01")
    assert customer.city.dtype == shop.city.dtype
    assert customer.query("customer_id == 'C1'").city.tolist() == ["Leeds", "York"]
    assert {found["verdict"] for conflict in result.conflicts for found in conflict["examples"]} == {"slip", "change"}
    assert "Why customer: " in result.explain()


def test_whole_numbers_with_gaps_stay_whole():
    frame = pd.DataFrame({"amount": ["9007199254740", "NA", "3"], "is_new": ["true", "", "false"]}, dtype="category")
    (table,) = tabdecomp.normalize(frame).tables.values()
    assert table.dtypes.astype(str).tolist() == ["Int64", "boolean"]


def test_polars_and_arrow_get_their_own_kind(data):
    frame = pl.read_csv(data / "shop.csv", schema_overrides={"city": pl.Categorical, "price": pl.Categorical})
    tables = tabdecomp.normalize(frame).tables
    assert (tables["product"]["price"].max(), tables["customer"]["city"].dtype) == (Decimal(1200), pl.Categorical)
    assert tabdecomp.normalize(frame.to_arrow()).tables["order"]["ordered"][0] == pa.scalar(date(2026, 4, 1))


def test_the_schema_serves_the_next_table(shop, tmp_path):
    first, later = shop[shop.order_id < shop.order_id.iloc[40]], shop[shop.order_id >= shop.order_id.iloc[40]]
    schema = tabdecomp.normalize(shop).schema
    result = tabdecomp.normalize(first, schema=schema)
    result.write(tmp_path / "db")
    appended = tabdecomp.normalize(later, append=tmp_path / "db")
    appended.write(tmp_path / "db")
    assert appended.tables.keys() == result.tables.keys()
    assert tabdecomp.verify(shop, tmp_path / "db")
    with pytest.raises(tabdecomp.MisfitError, match=r'"price" is not decimal.* in 67 rows'):
        tabdecomp.normalize(shop.assign(price="free"), schema=schema)
    with pytest.raises(TypeError, match="`append`"):
        pickle.dumps(appended)


def test_a_result_joins_verifies_and_closes(shop):
    def in_order(frame):
        return frame.sort_values(list(frame), ignore_index=True)

    with tabdecomp.normalize(shop) as result:
        pd.testing.assert_frame_equal(in_order(tabdecomp.join(result)), in_order(shop))
        assert "Bo Prak" not in set(result.join(repaired=True).customer)
        assert tabdecomp.verify(shop, result)
        assert not result.verify(shop[1:])


@pytest.mark.parametrize("read", [Path, pd.read_csv, pl.read_csv])
def test_results_survive_pickling(data, read):
    made = [
        tabdecomp.normalize(read(data / "shop.csv")),
        tabdecomp.decompose(read(data / "shirts.csv")),
        tabdecomp.grid(read(data / "rainfall.csv")),
        tabdecomp.cover(read(data / "matrix.csv")),
    ]
    copies = pickle.loads(pickle.dumps(made))
    assert [copy.manifest for copy in copies] == [result.manifest for result in made]
    assert copies[0].tables["customer"].equals(made[0].tables["customer"])


@pytest.mark.parametrize(
    ("function", "options"),
    [
        (tabdecomp.normalize, {"max_key": "two"}),
        (tabdecomp.normalize, {"text": "nowhere"}),
        (tabdecomp.normalize, {"decisions": 3}),
        (tabdecomp.decompose, {"max_defect": "lots"}),
        (tabdecomp.grid, {"distinct": "yes"}),
    ],
)
def test_an_error_names_the_option(shop, function, options):
    with pytest.raises(tabdecomp.UsageError, match=next(iter(options))):
        function(shop, **options)


def test_help_lists_the_options():
    assert "day_first      read 01/02/2024" in pydoc.render_doc(tabdecomp.normalize)
    assert "delimiter=None" in pydoc.render_doc(tabdecomp.decompose)


def test_cells_in_a_real_kernel(data, tmp_path):
    manager = KernelManager(ip="127.0.0.1", connection_file=str(tmp_path / "kernel.json"))
    manager.start_kernel(cwd=tmp_path)
    client = manager.client()

    def shown(cell):
        messages = []
        reply = client.execute_interactive(cell, output_hook=messages.append, timeout=120)
        assert reply["content"]["status"] == "ok", reply["content"]
        return next(message["content"]["data"] for message in messages if message["msg_type"] == "execute_result")

    try:
        client.start_channels()
        client.wait_for_ready(timeout=120)
        start = f"import pandas, tabdecomp; frame = pandas.read_csv({str(data / 'shop.csv')!r})"
        assert "tabdecomp.normalize(table)" in shown(f"{start}; tabdecomp.decompose(frame)")["text/html"]
        assert "a join of 4 tables" in shown("result = tabdecomp.normalize(frame); result")["text/html"]
        assert "\n[tables.customer]\n" in shown("result.schema")["text/plain"]
        assert "\n  city: " in shown("result.explain()")["text/plain"]
        assert len(shown("result.write('db')")["text/plain"]) < 80
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def test_an_append_keeps_null_structs_and_takes_values_for_a_null_column(tmp_path):
    def day(ids, points, notes):
        return pa.table({"id": ids, "point": pa.array(points, pa.struct({"x": pa.int64()})), "note": notes})

    folder = tmp_path / "db"
    tabdecomp.normalize(day([1, 2], [None, {"x": 1}], [None, None])).write(folder)
    schema = folder / "schema.toml"
    schema.write_text(schema.read_text().replace('"Null"', '"text"'))
    tabdecomp.normalize(day([3], [{"x": 2}], ["new"]), append=folder).write(folder)
    assert tabdecomp.join(folder).sort_by("id").to_pydict() == {
        "id": [1, 2, 3],
        "point": [None, {"x": 1}, {"x": 2}],
        "note": [None, None, "new"],
    }
    with pytest.raises(tabdecomp.Error, match="a struct of nulls"):
        tabdecomp.normalize(day([4], [{"x": None}], ["odd"]), append=folder)


def test_an_append_reads_a_file_as_the_first_load_did(tmp_path):
    first, second, folder = tmp_path / "1.csv", tmp_path / "2.csv", tmp_path / "db"
    first.write_text("id,item\n1, tea \n2,ham\n")
    second.write_text("id,item\n3, jam \n")
    tabdecomp.normalize(first, trim=True).write(folder)
    tabdecomp.normalize(second, append=folder).write(folder)
    assert sorted(tabdecomp.join(folder)["item"].to_pylist()) == ["ham", "jam", "tea"]


def test_a_schema_fits_lists_whatever_their_items_are_called():
    first, second = (
        pa.table({"tags": pa.array([["a"], []], pa.list_(pa.field(name, pa.string())))}) for name in ("element", "l")
    )
    schema = tabdecomp.normalize(first, no_list="tags").schema
    assert tabdecomp.normalize(second, schema=schema).verify(second)
