"""Gives one network's solution its services, in the solver process that found it."""

from dataclasses import replace

from engine.budget import Budget
from engine.errors import NoPlanFoundError
from engine.methods.model.task import Serviced, Task
from engine.methods.servicing import add_services
from engine.plan.assignment import Assignment
from engine.plan.costs import plan_cost
from engine.plan.duties import form_plan
from engine.solver.clock import clock, spend

_WORK_OF_A_UNIT_TRIP = 3e-3


def serviced(task: Task, assignment: Assignment, seed: int, *, hurried: bool, ample: bool) -> Serviced | None:
    """None where no way was found. Unless `hurried`, the services are then made as cheap as they can be."""
    instance = replace(task.instance, trips=tuple(trip for train in task.trains for trip in train.trips))
    plan, free = form_plan(instance, task.trains, assignment), task.near is None and task.max_couplings is None
    spend(_WORK_OF_A_UNIT_TRIP * int(assignment.counts.sum()))
    try:
        plan = add_services(
            instance, plan, Budget(stop=clock.interrupt), effort=not hurried, recompose=free, seed=seed, ample=ample
        )
    except NoPlanFoundError:
        return None
    return Serviced(plan_cost(instance, plan), assignment, plan)
