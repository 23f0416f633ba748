"""The roles and child tables of normalize on the real engines: their keys hold, and the view is the input."""

import random

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from databases import DuckDb, assert_view_is
from harness import ROOT, assert_same_for_pyarrow, run
from test_databases import database, server, write  # noqa: F401

CASES = ROOT / "tests" / "cases" / "steps"
FOODS = ["tacos", "it's", "tea", 'a "b"', "rice", "back\\slash"]


@pytest.fixture
def load(database, tmp_path):  # noqa: F811
    def load(source, *options):
        database.load("normalize", tmp_path, source, *options)
        return database

    return load


def foods(number):
    return [FOODS[(number // 3 + item) % 6] for item in range(1 + number % 3)]


@pytest.mark.parametrize(
    ("name", "options", "keys"),
    [
        ("winner-loser.csv", [], (3, 3)),
        ("blank-id.csv", [], (3, 3)),
        ("menu.csv", [], (3, 2)),
        ("menu.csv", ["--extract", "menu"], (4, 3)),
        ("item-slots.csv", [], (3, 2)),
    ],
)
def test_cases(load, name, options, keys):
    loaded = load(CASES / name, *options)
    assert loaded.keys() == keys
    assert loaded.query("SELECT count(*) FROM flat") == [(len((CASES / name).read_text().splitlines()) - 1,)]
    if name != "item-slots.csv":
        assert_view_is(loaded, CASES / name)
    else:
        assert loaded.query("SELECT item1_name, item2_qty, item3_sku FROM flat WHERE order_id = 1000") == [
            ("Pan", 1, None)
        ]


@pytest.mark.parametrize("with_name", [False, True])
def test_a_table_that_refers_to_itself(load, tmp_path, with_name):
    def name(number):
        return f"{FOODS[number % 6]} {'ABCDEFG'[number // 6]}son"

    rows = [[100 + n, name(n), *([100 + n // 7, name(n // 7)] if n else ["", ""])][: 3 + with_name] for n in range(40)]
    source = write(
        tmp_path, ["employee_id", "employee_name", "manager_id", "manager_name"][: 3 + with_name], rows[::-1]
    )
    loaded = load(source)
    assert loaded.keys() == (1, 0 if isinstance(loaded, DuckDb) else 1)
    assert_view_is(loaded, source)


SCHEMA = """
[tables.match]
columns = ["round", "home_id", "away_id"]

[tables.team]
key = ["id"]
version = "team_version"
columns = ["name", "city_id"]
roles.home = { id = "home_id", name = "home_name", city_id = "home_city_id", foods = "home_foods" }
roles.'a"way' = { id = "away_id", name = "away_name", city_id = "away_city_id", foods = "away_foods" }

[tables.city]
key = ["city_id"]
columns = ["city"]
roles.home = { city_id = "home_city_id", city = "home_city" }
roles.away = { city_id = "away_city_id", city = "away_city" }

[tables.team_food]
child_of = "team"
lists.food = "foods"
separator = "'; --"

[tables.tag]
child_of = "match"
lists.tag = "tags"
separator = ", "
brackets = ["[", "]"]

[tables.goal]
child_of = "match"
slots.minute = ["goal1", "goal2", "goal3"]
"""


@pytest.mark.parametrize("form", ["csv", "parquet with nulls"])
@pytest.mark.parametrize("seed", range(3))
def test_any_mix(load, tmp_path, form, seed):
    """Nested roles with versions, blanks and a list of their own, below rows without a key that have repairs."""
    chance = random.Random(seed)

    def team(number):
        if number == 8:
            return [""] * 5
        name = chance.choices([f"Team {'ABCDEFGH'[number]}", f"team {'ABCDEFGH'[number]} ", "Rovers"], [40, 1, 1])[0]
        return [number + 1, name, number % 3 + 1, FOODS[number % 3], "'; --".join(foods(number))]

    def row():
        tags = chance.choice(["", "[]", "[a,  b]", *(f"[{', '.join(foods(n))}]" for n in range(9))])
        goals = [chance.choice(["", 7, 45, 90]) for _ in range(3)]
        return [chance.randrange(2), *team(chance.randrange(9)), *team(chance.randrange(2, 9)), tags, *goals]

    roles = [f"{role}_{name}" for role in ["home", "away"] for name in ["id", "name", "city_id", "city", "foods"]]
    header = ["round", *roles, "tags", "goal1", "goal2", "goal3"]
    source = write(tmp_path, header, [row() for _ in range(150)], form)
    (tmp_path / "schema.toml").write_text(SCHEMA)
    options = ["--no-repair"] if seed == 0 else []
    loaded = load(source, "--schema", tmp_path / "schema.toml", *options)
    assert loaded.keys() == (6, 6)
    assert_view_is(loaded, source)


def nested_table():
    tags = [None, [], ["a", None], ["b"], *map(foods, range(26))]
    place = pa.struct([("town", pa.string()), ("at", pa.struct([("x", pa.float64()), ("marks", pa.list_(pa.int8()))]))])
    places = [
        None if n % 7 == 0 else {"town": FOODS[n % 4], "at": {"x": n / 2, "marks": [1] * (n % 3)}} for n in range(30)
    ]
    return pa.table(
        {"id": range(30), "tags": tags, "sizes": [[n] * (n % 3) for n in range(30)], "place": pa.array(places, place)}
    )


@pytest.mark.parametrize("file_format", ["csv", "parquet"])
def test_nested_values_come_back(tmp_path, file_format):
    source, out, back = tmp_path / "in.parquet", tmp_path / "out", tmp_path / "back.parquet"
    pq.write_table(nested_table().slice(4 if file_format == "csv" else 0), source)
    run("normalize", source, "--out", out, "--format", file_format, "--xlsx", tmp_path / "out.xlsx")
    run("verify", source, out)
    sheets = openpyxl.load_workbook(tmp_path / "out.xlsx").sheetnames
    assert {"tag", "size", "mark"} <= {name.rsplit("_")[-1] for name in sheets}
    if file_format == "parquet":
        run("join", out, "--out", back)
        assert_same_for_pyarrow(source, back, ["id"])


def printed(value):
    """A nested value as text."""
    if isinstance(value, list):
        return f"[{', '.join(map(printed, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{name}: {printed(field)}" for name, field in value.items()) + "}"
    return "null" if value is None else str(value)


def test_parquet_lists_in_the_view(load, tmp_path):
    table = nested_table().drop_columns("place")
    pq.write_table(table, tmp_path / "in.parquet")
    loaded = load(tmp_path / "in.parquet")

    def shown(items):
        return items if items is None or isinstance(loaded, DuckDb) else printed(items)

    expected = [(row["id"], shown(row["tags"]), shown(row["sizes"])) for row in table.to_pylist()]
    assert loaded.query("SELECT * FROM flat ORDER BY id") == expected
    assert loaded.keys() == (3, 2)


@pytest.mark.parametrize("file_format", ["csv", "parquet"])
def test_a_list_of_structs_becomes_lines_with_a_lookup(load, tmp_path, file_format):
    def line(order, place):
        product = (order + place * place) % 6
        return {"sku": f"P{product}", "name": FOODS[product], "price": product + 0.5, "qty": order % 5 or None}

    lines = [[line(order, place) for place in range(order % 4)] for order in range(90)]
    shops = [f"{FOODS[order % 5]} shop" + " " * (order == 7) for order in range(90)]
    columns = {"order_id": range(90), "shop_id": [n % 5 for n in range(90)], "shop_name": shops, "lines": lines}
    source, out = tmp_path / "in.parquet", tmp_path / "out"
    pq.write_table(pa.table(columns), source)
    run("normalize", source, "--out", out, "--format", file_format)
    run("verify", source, out)
    assert (out / f"missing.{file_format}").exists()
    run("normalize", source, "--schema", out / "schema.toml", "--out", tmp_path / "again")
    run("verify", source, tmp_path / "again")

    loaded = load(source, "--format", file_format)
    assert loaded.keys() == (4, 3)
    if file_format == "csv" or not isinstance(loaded, DuckDb):
        lines = list(map(printed, lines))
    assert loaded.query("SELECT lines FROM flat ORDER BY order_id") == [(items,) for items in lines]
