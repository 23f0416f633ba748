"""Checking the files that an engine wrote, before their folder is put in place.

The engine computed them anew, after the certificate. So they are read back and joined, and must have the
rows and the fingerprint of the table that was certified.
"""

from collections.abc import Sequence
from pathlib import Path

from .._errors import OutputError
from .._results import Json, counted
from .fingerprint import Fingerprint, fingerprint, terms
from .flat import Flat
from .sql import Table, chain, natural_join, select, without


def check(flat: Flat, folder: Path, manifest: Json) -> None:
    rows, total = _of_join(flat, folder, manifest["components"])
    for side, sign in [("missing", -1), ("extra", 1)]:
        if manifest[side]:
            part = _of_join(flat, folder, [manifest[side]])
            rows, total = rows + sign * part.rows, total + sign * part.total
    if (rows, total) != (flat.rows, flat.fingerprint):
        found = "other rows than were" if rows == flat.rows else f"{counted(rows, 'row')}, but {flat.rows:,} were"
        raise OutputError(
            f"the tables that {flat.engine.name} wrote join to {found} certified, so nothing was written\n"
            "  help: the table must not change until it is written; save a query's result as a table, and split that"
        )


def entry_files(folder: Path, entry: Json) -> list[str]:
    place = folder.absolute() / entry["file"]
    return [str(place / part) for part in entry.get("parts", [])] or [str(place)]


def _of_join(flat: Flat, folder: Path, entries: Sequence[Json]) -> Fingerprint:
    engine, held = flat.engine, [flat.named(entry["columns"]) for entry in entries]
    parts: list[tuple[Table, list[str]]] = []
    for at, (entry, columns) in enumerate(zip(entries, held, strict=True)):
        source = engine.read(entry_files(folder, entry), [])
        pairs = enumerate(zip(source.fields, columns, strict=True))
        values = [f"{engine.as_type(f'c{old}', field, flat.fields[new])} AS {new}" for old, (field, new) in pairs]
        own = without(columns, flat.in_order(*held[:at]))
        shared = [column for column in columns if sum(column in other for other in held) > 1]
        keys = [f"{engine.exactly(c, flat.fields[c])} AS {c}" if c in flat.stand_ins else c for c in shared]
        items = [*keys, f"{terms(engine, own)} AS h{at}"]
        parts.append((select(items, select(values, source.table)), [*shared, f"h{at}"]))
    return fingerprint(engine, natural_join(parts), chain("+", [f"h{at}" for at in range(len(parts))]))
