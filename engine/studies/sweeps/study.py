"""Solves an instance at each value of one key."""

import math
import threading
from collections.abc import Sequence
from dataclasses import replace

from engine.errors import InputError, NoPlanError, NoPlanExistsError, SolverError
from engine.plan.checker import check_plan
from engine.plan.costs import plan_cost
from engine.plan.plan import Plan
from engine.problem.costs import fleet_cost
from engine.problem.instance import Instance
from engine.reading.values.cells import NumberCell
from engine.reading.what_ifs import apply_changes, describe_changes, effective_key
from engine.results import OnProgress
from engine.studies.series import Series, improved
from engine.studies.sweeps.result import Sweep, SweepPoint
from engine.studies.sweeps.values import DEMAND_COVERED, as_read, require_count


def sweep(
    instance: Instance,
    key: str = "demand_factor",
    values: Sequence[str] = DEMAND_COVERED,
    stop: threading.Event | None = None,
    on_progress: OnProgress | None = None,
    *,
    time_limit: float | None = 60,
    seed: int = 0,
    workers: int | None = None,
    repeatable: bool = False,
) -> Sweep:
    """Solves `instance` with `key`, any that `apply_changes` takes, at each of `values`, within one time limit."""
    series = Series(time_limit, stop, on_progress, seed, workers, repeatable)
    values = list(dict.fromkeys(value if isinstance(value, str) else NumberCell(value) for value in values))
    require_count(len(values))
    if (other := effective_key(instance, key)) != key:
        raise InputError(f"Every trip states its own {key}, so the rule changes nothing. Sweep {other} instead.")
    variants = [apply_changes(instance, {key: value}, allow_unservable=True) for value in values]
    points: list[SweepPoint] = []
    budget = series.budget
    for value, variant in zip((as_read(key, value) for value in values), variants, strict=True):
        if budget.stopped or (points and budget.spent):
            reason = "Stopped before its turn." if budget.stopped else "No time was left."
            points.append(SweepPoint(value, None, reason))
            continue
        series.phase = f"{key} = {value}"
        share = budget.remaining / (len(values) - len(points))
        try:
            run = series.solve(variant, share, start=_cheapest_valid(variant.dated, points))
            points.append(SweepPoint(value, replace(run, changes=describe_changes({key: value}))))
        except (NoPlanError, InputError, SolverError) as error:
            cause = str(error.problems[0]) if isinstance(error, InputError) else str(error)
            points.append(SweepPoint(value, None, cause, isinstance(error, NoPlanExistsError | InputError)))
        series.announce(partial=Sweep(instance, key, tuple(points), **series.outcome(finished=True)))
    points = [_with_best_plan(point, points) for point in points]
    settled = all(point.impossible or (point.run and point.run.status == "optimal") for point in points)
    return Sweep(instance, key, tuple(points), **series.outcome(finished=settled))


def _cheapest_valid(instance: Instance, points: Sequence[SweepPoint], under: float = math.inf) -> Plan | None:
    """Of the plans for any value, the cheapest that holds for `instance`."""
    best = None
    for run in sorted((point.run for point in points if point.run), key=lambda run: fleet_cost(instance, run.fleet)):
        if fleet_cost(instance, run.fleet) >= under or check_plan(instance, run.plan):
            continue
        if (cost := plan_cost(instance, run.plan)) < under:
            best, under = run.plan, cost
    return best


def _with_best_plan(point: SweepPoint, points: Sequence[SweepPoint]) -> SweepPoint:
    """A plan for more demand also serves less, so an unproven point never costs more than a harder one."""
    run = point.run
    if run is None or run.status == "optimal" or not (plan := _cheapest_valid(run.instance, points, run.cost)):
        return point
    return replace(point, run=improved(run, plan))
