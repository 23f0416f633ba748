"""Pieces of SQL that both engines take. A `Table` is whatever may follow FROM."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

Table: TypeAlias = str
Columns: TypeAlias = Sequence[str]


def listed(*groups: Iterable[str]) -> str:
    return ", ".join(item for group in groups for item in group)


def of(alias: str, columns: Columns) -> list[str]:
    return [f"{alias}.{column}" for column in columns]


def select(items: Iterable[str], table: Table, where: str = "TRUE") -> Table:
    return f"(SELECT {listed(items)} FROM {table} t WHERE {where})"


def distinct(columns: Columns, table: Table) -> Table:
    return f"(SELECT DISTINCT {listed(columns)} FROM {table} t)"


def grouped(columns: Columns, aggregates: Iterable[str], table: Table) -> Table:
    by = f" GROUP BY {listed(columns)}" if columns else ""
    return f"(SELECT {listed(columns, aggregates)} FROM {table} t{by})"


def repeated_values(columns: Columns, table: Table) -> Table:
    """The values of `columns` that several rows have."""
    return select([*columns, "n"], grouped(columns, ["count(*) AS n"], table), "n > 1")


def same(left: str, right: str, columns: Columns) -> str:
    """A join condition in which null equals null."""
    return chain("AND", [f"{left}.{c} IS NOT DISTINCT FROM {right}.{c}" for c in columns] or ["TRUE"])


def within(table: Table, groups: Table, columns: Columns) -> Table:
    """The rows of `table` whose `columns` are those of a row of `groups`."""
    return f"(SELECT t.* FROM {table} t SEMI JOIN {groups} g ON {same('t', 'g', columns)})"


def natural_join(parts: Sequence[tuple[Table, Columns]]) -> Table:
    """Of tables that form a tree, each with its columns."""
    (table, first), *waiting = parts
    held = set(first)
    while waiting:
        # In a tree, the table that shares the most with those joined so far is next to one of them.
        other, columns = waiting.pop(max(range(len(waiting)), key=lambda at: len(held & set(waiting[at][1]))))
        on = [column for column in columns if column in held]
        items = listed(["t.*"], of("p", without(columns, on)))
        table = f"(SELECT {items} FROM {table} t JOIN {other} p ON {same('t', 'p', on)})"
        held.update(columns)
    return table


def chain(operator: str, operands: Sequence[str]) -> str:
    """As a balanced tree, since a long chain passes the engines' limits on depth."""
    if len(operands) == 1:
        return f"({operands[0]})"
    half = len(operands) // 2
    return f"({chain(operator, operands[:half])} {operator} {chain(operator, operands[half:])})"


def count_if(condition: str) -> str:
    return f"count(CASE WHEN {condition} THEN 1 END)"


def total(expression: str) -> str:
    return f"CAST(sum({expression}) AS BIGINT)"


def without(columns: Columns, others: Columns) -> list[str]:
    return [column for column in columns if column not in others]


def stacked(tables: Iterable[Table]) -> Table:
    return f"({' UNION ALL '.join(f'SELECT * FROM {table} t' for table in tables)})"


def renamed(columns: Mapping[str, str]) -> list[str]:
    """Items that give each key of `columns` the name that it maps to."""
    return [f"{old} AS {new}" for old, new in columns.items()]
