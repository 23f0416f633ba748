"""The table being split, in a form whose equality in SQL is exact."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from .. import _native
from .._errors import InputError
from .base import Engine, Field, Source, log, positions
from .fingerprint import Fingerprint, aggregates, fingerprint, terms
from .sql import Columns, Table, chain, count_if, distinct, select

LARGE_CELLS = 1 << 25
"""A larger table may be written as several parts."""

# The library's words for a missing value.
_PLACEHOLDERS = "'', 'NA', 'N/A', 'n/a', '#N/A', 'NULL', 'null', 'NaN', 'nan', concat(chr(92), 'N')"


@dataclass(frozen=True)
class Flat:
    engine: Engine
    table: Table
    fields: dict[str, Field]
    """By the column's name in SQL, in the table's order."""
    rows: int = 0
    stand_ins: frozenset[str] = frozenset()
    """The float columns that `table` holds in another form."""
    fingerprint: int = 0
    absent: frozenset[str] = frozenset()
    """The generated columns, which `table` lacks."""

    @classmethod
    def of(cls, engine: Engine, source: Source) -> "Flat":
        seen: set[str] = set()
        for name in (field.name for field in source.fields):
            if name.lower() in seen or not name:
                raise InputError(
                    f"{engine.name} cannot tell the column {_native.quoted(name)} by its name\n  help: rename it"
                )
            seen.add(name.lower())
        return cls(engine, source.table, dict(zip(positions(len(source.fields)), source.fields, strict=True)))

    @property
    def columns(self) -> list[str]:
        return list(self.fields)

    def names(self, columns: Columns) -> list[str]:
        return [self.fields[column].name for column in columns]

    def named(self, names: Sequence[str]) -> list[str]:
        by_name = {field.name: column for column, field in self.fields.items()}
        return [by_name[name] for name in names]

    def in_order(self, *groups: Columns) -> list[str]:
        return [column for column in self.fields if any(column in group for group in groups)]

    def only(self, columns: Columns) -> "Flat":
        """These columns, unless the engine cannot compare one."""
        for column in columns:
            self.engine.check_exact(self.fields[column])
        return replace(self, table=select(columns, self.table), fields={c: self.fields[c] for c in columns})

    def with_fields(self, fields: Mapping[str, Field], are_stand_ins: bool = False) -> "Flat":
        """It then knows these columns, though its table lacks them."""
        stand_ins = self.stand_ins.union(fields if are_stand_ins else ())
        return replace(self, fields={**self.fields, **fields}, stand_ins=stand_ins, absent=self.absent.union(fields))

    def is_large(self, columns: Columns, rows: int) -> bool:
        return rows * len(columns) > LARGE_CELLS

    def floats(self) -> list[str]:
        return [column for column, field in self.fields.items() if field.kind == "float"]

    def with_stand_ins(self, columns: Columns) -> "Flat":
        items = [f"{self.engine.exactly(c, f)} AS {c}" if c in columns else c for c, f in self.fields.items()]
        return replace(self, table=select(items, self.table), stand_ins=frozenset(columns))

    def counted(self) -> "Flat":
        """Counts the rows and takes their fingerprint. The same scan finds -0.0 and NaN, which SQL would confuse."""
        floats = self.floats()
        odd = [count_if(f"CASE WHEN {c} = 0 THEN CAST({c} AS STRING) LIKE '-%' ELSE isnan({c}) END") for c in floats]
        sums = aggregates(self.engine, terms(self.engine, self.columns))
        ((rows, total, *counts),) = self.engine.numbers(select([*sums, *odd], self.table))
        confused = [column for column, count in zip(floats, counts, strict=True) if count]
        return replace(self, rows=rows, fingerprint=total).with_stand_ins(confused)

    def recounted(self) -> Fingerprint:
        return fingerprint(self.engine, self.values(self.columns, self.table), terms(self.engine, self.columns))

    def deduplicated(self) -> "Flat":
        kept = replace(self, table=self.engine.keep(distinct(self.columns, self.table)))
        rows, total = kept.recounted()
        return replace(kept, rows=rows, fingerprint=total)

    def value(self, column: str, expression: str | None = None) -> str:
        """`expression`, which holds values of `column`, in the input's type."""
        expression = expression or column
        return f"CAST({expression} AS {self.fields[column].type})" if column in self.stand_ins else expression

    def values(self, columns: Columns, table: Table) -> Table:
        return select([f"{self.value(column)} AS {column}" for column in columns], table)

    def frame(self, columns: Columns, table: Table) -> Any:
        return self.engine.frame(self.values(columns, table), self.names(columns))

    def fetch(self, table: Table, names: Sequence[str]) -> _native.Batches:
        log.debug("%s", table)
        return _native.Batches(self.engine.arrow(table, names))

    def texts(self, table: Table, width: int) -> list[list[str | None]]:
        """A short table, with its values as the library prints them."""
        return self.fetch(table, positions(width)).table(width, None).text_rows()

    def header(self, names: Sequence[str]) -> _native.Table:
        """The input, whose columns are `names`, without its rows. Those that were left out have no type."""
        values = {
            f.name: f"CAST(NULL AS {f.type})" if c in self.absent else self.value(c) for c, f in self.fields.items()
        }
        items = [f"{values.get(name, 'FALSE')} AS v{at}" for at, name in enumerate(names)]
        empty = f"(SELECT * FROM {select(items, self.table)} t LIMIT 0)"
        return _native.Batches(self.engine.arrow(empty, names)).table(len(names), None)

    def is_blank(self, columns: Columns) -> str:
        """Whether one of `columns` is null, empty, or a placeholder such as NA."""
        return self._is_any(columns, f"length({{0}}) <= 4 AND trim({{0}}) IN ({_PLACEHOLDERS})")

    def is_empty(self, columns: Columns) -> str:
        return self._is_any(columns, "{0} = ''")

    def _is_any(self, columns: Columns, text_test: str) -> str:
        texts = [text_test.format(column) for column in columns if self.fields[column].kind == "text"]
        return chain("OR", [f"{column} IS NULL" for column in columns] + texts)


def fresh(wanted: str, taken: set[str]) -> str:
    """Takes the name `wanted`, with a number if need be. `taken` is in lower case."""
    numbered = (f"{wanted}_{number}" for number in range(2, len(taken) + 3))
    name = next(name for name in [wanted, *numbered] if name.lower() not in taken)
    taken.add(name.lower())
    return name
