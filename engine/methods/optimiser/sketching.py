"""A quick answer to one of many shortage cases that differ only in the units to be had.

The LP is nearly exact, and quick to solve again from the last case's basis. Its prices bound every other case
too, and a small MIP for the few trains that it leaves fractional gives a plan.
"""

import math
from dataclasses import replace

import numpy as np

from engine.methods.model.flow import Model
from engine.methods.model.task import Limits, Slope
from engine.methods.optimiser.neighbourhoods import Neighbourhoods
from engine.methods.optimiser.pump import Trail
from engine.methods.optimiser.repair import repair
from engine.solver.highs import CappedRelaxation
from engine.solver.matrix import Floats, Matrix

_LEAN_SEATS = 0.25
"""The most that the preference for lean trains can add to any plan's objective."""
_TOLERANCE_SEATS = 0.05
_MIP_SECONDS = 2.0


class Sketcher:
    def __init__(self, model: Model, *, by_place: bool) -> None:
        self._model = model
        self._columns = model.by_place.ravel() if by_place else model.fleet
        self._relaxation = CappedRelaxation(replace(model.matrix, cost=model.matrix.cost + _lean(model)), self._columns)

    def solve(self, limits: Limits) -> tuple[Floats, Slope] | None:
        """The LP's optimum within `limits`, and the bound that it gives under any limits."""
        caps = self._model.within(limits).upper[self._columns]
        outcome, prices = self._relaxation.solve(caps)
        if outcome.values is None:
            return None
        return outcome.values, Slope(outcome.bound + float(prices @ caps) - _LEAN_SEATS - _TOLERANCE_SEATS, prices)


def made_whole(space: Neighbourhoods, matrix: Matrix, values: Floats) -> Floats | None:
    """A plan that differs from the LP's optimum `values` in few trains."""
    space.note_links(values)
    matrix, fractional = space.sparse(matrix), space.fractional(values)
    found = space.resolve(matrix, values, fractional, nodes=1, seconds=_MIP_SECONDS)
    return next(repair(space, matrix, Trail(values, fractional), math.inf), None) if found is None else found


def _lean(model: Model) -> Floats:
    """A slight cost on each unit that runs. It settles ties, which leaves far fewer trains fractional."""
    weights = np.minimum(model.tidiness, 10) * np.random.default_rng(0).uniform(1, 1.2, len(model.tidiness))
    lean = np.zeros(len(weights))
    lean[model.counts] = weights[model.counts] + 0.01
    lean[model.links] = weights[model.links] / 10
    most_units = np.array([choice.compositions.sum(axis=1).max() for choice in model.choices])
    # A unit makes at most one empty run after each of its trains.
    most = most_units @ (lean[model.counts].max(axis=1) + lean[model.links].max(initial=0))
    return lean * _LEAN_SEATS / max(float(most), 1)
