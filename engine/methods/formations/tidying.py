"""The last step: among plans that are just as good, fewer changes, couplings, empty trains and units hauled."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.methods.formations.goals import CHANGE_WEIGHT
from engine.methods.formations.improving import improvements
from engine.methods.formations.neighbourhoods import Neighbourhoods
from engine.methods.formations.problem import Problem
from engine.methods.formations.rounding import Rounder
from engine.methods.model.task import Limits, Solution
from engine.solver.clock import Timer
from engine.solver.highs import solve_mip
from engine.solver.matrix import Floats, Matrix

_EXACT_TRAINS = 40
_EXACT_WITH_A_PLAN_TO_KEEP = 300
_REGION_TRAINS = 100
_REGION_SECONDS = 2.0
_TOLERANCE = 0.05

Found = tuple[Neighbourhoods, Floats]


def tidier(
    problem: Problem, best: Solution, limits: Limits, timer: Timer, random: np.random.Generator
) -> Iterator[Found]:
    """Ever tidier solutions whose first objective is no worse than that of `best`."""
    task, trains = problem.task, len(problem.task.trains)
    keeping = task.near is not None or task.keep is not None
    if keeping and (space := problem.whole):
        yield from _within(problem, space, best, limits, timer, random, exact=trains <= _EXACT_WITH_A_PLAN_TO_KEEP)
        return
    # Only a model that keeps parts apart can tell how many couplings a plan has.
    problem = problem if problem.scope.counts_parts else Problem(task, count_parts=True)
    if trains <= _EXACT_TRAINS and (space := problem.fitting(problem.scope, 20_000)):
        yield from _within(problem, space, best, limits, timer, random, exact=True)
        return
    free, assignment = np.zeros(trains, dtype=bool), best.assignment
    while timer.left:
        space = problem.around(assignment, free)
        now = Solution(best.value, assignment)
        for found in _within(
            problem, space, now, limits, Timer(min(timer.left, _REGION_SECONDS)), random, exact=not free.any()
        ):
            yield found
            assignment = space.assignment(found[1])
        free = problem.geography.region(_REGION_TRAINS, random)


def _within(
    problem: Problem,
    space: Neighbourhoods,
    best: Solution,
    limits: Limits,
    timer: Timer,
    random: np.random.Generator,
    *,
    exact: bool,
) -> Iterator[Found]:
    matrix = space.model.within(limits)
    equal = replace(matrix.with_row(matrix.cost, best.value + 0.5), cost=space.tidiness)
    own = [
        space.model.moves[c].units == tuple(best.assignment.counts[j].tolist())
        for c, j in zip(space.choices, space.owner, strict=True)
    ]
    held: Matrix = equal.fixing(space.choices, np.array(own, dtype=float))
    values = solve_mip(held, seconds=timer.left, nodes=50, style="quick", tolerance=_TOLERANCE).values
    if values is None:
        return
    yield space, values
    if exact:
        # Beyond a tiny timetable, only the changes are worth a proof.
        tolerance = (
            _TOLERANCE if len(problem.task.trains) <= _EXACT_TRAINS or problem.task.near is None else CHANGE_WEIGHT / 2
        )
        found = solve_mip(equal, start=values, seconds=timer.left, nodes=2000, tolerance=tolerance).values
        if found is not None and equal.objective(found) < equal.objective(values) - _TOLERANCE:
            yield space, found
        return
    rounder = Rounder(space, equal, random, lambda: not timer.left, unit=100)
    for found in improvements(problem, rounder, rounder.guided, values, timer, random, space.tidiness):
        yield space, found
