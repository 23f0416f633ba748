"""Seeded flat files of made-up databases, with their labels: generate.py FOLDER [--count N] [--seed N].

They vary in size, in how keys are named, and in the order of their columns. Beside the tables they
have what should not become one: parts of dates, bands, amounts, and columns that agree by chance.
"""

import argparse
import datetime as dt
import json
import random
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from labels import Example, Table

Row = dict[str, str]

SYLLABLES = "ba bel cor da del fen gar hol ka lin mar nor os pel quin ros sal tor ul ven wick yar zen".split()  # noqa: SIM905

# A table with a key of two columns, and its attributes.
GRIDS = [
    ("weather", ("station", "day"), ["weight", "area", "sky"]),
    ("shift", ("line_id", "workday"), ["foreman", "pages"]),
    ("tariff", ("zone", "step"), ["price", "area"]),
]

# A fact, and the things that it refers to. Each has its attributes, and perhaps a thing above it.
DOMAINS = {
    "sale": {
        "customer": ("email city segment since", "agent"),
        "product": ("price colour weight", "brand"),
        "store": ("city phone area", ""),
    },
    "visit": {
        "patient": ("born sex city phone", "insurer"),
        "doctor": ("specialty since", "clinic"),
        "drug": ("form price", ""),
    },
    "grade": {
        "pupil": ("born sex house", "tutor"),
        "course": ("credits level", "faculty"),
    },
    "shipment": {
        "carrier": ("phone mode", ""),
        "depot": ("city area since", "district"),
        "article": ("weight price colour", "supplier"),
    },
    "loan": {
        "reader": ("email born city", ""),
        "book": ("pages genre price", "publisher"),
        "branch": ("city since", ""),
    },
    "sighting": {
        "bird": ("habitat weight", "family"),
        "site": ("area habitat", "warden"),
        "observer": ("email level", ""),
    },
    "ticket": {
        "technician": ("email level since", "crew"),
        "device": ("price form", "maker"),
    },
}


@dataclass
class Entity:
    name: str
    key: list[str]
    rows: list[Row]
    columns: list[str]
    """Its own, with the key of the thing above it."""
    above: "Entity | None" = None

    def lineage(self) -> list["Entity"]:
        return [self, *(self.above.lineage() if self.above else [])]


@dataclass
class Maker:
    rng: random.Random
    has_ids: bool
    optional: list[Table] = field(default_factory=list)

    def word(self) -> str:
        return "".join(self.rng.choices(SYLLABLES, k=3)).title()

    def day(self, year: int, span: int) -> dt.date:
        return dt.date(year, 1, 1) + dt.timedelta(self.rng.randrange(span))

    def values(self, kind: str) -> Callable[[], str]:
        rng, choices = self.rng, [self.word() for _ in range(9 if kind == "city" else self.rng.randint(2, 6))]
        makers: dict[str, Callable[[], str]] = {
            "email": lambda: f"{self.word().lower()}@example.org",
            "phone": lambda: f"555-{rng.randrange(10000):04}",
            "born": lambda: str(self.day(1950, 18000)),
            "since": lambda: str(self.day(2010, 4000)),
            "price": lambda: f"{rng.uniform(1, 200):.2f}",
            "weight": lambda: f"{rng.uniform(0.1, 40):.1f}",
            "area": lambda: str(rng.randrange(50, 9000)),
            "pages": lambda: str(rng.randrange(60, 900)),
            "credits": lambda: str(rng.choice([3, 5, 10])),
        }
        return makers.get(kind, lambda: rng.choice(choices))

    def entity(self, name: str, attributes: list[str], count: int, above: Entity | None = None) -> Entity:
        rng = self.rng
        has_id = self.has_ids or rng.random() < 0.3
        key = f"{name}_{'id' if self.has_ids else rng.choice(['id', 'code', 'no'])}" if has_id else name
        makers = {f"{name}_name" if rng.random() < 0.6 else name: self.word} if has_id else {}
        prefix = f"{name}_" if rng.random() < 0.5 else ""
        for kind in rng.sample(attributes, rng.randint(0 if has_id or above else 1, len(attributes))):
            is_shared = kind in (
                "email",
                "phone",
                "born",
                "since",
                "price",
                "weight",
                "area",
                "city",
                "level",
                "form",
                "habitat",
            )
            makers[f"{name}_{kind}" if is_shared else prefix + kind] = self.values(kind)
        start, letter = rng.choice([1, 100, 5000]), rng.choice(["", name[0].upper()])
        ids = [f"{letter}{start + number}" if has_id else f"{self.word()} {self.word()}" for number in range(count)]
        rows = [{key: id_} | {column: make() for column, make in makers.items()} for id_ in ids]
        columns = list(rows[0])
        for row in rows:
            row |= rng.choice(above.rows) if above else {}
        if (city := f"{name}_city") in columns and rng.random() < 0.6:
            countries = self.values("country")
            country_of = {town: countries() for town in sorted({row[city] for row in rows})}
            columns.append(f"{name}_country")
            for row in rows:
                row[columns[-1]] = country_of[row[city]]
            # In the export of a database, a city without an id had no table.
            self.optional += [Table(("city",), (city,), (city, columns[-1]), True)] * (not self.has_ids)
        return Entity(name, [key], rows, columns + (above.key if above else []), above)

    def on_grid(self, count: int) -> Entity:
        """Values that belong to a place and a time, or to a pair of settings."""
        rng = self.rng
        name, key, kinds = rng.choice(GRIDS)
        places = [self.word() if key[0] == "station" else str(10 + number) for number in range(rng.randint(3, 8))]
        steps = range(max(3, count // len(places) // rng.choice([3, 6, 20])))
        times = [str(dt.date(2020, 1, 1) + dt.timedelta(step)) if "day" in key[1] else str(step) for step in steps]
        makers = {f"{name}_{kind}": self.values(kind) for kind in rng.sample(kinds, rng.randint(1, len(kinds)))}
        rows = [
            {key[0]: a, key[1]: b} | {column: make() for column, make in makers.items()} for a in places for b in times
        ]
        return Entity(name, list(key), rows, list(rows[0]))

    def change(self, entity: Entity, rows: list[Row]) -> None:
        """From some day on, a few of the entity's rows have a new name or address."""
        rng, (key,) = self.rng, entity.key
        columns = [c for c in entity.columns if c == entity.name or c.endswith(("_name", "_email", "_phone", "_city"))]
        for changed in rng.sample(entity.rows, max(1, len(entity.rows) // rng.choice([5, 20]))) if columns else []:
            own = sorted((row for row in rows if row[key] == changed[key]), key=lambda row: row["date"])
            new = {column: self.word() for column in rng.sample(columns, rng.randint(1, len(columns)))}
            for row in own[int(rng.uniform(0.2, 0.8) * len(own)) :]:
                row |= new

    def measures(self, count: int) -> list[Row]:
        """The columns of the facts themselves."""
        rng, status = self.rng, self.values("status")
        wanted = {kind for kind in ("parts", "month", "band", "total", "status", "score") if rng.random() < 0.35}
        month = rng.choice(["mo", "period", "month_of_year"])
        span, rows = rng.choice([40, 400, 1500]), []
        for _ in range(count):
            date, quantity, score = self.day(2021, span), rng.randint(1, 12), rng.randint(0, 99)
            row = {"date": str(date), "quantity": str(quantity), "amount": f"{rng.uniform(5, 900):.2f}"}
            extras = {
                "parts": {"year": str(date.year), "month": date.strftime("%b"), "weekday": date.strftime("%A")},
                "month": {month: str(date.month), "month_name": date.strftime("%B")},
                "band": {"size": "small" if quantity < 4 else "medium" if quantity < 9 else "large"},
                "total": {"fee": f"{quantity * 1.25:.2f}"},
                "status": {"status": status()},
                "score": {"points": str(score), "passed": "yes" if score >= 50 else "no"},
            }
            rows.append(row | {column: value for kind in sorted(wanted) for column, value in extras[kind].items()})
        return rows


def example(seed: int) -> Example:
    rng = random.Random(seed)
    maker = Maker(rng, has_ids=rng.random() < 0.45)
    fact, things = rng.choice(list(DOMAINS.items()))
    count = rng.choice([14, 24, 50, 60, 150, 600, 2500])
    entities = []
    for name in rng.sample(list(things), rng.randint(0 if count < 30 else 1, len(things))):
        attributes, parent = things[name]
        size = max(4, count // rng.choice([4, 8, 20]))
        has_parent = parent and size >= 10 and rng.random() < 0.6
        above = maker.entity(parent, ["phone", f"{parent}_type"], max(3, size // 5)) if has_parent else None
        entities.append(maker.entity(name, attributes.split(), size, above))
    rows = maker.measures(count)
    own = list(rows[0])
    if rng.random() < 0.5:
        own.insert(0, f"{fact}_id")
        rows = [row | {own[0]: str(1000 + number)} for number, row in enumerate(rows)]
    if count >= 50 and rng.random() < 0.3:
        # Neither a venue's name nor its town tells it from the others.
        venues, towns = [maker.word() for _ in range(3)], [maker.word() for _ in range(4)]
        pairs = rng.sample([(venue, town) for venue in venues for town in towns], rng.randint(6, 9))
        stars, phone = maker.values("stars"), maker.values("phone")
        places = [{"venue": venue, "town": town, "contact": phone(), "stars": stars()} for venue, town in pairs]
        columns = list(places[0])[: rng.choice([3, 4])]
        entities.append(Entity("venue", ["venue", "town"], places, columns))
    if count >= 50 and rng.random() < 0.3:
        entities.append(maker.on_grid(count))
    rows = [
        row | {name: value for entity in entities for name, value in rng.choice(entity.rows).items()} for row in rows
    ]

    if (
        count >= 24
        and entities
        and len(entities[0].key) == 1
        and entities[0].key != [entities[0].name]
        and rng.random() < 0.3
    ):
        maker.change(entities[0], rows)

    references = [name for entity in entities for name in entity.key]
    lookups = [found for entity in entities for found in entity.lineage()]
    tables = [Table((fact,), tuple(own[:1] * own[0].endswith("_id")), (*own, *references))]
    tables += [Table((entity.name,), tuple(entity.key), tuple(entity.columns)) for entity in lookups]
    by_table = [own + references] + [entity.columns for entity in lookups]
    if not maker.has_ids or rng.random() < 0.4:
        # By hand, each key stands with its own columns.
        by_table = [own[:2], *(entity.columns for entity in lookups), own[2:]]
    order = list(dict.fromkeys(name for columns in by_table for name in columns))
    if not maker.has_ids and rng.random() < 0.4:
        rng.shuffle(order)
    if "year" in own:
        maker.optional.append(Table(("date",), ("date",), ("date", "year", "month", "weekday"), True))
    return Example(f"{fact}s_{seed}", pd.DataFrame(rows, dtype=object)[order], tables + maker.optional)


def fan_out(seed: int) -> Example:
    """Each customer's orders, combined with all of that customer's phones."""
    rng = random.Random(seed)
    maker = Maker(rng, has_ids=rng.random() < 0.6)
    hub = maker.entity("customer", ["segment", "since"], rng.choice([3, 5, 12, 60]))
    (key,), phone, rows = hub.key, maker.values("phone"), []
    for number, customer in enumerate(hub.rows):
        least = 2 if number < 2 else 1
        orders = [
            {"order_id": str(100 * number + at), "total": f"{rng.uniform(5, 900):.2f}"}
            for at in range(rng.randint(least, 4))
        ]
        phones = [{"phone": phone()} for _ in range(rng.randint(least, 3))]
        rows += [customer | order | own for order in orders for own in phones]
    tables = [
        Table(("order",), ("order_id",), ("order_id", "total", key)),
        Table(("phone",), (), ("phone", key)),
        Table(("customer",), (key,), tuple(hub.columns)),
    ]
    return Example(f"joined_{seed}", pd.DataFrame(rows, dtype=object), tables)


def without_tables(seed: int) -> Example:
    """Unrelated columns, which in so few rows may follow one another by chance, or arithmetic."""
    rng = random.Random(seed)
    maker = Maker(rng, has_ids=False)
    if rng.random() < 0.3:
        pairs = [(rng.randint(1, 6), rng.choice([2, 5, 8, 12, 30])) for _ in range(rng.choice([80, 400]))]
        rows = [{"units": str(a), "rate": str(b), "due": str(a * b), "note": maker.word()} for a, b in pairs]
    else:
        makers = {name: maker.values(name) for name in ("colour", "owner", "room", "state", "price", "grade", "source")}
        rows = [{name: make() for name, make in makers.items()} for _ in range(rng.choice([5, 6, 8, 12]))]
    return Example(f"notes_{seed}", pd.DataFrame(rows, dtype=object), [Table(("note",), (), tuple(rows[0]))])


def examples(count: int, first_seed: int) -> list[Example]:
    kinds = [fan_out, *[without_tables] * 3, *[example] * 10]
    return [kinds[seed % len(kinds)](seed) for seed in range(first_seed, first_seed + count)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    args.folder.mkdir(parents=True, exist_ok=True)
    for made in examples(args.count, args.seed):
        made.frame.to_csv(args.folder / f"{made.name}.csv", index=False)
        entries = {
            kind: [
                {"names": t.names, "key": t.key, "columns": t.columns}
                for t in made.tables
                if t.is_optional == (kind == "optional")
            ]
            for kind in ("tables", "optional")
        }
        (args.folder / f"{made.name}.json").write_text(json.dumps(entries, indent=1))


if __name__ == "__main__":
    main()
