"""Checking the files that an engine wrote, before their folder is put in place.

The engine computed them anew, after the certificate. So they are read back and joined, and must have the
rows and the fingerprint of the table that was certified.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

from .._errors import OutputError
from .._results import Json, counted
from .fingerprint import Fingerprint, fingerprint, terms
from .flat import Flat
from .sql import Columns, Table, chain, natural_join, renamed, select, stacked, without


def check(flat: Flat, folder: Path, manifest: Json) -> None:
    given = flat.named(manifest["columns"])
    rows, total = _of_join(flat, folder, manifest["components"], given)
    for side, sign in [("missing", -1), ("extra", 1)]:
        if manifest[side]:
            part = _of_join(flat, folder, [manifest[side]], given)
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


def _of_join(flat: Flat, folder: Path, entries: Sequence[Json], given: Columns) -> Fingerprint:
    """Of the columns `given`, which are the input's."""
    engine = flat.engine
    tables = [part for entry in entries for part in _parts(flat, folder, entry)]
    held = [columns for _, columns in tables]
    parts: list[tuple[Table, list[str]]] = []
    for at, (table, columns) in enumerate(tables):
        own = [column for column in without(columns, flat.in_order(*held[:at])) if column in given]
        shared = [column for column in columns if sum(column in other for other in held) > 1]
        keys = [f"{engine.exactly(c, flat.fields[c])} AS {c}" if c in flat.stand_ins else c for c in shared]
        parts.append((select([*keys, f"{terms(engine, own)} AS h{at}"], table), [*shared, f"h{at}"]))
    return fingerprint(engine, natural_join(parts), chain("+", [f"h{at}" for at in range(len(parts))]))


def _parts(flat: Flat, folder: Path, entry: Json) -> Iterator[tuple[Table, list[str]]]:
    """The written table with its columns, once for each of its roles."""
    engine, columns = flat.engine, flat.named(entry["columns"])
    source = engine.read(entry_files(folder, entry), [])
    pairs = enumerate(zip(source.fields, columns, strict=True))
    values = [f"{engine.as_type(f'c{old}', field, flat.fields[new])} AS {new}" for old, (field, new) in pairs]
    table = select(values, source.table)
    if "roles" not in entry:
        yield table, columns
    for role in entry.get("roles", []):
        stored, own = flat.named(list(role["columns"])), flat.named(list(role["columns"].values()))
        rows = select(renamed(dict(zip(stored, own, strict=True))), table)
        nulls = f"(SELECT t.* FROM (SELECT 1 AS one) o LEFT JOIN {rows} t ON FALSE)"
        yield stacked([rows, nulls]) if role.get("optional") else rows, own
