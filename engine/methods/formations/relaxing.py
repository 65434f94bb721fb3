"""A bound where the exact model is too large: the same task with fewer rules, which no plan can undercut."""

import math
from collections.abc import Iterator
from dataclasses import replace

from engine.methods.formations.problem import Problem
from engine.methods.model.task import Limits, Task
from engine.solver.highs import lp_bound


def looser_bound(problem: Problem, limits: Limits) -> float:
    for task in _looser_tasks(problem.task):
        if space := Problem(task).exact:
            return lp_bound(space.model.within(limits))
    return -math.inf


def _looser_tasks(task: Task) -> Iterator[Task]:
    instance = task.instance
    rules = replace(instance.rules, coupling=True, coupling_minutes=0, coupling_cost=0, empty_run_cost=0)
    stations = tuple(
        replace(
            s,
            coupling=None,
            coupling_minutes=None,
            stabling_length=None if instance.at(s.name).depot else s.stabling_length,
        )
        for s in instance.stations
    )
    yield replace(task, instance=replace(instance, rules=rules, stations=stations), max_couplings=None)
