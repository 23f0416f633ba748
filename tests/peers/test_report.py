"""--report, in headless Chromium."""

import csv
import itertools
import json
import shutil

import pytest
from harness import ROOT, run
from playwright.sync_api import sync_playwright

MARKUP = '"></text></td><img src=x><script>alert(1)</script>&amp;'

# What would look broken: a page that scrolls sideways, boxes that overlap, and text without room.
FAULTS = """() => {
  const faults = [];
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top + 1 < b.bottom && b.top + 1 < a.bottom;
  if (document.documentElement.scrollWidth > innerWidth) faults.push('the page scrolls sideways');
  const svg = [...document.querySelectorAll('svg')].find(svg => svg.getBoundingClientRect().width);
  const tables = svg ? [...svg.querySelectorAll('g')] : [], place = element => element.getBoundingClientRect();
  for (const table of tables) {
    const box = place(table.querySelector('.box')), texts = [...table.querySelectorAll('text')];
    if (box.right > place(svg).right || box.bottom > place(svg).bottom) faults.push('cut off: ' + table.textContent);
    if (tables.some(other => other != table && meet(box, place(other)))) faults.push('overlaps: ' + table.textContent);
    for (const text of texts)
      if (place(text).right > box.right || texts.some(other => other != text && meet(place(text), place(other))))
        faults.push('no room: ' + text.textContent);
  }
  return faults;
}"""


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])))
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
        yield playwright.chromium.launch(executable_path=program, args=flags)


@pytest.fixture(params=[1280, 390], ids=["wide", "narrow"])
def show(request, browser, tmp_path):
    """Writes a report and opens it. It must look whole, and ask for no other file."""
    page = browser.new_page(viewport={"width": request.param, "height": 800})
    requests = []
    page.on("request", lambda request: requests.append(request.url))

    def show(*arguments):
        path = tmp_path / "report.html"
        run(*arguments, "--report", path)
        assert path.stat().st_size < 2_000_000
        page.goto(path.as_uri())
        assert requests == [path.as_uri()]
        assert page.locator("script, img").count() == 0
        assert page.evaluate(FAULTS) == []
        return page

    yield show
    page.close()


def write(folder, header, rows):
    with (folder / "in.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header, *rows])
    return folder / "in.csv"


def test_four_tables_and_their_conflicts(show):
    page = show(ROOT / "data/orders.csv", "--auto", "--repair")
    assert page.inner_text("h1") == "67 rows = a join of 4 tables"
    assert sorted(page.locator("svg:visible .name").all_text_contents()) == [
        "customer",
        "order",
        "order_product",
        "product",
    ]
    assert page.locator(".found").all_inner_texts() == ["Bo Prak", "WOOL RUG"]


def test_twelve_tables(show, tmp_path):
    parents = [0, 0, 0, 0, 0, 1, 1, 2, 6, 6, 9]
    header = [f"{kind}{table}" for table in range(12) for kind in ["id", "a_long_name_of_a_column_"]]
    schema = "".join(
        f"[tables.t{table}]\nkey = 'id{table}'\ncolumns = "
        + json.dumps(
            [header[2 * table + 1], *(f"id{child}" for child, parent in enumerate(parents, 1) if parent == table)]
        )
        + "\n"
        for table in range(12)
    )
    (tmp_path / "schema.toml").write_text(schema)
    source = write(tmp_path, header, [[n, n, *[n % 3] * 22] for n in range(9)])
    page = show(source, "--schema", tmp_path / "schema.toml")
    assert page.locator("svg:visible .box").count() == page.locator("h3").count() == 12


def test_users_text_stays_text(show, tmp_path):
    page = show(write(tmp_path, [MARKUP, "b"], itertools.product([MARKUP, "x"], "12")))
    assert MARKUP[:40] in page.inner_text("tbody >> nth=0")
    assert MARKUP[:20] in page.locator("svg:visible").text_content()


def test_a_huge_split_gives_a_small_page(show, tmp_path):
    names = [['"' * 60 + f"{table}_{column}" for column in range(45)] for table in range(45)]
    schema = "".join(f"[tables.t{table}]\nkey = 'k'\ncolumns = {json.dumps(own)}\n" for table, own in enumerate(names))
    (tmp_path / "schema.toml").write_text(schema + "[tables.rows]\ncolumns = ['k']")
    rows = [[n // 3, *["&" * 60 + str(n % 3 // 2)] * 45 * 45] for n in range(18)]
    source = write(tmp_path, ["k", *itertools.chain(*names)], rows)
    page = show(source, "--schema", tmp_path / "schema.toml", "--repair")
    assert "more tables" in page.inner_text("body")


def test_the_heat_map_marks_the_gaps(show, tmp_path):
    rows = [(unit, year) for unit in [MARKUP, "b", "c"] for year in range(2000, 2010) if (unit, year) != ("b", 2003)]
    page = show("grid", write(tmp_path, ["unit", "year"], rows), "--axes", "unit,year")
    assert page.locator(".map .heat0").count() == 29
    gap = page.locator(".map .heat4")
    assert gap.is_visible() and gap.get_attribute("title") == "2003: 100% missing"
    assert gap.evaluate("mark => mark.parentElement.previousElementSibling.textContent") == "b"


def test_a_huge_grid_gives_a_small_page(show, tmp_path):
    source = write(tmp_path, ["a", "b"], [("&" * 60 + str(n), "&" * 60 + str(n)) for n in range(5000)])
    assert show("grid", source, "--axes", "a,b").locator(".map u").count() > 1000
