"""A number that stands for a table's rows in any order, to notice that two tables differ.

Each cell hashes to a term, the sum of a row's terms is hashed again, and those hashes are summed. So the
components of any split can each sum their own terms, and their join need only carry one number for each.

A fingerprint only ever refuses a result. None is accepted that counting has not certified.
"""

from typing import NamedTuple

from .base import Engine
from .sql import Columns, Table, chain, select

# Small enough that neither 100,000 terms nor 10^11 rows overflow a BIGINT.
_TERM_MODULUS = 1 << 44
_ROW_MODULUS = 1 << 26


class Fingerprint(NamedTuple):
    rows: int
    total: int


def terms(engine: Engine, columns: Columns) -> str:
    """The sum of the terms of a row's `columns`, which are named by their positions."""
    hashes = [f"{engine.hash([column.removeprefix('c'), column])} % {_TERM_MODULUS}" for column in columns]
    return chain("+", hashes or ["0"])


def aggregates(engine: Engine, row_terms: str) -> list[str]:
    """The fields of a `Fingerprint`."""
    return ["count(*)", f"sum({engine.hash([row_terms])} % {_ROW_MODULUS})"]


def fingerprint(engine: Engine, table: Table, row_terms: str) -> Fingerprint:
    return Fingerprint(*engine.numbers(select(aggregates(engine, row_terms), table))[0])
