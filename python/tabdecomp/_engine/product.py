"""The finest split on given shared columns. With none, that is a Cartesian product.

1. The Rust factorizer splits each box. A box keeps every true split, so columns that it joins belong together.
2. The engine finds which of the columns that never varied are determined, and certifies the blocks.
3. If that fails, the blocks are too fine, and the certificate itself tells which belong together.
"""

from collections.abc import Sequence

from .counting import Bag, Uneven, are_independent, factors, varying
from .flat import Flat
from .outcome import Component
from .sampling import Box, split
from .sql import Columns, distinct, without


def propose(flat: Flat, boxes: Sequence[Box], shared: Columns) -> list[list[str]]:
    """Blocks that no true split divides. They lack the columns that varied in no group."""
    blocks: list[list[str]] = []
    names = flat.names(shared)
    for box in boxes:
        entries = split(box.rows, shared=names)["components"]
        if len(entries) == 1 and _is_lookup(split(box.rows, shared=names, distinct=True)["components"][0], shared):
            continue  # Only duplicates make it seem to vary.
        for entry in entries:
            if not _is_lookup(entry, shared):
                block = without(flat.named(entry["columns"]), shared)
                touching = [other for other in blocks if set(other) & set(block)]
                blocks = [other for other in blocks if other not in touching] + [flat.in_order(block, *touching)]
    return blocks


def _is_lookup(entry: dict[str, object], shared: Columns) -> bool:
    return "key" in entry if shared else entry["rows"] in (0, 1)


def certify(flat: Flat, blocks: list[list[str]], shared: Columns) -> list[Component]:
    engine, whole = flat.engine, Bag(flat.table)
    quiet = without(flat.columns, [*shared, *(column for block in blocks for column in block)])
    lookup = engine.keep(distinct([*shared, *quiet], flat.table)) if shared or quiet else None
    moving = varying(engine, lookup, shared, quiet) if lookup else []
    determined, blocks = without(quiet, moving), blocks + [[column] for column in moving]
    groups = engine.count(distinct(shared, lookup)) if lookup and shared else 1

    def component(block: Columns, bag: Bag) -> Component:
        columns = flat.in_order(shared, block)
        table = bag.rows(engine, columns)
        rows = flat.rows if bag is whole else engine.count(table)
        return Component(columns, table, rows, key=list(shared) if rows == groups else [])

    if not blocks:
        return [component(determined, whole)]
    blocks.sort(key=lambda block: flat.columns.index(block[0]))
    bags = [whole] if len(blocks) == 1 else factors(engine, whole, shared, blocks)
    if isinstance(bags, Uneven):
        blocks = _merged(flat, blocks, shared)
        bags = [whole] if len(blocks) == 1 else factors(engine, whole, shared, blocks)
    assert not isinstance(bags, Uneven), "merged blocks are independent"
    components = list(map(component, blocks, bags))
    if lookup and determined:
        components.append(component(determined, Bag(distinct([*shared, *determined], lookup))))
    return components


def _merged(flat: Flat, blocks: list[list[str]], shared: Columns) -> list[list[str]]:
    """Adds one block at a time. An earlier factor stays apart just if it is independent of all the rest so far."""
    if len(blocks) == 2:
        return [flat.in_order(*blocks)]
    engine = flat.engine
    # What the failed certificate counted, so that the table is not scanned again.
    cells = Bag(engine.keep(Bag(flat.table).counts([*shared, *(c for block in blocks for c in block)])), True)
    found: list[list[str]] = []
    for block in blocks:
        seen = flat.in_order(block, *found)
        apart = [factor for factor in found if are_independent(engine, cells, shared, factor, without(seen, factor))]
        found = [*apart, without(seen, flat.in_order(*apart))]
    return sorted(found, key=lambda block: flat.columns.index(block[0]))
