"""What goes into one export: a result, and the runs and studies of the same instance that complete it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from engine.export.phrases.provenance import cut_short
from engine.plan import Breach, find_breaches, plan_cost
from engine.plan.measures import short_trips
from engine.plan.plan import Plan
from engine.problem.identity import instance_id
from engine.results import METHODS, Comparison, Refusal, Result, Run, best_run
from engine.studies import (
    Assessment,
    AvailabilityStudy,
    Incident,
    Savings,
    Shortage,
    SparesStudy,
    TradeOff,
)

if TYPE_CHECKING:
    from engine.studies import Explanation

Study = TypeVar("Study", SparesStudy, AvailabilityStudy)
Other = TypeVar("Other", Assessment, Savings, TradeOff)


class Present(NamedTuple):
    """The operator's own plan."""

    plan: Plan
    cost: float
    sound: bool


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
    assessment: Assessment | None
    savings: Savings | None
    trade_off: TradeOff | None
    present: Present | None

    @property
    def proposal(self) -> Run | None:
        """The run to set against the present plan: the one shown, unless that is the present plan itself."""
        if self.run is None or self.run.method != "given":
            return self.run
        return best_run(run for run in self.runs if run.method != "given")

    @property
    def breaches(self) -> tuple[Breach, ...]:
        """The rules that `plan` breaks, as only an operator's own can."""
        return self.result.breaches if isinstance(self.result, Assessment) else ()

    @cached_property
    def explanation(self) -> "Explanation | None":
        from engine.studies import explain  # It needs numpy, which the app's first screen does without.

        return explain(self.run) if self.run and self.run.method != "given" else None


def gather(result: Result, related: Sequence[Result] = ()) -> Contents:
    """Results of another instance are passed over: their costs and bounds say nothing about this one."""
    identity = instance_id(result.instance) if related else None
    others = [other for other in related if instance_id(other.instance) == identity]
    own, other_runs = runs_in([result]), runs_in(others)
    by_method = best_by_method(other_runs) | best_by_method(own)
    run = result.shown if isinstance(result, Assessment) else best_run(own)
    plan, fleet = None, {}
    if run:
        plan, fleet = run.plan, run.fleet
    elif isinstance(result, Shortage | Incident | Savings):
        plan, fleet = result.plan, result.plan.fleet(result.instance)
    elif isinstance(result, SparesStudy | AvailabilityStudy):
        fleet = result.fleet
        run = best_run(other for other in other_runs if other.fleet == fleet)
        plan = run.plan if run else _plan_within(result)
    refusals = {r.method: r for each in (*others, result) if isinstance(each, Comparison) for r in each.refusals}
    return Contents(
        result,
        fleet,
        plan,
        run,
        tuple(by_method[method] for method in ("given", *METHODS) if method in by_method),
        tuple(refusal for method, refusal in refusals.items() if method not in by_method),
        _study(SparesStudy, result, others, fleet),
        _study(AvailabilityStudy, result, others, fleet),
        _latest(Assessment, result, others),
        _latest(Savings, result, others),
        _latest(TradeOff, result, others),
        next(_present_plans([result, *sorted(others, key=lambda other: other.created, reverse=True)]), None),
    )


def suitability(study: SparesStudy | AvailabilityStudy, fleet: dict[str, int]) -> tuple[bool, bool, str]:
    """Highest for a study of this fleet, then for one that was not broken off, then for the latest."""
    return study.fleet == fleet, not cut_short(study), study.created


def runs_in(results: Sequence[Result]) -> list[Run]:
    """Of a curve, only its cheapest point. A given plan with faults is no run."""
    runs: list[Run | None] = []
    for result in results:
        match result:
            case Run():
                runs.append(result)
            case Comparison():
                runs += result.runs
            case Assessment():
                runs += [result.given, result.cheapest]
            case Savings():
                runs += result.runs[-1:]
            case TradeOff():
                runs += result.runs[:1]
    return [run for run in runs if run]


def best_by_method(runs: Sequence[Run]) -> dict[str, Run]:
    """A run within limits on its changes or couplings is taken only if there is no other."""
    ranked = sorted(runs, key=lambda run: (run.settings.restricted, run.rank), reverse=True)
    return {run.method: run for run in ranked}


def _study(kind: type[Study], result: Result, others: Sequence[Result], fleet: dict[str, int]) -> Study | None:
    if isinstance(result, kind):
        return result
    studies = [other for other in others if isinstance(other, kind)]
    return max(studies, key=lambda study: suitability(study, fleet), default=None)


def _latest(kind: type[Other], result: Result, others: Sequence[Result]) -> Other | None:
    if isinstance(result, kind):
        return result
    return max((other for other in others if isinstance(other, kind)), key=lambda other: other.created, default=None)


def _present_plans(results: Sequence[Result]) -> Iterator[Present]:
    for result in results:
        if isinstance(result, Assessment):
            yield Present(result.plan, result.cost, not result.breaches)
        elif isinstance(result, Savings):
            yield Present(result.plan, result.cost, result.sound)
        elif isinstance(result, Run) and (near := result.near):
            yield Present(near, plan_cost(result.instance, near), not find_breaches(result.instance, near))
        else:
            yield from (Present(run.plan, run.cost, True) for run in runs_in([result]) if run.method == "given")


def _plan_within(study: SparesStudy | AvailabilityStudy) -> Plan | None:
    """A spare of the failed type restores the fleet, so a spares study often holds a full plan for it."""
    if not isinstance(study, SparesStudy) or study.recovery == "in-place":
        return None
    instance = study.instance
    return next((p for p in study.plans if p.fleet(instance) == study.fleet and not short_trips(instance, p)), None)
