"""What a few changes to the operator's plan would save."""

import threading
from collections.abc import Sequence
from dataclasses import replace

from engine.errors import InputError, NoPlanError, NoPlanExistsError, SolverError
from engine.plan import Plan, find_breaches, plan_cost
from engine.problem.instance import Instance
from engine.results import OnProgress, Run
from engine.studies.own_plan.assessment import prepared
from engine.studies.own_plan.result import Savings
from engine.studies.series import Series, improved

LIMITS = (1, 2, 5, 10, 20, 50, 100)
_SHARE_FOR_THE_CHEAPEST = 0.3
_MOST_SHARES = 4
"""Most limits need little time, so each may take more than an equal share."""


def savings_by_changes(
    instance: Instance,
    plan: Plan,
    limits: Sequence[int] = LIMITS,
    stop: threading.Event | None = None,
    on_progress: OnProgress | None = None,
    *,
    time_limit: float | None = 60,
    seed: int = 0,
    workers: int | None = None,
    repeatable: bool = False,
) -> Savings:
    """The cheapest plan within each limit on the changes from `plan`, and with no limit, all in one time limit.

    Limits that the cheapest plan already keeps within are left out.
    """
    if any(limit < 0 for limit in limits):
        raise InputError("The most changes cannot be negative.")
    series = Series(time_limit, stop, on_progress, seed, workers, repeatable)
    instance = prepared(instance, plan)
    sound, cost = not find_breaches(instance, plan), plan_cost(instance, plan)
    start = plan if sound else None
    series.phase = "Finding the cheapest plan"
    share = _SHARE_FOR_THE_CHEAPEST if limits else 1
    cheapest = series.solve(instance, series.budget.remaining * share, start=start, near=plan)
    if limits and cheapest.ending == "time" and not any(limit < len(cheapest.changed_trips or ()) for limit in limits):
        # With no limit to try, the rest of the time is the cheapest plan's.
        again = series.solve(instance, series.budget.remaining * min(1, 2 * share), start=cheapest.plan, near=plan)
        cheapest = min(again, cheapest, key=lambda run: run.rank)
    wanted = sorted({limit for limit in limits if limit < len(cheapest.changed_trips or ())})
    runs: list[Run] = []
    unmet: list[int] = []
    settled = 0

    def curve() -> Savings:
        finished = settled == len(wanted) and cheapest.status == "optimal"
        found = (*runs, cheapest)
        outcome = series.outcome(finished=finished)
        return Savings(instance=instance, cost=cost, sound=sound, plan=plan, runs=found, unmet=tuple(unmet), **outcome)

    for position, limit in enumerate(wanted):
        series.phase = f"At most {limit:,} change{'s' * (limit != 1)}"
        if series.budget.spent:
            series.notes.append(f"{series.phase}: not reached, and nor are the larger limits.")
            break
        series.announce(partial=curve())
        seconds = series.budget.remaining / min(len(wanted) - position, _MOST_SHARES)
        try:
            run = series.solve(instance, seconds, start=start, near=plan, max_changes=limit)
        except (NoPlanError, SolverError) as error:
            unmet.append(limit)
            settled += isinstance(error, NoPlanExistsError)
            series.notes.append(f"{series.phase}: {error}")
            continue
        # What bounds every plan also bounds those within a limit.
        runs.append(improved(run, run.plan, cheapest.lower_bound))
        start, settled = run.plan, settled + (runs[-1].status == "optimal")
        if run.cost < cheapest.cost:
            cheapest = replace(improved(cheapest, run.plan), changed_trips=run.changed_trips)
    return curve()
