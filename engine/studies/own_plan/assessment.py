"""Whether the operator's plan is sound, what it costs, and how far it is from the cheapest."""

import threading
from collections.abc import Sequence

from engine.errors import InputError, NoPlanError, NoPlanFoundError, SolverError
from engine.plan import Plan, find_breaches, plan_cost
from engine.problem.instance import Instance
from engine.problem.validation import validate
from engine.results import OnProgress
from engine.studies.own_plan.result import Assessment, unknown_names
from engine.studies.series import Series


def assess(
    instance: Instance,
    plan: Plan,
    stop: threading.Event | None = None,
    on_progress: OnProgress | None = None,
    *,
    time_limit: float | None = 60,
    seed: int = 0,
    notes: Sequence[str] = (),
    workers: int | None = None,
    repeatable: bool = False,
) -> Assessment:
    """Checks and prices `plan`, and solves for the cheapest. `notes` are those that `given_plan` made."""
    series = Series(time_limit, stop, on_progress, seed, workers, repeatable)
    series.notes += notes
    instance = prepared(instance, plan)
    breaches = tuple(find_breaches(instance, plan))
    series.phase = "Finding the cheapest plan"
    try:
        cheapest = series.solve(instance, series.budget.remaining, start=None if breaches else plan)
        finished = cheapest.ending == "finished"
    except (NoPlanError, InputError, SolverError) as error:
        series.notes.append(f"There is no cheapest plan to compare with. {error}")
        cheapest, finished = None, not isinstance(error, NoPlanFoundError)
    return Assessment(
        instance=instance,
        plan=plan,
        cost=plan_cost(instance, plan),
        fleet=plan.fleet(instance),
        breaches=breaches,
        cheapest=cheapest,
        **series.outcome(finished=finished),
    )


def prepared(instance: Instance, plan: Plan) -> Instance:
    """The dated instance. An operator's trains may be too full, so trips that no train can seat are let through."""
    validate(instance, allow_unservable=True)
    if unknown := unknown_names(instance.dated, plan):
        raise InputError(f"{unknown[0]} Fit the plan to this instance with given_plan.")
    return instance.dated
