"""Flat files with the tables that a modeller would draw. docs/development.md has the form of the labels."""

import json
import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

BLANKS = ["", "NA", "N/A", "n/a", "NULL", "null", "NaN"]

SAME_KEY = 0.9
"""Two keys are one if each has this share of the values that they have together."""


@dataclass(frozen=True)
class Table:
    names: tuple[str, ...]
    key: tuple[str, ...]
    columns: tuple[str, ...]
    is_optional: bool = False


@dataclass
class Example:
    """The first of `tables` is the root."""

    name: str
    frame: Any
    tables: list[Table]
    free: set[str] = field(default_factory=set)
    """The columns whose place is arguable."""
    is_blind: bool = False

    @cached_property
    def csv(self) -> bytes:
        return str(self.frame.to_csv(index=False)).encode()

    def blinded(self, seed: int) -> "Example":
        """With its columns shuffled and renamed, so that only the values speak."""
        order = random.Random(seed).sample(list(self.frame), self.frame.shape[1])
        new = {name: f"c{position}" for position, name in enumerate(order)}
        tables = [
            replace(table, key=tuple(new[c] for c in table.key), columns=tuple(new[c] for c in table.columns))
            for table in self.tables
        ]
        return Example(self.name, self.frame[order].rename(columns=new), tables, {new[c] for c in self.free}, True)

    def spoiled(self, share: float, seed: int) -> "Example":
        """With that share of its lookups' cells blanked, upper-cased or mistyped."""
        rng, frame = random.Random(seed), self.frame.copy()
        keys = {column for table in self.tables for column in table.key}
        lookups = [table for table in self.tables if not table.is_optional and self.is_referred_to(table)]
        for column in sorted({column for table in lookups for column in table.columns} - keys):
            values = frame[column].tolist()
            for row in rng.sample(range(len(values)), int(share * len(values) + rng.random())):
                text, at = values[row], rng.randrange(len(values[row]) + 1)
                values[row] = rng.choice(["", text.upper(), text[:at] + "x" + text[at + 1 :]])
            frame[column] = pd.Series(values, frame.index, object)
        return replace(self, frame=frame)

    @cached_property
    def _codes(self) -> Any:
        """A number for each value, and -1 for a blank."""
        return pd.DataFrame(
            {name: pd.factorize(values.mask(values.isin(BLANKS)))[0] for name, values in self.frame.items()}
        )

    def is_same_key(self, one: Sequence[str], other: Sequence[str]) -> bool:
        """Whether two keys tell the same rows apart."""
        if set(one) == set(other) or not one or not other:
            return set(one) == set(other)
        both = self._codes[list({*one, *other})]
        filled = [(both[list(key)] >= 0).any(axis=1) for key in (one, other)]
        rows = both[filled[0] & filled[1]]
        if 2 * len(rows) < min(int(mask.sum()) for mask in filled):
            return False
        together = rows.drop_duplicates()
        return bool(min(len(together[list(key)].drop_duplicates()) for key in (one, other)) >= SAME_KEY * len(together))

    def table_on(self, key: Sequence[str], columns: Iterable[str], but: Iterable[Table | None] = ()) -> Table | None:
        """The labelled lookup that a table with this key and these columns stands for."""
        held, taken = {*key, *columns}, list(but)
        alike = [
            table
            for table in self.tables[not self.is_referred_to(self.tables[0]) :]
            if table not in taken and held & set(table.columns) and self.is_same_key(key, table.key)
        ]
        return max(
            alike, key=lambda t: (set(t.key) == set(key), not t.is_optional, len(held & set(t.columns))), default=None
        )

    def is_referred_to(self, table: Table) -> bool:
        others = (other for other in self.tables if other is not table and not other.is_optional)
        return bool(table.key) and any(set(table.key) <= set(other.columns) for other in others)


def read(path: Path) -> Example:
    labels = json.loads(path.read_text())
    source = next(found for found in sorted(path.parent.glob(f"{path.stem}.*")) if found.suffix != ".json")
    if source.suffix == ".parquet":
        frame = pd.read_parquet(source, dtype_backend="pyarrow").astype(object)
        frame = frame.map(lambda value: "" if value is pd.NA or value is None else str(value))
    else:
        frame = pd.read_csv(source, dtype=object, na_filter=False, **labels.get("read", {})).fillna("")
    frame.columns = [
        f"column_{at + 1}" if name == f"Unnamed: {at}" else name.strip() for at, name in enumerate(frame.columns)
    ]
    tables = [
        Table(
            tuple(entry.get("names") or [entry["name"]]),
            tuple(entry["key"]),
            tuple(entry["columns"]),
            kind == "optional",
        )
        for kind in ("tables", "optional")
        for entry in labels.get(kind, [])
    ]
    return Example(path.stem, frame, tables, set(labels.get("free", [])))


def read_folders(folders: Iterable[Path]) -> list[Example]:
    return [read(path) for folder in folders for path in sorted(folder.glob("*.json"))]
