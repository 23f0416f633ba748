"""`normalize` in both engines, beside the same table in memory."""

import csv
import json
import random
import subprocess
import sys
from datetime import date, timedelta
from pathlib import Path

import duckdb
import pyarrow as pa
import pytest
from tables import bag, cross, sales, table_of

import tabdecomp
from tabdecomp._engine import types, verdicts

COMMAND = Path(sys.executable).with_name("tabdecomp")
START = date(2024, 1, 1)


def relation_of(table):
    return duckdb.connect().from_arrow(table)


def verdicts_of(result):
    return sorted(
        (conflict["column"], conflict["repaired"], found["key"], str(found["found"]), found["rows"], found["verdict"])
        for conflict in result.conflicts
        for found in conflict["examples"]
    )


def assert_alike(ours, theirs):
    assert {name: bag(table) for name, table in ours.tables.items()} == {
        name: bag(table) for name, table in theirs.tables.items()
    }
    for field in ("key", "version", "roles", "references"):
        ours_, theirs_ = ({e["name"]: e.get(field) for e in r.manifest["components"]} for r in (ours, theirs))
        assert ours_ == theirs_, field
    assert (bag(ours.missing), bag(ours.extra)) == (bag(theirs.missing), bag(theirs.extra))
    assert verdicts_of(ours) == verdicts_of(theirs)


def assert_joins_back(result, source, folder):
    """By the library's own reader, and by DuckDB through load.sql."""
    result.write(folder)
    assert tabdecomp.verify(source, folder)
    db = duckdb.connect(config={"file_search_path": str(folder)})
    db.execute((folder / "load.sql").read_text())
    assert db.sql("SELECT count(*) FROM flat").fetchall() == [(result.manifest["rows"],)]
    return db


def dated_sales(seed):
    rows = [row for row in sales(seed, orders=900) if row["customer_id"]]
    return [{"order_date": START + timedelta(row.pop("order_day")), **row} for row in rows]


def of_customer(rows, customer):
    return sorted((row for row in rows if row["customer_id"] == customer), key=lambda row: row["order_date"])


def matches(seed, count=1200):
    rng = random.Random(seed)
    teams = [(f"T{n:02}", f"Club {rng.random():.8f}", rng.choice(["Oslo", "Lima", "Pune"])) for n in range(40)]
    rows = []
    for match in range(count):
        row = {"match_id": match + 1, "match_date": START + timedelta(match // 3), "goals": rng.randrange(7)}
        for side, team in zip(["home", "away"], rng.sample(teams, 2), strict=True):
            row |= dict(zip([f"{side}_team_id", f"{side}_team_name", f"{side}_team_city"], team, strict=True))
        rows.append(row)
    return rows


def test_a_dirty_file_gives_what_it_gives_in_memory(engine, data, tmp_path):
    ours, theirs = tabdecomp.normalize(data / "shop.csv", engine=engine), tabdecomp.normalize(data / "shop.csv")
    assert {name: bag(table) for name, table in ours.tables.items()} == {
        name: bag(table) for name, table in theirs.tables.items()
    }
    assert ours.manifest["types"] == theirs.manifest["types"]
    assert ours.schema == theirs.schema
    assert "Why customer: " in ours.explain()
    db = assert_joins_back(ours, data / "shop.csv", tmp_path / "shop")
    assert db.sql("SELECT city FROM customer WHERE customer_id = 'C1' ORDER BY customer_version").fetchall() == [
        ("Leeds",),
        ("York",),
    ]


def test_slips_and_changes_outside_the_sample(tmp_path):
    rows = dated_sales(1)
    of_customer(rows, "C7")[3]["customer_name"] = of_customer(rows, "C7")[0]["customer_name"].upper()
    moved = of_customer(rows, "C9")
    for row in moved:
        row["customer_city"] = "Bern" if row["order_date"] < moved[len(moved) // 2]["order_date"] else "Rome"
    table = table_of(rows)
    ours = tabdecomp.normalize(relation_of(table), sample_rows=1000)
    assert_alike(ours, tabdecomp.normalize(table))
    assert [verdict[-1] for verdict in verdicts_of(ours)] == ["change", "slip"]
    assert_joins_back(ours, table, tmp_path / "sales")


def test_roles_share_their_versions(in_engine, tmp_path):
    rows = matches(2)
    for row in rows[600:]:
        for side in ("home", "away"):
            if row[f"{side}_team_id"] == "T05":
                row[f"{side}_team_name"] = "Phoenix"
    table = table_of(rows)
    ours = tabdecomp.normalize(in_engine(table), sample_rows=500)
    assert_alike(ours, tabdecomp.normalize(table))
    db = assert_joins_back(ours, table, tmp_path / "league")
    assert db.sql("SELECT count(*) FROM team").fetchall() == [(41,)]


def test_a_role_that_some_rows_lack(tmp_path):
    rows = matches(3)
    for row in rows[::50]:
        row |= dict.fromkeys(["away_team_id", "away_team_name", "away_team_city"])
    table = table_of(rows)
    ours = tabdecomp.normalize(relation_of(table), sample_rows=500)
    assert_alike(ours, tabdecomp.normalize(table))
    assert_joins_back(ours, table, tmp_path / "league")


def test_each_factor_of_a_product_is_normalized(tmp_path):
    rows = matches(4, 300)
    rows[17]["home_team_name"] = rows[17]["home_team_name"].upper()
    table = table_of(cross(rows, [{"channel": name} for name in ("radio", "web", "press")]))
    ours = tabdecomp.normalize(relation_of(table), sample_rows=600)
    assert {name: len(part) for name, part in ours.tables.items()} == {"match": 300, "team": 40, "channel": 3}
    assert [(conflict["rows"], conflict["repaired"]) for conflict in ours.conflicts] == [(3, True)]
    assert_joins_back(ours, table, tmp_path / "league")


def test_common_values_are_judged_by_fewer_rows_and_counted_in_full(monkeypatch, tmp_path):
    monkeypatch.setattr(verdicts, "WHOLE_COPIES", 8)
    rows = matches(5, 3000)
    for row in [row for row in rows if row["home_team_id"] == "T01"][::4]:
        row["home_team_name"] = row["home_team_name"].lower()
    table = table_of(rows)
    assert_alike(tabdecomp.normalize(relation_of(table), sample_rows=800), tabdecomp.normalize(table))


def test_a_spelling_that_another_key_has_is_no_typo():
    rows = matches(6)
    for row in rows:
        for side in ("home", "away"):
            row[f"{side}_team_name"] = {"T01": "Marlow", "T02": "Harlow"}.get(
                row[f"{side}_team_id"], row[f"{side}_team_name"]
            )
    [row for row in rows if row["home_team_id"] == "T01"][9]["home_team_name"] = "Harlow"
    ours = tabdecomp.normalize(relation_of(table_of(rows)), sample_rows=500)
    assert verdicts_of(ours) == [("home_team_name", False, ["T01"], "Harlow", 1, "suspect")]


def test_keys_beyond_the_excerpts_are_kept_with_a_note(monkeypatch, tmp_path):
    monkeypatch.setattr(verdicts, "MOST_EXCERPTS", 1)
    rows = dated_sales(7)
    for customer in range(0, 150, 2):
        for row in of_customer(rows, f"C{customer}")[1:2]:
            row["customer_name"] = row["customer_name"].upper()
    table = table_of(rows)
    ours = tabdecomp.normalize(relation_of(table), sample_rows=800)
    assert any("were judged and listed" in note for note in ours.notes)
    assert_joins_back(ours, table, tmp_path / "sales")


def write_csv(path, columns):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([list(columns), *zip(*columns.values(), strict=True)])
    return path


SPELLINGS = {
    "price": ["$1,200.00", "$3.50", "$3.5", "NA", "", "(35.10)"],
    "count": ["1", "02x", "3", "4", "5", "6"],
    "plain": ["1", "2", "3", "NA", "5", "6"],
    "day": ["13.02.2024", "01.02.2024", "1.2.2024", "", "03.04.2024", "05.06.2024"],
    "seen": ["2024-02-13 10:00:00", "2024-07-01 00:00:01.5", "", "", "", "1999-01-01 23:59:59"],
    "sent": ["2024-02-13T10:00:00+02:00", "2024-02-13T08:00:00Z", "", "", "", ""],
    "ratio": ["1e-7", "-0.0", "0.0", "2.5E10", "1", "1"],
    "is_new": ["true", "FALSE", "false", "", "true", "true"],
    "remark": ["it's", "NA", "", "", '"; --', "x"],
    "at": ["10:00", "11:30", "", "", "23:59", "00:00"],
}


def test_every_type_gives_its_text_back(engine, engine_name, tmp_path):
    path = write_csv(tmp_path / "odd.csv", SPELLINGS)
    ours = tabdecomp.normalize(path, engine=engine, sample_rows=4)
    theirs = tabdecomp.normalize(path, text=["at"] if engine_name == "spark" else [])
    assert [found["type"] for found in ours.manifest["types"]] == [found["type"] for found in theirs.manifest["types"]]
    assert ours.manifest["respelled"] and ours.manifest["spellings"]
    assert any("no type for times of day" in note for note in ours.notes) == (engine_name == "spark")
    assert_joins_back(ours, path, tmp_path / "odd")


def test_a_stray_beyond_the_sample_keeps_its_column_text(monkeypatch, tmp_path):
    monkeypatch.setattr(types, "SAMPLE_ROWS", 10)
    monkeypatch.setattr(types, "MOST_DISTINCT", 400)
    columns = {"amount": [*(f"{n % 300}.50" for n in range(499)), "soon"], "weight": [f"{n}.25" for n in range(500)]}
    result = tabdecomp.normalize(write_csv(tmp_path / "long.csv", columns), engine="duckdb")
    assert {found["type"] for found in result.manifest["types"]} == {"text"}
    assert any('"amount" stays text' in note and "soon" in note for note in result.notes)
    assert any('"weight" stays text' in note and "400 distinct" in note for note in result.notes)


def test_what_an_engine_leaves_out_is_said():
    table = pa.table({"film_id": [1, 2, 3], "genres": [["a", "b"], ["b"], []], "crew": [{"n": 1}, {"n": 2}, {"n": 3}]})
    (note,) = [note for note in tabdecomp.normalize(relation_of(table)).notes if "no child tables" in note]
    assert '"genres"' in note and '"crew"' in note
    with pytest.raises(tabdecomp.UsageError, match="`extract` needs the table in memory"):
        tabdecomp.normalize(relation_of(table), extract="genres")
    with pytest.raises(tabdecomp.UsageError, match="`text`"):
        tabdecomp.normalize(relation_of(table), text="genre")


def test_fields_on_a_first_line_and_variants_of_a_name_get_notes():
    rng = random.Random(9)
    rows = [
        {
            "order_id": order,
            "line": line,
            "total": None if line else rng.randrange(900),
            "shop": f"Shop {'ABCD'[order % 4]}",
        }
        for order in range(300)
        for line in range(3)
    ]
    for row in rows:
        row["shop_city"] = {"A": "Oslo", "B": "Lima", "C": "Pune", "D": "Oslo"}[row["shop"][-1]]
    assert not [note for note in tabdecomp.normalize(relation_of(table_of(matches(9)))).notes if "an engine" in note]
    for row in rows[30:33]:
        row["shop"] = row["shop"].upper()
    notes = tabdecomp.normalize(relation_of(table_of(rows)), table="shop").notes
    assert any('"total" on only one row' in note for note in notes)
    assert any('slips in "shop"' in note for note in notes)


def test_a_table_without_rows(tmp_path):
    table = table_of(matches(8, 5)).slice(0, 0)
    assert_joins_back(tabdecomp.normalize(relation_of(table)), table, tmp_path / "empty")


def test_the_command_writes_a_folder_that_takes_an_append(data, tmp_path):
    head, *lines = (data / "shop.csv").read_text().splitlines(keepends=True)
    first, second, folder = tmp_path / "day1.csv", tmp_path / "day2.csv", tmp_path / "shop"
    first.write_text("".join([head, *lines[:64]]))
    second.write_text("".join([head, *lines[64:]]))
    flags = ["--engine", "duckdb", "--text", "shipping", "--explain", "--json", "--out", folder]
    manifest = json.loads(subprocess.check_output([COMMAND, "normalize", first, *flags]))
    assert manifest["format_version"] == 3 and manifest["explanation"]
    again = subprocess.run([COMMAND, "normalize", first, "--append", "--out", folder], capture_output=True, text=True)
    assert "already, from load 1" in again.stderr
    subprocess.check_call([COMMAND, "normalize", second, "--append", "--out", folder, "--quiet"])
    assert tabdecomp.verify([first, second], folder)


def test_a_foreign_key_is_not_mended_on_the_word_of_a_sample():
    """Each job but one is done in a single department, and one person has no department."""
    rows = [
        {"employee_id": n + 1, "salary": n * 7 % 101, "department_id": n % 20 // 4 + 1, "job_id": f"J{n % 20}"}
        for n in range(400)
    ]
    rows[123]["department_id"] = None
    for row in rows:
        row["department_name"] = row["department_id"] and f"Floor {row['department_id'] * 37 % 11}"
        row["job_title"] = f"Clerk, grade {int(row['job_id'][1:]) * 7 % 23}"
    table = table_of(rows)
    assert_alike(tabdecomp.normalize(relation_of(table), sample_rows=80), tabdecomp.normalize(table))
