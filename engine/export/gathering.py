"""What goes into one export: a result, and the runs and studies of the same instance that complete it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from engine.export.phrases.provenance import cut_short
from engine.plan.measures import short_trips
from engine.plan.plan import Plan
from engine.problem.identity import instance_id
from engine.results import METHODS, Comparison, Refusal, Result, Run
from engine.studies import AvailabilityStudy, Incident, Shortage, SparesStudy

Study = TypeVar("Study", SparesStudy, AvailabilityStudy)


@dataclass(frozen=True)
class Contents:
    result: Result
    fleet: dict[str, int]
    plan: Plan | None
    """None for a study that came with no plan for its fleet."""
    run: Run | None
    """The run whose plan that is."""
    runs: tuple[Run, ...]
    """One a method, in the thesis's order."""
    refusals: tuple[Refusal, ...]
    spares: SparesStudy | None
    availability: AvailabilityStudy | None


def gather(result: Result, related: Sequence[Result] = ()) -> Contents:
    """Results of another instance are passed over: their costs and bounds say nothing about this one."""
    identity = instance_id(result.instance) if related else None
    others = [other for other in related if instance_id(other.instance) == identity]
    own, other_runs = runs_in([result]), runs_in(others)
    by_method = best_by_method(other_runs) | best_by_method(own)
    run, plan, fleet = None, None, {}
    if own:
        run = min(own, key=_merit)
        plan, fleet = run.plan, run.fleet
    elif isinstance(result, Shortage | Incident):
        plan, fleet = result.plan, result.plan.fleet(result.instance)
    elif isinstance(result, SparesStudy | AvailabilityStudy):
        fleet = result.fleet
        run = min((other for other in other_runs if other.fleet == fleet), key=_merit, default=None)
        plan = run.plan if run else _plan_within(result)
    refusals = {r.method: r for each in (*others, result) if isinstance(each, Comparison) for r in each.refusals}
    return Contents(
        result,
        fleet,
        plan,
        run,
        tuple(by_method[method] for method in METHODS if method in by_method),
        tuple(refusal for method, refusal in refusals.items() if method not in by_method),
        _study(SparesStudy, result, others, fleet),
        _study(AvailabilityStudy, result, others, fleet),
    )


def suitability(study: SparesStudy | AvailabilityStudy, fleet: dict[str, int]) -> tuple[bool, bool, str]:
    """Highest for a study of this fleet, then for one that was not broken off, then for the latest."""
    return study.fleet == fleet, not cut_short(study), study.created


def _merit(run: Run) -> tuple[float, float]:
    return run.cost, -run.lower_bound


def runs_in(results: Sequence[Result]) -> list[Run]:
    groups = (result.runs if isinstance(result, Comparison) else (result,) for result in results)
    return [run for group in groups for run in group if isinstance(run, Run)]


def best_by_method(runs: Sequence[Run]) -> dict[str, Run]:
    return {run.method: run for run in sorted(runs, key=_merit, reverse=True)}


def _study(kind: type[Study], result: Result, others: Sequence[Result], fleet: dict[str, int]) -> Study | None:
    if isinstance(result, kind):
        return result
    studies = [other for other in others if isinstance(other, kind)]
    return max(studies, key=lambda study: suitability(study, fleet), default=None)


def _plan_within(study: SparesStudy | AvailabilityStudy) -> Plan | None:
    """A spare of the failed type restores the fleet, so a spares study often holds a full plan for it."""
    if not isinstance(study, SparesStudy) or study.recovery == "in-place":
        return None
    instance = study.instance
    return next((p for p in study.plans if p.fleet(instance) == study.fleet and not short_trips(instance, p)), None)
