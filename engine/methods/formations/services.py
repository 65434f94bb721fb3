"""Gives one network's solution its services, in the solver process that found it."""

from collections.abc import Iterator

from engine.budget import Budget
from engine.errors import NoPlanFoundError
from engine.methods.model.task import Serviced, Task
from engine.methods.servicing import add_services, ever_cheaper
from engine.plan.assignment import Assignment
from engine.plan.costs import plan_cost
from engine.plan.duties import form_plan
from engine.plan.plan import Plan
from engine.problem.instance import Instance
from engine.solver.clock import Timer, clock, spend

_WORK_OF_A_UNIT_TRIP = 1e-3
"""Apart from the walk, which counts its own."""


def serviced(task: Task, assignment: Assignment, seed: int, *, hurried: bool, ample: bool) -> Serviced | None:
    """None where no way was found. Unless `hurried`, the services are then made cheaper for a second or two."""
    instance, plan = _plan_for(task, assignment)
    budget = Budget(stop=clock.interrupt)
    try:
        plan = add_services(instance, plan, budget, effort=not hurried, recompose=task.is_free, seed=seed, ample=ample)
    except NoPlanFoundError:
        return None
    return Serviced(plan_cost(instance, plan), assignment, plan)


def walked(task: Task, assignment: Assignment, seed: int, seconds: float) -> Iterator[Serviced]:
    """Those that one long walk comes by."""
    timer = Timer(seconds)
    instance, plan = _plan_for(task, assignment)

    def progress() -> Iterator[float]:
        while left := timer.left:
            yield 1 - left / seconds

    for found in ever_cheaper(instance, plan, progress(), seed, recompose=task.is_free):
        yield Serviced(plan_cost(instance, found), assignment, found)


def _plan_for(task: Task, assignment: Assignment) -> tuple[Instance, Plan]:
    instance = task.with_trips
    spend(_WORK_OF_A_UNIT_TRIP * int(assignment.counts.sum()))
    return instance, form_plan(instance, task.trains, assignment)
