"""Better plans from a plan: a small MIP for some trains at a time, with the rest held."""

from collections.abc import Iterator

import numpy as np

from engine.methods.formations.problem import Problem
from engine.methods.formations.rounding import Rounder
from engine.solver.clock import Timer, now
from engine.solver.matrix import Floats, Mask, Matrix

_MIP_SECONDS = 1.5
_FEWEST_TRAINS, _MOST_TRAINS = 15, 400


def improvements(
    problem: Problem,
    rounder: Rounder,
    matrix: Matrix,
    values: Floats,
    timer: Timer,
    random: np.random.Generator,
    waste: Floats | None = None,
) -> Iterator[Floats]:
    """Each is no dearer than the last. `waste` is a cost for each column that shows where to look."""
    space = rounder.space
    choosy = np.bincount(space.owner, matrix.upper[space.choices] > 0, len(space.model.of_train)) > 1
    while timer.left and not rounder.should_stop():
        free = _neighbourhood(rounder, values, choosy, int(problem.neighbourhood), random, waste)
        started = now()
        found = rounder.resolve(matrix, values, free, seconds=min(_MIP_SECONDS, timer.left))
        quick = now() - started < _MIP_SECONDS / 3
        problem.neighbourhood = min(_MOST_TRAINS, max(_FEWEST_TRAINS, problem.neighbourhood * (1.15 if quick else 0.9)))
        if found is not None and matrix.objective(found) < matrix.objective(values) - 1e-6:
            found = rounder.settle(matrix, found, _MIP_SECONDS)
            # The search's own objective also counts tidiness, which must not buy a dearer plan.
            if found is not None and rounder.matrix.objective(found) < rounder.matrix.objective(values) + 0.5:
                yield (values := found)
        elif rounder.finished and (free | ~choosy).all():
            return


def _neighbourhood(
    rounder: Rounder, values: Floats, choosy: Mask, size: int, random: np.random.Generator, waste: Floats | None
) -> Mask:
    space = rounder.space
    if size >= len(choosy):
        return np.ones_like(choosy)
    if choosy.all() and random.random() < 0.3:
        return space.geography.region(size, random)
    odds = choosy + 1e-9
    if waste is not None and (wasted := space.by_train(np.maximum(waste, 0) * values) * choosy).any():
        odds = 0.2 * odds / odds.sum() + wasted / wasted.sum()
    centres = np.zeros_like(choosy)
    centres[random.choice(len(odds), random.integers(1, 5), p=odds / odds.sum())] = True
    return space.geography.around(centres, size, random)
