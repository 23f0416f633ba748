"""Giving text its types in an engine, as the library reads them.

1. A sample shows which columns may have a type.
2. The library reads each of those from its distinct values, and gives back what each text means.
3. The engine casts the column if its own cast agrees on every text, and otherwise joins it to those meanings.
4. In a text file's other columns, empty text and the words for a missing value become null.
"""

from dataclasses import dataclass, field, replace

from .. import _native
from .base import Field
from .flat import Flat
from .sampling import Sampler
from .sql import Table, chain, count_if, grouped, listed, select

SAMPLE_ROWS = 20_000
MOST_DISTINCT = 5_000_000
"""The values of one column that come to the driver."""


@dataclass(frozen=True)
class Typed:
    flat: Flat
    """Not yet counted, if any column changed."""
    respelled: Table | None
    """The input's rows that hold a value in another spelling than its commonest."""
    notes: list[str]


@dataclass
class _Reading:
    """Pieces of a query of the table t."""

    values: dict[str, str] = field(default_factory=dict)
    fields: dict[str, Field] = field(default_factory=dict)
    joins: list[str] = field(default_factory=list)
    is_respelled: list[str] = field(default_factory=list)
    rare_joins: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def normalizer_for(flat: Flat, options: str, judged: _native.EngineInput | None) -> _native.Normalizer:
    sampler = Sampler(flat, SAMPLE_ROWS)
    normalizer = _native.Normalizer(sampler.first(flat.table, SAMPLE_ROWS), options, judged)
    candidates = [flat.columns[at] for at in normalizer.candidates()]
    # The first rows may all be of one day, and say nothing of how dates are written.
    if candidates and not sampler.is_whole and (fair := sampler.fetch(sampler.share(candidates, SAMPLE_ROWS))):
        return _native.Normalizer(fair, options, judged)
    return normalizer


def typed(flat: Flat, normalizer: _native.Normalizer, is_text: bool) -> Typed:
    """A table that `is_text` comes from a file that has no nulls."""
    reading = _Reading()
    for at in normalizer.candidates():
        _read_values(flat, normalizer, at, reading)
    if is_text:
        _read_nulls(flat, normalizer, reading)
    if not reading.values:
        return Typed(flat, None, reading.notes)
    items = [f"{reading.values.get(c, flat.value(c, f't.{c}'))} AS {c}" for c in flat.columns]
    table = f"(SELECT {listed(items)} FROM {flat.table} t {' '.join(reading.joins)})"
    result = Flat(flat.engine, flat.engine.keep(table) if reading.joins else table, flat.fields | reading.fields)
    if not reading.is_respelled:
        return Typed(result, None, reading.notes)
    joins, is_rare = " ".join(reading.rare_joins), chain("OR", reading.is_respelled)
    return Typed(result, f"(SELECT t.* FROM {flat.table} t {joins} WHERE {is_rare})", reading.notes)


def _read_values(flat: Flat, normalizer: _native.Normalizer, at: int, reading: _Reading) -> None:
    engine, column = flat.engine, flat.columns[at]
    name, counts = flat.fields[column].name, grouped([column], ["count(*) AS n"], flat.table)
    commonest_first = f"(SELECT {column} FROM {counts} t ORDER BY n DESC, {column} LIMIT {MOST_DISTINCT + 1})"
    distinct = flat.fetch(commonest_first, [name]).table(1, None)
    if len(distinct) > MOST_DISTINCT:
        reading.notes.append(
            f"{_native.quoted(name)} stays text, as an engine types no column of over {MOST_DISTINCT:,} distinct values"
        )
        return
    if (meanings := normalizer.read(at, distinct, engine.has_times_of_day)) is None:
        return
    source = engine.upload(meanings)
    value = reading.fields[column] = replace(source.fields[1], name=name)
    texts = select(["c0 AS spelling", "c1 AS meaning", "c2 AS is_rare"], source.table)
    # As text, since -0.0 equals 0.0.
    differs = f"CAST(TRY_CAST(spelling AS {value.type}) AS STRING) IS DISTINCT FROM CAST(meaning AS STRING)"
    ((misread, rare),) = engine.numbers(select([count_if(differs), count_if("is_rare")], texts))

    def joined(table: Table) -> str:
        return f"LEFT JOIN {table} m{at} ON t.{column} IS NOT DISTINCT FROM m{at}.spelling"

    reading.values[column] = f"m{at}.meaning" if misread else f"TRY_CAST(t.{column} AS {value.type})"
    reading.joins += [joined(texts)] * bool(misread)
    if rare:
        reading.rare_joins.append(joined(select(["*"], texts, "is_rare")))
        reading.is_respelled.append(f"m{at}.is_rare")


def _read_nulls(flat: Flat, normalizer: _native.Normalizer, reading: _Reading) -> None:
    def is_any(column: str, words: list[str]) -> str:
        spelled = (f"concat({listed(f'chr({ord(letter)})' for letter in word)})" if word else "''" for word in words)
        return f"t.{column} IN ({listed(spelled)})"

    columns = {at: c for at, c in enumerate(flat.columns) if c not in reading.values and flat.fields[c].kind == "text"}
    words = {at: ["", *normalizer.null_words(at)] for at in columns}
    tests = [count_if(is_any(column, [word])) for at, column in columns.items() for word in words[at]]
    counts = iter(flat.engine.numbers(select(tests, flat.table))[0] if tests else ())
    for at, column in columns.items():
        found = [word for count, word in sorted((-next(counts), word) for word in words[at]) if count]
        normalizer.read_nulls(at, found)
        if found:
            reading.values[column] = f"CASE WHEN {is_any(column, found)} THEN NULL ELSE t.{column} END"
        if found[1:]:
            reading.is_respelled.append(is_any(column, found[1:]))
