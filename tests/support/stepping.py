"""Takes steps of the search by hand, in this process."""

import math

from engine import check_plan
from engine.methods.model.task import Bound, Limits, Order, Priced, Solution, Standing, Task
from engine.methods.optimiser.schedule import job_for
from engine.plan.certificate import certified_bound
from engine.plan.costs import plan_cost
from engine.plan.duties import form_plan
from engine.problem.trains import trains_of
from engine.solver.child import Channel


def take(timetable, *kinds):
    """The best cost, bound and certified bound that these steps report. Each plan is checked."""
    timetable, heard = timetable.dated, []
    task, channel = Task(timetable, tuple(trains_of(timetable)), "fleet"), Channel(heard.append)
    for attempt, kind in enumerate(kinds):
        best = min((m for m in heard if isinstance(m, Solution)), key=lambda m: m.value, default=None)
        job_for(task, kind)(
            channel, Order(kind, 0, None if attempt else task, Limits(), Standing(best), 0, attempt, 60)
        )
    costs = [math.inf]
    for solution in (m for m in heard if isinstance(m, Solution)):
        plan = form_plan(timetable, task.trains, solution.assignment)
        assert check_plan(timetable, plan) == []
        costs.append(plan_cost(timetable, plan))
        assert costs[-1] <= task.scale.money(solution.value)
    bound = max((m.value for m in heard if isinstance(m, Bound)), default=0) * float(task.scale.step)
    return (
        min(costs),
        bound,
        max((certified_bound(timetable, m.prices) for m in heard if isinstance(m, Priced)), default=0),
    )
