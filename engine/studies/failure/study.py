"""A breakdown during the day: what has run stands, and the rest is replanned with few changes."""

import threading
from collections.abc import Mapping

from engine.errors import InputError
from engine.methods.model.task import Solution
from engine.methods.optimiser.search import Part
from engine.plan.checker import require_valid
from engine.plan.measures import trip_loads
from engine.plan.plan import Plan
from engine.problem.instance import Instance
from engine.results import OnProgress, Run
from engine.studies.cases.runner import StudyRunner
from engine.studies.failure.alterations import changes_between
from engine.studies.failure.rest_of_day import RestOfDay
from engine.studies.failure.result import Incident

_EXACT_TRAINS = 300
"""With more trains than this still to run, the very last seat is not worth the changes it takes."""


def breakdown(
    run: Run,
    unit: str,
    time: int,
    stop: threading.Event | None = None,
    on_progress: OnProgress | None = None,
    *,
    time_limit: float | None = 60,
    seed: int = 0,
    workers: int | None = None,
    repeatable: bool = False,
    spares: Mapping[str, int] | None = None,
) -> Incident:
    """Takes `unit`, named as in `run.plan.unit_names`, out of service at `time`, in seconds after midnight.

    It finishes the train it is on. The replan has the fewest missing seats, and then the fewest changes;
    on a large railway, each change must win at least one seat.
    """
    instance, base = run.instance, run.plan
    runner = StudyRunner(instance, time_limit, stop, on_progress, seed, workers, repeatable)
    if unit not in base.unit_names:
        ranges = ", ".join(f"{name}-1 to {name}-{count}" for name, count in run.fleet.items() if count)
        raise InputError(f"The plan has no unit '{unit}'. Its units are {ranges}.")
    if time < 0:
        raise InputError("The time of the breakdown cannot be negative.")
    rest = RestOfDay(instance, runner.trains, base, base.unit_names.index(unit), time)
    plan = rest.plan(rest.unchanged)
    part = Part(rest.task, rest.limits)
    part.offer(Solution(_shortage(instance, plan), rest.unchanged))
    unchanged = part.standing.best
    exact = len(rest.task.trains) <= _EXACT_TRAINS
    with runner.working():
        runner.phase = "Replanning the rest of the day"
        runner.report()
        runner.search.once("nudge", [part], runner.share(0.6 if exact else 1))
        if exact:
            for _ in runner.search.run([part], runner.share(0.6)):
                runner.report()
        if exact and part.standing.best is not unchanged:
            runner.phase = "Keeping the changes few"
            runner.report()
            runner.search.once("tidy", [part], runner.budget.portion(15, overrun=1))
    if part.standing.best and part.standing.best is not unchanged:
        plan = rest.plan(part.standing.best.assignment)
    trip_changes, unit_changes = changes_between(instance, base, plan)
    incident = Incident(
        unit=unit,
        time=time,
        shortage=_shortage(instance, plan),
        lower_bound=int(part.standing.bound),
        plan=plan,
        base=base,
        trip_changes=trip_changes,
        unit_changes=unit_changes,
        **runner.common(finished=part.standing.closed or not (exact or runner.budget.spent)),
    )
    require_valid(incident.faults())
    return incident


def _shortage(instance: Instance, plan: Plan) -> int:
    return sum(load.missing for load in trip_loads(instance, plan))
