"""--xlsx, as openpyxl reads it."""

import csv
import datetime

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from harness import ROOT, refusal, run


def test_a_sheet_for_each_table_and_the_conflicts(tmp_path):
    run(ROOT / "data/orders.csv", "--auto", "--repair", "--xlsx", tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    sizes = {sheet.title: sheet.max_row - 1 for sheet in book}
    assert sizes == {
        "order_product": 67,
        "order": 24,
        "customer": 6,
        "product": 6,
        "missing": 2,
        "extra": 2,
        "conflicts": 2,
    }
    assert any("Bo Prak" in row for row in book["conflicts"].values)


@pytest.mark.parametrize("copies", [1, 7000], ids=["in memory", "streamed"])
def test_a_value_is_typed_only_if_excel_keeps_it(tmp_path, copies):
    columns = {
        "=text": (["=1+1", " <r>&</r>"], None),
        "zip": (["00601", "10001"], None),
        "long": (["1234567890123456", "1"], None),
        "early": (["1899-12-31", "2024-01-01"], None),
        "whole": (["123456789012345", "-1"], [123456789012345, -1]),
        "price": (["2.40", ""], [2.4, None]),
        "flag": (["true", "false"], [True, False]),
        "day": (["1900-03-01", "9999-12-31"], [datetime.datetime(1900, 3, 1), datetime.datetime(9999, 12, 31)]),
    }
    with (tmp_path / "in.csv").open("w", newline="") as file:
        csv.writer(file).writerows([columns, *list(zip(*(text for text, _ in columns.values()), strict=True)) * copies])
    (tmp_path / "schema.toml").write_text("[tables.'a/b: a name that is longer than Excel allows']\nrest = true")
    run(tmp_path / "in.csv", "--schema", tmp_path / "schema.toml", "--xlsx", tmp_path / "out.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx", read_only=True)["a_b_ a name that is longer than"]
    assert sheet.max_row == 1 + 2 * copies
    cells = list(sheet.iter_rows(max_row=3))
    found = {head.value: [first.value, second.value] for head, first, second in zip(*cells, strict=True)}
    assert found == {name: typed or text for name, (text, typed) in columns.items()}
    assert [row[0].data_type for row in cells] == ["s"] * 3
    assert cells[1][5].number_format == "0.00"


@pytest.mark.parametrize(
    ("values", "words"), [(range(1 << 20), "1,048,576 rows"), (["😀" * 16384], "32,767")], ids=["rows", "text"]
)
def test_past_a_limit_nothing_is_written(tmp_path, values, words):
    pq.write_table(pa.table({"a": values}), tmp_path / "in.parquet")
    outputs = ["--xlsx", tmp_path / "out.xlsx", "--sqlite", tmp_path / "out.db", "--out", tmp_path / "out"]
    assert words in refusal(tmp_path / "in.parquet", *outputs)
    assert [path.name for path in tmp_path.iterdir()] == ["in.parquet"]
