"""Whether the operator's plan is sound, what it costs, and how far it is from the cheapest."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

from engine.codec import encode
from engine.errors import InputError, NoPlanError, NoPlanFoundError, SolverError
from engine.plan import Breach, Plan, cost_parts, find_breaches, plan_cost
from engine.problem.instance import Instance
from engine.problem.validation import validate
from engine.results import OnProgress, Result, Run, Settings
from engine.studies.series import Series


@dataclass(frozen=True, kw_only=True)
class Assessment(Result):
    kind: ClassVar[str] = "assessment"
    cost: float
    fleet: dict[str, int]
    breaches: tuple[Breach, ...]
    """The rules that the plan breaks. `faults()` is about this record, and is empty even for such a plan."""
    plan: Plan = field(repr=False)
    cheapest: Run | None = field(default=None, repr=False)
    """None if no plan exists or none was found; `notes` then says why."""

    @property
    def best(self) -> float | None:
        return self.cheapest.cost if self.cheapest else None

    @property
    def lower_bound(self) -> float | None:
        return self.cheapest.lower_bound if self.cheapest else None

    @property
    def saving(self) -> float | None:
        """What the cheapest plan found saves a year. Negative where the given plan is cheap by breaking rules."""
        return saved(self.cost, self.cheapest.cost) if self.cheapest else None

    @cached_property
    def cost_parts(self) -> dict[str, float]:
        return cost_parts(self.instance, self.plan)

    @property
    def given(self) -> Run | None:
        """A sound plan as a run like any other."""
        return None if self.breaches else self.shown

    @cached_property
    def shown(self) -> Run:
        """The plan as a run, faults and all, to look at."""
        bound = 0 if self.breaches else self.lower_bound or 0
        return Run(
            instance=self.instance,
            method="given",
            status="optimal" if bound == self.cost and not self.breaches else "feasible",
            cost=self.cost,
            lower_bound=bound,
            pplb=None,
            peak_demand=None,
            peak_trips=(),
            fleet=self.fleet,
            plan=self.plan,
            history=(),
            settings=Settings(),
            seconds=0,
            notes=self.notes,
            created=self.created,
        )

    @property
    def headline(self) -> str:
        count = len(self.breaches)
        state = f"has {count:,} fault{'s' * (count != 1)}" if count else "is sound"
        return f"The given plan {state} and costs {self.instance.money(self.cost)} a year. {self._verdict()}"

    def _verdict(self) -> str:
        if self.cheapest is None:
            return "There is no plan to compare it with."
        saving, proven = saved(self.cost, self.cheapest.cost), self.cheapest.status == "optimal"
        most = self.instance.money(saved(self.cost, self.cheapest.lower_bound))
        other = f"The cheapest {'sound ' * bool(self.breaches)}plan{'' if proven else ' found'}"
        if saving > 0:
            limit = "" if proven else f"; none saves more than {most}"
            return f"{other} saves {self.instance.money(saving)} ({saving / self.cost:.1%}){limit}."
        if self.breaches:
            return f"{other} costs {f'{self.instance.money(-saving)} more' if saving else 'the same'}."
        return "It is proven cheapest." if proven else f"No cheaper plan was found; none saves more than {most}."

    def faults(self) -> list[str]:
        if unknown := unknown_names(self.instance, self.plan):
            return unknown
        faults = [f"The cheapest plan: {fault}" for fault in self.cheapest.faults()] if self.cheapest else []
        if (self.cost, self.fleet) != (plan_cost(self.instance, self.plan), self.plan.fleet(self.instance)):
            faults.append("The cost or the fleet is not that of the given plan.")
        # Messages are left out, since their wording may change from one release to the next.
        if {(b.rule, b.trips) for b in self.breaches} != {
            (b.rule, b.trips) for b in find_breaches(self.instance, self.plan)
        }:
            faults.append("The faults listed are not those of the given plan.")
        if not self.breaches and (self.lower_bound or 0) > self.cost:
            faults.append("The lower bound is above the cost of the given plan.")
        return faults

    def as_json(self) -> dict[str, Any]:
        shown = {key: value for key, value in super().as_json().items() if key != "breaches"}
        return shown | {"faults": encode(self.breaches), "cheapest": self.cheapest and self.cheapest.as_json()}

    def derived(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("cost_parts", "best", "lower_bound", "saving")}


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


def unknown_names(instance: Instance, plan: Plan) -> list[str]:
    types = {duty.unit_type for duty in plan.duties} - instance.type_by_name.keys()
    trips = plan.duties_of_trip.keys() - instance.trip_by_name.keys()
    named = [*(f"type {name}" for name in sorted(types)), *(f"trip {name}" for name in sorted(trips))]
    return [f"The given plan has the unknown {name}." for name in named]


def saved(cost: float, instead: float) -> float:
    # Without the noise of binary fractions.
    return round(cost - instead, 6)
