"""The step that raises the bound of a problem with formations."""

import math
from dataclasses import replace

import numpy as np

from engine.methods.formations.findings import Findings
from engine.methods.formations.pricing import priced_bounds
from engine.methods.formations.problem import TINY_TRAINS, Problem
from engine.methods.formations.sequence import SMALL_TRAINS
from engine.methods.model.task import Limits
from engine.solver.clock import Timer
from engine.solver.highs import Watcher, lp_bound, solve_mip

_MIP_SECONDS = 12.0


def raise_bound(problem: Problem, limits: Limits, findings: Findings, timer: Timer) -> None:
    """The LP, and then the MIP in which only the fleet is whole, whose bound is most often the optimum."""
    if _priced(problem, findings) or (space := problem.bounding) is None:
        return
    task, matrix = problem.task, space.model.within(limits)
    watcher = Watcher(on_bound=findings.raise_bound, should_stop=findings.closed)
    if len(task.trains) <= TINY_TRAINS:
        findings.conclude(solve_mip(matrix, seconds=timer.left, watcher=watcher))
        return
    if task.goal != "fleet" or len(task.trains) > SMALL_TRAINS:
        findings.raise_bound(lp_bound(matrix))
    if task.goal == "fleet" and not findings.closed():
        integer = np.zeros_like(matrix.integer)
        integer[space.model.fleet] = True
        seconds = min(timer.left, _MIP_SECONDS)
        outcome = solve_mip(replace(matrix, integer=integer), seconds=seconds, style="branch", watcher=watcher)
        findings.raise_bound(outcome.bound - 0.99 * outcome.finished * math.isfinite(outcome.bound))


def _priced(problem: Problem, findings: Findings) -> bool:
    """Whether rough prices for the exact model have given a bound. They cannot show that no plan exists."""
    if problem.priced_bound is None:
        problem.priced_bound = 0
        for bound in priced_bounds(model, problem.unit) if (model := problem.only_to_price()) else ():
            problem.priced_bound = max(bound, problem.priced_bound)
            findings.raise_bound(bound)
    return bool(problem.priced_bound and findings.best)
