"""What a few changes to the operator's plan would save."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple

from engine.errors import InputError, NoPlanError, NoPlanExistsError, SolverError
from engine.plan import Plan, find_breaches, plan_cost
from engine.problem.instance import Instance
from engine.results import OnProgress, Result, Run
from engine.studies.own_plan.assessment import prepared, saved, unknown_names
from engine.studies.series import Series, improved

LIMITS = (1, 2, 5, 10, 20, 50, 100)
_SHARE_FOR_THE_CHEAPEST = 0.3
_MOST_SHARES = 4
"""Most limits need little time, so each may take more than an equal share."""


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
                saved(self.cost, run.cost),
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
