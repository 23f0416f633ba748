"""Seeded tables with a known structure, and ways to compare results."""

import itertools
import random
from collections import Counter

import pyarrow as pa


def table_of(rows, seed=0):
    rows = list(rows)
    random.Random(seed).shuffle(rows)
    return pa.Table.from_pylist(rows)


def cross(*factors):
    return [{name: value for row in rows for name, value in row.items()} for rows in itertools.product(*factors)]


def random_factor(rng, names, rows, most_copies=1):
    values = [None, *range(rng.choice([2, 5, 30]))]
    tuples = dict.fromkeys(tuple(rng.choice(values) for _ in names) for _ in range(rows))
    copies = [row for row in tuples for _ in range(rng.randint(1, most_copies))]
    return [dict(zip(names, row, strict=True)) for row in [*copies, (1,) * len(names)]]


def sales(seed, orders=1500):
    """Lines of orders, with lookups of orders, customers and products. Some orders have no customer."""
    rng = random.Random(seed)
    cities = ["Oslo", "Lima", "Pune", "Kyiv", None]
    customers = [
        {"customer_id": f"C{n}", "customer_name": f"Name {rng.random():.8f}", "customer_city": rng.choice(cities)}
        for n in range(150)
    ]
    customers.append(dict.fromkeys(customers[0]))
    products = [
        {"product_id": n + 1, "product_name": f"Thing {rng.random():.8f}", "product_price": rng.randrange(40) / 4}
        for n in range(90)
    ]
    rows = []
    for order in range(orders):
        head = {"order_id": order + 1, "order_day": rng.randrange(300), **rng.choice(customers)}
        for product in rng.sample(products, rng.randint(3, 6)):
            rows.append({"line_id": len(rows) + 1, "quantity": rng.randint(1, 9), **head, **product})
    return rows


def fan_out(seed, customers=500):
    """Each customer's orders, combined with all of that customer's phones."""
    rng, numbers, rows = random.Random(seed), itertools.count(1), []
    for customer in range(customers):
        head = {"customer_id": customer + 1, "customer_name": f"Name {rng.random():.8f}"}
        orders = [{"order_id": next(numbers), "order_total": rng.randrange(9000) / 4} for _ in range(rng.randint(1, 5))]
        phones = [
            {"phone_id": next(numbers), "phone_kind": rng.choice(["home", "work", None])}
            for _ in range(rng.randint(1, 3))
        ]
        rows += cross([head], orders, phones)
    return rows


def bag(frame):
    """The rows of any kind of table, without their order. By repr, so that 0.0 and -0.0 differ."""
    if frame is None:
        return None
    table = frame.toArrow() if hasattr(frame, "toArrow") else pa.table(frame)
    return Counter(map(repr, table.to_pylist()))


def assert_same(ours, theirs):
    """An engine's result is that of the split in memory."""
    for field in ("columns", "rows", "components", "joins", "missing", "extra", "options"):
        assert ours.manifest[field] == theirs.manifest[field], field
    assert {name: bag(table) for name, table in ours.tables.items()} == {
        name: bag(table) for name, table in theirs.tables.items()
    }
    assert (bag(ours.missing), bag(ours.extra)) == (bag(theirs.missing), bag(theirs.extra))

    def summary(result):
        return sorted((c["key"], c["column"], c["rows"], c["keys"], c["repaired"]) for c in result.conflicts)

    assert summary(ours) == summary(theirs)
