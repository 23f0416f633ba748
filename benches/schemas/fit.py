"""Fits the weights of the schema search: fit.py TABDECOMP FOLDER... [--write] [--leave-one-out].

Which candidates there are depends on the tables drawn before them, so the search and the fit take turns.
Beside the labelled files it learns from each with its columns shuffled and renamed, from each with
some cells spoiled, and from generated ones.
"""

import argparse
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from generate import examples as generated
from labels import Example, Table, read_folders
from models import SCORE, Candidate, Chain, Field, Terms, fit_tables
from score import Json, judge, normalize

WEIGHTS = SCORE / "weights.tsv"
HEAD = "# Written by benches/schemas/fit.py. terms.rs says what each term means.\n"

GENERATED = 210
SPOILED_SHARE = 0.005
# What a shuffled, spoiled or generated file counts for, beside a real one.
MADE_WEIGHT = 0.25


@dataclass(frozen=True)
class Lesson:
    """What one run of the search on one file teaches."""

    name: str
    candidates: list[Candidate]
    chains: list[Chain]


def parsed(text: str) -> Terms:
    lines = (line.split("\t") for line in text.splitlines() if line and not line.startswith("#"))
    return {name: float(weight) for name, weight in lines}


def spelled(weights: Terms) -> str:
    return HEAD + "".join(f"{name}\t{weight:.2f}\n" for name, weight in sorted(weights.items()))


def candidates(example: Example, tables: list[Json], weight: float) -> list[Candidate]:
    """A labelled table is the first candidate with its key. Optional tables teach nothing."""
    found, taken = [], list[Table | None]()
    branches = [table for table in example.tables if not table.is_optional and not example.is_referred_to(table)]
    for table in tables:
        if "fan_out" in table["terms"]:
            found.append(Candidate(table["terms"], len(branches) > 1, weight))
            continue
        match = example.table_on(table["key"], table["columns"])
        if "one_to_one" in table["terms"]:
            # Its values cannot tell it from the table above.
            match = match if match and set(match.key) == set(table["key"]) and match not in taken else None
        is_covered = any(t.is_optional and {*table["key"], *table["columns"]} <= {*t.columns} for t in example.tables)
        if not (match.is_optional or match in taken if match else is_covered):
            found.append(Candidate(table["terms"], match is not None, weight))
        taken.append(match)
    return found


def chain(example: Example, layout: Json, weight: float) -> Chain:
    owners: list[Table | None] = []
    roots = [table for table in example.tables if not table.is_optional and not example.is_referred_to(table)]
    for key, is_branch in layout["owners"]:
        root = max(roots, key=lambda table: len(set(key) & set(table.columns)))
        owners.append(root if is_branch else example.table_on(key, example.frame, but=owners))

    def allowed(column: str, places: list[Json]) -> list[bool]:
        def is_right(owner: Table | None) -> bool:
            # A key's place is in the table that refers to it. The search may have chosen an equivalent key.
            return owner is not None and column in owner.columns and (column not in owner.key or owner in roots)

        holders = [owners[place["owner"]] for place in places]
        is_known = column not in example.free and any(
            is_right(t) and t is not None and not t.is_optional for t in holders
        )
        is_renamed = any(
            t and (column in key) != (column in t.key)
            for (key, is_branch), t in zip(layout["owners"], owners, strict=True)
            if not is_branch
        )
        return [is_right(holder) or not is_known or is_renamed for holder in holders]

    places = [placement["places"] for placement in layout["placements"]]
    return Chain(places, [allowed(*pair) for pair in zip(layout["columns"], places, strict=True)], weight)


def weighted(real: list[Example]) -> list[tuple[Example, float]]:
    made = [copy for example in real for copy in (example.blinded(0), example.spoiled(SPOILED_SHARE, 0))]
    made += [
        found.spoiled(SPOILED_SHARE, 0) if at % 4 == 1 else found for at, found in enumerate(generated(GENERATED, 0))
    ]
    return [(example, 1.0) for example in real] + [(example, MADE_WEIGHT) for example in made]


def lessons(binary: Path, examples: list[tuple[Example, float]], weights: Terms) -> list[Lesson]:
    def lesson(pair: tuple[Example, float]) -> Lesson:
        example, weight = pair
        terms = normalize(binary, example, spelled(weights))["terms"]
        chains = [chain(example, layout, weight) for layout in terms["layouts"] if len(layout["owners"]) > 1]
        return Lesson(example.name, candidates(example, terms["tables"], weight), chains)

    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(lesson, examples))


class Fitter:
    def __init__(self, learnt: list[Lesson]) -> None:
        self._lessons = learnt
        self._field = Field([found for lesson in learnt for found in lesson.chains])

    def fit(self, start: Terms, without: str | None = None) -> Terms:
        tables = [found for lesson in self._lessons if lesson.name != without for found in lesson.candidates]
        is_used = [lesson.name != without for lesson in self._lessons for _ in lesson.chains]
        return fit_tables(tables, start) | self._field.fit(start, is_used)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tabdecomp", type=Path)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--rounds", type=int, default=2)
    parser.add_argument("--write", action="store_true", help="replace the weights in the source")
    parser.add_argument("--leave-one-out", action="store_true", help="score each file by weights fitted without it")
    args = parser.parse_args()
    folders = {folder: read_folders([folder]) for folder in args.folders}
    real = [example for found in folders.values() for example in found]
    examples = weighted(real)
    weights = parsed(WEIGHTS.read_text())
    for _ in range(args.rounds):
        fitter = Fitter(lessons(args.tabdecomp, examples, weights))
        weights = fitter.fit(weights)
    if args.write:
        WEIGHTS.write_text(spelled(weights))
    else:
        print(spelled(weights))
    for folder, found in folders.items() if args.leave_one_out else []:
        total: Counter[str] = Counter()
        for example in found:
            own = spelled(fitter.fit(weights, without=example.name))
            total.update(judge(example, normalize(args.tabdecomp, example, own))[0])
        print(folder, dict(total))


if __name__ == "__main__":
    main()
