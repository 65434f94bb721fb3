"""From the LP towards whole compositions.

The LP has a vast number of optima. The pump walks among them: it rounds each train to its nearest composition,
and solves the LP again for the least distance to that. A train that stays fractional has its weight doubled, as
in the penalty method of Geißler, Morsi, Schewe and Schmidt (2017).
"""

from dataclasses import dataclass, replace

import numpy as np

from engine.methods.model.solutions import ZERO
from engine.methods.optimiser.neighbourhoods import Neighbourhoods
from engine.problem.compositions import Ints
from engine.solver.highs import Relaxation
from engine.solver.matrix import Floats, Mask, Matrix

_MOST_ROUNDS = 60
_PATIENCE = 12
"""Rounds without a new low in the number of fractional trains."""
_ROUNDS_A_WINDOW = 3
_WINDOW_COUNTS = 1800
"""Only the trains near the fractional ones stay free, at least this many counts' worth, so the LP stays small."""
SIMPLEX_ROWS = 7000
_MOST_WEIGHT = 1e4
_ROUNDING_NOISE = 0.3
_FACET_PULL = 4
_FLEETS_DRAWN = 2000
_FLEETS_TRIED = 2
_UNSPENT_WEIGHT = 6


@dataclass(frozen=True)
class Trail:
    """The least fractional point that the pump reached, and the trains that were fractional near the end."""

    values: Floats
    unsettled: Mask


class Pump:
    def __init__(self, space: Neighbourhoods) -> None:
        self._space = space
        model = self._model = space.model
        matrix = model.matrix
        rows = len(matrix.row_lower)
        own_rows = np.bincount(matrix.row, matrix.column >= model.counts.size, rows) == 0
        self._row_scale = own_rows / (np.bincount(matrix.row, abs(matrix.value), rows) + ZERO)
        self._weights = space.random.uniform(1, 2, len(model.choices))
        self._matrix, self._budget = matrix, 0.0
        self._relaxation: Relaxation | None = None
        self._lean = space.lean()

    def first_cost(self, towards: Ints | None) -> Floats:
        """The cost to start from: lean trains, or the distance to the plan `towards`."""
        return self._lean if towards is None else self._distance(towards, np.add(towards, 0.5, dtype=np.float64))

    def run(self, matrix: Matrix, values: Floats, budget: float, pull: float) -> Trail:
        """Starts from `values`, a solution of the LP, and keeps the matrix's objective within `budget`.

        `pull` is the weight of the matrix's own cost against the distance.
        """
        space, counts = self._space, self._model.counts
        self._matrix, self._budget = matrix.with_row(matrix.cost, budget + 1e-4), budget
        recent: list[Mask] = []
        fewest, since = len(counts) + 1, 0
        for round_number in range(_MOST_ROUNDS):
            recent.append(fractional := space.fractional(values))
            since += 1
            if fractional.sum() < fewest:
                fewest, since = int(fractional.sum()), 0
                trail = Trail(values, np.logical_or.reduce(recent[-4:]))
            # The fewer are left, the sooner a repair is the better bet.
            if not fewest or since > min(_PATIENCE, 2 + fewest / 2) or space.should_stop():
                break
            self._weights[fractional] = np.minimum(2 * self._weights[fractional], _MOST_WEIGHT)
            cost = self._distance(space.nearest(values[counts], _ROUNDING_NOISE), values[counts]) + pull * matrix.cost
            found = self._move_window(values, fractional, cost) if round_number % _ROUNDS_A_WINDOW == 0 else None
            if found is None and self._relaxation:
                self._relaxation.set_cost(cost)
                found = self._relaxation.solve().values
            if found is None:
                break
            values = found
        return trail

    def _move_window(self, values: Floats, fractional: Mask, cost: Floats) -> Floats | None:
        """Sets up the LP around the fractional trains. Returns its optimum if that was found on the way."""
        space, fleet = self._space, self._model.fleet
        size = max(_WINDOW_COUNTS // len(fleet), 3 * int(fractional.sum()))
        loose = self._model.task.goal == "fleet" and (self._matrix.lower[fleet] != self._matrix.upper[fleet]).any()
        if self._relaxation and size >= len(fractional) and not loose:
            return None
        window = space.holding(self._matrix, values, ~space.geography.around(fractional, size, space.random))
        # While the fleet may be fractional, some trains will be too.
        for whole in self._fleets_near(values) if loose else []:
            self._relaxation = Relaxation(
                replace(window.fixing(fleet, whole), cost=cost), merge=True, simplex_rows=SIMPLEX_ROWS
            )
            if (found := self._relaxation.solve().values) is not None:
                self._matrix = self._matrix.fixing(fleet, whole)
                return found
        self._relaxation = Relaxation(window, merge=True, simplex_rows=SIMPLEX_ROWS)
        return None

    def _fleets_near(self, values: Floats) -> list[Floats]:
        """Whole fleets within the budget that lack little of the LP's and leave little unspent: the likeliest to do."""
        fleet, matrix, budget = self._model.fleet, self._matrix, self._budget
        now, weights = values[fleet], matrix.cost[fleet]
        steps = self._space.random.uniform(-1, 1, (_FLEETS_DRAWN, len(fleet)))
        steps *= self._space.random.uniform(0.5, 3, (_FLEETS_DRAWN, 1))
        fleets = np.unique(np.clip((now + steps).round(), 0, matrix.upper[fleet]), axis=0)
        fleets = fleets[fleets @ weights <= budget]
        lacking = np.maximum(now - fleets, 0) @ weights + _UNSPENT_WEIGHT * (budget - fleets @ weights)
        return list(fleets[np.argsort(lacking, kind="stable")[:_FLEETS_TRIED]])

    def _distance(self, wanted: Ints, counts: Floats) -> Floats:
        """A linear cost that is least at `wanted`: it rises away from each bound and facet that `wanted` lies on."""
        model, matrix = self._model, self._model.matrix
        lower, upper = matrix.lower[model.counts], matrix.upper[model.counts]
        slope = np.where(wanted == lower, 1.0, np.where(wanted == upper, -1.0, np.sign((counts - wanted).round(6))))
        point = np.zeros(len(matrix.cost))
        point[model.counts] = wanted
        activity = matrix.activity(point)
        on_facet = (abs(activity - matrix.row_lower) < ZERO) & (matrix.row_lower != matrix.row_upper)
        normals = np.bincount(matrix.column, matrix.value * (on_facet * self._row_scale)[matrix.row], len(point))
        cost = 0.05 * self._lean
        cost[model.counts] += (slope + _FACET_PULL * normals[model.counts]) * self._weights[:, None]
        return cost
