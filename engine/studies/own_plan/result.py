"""What is found of the operator's own plan."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

from engine.codec import encode
from engine.plan import Breach, Plan, cost_parts, find_breaches, plan_cost
from engine.problem.instance import Instance
from engine.results import Result, Run, Settings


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
        return _saved(self.cost, self.cheapest.cost) if self.cheapest else None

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
        saving, proven = _saved(self.cost, self.cheapest.cost), self.cheapest.status == "optimal"
        most = self.instance.money(_saved(self.cost, self.cheapest.lower_bound))
        limit = f"none saves more than {most}" if self.cheapest.lower_bound else "no bound is known"
        other = f"The cheapest {'sound ' * bool(self.breaches)}plan{'' if proven else ' found'}"
        if saving > 0:
            amount = f"{self.instance.money(saving)} ({saving / self.cost:.1%})"
            return f"{other} saves {amount}." if proven else f"{other} saves {amount}; {limit}."
        if self.breaches:
            return f"{other} costs {f'{self.instance.money(-saving)} more' if saving else 'the same'}."
        return "It is proven cheapest." if proven else f"No cheaper plan was found; {limit}."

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


class SavingPoint(NamedTuple):
    limit: int | None
    changes: int
    cost: float
    lower_bound: float
    saving: float
    proven: bool
    run: Run


@dataclass(frozen=True, kw_only=True)
class Savings(Result):
    kind: ClassVar[str] = "savings"
    cost: float
    """Of the given plan."""
    sound: bool
    plan: Plan = field(repr=False)
    runs: tuple[Run, ...] = field(repr=False)
    """By their limit on the changes. The last has none."""
    unmet: tuple[int, ...] = ()
    """Limits within which no plan was found, as where the given plan's faults take more changes to mend."""

    @property
    def points(self) -> list[SavingPoint]:
        return [
            SavingPoint(
                run.settings.max_changes,
                len(run.changed_trips or ()),
                run.cost,
                run.lower_bound,
                _saved(self.cost, run.cost),
                run.status == "optimal",
                run,
            )
            for run in self.runs
        ]

    @property
    def headline(self) -> str:
        if not (points := self.points):
            return "No plan has been found yet."
        best = min(points, key=lambda point: (point.cost, point.changes))
        proven = points[-1].limit is None and points[-1].proven
        if best.saving <= 0 and self.sound:
            return "No change saves anything: proven cheapest." if proven else "No change was found that saves money."
        if best.saving <= 0:
            least = min(points, key=lambda point: (point.changes, point.cost))
            return f"The given plan has faults. {self._effect(least)}, and gives a sound plan."
        whole = f"{self._effect(best)}, {'the most possible' if proven else 'the most that was found'}."
        half = next(point for point in points if point.saving >= best.saving / 2)
        return whole if half.cost == best.cost else f"{self._effect(half)}. {whole}"

    def _effect(self, point: SavingPoint) -> str:
        trips = f"Changing {point.changes:,} trip{'s' * (point.changes != 1)}"
        amount = self.instance.money(abs(point.saving))
        return f"{trips} saves {amount} a year" if point.saving > 0 else f"{trips} costs {amount} a year more"

    def faults(self) -> list[str]:
        if unknown := unknown_names(self.instance, self.plan):
            return unknown
        faults = [fault for run in self.runs for fault in run.faults()]
        if (self.cost, self.sound) != (
            plan_cost(self.instance, self.plan),
            not find_breaches(self.instance, self.plan),
        ):
            faults.append("The cost or the soundness stated is not that of the given plan.")
        for run in self.runs:
            changed = {n for n in self.instance.trip_by_name if run.plan.composition(n) != self.plan.composition(n)}
            limit = run.settings.max_changes
            if changed != set(run.changed_trips or ()) or (limit is not None and len(changed) > limit):
                faults.append(f"A plan changes {len(changed):,} trips, which is not what it states or allows.")
        return faults

    def as_json(self) -> dict[str, Any]:
        return super().as_json() | {"runs": [run.as_json() for run in self.runs]}

    def derived(self) -> dict[str, Any]:
        return {"points": [dict(zip(SavingPoint._fields[:-1], point, strict=False)) for point in self.points]}


def unknown_names(instance: Instance, plan: Plan) -> list[str]:
    types = {duty.unit_type for duty in plan.duties} - instance.type_by_name.keys()
    trips = plan.duties_of_trip.keys() - instance.trip_by_name.keys()
    named = [*(f"type {name}" for name in sorted(types)), *(f"trip {name}" for name in sorted(trips))]
    return [f"The given plan has the unknown {name}." for name in named]


def _saved(cost: float, instead: float) -> float:
    # Without the noise of binary fractions.
    return round(cost - instead, 6)
