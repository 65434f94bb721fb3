"""The last step: among plans that are just as good, fewer unit-km and less empty running, or fewer changes."""

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.optimiser.rounding import Rounder, log
from engine.optimiser.solutions import ZERO, Point, settle
from engine.solver.highs import Relaxation, solve_mip
from engine.solver.matrix import Floats, Matrix

_EXACT_TRAINS = 60
_MOST_FREED = 120
_ROUNDS = 4
_TOLERANCE = 1e-3


def tidy(rounder: Rounder, matrix: Matrix, point: Point, seconds: float) -> Iterator[Point]:
    """Ever tidier solutions whose first objective is no worse than that of `point`."""
    deadline = time.monotonic() + seconds
    model = rounder.model
    equal = replace(matrix.with_row(matrix.cost, point.solution.value + 0.5), cost=model.tidiness)

    def time_left() -> float:
        return max(0.01, deadline - time.monotonic())

    def better(values: Floats | None) -> Point | None:
        found = None if values is None else settle(model, matrix, values)
        log("  tidy", equal.objective(point.values), found and equal.objective(found.values))
        if found is None or found.solution.value > point.solution.value:
            return None
        return found if equal.objective(found.values) < equal.objective(point.values) - _TOLERANCE else None

    if len(model.choices) <= _EXACT_TRAINS or model.task.keep is not None:
        outcome = solve_mip(equal, start=point.values, seconds=time_left(), nodes=500, tolerance=_TOLERANCE)
        if found := better(outcome.values):
            yield found
        return
    if model.task.goal == "fleet":
        equal = equal.capping(model.fleet, point.values[model.fleet])
    ideal = Relaxation(equal).solve().values
    if ideal is None:
        return
    log("  ideal", equal.objective(ideal))
    used = (ideal[model.links] > ZERO).any(axis=1) | (point.values[model.links] > ZERO).any(axis=1)
    equal = rounder.with_links(equal, used)
    # Between the plan and the LP's ideal lies a small MIP in which the plan is a solution.
    low = np.minimum(point.values, np.floor(ideal + ZERO))[model.counts]
    high = np.maximum(point.values, np.ceil(ideal - ZERO))[model.counts]
    lower, upper = equal.lower.copy(), equal.upper.copy()
    lower[model.counts], upper[model.counts] = low, high
    equal = replace(equal, lower=lower, upper=upper)
    waiting = (low != high).any(axis=1)
    while waiting.any() and time.monotonic() < deadline:
        free = waiting
        if waiting.sum() > _MOST_FREED:
            size = _MOST_FREED * len(waiting) // int(waiting.sum())
            free = rounder.geography.region(size, rounder.random, waiting) & waiting
        waiting = waiting & ~free
        log("  free", free.sum(), waiting.sum())
        gap = 0.003 * equal.objective(point.values)
        values = rounder.resolve(
            equal, point.values, free, start=point.values, seconds=time_left(), nodes=1, tolerance=gap
        )
        if found := better(values):
            point = found
            yield found
