"""Which of many simulated days to plan next, where there is no time to solve them all.

A sketch ends near its bound but is slow. Rerouting a plan for a unit more or fewer is quick, and loses a little with
each unit. So a few days are sketched, such that most others are a unit or two away from one of them.
"""

from collections.abc import Iterator

import numpy as np

from engine.problem.compositions import Ints
from engine.solver.matrix import Floats
from engine.studies.cases.known_plans import KnownPlans, Units

_MOST_CANDIDATES, _MOST_CASES = 500, 2000
_FAR = 12
_AT_A_TIME = 16


def central_cases(known: KnownPlans, cases: Ints, weights: Floats) -> Iterator[Units]:
    """Each is the one that brings the others nearest to one of those so far, by weight."""
    cases, weights = _heaviest_open(known, cases, weights)
    distances = abs(cases[:_MOST_CANDIDATES, None] - cases).sum(axis=2)
    nearest = np.full(len(cases), _FAR)
    while len(cases) and (gains := np.maximum(nearest - distances, 0) @ weights).any():
        nearest = np.minimum(nearest, distances[gains.argmax()])
        yield tuple(cases[gains.argmax()].tolist())


def nearby_cases(known: KnownPlans, cases: Ints, weights: Floats) -> Iterator[Units]:
    """Each once, and first those that rerouting is likely to gain most for. It follows what is found meanwhile."""
    cases, weights = _heaviest_open(known, cases, weights)
    while len(cases):
        gains = weights * (known.upper(cases) - known.lower(cases) - known.excess_from_each(cases).min(axis=1))
        chosen = [n for n in np.argsort(-gains, kind="stable")[:_AT_A_TIME] if gains[n] > 0]
        if not chosen:
            return
        yield from map(tuple, cases[chosen].tolist())
        cases, weights = np.delete(cases, chosen, axis=0), np.delete(weights, chosen)


def _heaviest_open(known: KnownPlans, cases: Ints, weights: Floats) -> tuple[Ints, Floats]:
    order = np.argsort(-weights, kind="stable")
    order = order[(known.upper(cases) > known.lower(cases))[order]][:_MOST_CASES]
    return cases[order], weights[order]
