"""What the breakdown studies return."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

from engine.codec import encode
from engine.plan.checker import check_plan
from engine.plan.incident_checker import check_incident
from engine.plan.measures import TripLoad, short_trips, start_places
from engine.plan.plan import Plan, describe_units
from engine.problem.costs import fleet_cost
from engine.problem.times import clock
from engine.results import Result
from engine.studies.failure.alterations import TripChange, UnitChange, changes_between

Recovery = Literal["replan", "thesis", "in-place"]
RECOVERIES: tuple[Recovery, ...] = ("replan", "thesis", "in-place")


def _seats(amount: float, *, proven: bool) -> str:
    return f"{'' if proven else 'at most '}{amount:,.{0 if amount == int(amount) else 1}f} seats"


def _spares(counts: dict[str, int]) -> str:
    return f"{describe_units(counts)} in reserve" if any(counts.values()) else "no spares"


@dataclass(frozen=True, kw_only=True)
class _ShortPlan(Result):
    shortage: int
    """Missing seats, summed over trips."""
    lower_bound: int
    plan: Plan = field(repr=False)

    @property
    def proven(self) -> bool:
        return self.shortage == self.lower_bound

    @property
    def short_trips(self) -> list[TripLoad]:
        return short_trips(self.instance, self.plan)

    def derived(self) -> dict[str, Any]:
        trips = [encode(load) | {"cancelled": load.cancelled} for load in self.short_trips]
        return {"status": "optimal" if self.proven else "feasible", "short_trips": trips}

    def _loss(self) -> str:
        trips = self.short_trips
        if not trips:
            return "every trip has its seats"
        cancelled = sum(load.cancelled for load in trips)
        proof = "the least possible" if self.proven else f"at least {self.lower_bound:,} must be"
        return (
            f"{self.shortage:,} seats are missing on {len(trips)} trip{'s' * (len(trips) > 1)}"
            f"{f', {cancelled} of them cancelled' if cancelled else ''} ({proof})"
        )

    def _bound_faults(self) -> list[str]:
        return ["The lower bound is above the shortage."] if self.lower_bound > self.shortage else []


@dataclass(frozen=True, kw_only=True)
class Shortage(_ShortPlan):
    """The fewest missing seats that a given fleet can achieve."""

    kind: ClassVar[str] = "shortage"
    fleet: dict[str, int]

    @property
    def headline(self) -> str:
        return f"With {describe_units(self.fleet)}, {self._loss()}."

    def faults(self) -> list[str]:
        return check_plan(self.instance, self.plan, shortage=self.shortage, fleet=self.fleet) + self._bound_faults()


@dataclass(frozen=True, kw_only=True)
class Incident(_ShortPlan):
    """A day replanned after one unit fails. Its duties are those of `base`, unit for unit."""

    kind: ClassVar[str] = "breakdown"
    unit: str
    time: int
    trip_changes: tuple[TripChange, ...]
    unit_changes: tuple[UnitChange, ...]
    base: Plan = field(repr=False)

    @property
    def headline(self) -> str:
        trips, duties = len(self.trip_changes), len(self.unit_changes)
        changes = f"{trips} trip{'s' * (trips != 1)} and {duties} dut{'y' if duties == 1 else 'ies'} change"
        return f"If {self.unit} fails at {clock(self.time)}, {self._loss()}; {changes}."

    def faults(self) -> list[str]:
        faults = check_plan(self.instance, self.base)
        faults += check_plan(self.instance, self.plan, shortage=self.shortage, one_day=True)
        faults = faults or check_incident(self.instance, self.base, self.plan, self.unit, self.time)
        if not faults and (self.trip_changes, self.unit_changes) != changes_between(
            self.instance, self.base, self.plan
        ):
            faults.append("The changes listed are not those between its two plans.")
        return faults + self._bound_faults()


@dataclass(frozen=True)
class Case:
    """One unit fails before the day begins."""

    failed: str
    station: str | None
    """Where it stood, under `in-place` recovery."""
    shortage: int
    lower_bound: int
    plan_number: int
    """Its recovery plan in the study's `plans`. Cases share a plan where one serves them all."""


@dataclass(frozen=True)
class Option:
    """One stock of spares."""

    spares: dict[str, int]
    cost: float
    """Of the fleet and the spares."""
    shortage: dict[str, int]
    """By failed type. Under `in-place`, at the station where that failure hurts most."""
    lower_bound: dict[str, int]
    weighted: float
    """The mean of `shortage`, weighted by the base fleet's counts."""
    worst: int
    worst_type: str
    efficient: bool
    """No other stock is as cheap and has as little weighted shortage, and better in one of the two."""
    proven: bool
    """No recovery, and under `in-place` no other place for the spares, gives less shortage."""
    placement: dict[str, dict[str, int]]
    """Under `in-place`: station to the spares that should stand there."""
    cases: tuple[Case, ...]

    @property
    def label(self) -> str:
        return f"({', '.join(map(str, self.spares.values()))})"


@dataclass(frozen=True, kw_only=True)
class SparesStudy(Result):
    """The thesis's chapter 5: fleet cost against the seats lost when one unit fails."""

    kind: ClassVar[str] = "spares"
    fleet: dict[str, int]
    recovery: Recovery
    max_spares: int
    stabling: dict[str, dict[str, int]]
    """Under `in-place`: where the base plan has its units."""
    options: tuple[Option, ...] = field(repr=False)
    plans: tuple[Plan, ...] = field(repr=False)

    @property
    def frontier(self) -> list[Option]:
        return sorted((option for option in self.options if option.efficient), key=lambda option: option.cost)

    @property
    def recommended(self) -> Option | None:
        """The cheapest stock that removes nine tenths of the shortage that spares can remove."""
        if not (frontier := self.frontier):
            return None
        most, least = frontier[0].weighted, frontier[-1].weighted
        return next(option for option in frontier if option.weighted <= least + (most - least) / 10)

    @property
    def headline(self) -> str:
        if (choice := self.recommended) is None:
            return "No stock has been studied yet."
        extra = choice.cost - fleet_cost(self.instance, self.fleet)
        stock = f"Keep {_spares(choice.spares)}" + (f" for {extra:,.0f} a year" if extra else "")
        if choice.placement:
            stock += f" ({'; '.join(f'{describe_units(n)} at {place}' for place, n in choice.placement.items())})"
        if not choice.worst:
            return f"{stock}: no single breakdown then costs a seat, so a further spare buys nothing."
        loss = f"a breakdown then costs {_seats(choice.weighted, proven=choice.proven)} on average"
        following = next((option for option in self.frontier if option.cost > choice.cost), None)
        if len(self.options) == 1:
            return f"{stock}: {loss}. The study has no other stock."
        if following is None:
            return f"{stock}: {loss}, and no larger stock in the study does better."
        return (
            f"{stock}: {loss}; {describe_units(following.spares)} instead, "
            f"for {following.cost - choice.cost:,.0f} more, "
            f"makes that {_seats(following.weighted, proven=following.proven)}."
        )

    def faults(self) -> list[str]:
        cases = [(option, case) for option in self.options for case in option.cases]
        if any(not 0 <= case.plan_number < len(self.plans) for _, case in cases):
            return ["A case names a plan that is not there."]
        faults = [
            f"Plan {number}: {fault}"
            for number, shortage in sorted({(case.plan_number, case.shortage) for _, case in cases})
            for fault in check_plan(self.instance, self.plans[number], shortage=shortage)
        ]
        if faults:
            return faults
        needs = [
            Counter(zip(start_places(self.instance, plan), (duty.unit_type for duty in plan.duties), strict=True))
            for plan in self.plans
        ]
        return [f"Stock {option.label}: {fault}" for option in self.options for fault in self._faults_of(option, needs)]

    def _faults_of(self, option: Option, needs: list[Counter[tuple[str | None, str]]]) -> Iterator[str]:
        units = Counter(self.fleet) + Counter(option.spares)
        if option.cost != fleet_cost(self.instance, units):
            yield "its cost is wrong."
        worst = {
            name: max((c.shortage for c in option.cases if c.failed == name), default=None) for name in option.shortage
        }
        if not worst or worst != option.shortage or option.worst != max(option.shortage.values()):
            yield "its shortages are not those of its cases."
        mean = sum(self.fleet.get(name, 0) * seats for name, seats in option.shortage.items())
        if abs(option.weighted * sum(self.fleet.values()) - mean) > 1e-6 * (1 + mean):
            yield "its weighted shortage is wrong."
        least = {name: max((c.lower_bound for c in option.cases if c.failed == name), default=0) for name in worst}
        if least != option.lower_bound or any(case.lower_bound > case.shortage for case in option.cases):
            yield "its lower bounds are wrong."
        if option.proven and option.worst and option.shortage != option.lower_bound:
            yield "it is called proven, but its bounds do not meet its shortages."
        point = (option.cost, option.weighted)
        beaten = (o.cost <= point[0] and o.weighted <= point[1] and (o.cost, o.weighted) != point for o in self.options)
        if option.efficient == any(beaten):
            yield "it is wrongly marked as on or off the frontier."
        standing: Counter[tuple[str | None, str]] = Counter()
        for table in (self.stabling, option.placement):
            standing.update({(place, name): n for place, counts in table.items() for name, n in counts.items()})
        for case in option.cases:
            need = needs[case.plan_number]
            if Counter(name for _, name in need.elements()) - (units - Counter([case.failed])):
                yield f"the plan for a failed {case.failed} uses units that are not there."
            if case.station is not None and need - (standing - Counter([(case.station, case.failed)])):
                yield f"the plan for a failed {case.failed} at {case.station} starts units where they do not stand."

    def as_json(self) -> dict[str, Any]:
        return {key: value for key, value in super().as_json().items() if key != "plans"}

    def derived(self) -> dict[str, Any]:
        return {"recommended": self.recommended and self.recommended.spares, "recommendation": self.headline}


@dataclass(frozen=True)
class StockOutlook:
    """One stock of spares over the simulated days. Intervals are at 95%."""

    spares: dict[str, int]
    cost: float
    expected_shortage: float
    shortage_low: float
    shortage_high: float
    full_service: float
    """The share of days on which no seat is missing."""
    full_service_low: float
    full_service_high: float
    proven: bool
    """Otherwise better replans may exist: the shortage is at most, and the share at least, what is shown."""
    shortage_bound: float = 0
    """On these days, no replans give a lower expected shortage."""
    full_service_bound: float = 1
    """On these days, no replans give full service more often."""

    @property
    def label(self) -> str:
        return f"({', '.join(map(str, self.spares.values()))})"


@dataclass(frozen=True, kw_only=True)
class AvailabilityStudy(Result):
    """Simulated days on which each unit is out of service by chance."""

    kind: ClassVar[str] = "availability"
    fleet: dict[str, int]
    availability: dict[str, float]
    """Per type, the chance that a unit can run on a given day."""
    target: float
    """The share of days that should have full service."""
    days: int
    seed: int
    options: tuple[StockOutlook, ...] = field(repr=False)
    cheapest_proven: bool
    """Every cheaper stock is proven to miss the target on these days."""
    cost_bound: float | None = None
    """No fleet with spares that costs less meets the target on these days. None where that is not known."""

    @property
    def recommended(self) -> StockOutlook | None:
        meeting = [option for option in self.options if option.full_service >= self.target]
        return min(meeting, key=lambda option: option.cost, default=None)

    @property
    def headline(self) -> str:
        goal = f"full service on {self.target * 100:g}% of {self.days:,} simulated days"
        if (choice := self.recommended) is None:
            return f"No stock was found that gives {goal}."
        extra = choice.cost - fleet_cost(self.instance, self.fleet)
        claim = "the cheapest stock" if self.cheapest_proven else "the cheapest stock found"
        reach = f"it reaches {choice.full_service:.1%}"
        if self.cost_bound is not None and self.cost_bound < choice.cost:
            reach += f"; another could save at most {choice.cost - self.cost_bound:,.0f}"
        return f"Keep {_spares(choice.spares)} for {extra:,.0f} a year: {claim} that gives {goal} ({reach})."

    def faults(self) -> list[str]:
        return [f"Stock {option.label}: {fault}" for option in self.options for fault in self._faults_of(option)]

    def _faults_of(self, option: StockOutlook) -> Iterator[str]:
        """The days' plans were checked as they were made, and are too many to keep."""
        if option.cost != fleet_cost(self.instance, Counter(self.fleet) + Counter(option.spares)):
            yield "its cost is wrong."
        if (
            not 0
            <= option.full_service_low
            <= option.full_service
            <= min(option.full_service_high, option.full_service_bound)
            <= 1
        ):
            yield "its share of days with full service is out of range."
        if not 0 <= max(option.shortage_low, option.shortage_bound) <= option.expected_shortage <= option.shortage_high:
            yield "its expected shortage is out of range."

    def derived(self) -> dict[str, Any]:
        return {"recommended": self.recommended and self.recommended.spares, "recommendation": self.headline}
