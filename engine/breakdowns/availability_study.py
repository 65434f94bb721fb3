"""Several units out at once: the cheapest stock of spares that meets a service target."""

import itertools
import math
import threading
from collections import Counter
from collections.abc import Mapping

import numpy as np

from engine.breakdowns.casebook import Casebook, Units
from engine.breakdowns.context import StudyContext, units_of
from engine.breakdowns.fleets import room_for_spares
from engine.breakdowns.least_shortage import solve_fleet
from engine.breakdowns.results import AvailabilityStudy, StockOutlook
from engine.breakdowns.simulation import Days, dearest_stocks_under, mean_interval, share_interval
from engine.breakdowns.spares_study import base_fleet
from engine.budget import Budget
from engine.errors import InputError, NoPlanFoundError
from engine.limits import MAX_SIMULATED_DAYS
from engine.problem.compositions import Ints
from engine.problem.costs import CostScale, fleet_cost
from engine.problem.instance import Instance
from engine.results import OnProgress, Run

_MOST_RIVALS = 1500
"""Beyond this many cheaper stocks to rule out, the search only tries a stock's neighbours."""
_MOST_IN_GRID = 100
_BATCH = 24


def availability(
    instance: Instance,
    base: Run | Mapping[str, int] | None = None,
    stop: threading.Event | None = None,
    on_progress: OnProgress | None = None,
    *,
    rates: float | Mapping[str, float] = 0.95,
    target: float = 0.95,
    days: int = 500,
    max_spares: int = 2,
    time_limit: float | None = 60,
    seed: int = 0,
) -> AvailabilityStudy:
    """Simulates `days` on which each unit can run with its type's rate, and replans each of them.

    It lists the stocks of up to `max_spares` a type, and goes on to the cheapest with full service on a share
    `target` of the days. Rates and target are fractions; a type that `rates` leaves out never fails.
    """
    context = StudyContext(instance, time_limit, seed, stop, on_progress)
    by_type = _checked_rates(instance, rates)
    if not 0 < target <= 1:
        raise InputError(f"The service target must be above 0% and at most 100%, not {target * 100:g}%.")
    if not 1 <= days <= MAX_SIMULATED_DAYS:
        raise InputError(f"The number of days must be from 1 to {MAX_SIMULATED_DAYS:,}, not {days:,}.")
    if max_spares < 0:
        raise InputError(f"The most spares of a type cannot be negative: {max_spares}.")
    fleet = None if base is None else base_fleet(instance, base)
    # Whatever the base, the search needs one fleet that is known to cover everything.
    run = base if isinstance(base, Run) else context.base_run("optimal")
    study = _Study(context, fleet or run.fleet, run, by_type, target, days, max_spares)
    context.snapshot = study.result
    with context.working():
        study.run()
    if not study.book.covers.size:
        raise NoPlanFoundError("The study ended before its first day was planned.")
    return study.result()


def _checked_rates(instance: Instance, rates: float | Mapping[str, float]) -> dict[str, float]:
    given = dict(rates) if isinstance(rates, Mapping) else dict.fromkeys(instance.type_by_name, rates)
    for name, rate in given.items():
        if name not in instance.type_by_name:
            raise InputError(f"There is no unit type '{name}'. The types are {', '.join(instance.type_by_name)}.")
        if not 0.5 <= rate <= 1:
            raise InputError(f"The availability of {name} must be from 50% to 100%, not {rate * 100:g}%.")
    return {name: given.get(name, 1.0) for name in instance.type_by_name}


class _Study:
    def __init__(
        self,
        context: StudyContext,
        fleet: dict[str, int],
        run: Run,
        rates: dict[str, float],
        target: float,
        days: int,
        most: int,
    ) -> None:
        instance = context.instance
        self._context, self._fleet, self._run, self._rates, self._target = context, fleet, run, rates, target
        self.book = Casebook(instance, context.trains, context.budget)
        self._days = Days(units_of(fleet), list(rates.values()), days, context.seed)
        self._weights = CostScale(instance).weights
        self._room = room_for_spares(instance, fleet, 3 * sum(run.fleet.values()) + 40)
        ranges = [range(min(most, room) + 1) for room in self._room]
        self._grid = list(itertools.product(*ranges)) if math.prod(map(len, ranges)) <= _MOST_IN_GRID else []
        # Units worth less than the proven bound cannot seat everyone, if every trip has someone to seat.
        same = run.instance == instance and all(any(instance.demand(trip)) for trip in instance.trips)
        self._costs = np.array([unit.cost for unit in instance.unit_types], dtype=float)
        self._too_cheap = run.lower_bound * (1 - 1e-9) if same else 0
        self._choice: Units | None = None
        self._rivals: list[Units] | None = None
        """The cheaper stocks not yet ruled out; None where there are too many to list."""
        self._finished = False

    def run(self) -> None:
        context, book = self._context, self.book
        book.admit_plan(self._run.plan)
        if self._fleet != self._run.fleet:
            solve_fleet(context, book, units_of(self._fleet), context.share(0.15))
        self._choose(context.budget.extended())
        context.phase = "Planning the simulated days"
        worst = tuple(self._days.units((0,) * len(self._fleet)).min(axis=0).tolist())
        self._context.seed_cases(self.book, [worst, *self._open_cases(self._listed())], context.share(0.3))
        deciding = context.share(0.6)
        context.phase = "Looking for a cheaper stock"
        while not deciding.spent and self._work_on(self._undecided(), deciding):
            self._choose(deciding)
        context.phase = "Proving each day's shortage"
        proving = context.share(0.8)
        while not proving.spent and (
            self._work_on(self._open_cases(self._listed()), proving) or self._work_on(self._undecided(), proving)
        ):
            self._choose(proving)
        # The plans just proven make better starts for the days that were not reached.
        context.seed_cases(book, list(self._open_cases(self._listed())), context.budget)
        self._finished = not proving.spent

    def result(self) -> AvailabilityStudy:
        options = tuple(self._outlook(stock) for stock in self._listed())
        return AvailabilityStudy(
            fleet=self._fleet,
            availability=self._rates,
            target=self._target,
            days=self._days.count,
            seed=self._context.seed,
            options=options,
            cheapest_proven=self._rivals == [] and self._choice is not None,
            **self._context.common(finished=self._finished),
        )

    def _cost(self, stock: Units) -> int:
        return sum(n * weight for n, weight in zip(stock, self._weights, strict=True))

    def _full_days(self, stock: Units) -> int:
        """Days for which a plan with no missing seat is known."""
        return int(self.book.covered(self._days.units(stock)).sum())

    def _meets(self, days: int) -> bool:
        return days / self._days.count >= self._target

    def _surely_short(self, cases: Ints) -> Ints:
        return np.where(cases @ self._costs < self._too_cheap, 1, self.book.lower(cases))

    def _choose(self, budget: Budget) -> None:
        """The cheapest stock that the known plans show to meet the target, and the cheaper ones that still might."""
        if self._choice is None:
            starts = [self._days.stock_that_covers(cover, self._target, self._room) for cover in self.book.covers]
            self._choice = min((s for s in starts if self._meets(self._full_days(s))), key=self._cost, default=None)
        while self._choice is not None:
            rivals = list(
                itertools.islice(
                    dearest_stocks_under(self._cost(self._choice), self._weights, self._room),
                    _MOST_RIVALS + 1,
                )
            )
            complete = len(rivals) <= _MOST_RIVALS
            self._rivals = None
            nearby = [stock for stock in self._neighbours(self._choice) if self._cost(stock) < self._cost(self._choice)]
            tried = itertools.takewhile(lambda _: not budget.spent, [*nearby, *(rivals if complete else [])])
            if (better := next((stock for stock in tried if self._meets(self._full_days(stock))), None)) is None:
                if complete:
                    self._rivals = [stock for stock in rivals if budget.spent or self._might_meet(stock)]
                return
            self._choice = better
        self._rivals = [tuple(self._room)] if self._might_meet(tuple(self._room)) else []

    def _might_meet(self, stock: Units) -> bool:
        return self._meets(int((self._surely_short(self._days.units(stock)) == 0).sum()))

    def _neighbours(self, stock: Units) -> list[Units]:
        """One spare fewer, or one spare of another type instead."""
        steps = np.eye(len(stock), dtype=int)
        fewer = [np.array(stock) - steps[k] for k in np.argsort(self._weights)[::-1] if stock[k]]
        others = [less + step for less in fewer for step in steps]
        return [tuple(near.tolist()) for near in [*fewer, *others] if (near <= self._room).all()]

    def _undecided(self) -> Counter[Units]:
        """The days of the most promising cheaper stocks that may yet turn out to have full service."""
        rivals = self._rivals
        if rivals is None:
            rivals = (
                [s for s in self._neighbours(self._choice) if self._cost(s) < self._cost(self._choice)]
                if self._choice
                else []
            )
            rivals = list(filter(self._might_meet, rivals))
        found: Counter[Units] = Counter()
        for stock in sorted(rivals, key=self._full_days, reverse=True)[:3]:
            cases, days = self._days.cases(stock)
            open_days = days * (self._surely_short(cases) == 0) * (self.book.upper(cases) > 0)
            found.update({tuple(units): n for units, n in zip(cases.tolist(), open_days.tolist(), strict=True) if n})
        return found

    def _open_cases(self, stocks: list[Units]) -> Counter[Units]:
        """The days whose shortage is not proven, those that leave the most in doubt first."""
        cases, days = np.unique(np.vstack([self._days.units(stock) for stock in stocks]), axis=0, return_counts=True)
        doubt = days * (self.book.upper(cases) - self.book.lower(cases))
        return Counter({tuple(cases[n].tolist()): int(doubt[n]) for n in np.argsort(-doubt, kind="stable") if doubt[n]})

    def _work_on(self, cases: Counter[Units], budget: Budget) -> bool:
        """Solves a batch of the weightiest cases, passing over those that have had their time."""
        batch = sorted(cases, key=lambda units: -cases[units] / (1 + self.book.seconds_on(units)))[:_BATCH]
        self._context.seed_cases(self.book, batch, budget)
        if batch:
            portion = budget.portion(max(3.0, min(30.0, budget.time_limit / 4)))
            self._context.solve_cases(self.book, batch, portion, [cases[units] for units in batch])
        return bool(batch)

    def _listed(self) -> list[Units]:
        """The small stocks, and a way from no spares to the chosen stock and one step beyond."""
        stock = self._choice or tuple(min(room, 2) for room in self._room)
        steps = np.eye(len(stock), dtype=int)
        listed = [
            stock,
            *(tuple((stock + step).tolist()) for step in steps if (stock + step <= self._room).all()),
        ]
        while any(stock):
            fewer = self._neighbours(stock)[: np.count_nonzero(stock)]
            stock = max(fewer, key=lambda less: (self._full_days(less), -max(less)))
            listed.append(stock)
        return sorted({*listed, *self._grid}, key=lambda stock: (self._cost(stock), stock))

    def _outlook(self, stock: Units) -> StockOutlook:
        instance = self._context.instance
        cases, days = self._days.cases(stock)
        upper, spares = self.book.upper(cases), instance.by_type(stock)
        return StockOutlook(
            spares,
            fleet_cost(instance, Counter(self._fleet) + Counter(spares)),
            *mean_interval(upper, days),
            *share_interval(int(days[upper == 0].sum()), self._days.count),
            proven=bool((upper == self.book.lower(cases)).all()),
        )
