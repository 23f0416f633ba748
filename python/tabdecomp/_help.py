"""What `help()` says of the keyword arguments."""

import inspect
import textwrap
from collections.abc import Callable, Iterable
from typing import Any

from ._options import ReadOptions

_MEANINGS = {
    "algorithm": "modfd, modfd-recursive, fd or gcd; all give the same answer",
    "append": "a folder whose rows come first; `write` then replaces it",
    "auto": "find the tables behind a flat export, as a plain join",
    "axes": "the columns that span the grid",
    "day_first": "read 01/02/2024 as 1 February",
    "decimal_comma": "read 1,200 as 1.2",
    "decimal_point": "read 1,200 as 1200",
    "decisions": "an edited conflicts.csv, which outranks the verdicts",
    "disjoint": "let no two blocks share a row",
    "distinct": "drop duplicate rows first",
    "effort": "multiply the work that a search may do",
    "engine": "duckdb or spark, a connection or a session, to hold the files",
    "extract": "move these columns to a lookup with a generated id; a list of lists makes several",
    "ignore": "work on all columns but these",
    "list": "make child tables of these lists or numbered columns",
    "max_blocks": "the most blocks",
    "max_defect": 'the missing and extra rows to allow, such as 25 or "2%"',
    "max_key": "the most columns in a key",
    "max_missing": "the most missing combinations of a grid that is sought",
    "memory_limit": 'what the engine may use before it spills, such as "1GB"',
    "min_saving": "the cells that a split must save",
    "month_first": "read 01/02/2024 as 2 January",
    "no_list": "keep these lists, numbered columns or structs as they are",
    "no_repair": "mend no slips",
    "not_key": "columns that may not be part of a key",
    "regular": "axes whose values lie at even steps",
    "repair": "with `auto` or `schema`, mend values that depart from their key",
    "sample_rows": "with an engine, the rows that the search sees",
    "schema": "a schema.toml or its text, to follow with no search",
    "select": "work on these columns only",
    "shared": "columns that every component keeps",
    "span": "what each unit is expected to cover along a regular axis",
    "table": "draw a table on this key; a list of lists draws several",
    "tables": "with `auto`, draw a table on this key; a list of lists draws several",
    "text": "columns that stay text",
    "threads": "default: one for each core",
    "tolerance": "the rows in which one column may be repaired",
}


def describe_options(function: Callable[..., Any], options: Iterable[str]) -> None:
    """Adds `options` to the docstring of `function`, and to the signature that a notebook completes from."""
    reading = list(ReadOptions.__annotations__)
    own = sorted(set(options) - set(reading))
    lines = [f"    {name:<15}{_MEANINGS[name]}" for name in own]
    rest = textwrap.fill(f"With a path, also: {', '.join(reading)}.", 100)
    function.__doc__ = "\n".join([inspect.cleandoc(function.__doc__ or ""), "", "Options:", *lines, "", rest])
    signature = inspect.signature(function)
    named = [given for given in signature.parameters.values() if given.kind != given.VAR_KEYWORD]
    keywords = [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None) for name in own + reading]
    taken = {given.name for given in named}
    parameters = named + [keyword for keyword in keywords if keyword.name not in taken]
    function.__dict__["__signature__"] = signature.replace(parameters=parameters)
