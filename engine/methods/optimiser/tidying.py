"""The last step: among plans that are just as good, fewer couplings, unit-km and empty runs, or fewer changes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.methods.model.solutions import ZERO, Point, settle
from engine.methods.optimiser.neighbourhoods import Neighbourhoods
from engine.methods.optimiser.turns import Turns
from engine.solver.clock import Timer
from engine.solver.highs import Relaxation, solve_mip
from engine.solver.matrix import Floats, Mask, Matrix

_EXACT_TRAINS = 60
_REGION_TRAINS = 700
_MOST_FREED = 120
_TOLERANCE = 1e-3
_GOOD_ENOUGH = 0.005
_COUPLING_WEIGHT = 5
"""A coupling counts as so many units hauled on a trip of the mean length."""
_MOST_ROUNDS, _ROUND_TRAINS = 3, 500


class Tidier:
    def __init__(self, space: Neighbourhoods, matrix: Matrix, point: Point, seconds: float) -> None:
        self._space, self._matrix, self._point = space, matrix, point
        self._timer = Timer(seconds)
        self._equal = replace(matrix.with_row(matrix.cost, point.solution.value + 0.5), cost=space.model.tidiness)
        self._turns: Turns | None = None
        """Those of the plan as the round began. A plan that runs short is not worth the time."""
        self._untidiness = self._untidiness_of(point)

    def run(self) -> Iterator[Point]:
        """Ever tidier solutions whose first objective is no worse than it was."""
        model = self._space.model
        if model.task.goal != "fleet" or len(model.choices) <= _EXACT_TRAINS:
            yield from self._round(self._equal)
        if model.task.goal != "fleet":
            return
        # Fewer couplings make other turns the main ones, which the next round then builds on.
        for _ in range(max(1, min(_MOST_ROUNDS, _ROUND_TRAINS // len(model.choices)))):
            before, self._turns = self._point, Turns(model, self._point.solution.assignment)
            yield from self._round(self._turns.charged(self._equal, _COUPLING_WEIGHT))
            if self._point is before or not self._timer.left:
                return

    @property
    def _values(self) -> Floats:
        return self._turns.extended(self._point.values) if self._turns else self._point.values

    def _round(self, equal: Matrix) -> Iterator[Point]:
        model = self._space.model
        if len(model.choices) <= _EXACT_TRAINS or model.task.keep is not None:
            outcome = solve_mip(equal, start=self._values, seconds=self._timer.left, nodes=500, tolerance=_TOLERANCE)
            yield from self._accept(equal, outcome.values)
            return
        if model.task.goal == "fleet":
            equal = equal.capping(model.fleet, self._point.values[model.fleet])
        equal = self._space.sparse(equal)
        for region in self._pieces(np.ones(len(model.choices), dtype=bool), _REGION_TRAINS):
            yield from self._towards_ideal(self._space.holding(equal, self._point.values, ~region))

    def _towards_ideal(self, matrix: Matrix) -> Iterator[Point]:
        """Between the plan and the LP's tidiest point lie small MIPs, of which the plan is a solution."""
        model, now = self._space.model, self._values
        if (ideal := Relaxation(matrix, merge=True).solve().values) is None:
            return
        lower, upper = matrix.lower.copy(), matrix.upper.copy()
        lower[model.counts] = np.minimum(now, np.floor(ideal + ZERO))[model.counts]
        upper[model.counts] = np.maximum(now, np.ceil(ideal - ZERO))[model.counts]
        upper[model.links[((now + ideal)[model.links] < ZERO).all(axis=1)]] = 0
        between = replace(matrix, lower=lower, upper=upper)
        tolerance = max(
            _TOLERANCE, _GOOD_ENOUGH * matrix.objective(ideal) / max(1, len(model.choices) / _REGION_TRAINS)
        )
        for free in self._pieces(self._space.free_trains(between), _MOST_FREED):
            now = self._values
            found = self._space.resolve(
                between, now, free, start=now, seconds=self._timer.left, nodes=1, tolerance=tolerance
            )
            yield from self._accept(between, found)

    def _pieces(self, trains: Mask, size: int) -> Iterator[Mask]:
        """`trains` in groups of about `size` that hang together, for as long as there is time."""
        while trains.any() and self._timer.left:
            piece = trains
            if trains.sum() > 1.6 * size:
                piece = self._space.geography.nearest_among(trains, size, self._space.random)
            trains = trains & ~piece
            yield piece

    def _accept(self, equal: Matrix, values: Floats | None) -> Iterator[Point]:
        if values is None or equal.objective(values) >= equal.objective(self._values) - _TOLERANCE:
            return
        found = settle(self._space.model, self._matrix, values[: len(self._matrix.cost)])
        if found and found.solution.value <= self._point.solution.value:
            untidiness = self._untidiness_of(found)
            if untidiness < self._untidiness - _TOLERANCE:
                self._point, self._untidiness = found, untidiness
                yield found

    def _untidiness_of(self, point: Point) -> float:
        model = self._space.model
        couplings = Turns(model, point.solution.assignment).couplings if model.task.goal == "fleet" else 0
        return self._equal.objective(point.values) + _COUPLING_WEIGHT * couplings
