"""The functions give what the command gives, and fail by kind."""

import contextlib
import json
import multiprocessing
import os
import signal
import sqlite3
import subprocess
import sys
import threading
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pyarrow as pa
import pytest

import tabdecomp
from tabdecomp import Dnf, Polynomial

COMMAND = Path(sys.executable).with_name("tabdecomp")


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.mark.parametrize(
    ("name", "options", "flags"),
    [
        ("paper.csv", {}, []),
        ("orders.csv", {"auto": True, "repair": True, "max_key": 3}, ["--auto", "--repair", "--max-key=3"]),
        ("orders.csv", {"auto": True, "max_defect": "20%"}, ["--auto", "--max-defect=20%"]),
        ("sales.csv", {"shared": "order_id", "ignore": ["line"]}, ["--shared=order_id", "--ignore=line"]),
        ("sales.csv", {"extract": ["payment", "date"], "trim": True}, ["--extract=payment,date", "--trim"]),
    ],
)
def test_the_folder_is_the_commands(data, tmp_path, name, options, flags):
    printed = subprocess.check_output([COMMAND, data / name, *flags, "--json", "--out", tmp_path / "theirs"])
    result = tabdecomp.decompose(data / name, **options)
    assert result.write(tmp_path / "ours") == json.loads(printed)
    assert contents(tmp_path / "ours") == contents(tmp_path / "theirs")
    assert tabdecomp.verify(data / name, tmp_path / "ours")


def test_a_frame_is_repaired_joined_and_verified(data, tmp_path):
    frame = pd.read_csv(data / "orders.csv")
    result = tabdecomp.decompose(frame, auto=True, repair=True)
    assert "Bo Prak" in set(result.extra.customer) - set(result.missing.customer)
    assert {conflict["column"] for conflict in result.conflicts} == {"customer", "product"}
    assert "customer  6 rows  key customer_id" in repr(result)

    result.write(tmp_path / "parts")
    assert sorted(tabdecomp.join(tmp_path / "parts")["customer"].to_pylist()) == sorted(frame.customer)
    assert "Bo Prak" not in tabdecomp.join(tmp_path / "parts", repaired=True)["customer"].to_pylist()
    tabdecomp.join(tmp_path / "parts", out=tmp_path / "again.parquet")
    assert tabdecomp.verify(tmp_path / "again.parquet", tmp_path / "parts")
    verdict = tabdecomp.verify(frame[1:], tmp_path / "parts")
    assert not verdict and verdict.only_in_folder["rows"] == 1


def test_a_grid_lists_its_gaps_as_the_same_kind():
    frame = pd.DataFrame({"site": list("aaabb"), "year": [2020, 2021, 2022, 2020, 2022], "value": range(5)})
    grid = tabdecomp.grid(frame, axes=["site", "year"])
    assert not grid.is_complete and grid.manifest["missing"] == 1
    pd.testing.assert_frame_equal(grid.missing(), pd.DataFrame({"site": ["b"], "year": [2021]}))
    assert "1 missing" in repr(grid)


def test_a_cover_gives_its_blocks_as_the_same_kind(tmp_path):
    rows = [(verb, noun) for verb in "abc" for noun in (1, 2, 3)] + [(verb, noun) for verb in "de" for noun in (4, 5)]
    frame = pd.DataFrame(rows, columns=["verb", "noun"])
    cover = tabdecomp.cover(frame, disjoint=True)
    assert [(list(verbs.verb), list(nouns.noun)) for verbs, nouns in cover.blocks] == [
        (["a", "b", "c"], [1, 2, 3]),
        (["d", "e"], [4, 5]),
    ]
    cover.write(tmp_path / "parts")
    assert tabdecomp.verify(frame, tmp_path / "parts")


def test_exports_and_the_page_for_notebooks(data, tmp_path):
    frame = pd.read_csv(data / "sales.csv").rename(columns={"category": '"><script>'})
    result = tabdecomp.decompose(frame, auto=True)
    result.export(sqlite=tmp_path / "db", xlsx=tmp_path / "book.xlsx", report=tmp_path / "page.html")
    with contextlib.closing(sqlite3.connect(tmp_path / "db")) as database:
        assert database.execute("SELECT count(*) FROM store").fetchall() == [(4,)]
    assert zipfile.is_zipfile(tmp_path / "book.xlsx")
    shown = ElementTree.fromstring(result._repr_html_().replace(" sandbox ", " "))
    # The page of a run with other exports also has the notes on those.
    result.export(report=tmp_path / "page.html", force=True)
    assert shown.attrib["srcdoc"].split() == (tmp_path / "page.html").read_text().split()
    assert "srcdoc" in tabdecomp.grid(data / "paper.csv")._repr_html_()


def test_failures_are_raised_by_kind(data, tmp_path):
    orders, ragged = data / "orders.csv", tmp_path / "ragged.csv"
    ragged.write_text("a,b\n1,2\n3,4\n5,6,7\n8,9\n")
    with pytest.raises(tabdecomp.InputError) as caught:
        tabdecomp.decompose(ragged)
    assert (caught.value.path, caught.value.line) == (ragged, 4)
    with pytest.raises(OSError, match=r"absent\.csv"):
        tabdecomp.decompose(tmp_path / "absent.csv")
    with pytest.raises(tabdecomp.UsageError, match=r'`shared`.*"custmer"'):
        tabdecomp.decompose(orders, shared=["custmer"])
    with pytest.raises(tabdecomp.UsageError, match="`delimiter` says how to read a file"):
        tabdecomp.decompose(pa.table({"a": [1]}), delimiter=";")
    with pytest.raises(TypeError, match="did you mean 'repair'"):
        tabdecomp.decompose(orders, repare=True)
    with pytest.raises(TypeError, match="not dict"):
        tabdecomp.decompose({"a": [1]})
    with pytest.raises(tabdecomp.MisfitError, match="Bo Prak"):
        tabdecomp.decompose(
            orders, schema='[tables.a]\nrest = true\n[tables.b]\nkey = "customer_id"\ncolumns = ["customer"]'
        )
    with pytest.raises(tabdecomp.OutputError, match="not empty"):
        tabdecomp.decompose(orders).write(tmp_path)
    with pytest.raises(tabdecomp.FolderError):
        tabdecomp.join(tmp_path)


def test_ctrl_c_stops_a_run_while_other_threads_go_on():
    batch, started = pa.record_batch({"a": [1, 2]}), threading.Event()

    def endless():
        while True:
            started.set()
            yield batch

    def press():
        started.wait()
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=press).start()
    with pytest.raises(KeyboardInterrupt):
        tabdecomp.decompose(pa.RecordBatchReader.from_batches(batch.schema, endless()))


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_process_can_go_on_splitting(data):
    tabdecomp.decompose(data / "sales.csv", auto=True)
    child = multiprocessing.get_context("fork").Process(target=tabdecomp.decompose, args=[data / "sales.csv"])
    child.start()
    child.join(60)
    child.kill()
    assert child.exitcode == 0


def test_the_command_has_its_exit_statuses(data):
    def status(*arguments):
        return subprocess.run([COMMAND, *arguments], capture_output=True).returncode

    assert [status("--version"), status(data / "sales.csv", "--check"), status("--nonsense")] == [0, 1, 2]


def test_formulas():
    whole = Polynomial("x*u + x*v + y*u + y*v")
    first, second = whole.factor()
    assert first * second == whole and sorted(first.variables + second.variables) == ["u", "v", "x", "y"]
    assert whole.evaluate({"x", "u"}) and not whole.evaluate({"x", "y", "u"})

    spoiled = Polynomial("(a + b + c) * (x + y + z) + a*x")
    factors, defect = spoiled.near_product(1)
    assert len(factors) == 2 and defect == Polynomial("a*x")
    _, _, ((g, h), (k, m)) = spoiled.sum_of_products(left=["a", "b", "c"])
    assert g * h + k * m == spoiled

    conjuncts = Dnf("x & !u | x & v | y & !u | y & v").decompose()
    assert sorted(sorted(conjunct.terms) for conjunct in conjuncts) == [[["!u"], ["v"]], [["x"], ["y"]]]
    with pytest.raises(tabdecomp.InputError):
        Polynomial("x + * y")
