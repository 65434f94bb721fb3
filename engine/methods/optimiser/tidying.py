"""The last step: among plans that are just as good, fewer unit-km and less empty running, or fewer changes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.methods.model.solutions import ZERO, Point, settle
from engine.methods.optimiser.neighbourhoods import (
    Neighbourhoods,
)
from engine.solver.clock import Timer
from engine.solver.highs import Relaxation, solve_mip
from engine.solver.matrix import Floats, Mask, Matrix

_EXACT_TRAINS = 60
_REGION_TRAINS = 700
_MOST_FREED = 120
_TOLERANCE = 1e-3
_GOOD_ENOUGH = 0.002


class Tidier:
    def __init__(self, space: Neighbourhoods, matrix: Matrix, point: Point, seconds: float) -> None:
        self._space, self._matrix, self._point = space, matrix, point
        self._timer = Timer(seconds)
        self._equal = replace(matrix.with_row(matrix.cost, point.solution.value + 0.5), cost=space.model.tidiness)

    def run(self) -> Iterator[Point]:
        """Ever tidier solutions whose first objective is no worse than it was."""
        model, equal = self._space.model, self._equal
        if len(model.choices) <= _EXACT_TRAINS or model.task.keep is not None:
            start = self._point.values
            found = solve_mip(equal, start=start, seconds=self._timer.left, nodes=500, tolerance=_TOLERANCE).values
            yield from self._accept(found)
            return
        if model.task.goal == "fleet":
            equal = equal.capping(model.fleet, self._point.values[model.fleet])
        equal = self._space.sparse(equal)
        for region in self._pieces(np.ones(len(model.choices), dtype=bool), _REGION_TRAINS):
            yield from self._towards_ideal(self._space.holding(equal, self._point.values, ~region))

    def _towards_ideal(self, matrix: Matrix) -> Iterator[Point]:
        """Between the plan and the LP's tidiest point lie small MIPs, of which the plan is a solution."""
        model, now = self._space.model, self._point.values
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
            now = self._point.values
            found = self._space.resolve(
                between, now, free, start=now, seconds=self._timer.left, nodes=1, tolerance=tolerance
            )
            yield from self._accept(found)

    def _pieces(self, trains: Mask, size: int) -> Iterator[Mask]:
        """`trains` in groups of about `size` that hang together, for as long as there is time."""
        while trains.any() and self._timer.left:
            piece = trains
            if trains.sum() > 1.6 * size:
                piece = self._space.geography.nearest_among(trains, size, self._space.random)
            trains = trains & ~piece
            yield piece

    def _accept(self, values: Floats | None) -> Iterator[Point]:
        to_beat = self._equal.objective(self._point.values) - _TOLERANCE
        if values is None or self._equal.objective(values) >= to_beat:
            return
        found = settle(self._space.model, self._matrix, values)
        if (
            found
            and found.solution.value <= self._point.solution.value
            and self._equal.objective(found.values) < to_beat
        ):
            self._point = found
            yield found
