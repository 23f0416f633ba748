"""The two halves of the score, each fitted by maximum likelihood with a penalty on the squared weights.

Whether a table is drawn is a logistic regression. Where the columns go is a conditional random field:
a path takes one place for each column, and all paths that the labels allow count as right.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

Terms = dict[str, float]
Array = Any

SCORE = Path(__file__).parents[2] / "src/search/schema/score"
SIDES = {name: side for side, name in re.findall(r'([-+~]) \w+ "(\w+)"', (SCORE / "terms.rs").read_text())}
BOUNDS = {"+": (0, None), "-": (None, 0), "~": (None, None)}

TABLE_PENALTY = 0.15
PLACE_PENALTY = 0.15


@dataclass(frozen=True)
class Candidate:
    terms: Terms
    is_right: bool
    weight: float


@dataclass(frozen=True)
class Chain:
    """For each column its places, as the manifest has them, and whether the labels allow each."""

    places: list[list[dict[str, Any]]]
    allowed: list[list[bool]]
    weight: float


def _fitted(names: list[str], loss: Callable[[Array], tuple[float, Array]], penalty: float, start: Terms) -> Terms:
    def penalized(weights: Array) -> tuple[float, Array]:
        value, gradient = loss(weights)
        return value + penalty * weights @ weights, gradient + 2 * penalty * weights

    first = np.array([start.get(name, 0.0) for name in names])
    bounds = [BOUNDS[SIDES[name]] for name in names]
    found = minimize(penalized, first, jac=True, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-6})
    return dict(zip(names, map(float, found.x), strict=True))


def _matrix(rows: Sequence[Terms], names: list[str]) -> Array:
    return np.array([[terms.get(name, 0.0) for name in names] for terms in rows]).reshape(len(rows), len(names))


def fit_tables(candidates: Sequence[Candidate], start: Terms) -> Terms:
    names = sorted({name for found in candidates for name in found.terms})
    terms = _matrix([found.terms for found in candidates], names)
    is_right, weight = (
        np.array([float(getattr(found, name)) for found in candidates]) for name in ("is_right", "weight")
    )

    def loss(weights: Array) -> tuple[float, Array]:
        scores = terms @ weights
        return weight @ (np.logaddexp(0, scores) - is_right * scores), terms.T @ (weight * (expit(scores) - is_right))

    return _fitted(names, loss, TABLE_PENALTY, start)


class Field:
    """All chains side by side. For each position there is a list of steps from one place to the next."""

    FIELDS = ("terms", "after_other_run", "after_other_than_owner")

    def __init__(self, chains: Sequence[Chain]) -> None:
        places = [place for chain in chains for column in chain.places for place in column]
        self.names = sorted({name for place in places for field in self.FIELDS for name in place[field]})
        self.terms = [_matrix([place[field] for place in places], self.names) for field in self.FIELDS]
        self.allowed = np.array([is_allowed for chain in chains for column in chain.allowed for is_allowed in column])
        self.chain = np.array([at for at, chain in enumerate(chains) for column in chain.places for _ in column])
        self.weight = np.array([chain.weight for chain in chains])
        steps: list[list[tuple[int, int]]] = [[] for _ in range(max(len(chain.places) for chain in chains))]
        self.is_first, self.is_last, start = np.zeros(len(places), bool), np.zeros(len(places), bool), 0
        for chain in chains:
            before = range(0)
            for position, column in enumerate(chain.places):
                here, start = range(start, start + len(column)), start + len(column)
                steps[position] += [(a, b) for a in before for b in here]
                self.is_first[here.start : here.stop] = not position
                before = here
            self.is_last[before.start : before.stop] = True
        self.steps = [np.array(pairs).T for pairs in steps if pairs]
        run, owner = (np.array([place[name] for place in places]) for name in ("run", "owner"))
        self.breaks = [(run[a] != run[b], run[a] != owner[b]) for a, b in self.steps]

    def _expected(self, weights: Array, is_open: Array, weight: Array) -> tuple[float, Array]:
        """The logarithm of the sum over all paths through open places, and the terms that they have on average."""
        own, after_run, after_owner = (terms @ weights for terms in self.terms)
        own = np.where(is_open, own, -1e4)
        gains = [
            own[b] + run * after_run[b] + owner * after_owner[b]
            for (_, b), (run, owner) in zip(self.steps, self.breaks, strict=True)
        ]
        forward, backward = np.where(self.is_first, own, -np.inf), np.where(self.is_last, 0.0, -np.inf)
        for (a, b), gain in zip(self.steps, gains, strict=True):
            np.logaddexp.at(forward, b, forward[a] + gain)
        for (a, b), gain in zip(self.steps[::-1], gains[::-1], strict=True):
            np.logaddexp.at(backward, a, backward[b] + gain)
        totals = np.full(len(weight), -np.inf)
        np.logaddexp.at(totals, self.chain[self.is_last], forward[self.is_last])
        total, scale = totals[self.chain], weight[self.chain]
        shares = [np.exp(forward + backward - total) * scale, np.zeros(len(own)), np.zeros(len(own))]
        for (a, b), gain, breaks in zip(self.steps, gains, self.breaks, strict=True):
            chance = np.exp(forward[a] + gain + backward[b] - total[b]) * scale[b]
            for share, is_broken in zip(shares[1:], breaks, strict=True):
                np.add.at(share, b, chance * is_broken)
        return weight @ totals, sum(share @ terms for share, terms in zip(shares, self.terms, strict=True))

    def fit(self, start: Terms, is_used: Sequence[bool]) -> Terms:
        weight = self.weight * np.array(is_used)

        def loss(weights: Array) -> tuple[float, Array]:
            (every, expected), (right, observed) = (
                self._expected(weights, is_open, weight) for is_open in (True, self.allowed)
            )
            return every - right, expected - observed

        return _fitted(self.names, loss, PLACE_PENALTY, start)
