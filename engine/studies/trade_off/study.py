"""Cost against the number of couplings, from the cheapest plan to the one with the fewest."""

import math
import threading
from itertools import pairwise

from engine.errors import InputError, NoPlanExistsError, NoPlanFoundError, SolverError
from engine.limits import MAX_SWEEP_VALUES
from engine.methods.solving import dated
from engine.problem.identity import instance_id
from engine.problem.instance import Instance
from engine.results import OnProgress, Run
from engine.studies.series import Series, improved
from engine.studies.trade_off.result import TradeOff, couplings_of


def coupling_trade_off(
    instance: Instance,
    stop: threading.Event | None = None,
    on_progress: OnProgress | None = None,
    *,
    start: Run | None = None,
    points: int = 6,
    time_limit: float | None = 60,
    seed: int = 0,
    workers: int | None = None,
    repeatable: bool = False,
) -> TradeOff:
    """The cheapest plan, the one with the fewest couplings, and others between them: up to `points` in all.

    `start` is a run of `instance`. If it is proven cheapest, it is the first point.
    """
    series = Series(time_limit, stop, on_progress, seed, workers, repeatable)
    if not 2 <= points <= MAX_SWEEP_VALUES:
        raise InputError(f"A trade-off has from 2 to {MAX_SWEEP_VALUES} points, not {points:,}.")
    instance = dated(instance, series.budget)
    same = start and instance_id(start.instance) == instance_id(instance)
    if not (start and same and start.status == "optimal" and not start.settings.restricted):
        series.phase = "Finding the cheapest plan"
        start = series.solve(instance, series.budget.remaining / 3, start=start.plan if start else None)
    curve = _Curve(series, start, points)
    while (limit := curve.next_limit()) is not None and not series.budget.spent:
        series.announce(partial=curve.result())
        curve.solve(limit)
    return curve.result()


def _limit_of(run: Run) -> float:
    return math.inf if run.settings.max_couplings is None else run.settings.max_couplings


class _Curve:
    def __init__(self, series: Series, cheapest: Run, points: int) -> None:
        self._series, self._instance, self._points = series, cheapest.instance, points
        self._runs = [cheapest]
        trips = self._instance.trips
        links = [*map(self._instance.next_trips, trips), *map(self._instance.previous_trips, trips)]
        self._fewest_possible = sum(len(linked) - 1 for linked in links if linked)
        """At first, the splits and joins that the timetable orders."""
        self._failed: list[int] = []
        """The limits that gave no plan."""

    def next_limit(self) -> int | None:
        """The fewest couplings first, by halving. Then the middle of the widest step between two points."""
        front = self._front()
        low, high = max([self._fewest_possible, *(limit + 1 for limit in self._failed)]), couplings_of(front[-1])
        if low < high:
            return (low + high - 1) // 2 if self._failed else low
        steps = []
        for cheap, dear in pairwise(front):
            high = couplings_of(cheap)
            tried = [limit for limit in (*map(_limit_of, self._runs), *self._failed) if limit < high]
            low = int(max([couplings_of(dear), *tried]))
            if high - low > 1:
                steps.append(((high - low) * (dear.cost - cheap.cost), (low + high) // 2))
        return max(steps)[1] if steps and len(front) < self._points else None

    def solve(self, limit: int) -> None:
        series, start = self._series, self._best_within(limit)
        series.phase = f"At most {limit:,} coupling{'s' * (limit != 1)}"
        seconds = series.budget.remaining / max(1.5, self._points - len(self._front()))
        try:
            run = series.solve(self._instance, seconds, max_couplings=limit, start=start.plan if start else None)
            self._runs.append(run)
        except (NoPlanExistsError, NoPlanFoundError, SolverError) as error:
            self._failed.append(limit)
            if isinstance(error, NoPlanExistsError):
                self._fewest_possible = limit + 1

    def result(self) -> TradeOff:
        front = self._front()
        finished = self.next_limit() is None and all(run.status == "optimal" for run in self._runs)
        finished &= all(limit < self._fewest_possible for limit in self._failed)
        return TradeOff(
            instance=self._instance,
            runs=tuple(front),
            fewest_possible=self._fewest_possible,
            **self._series.outcome(finished=finished),
        )

    def _best_within(self, limit: float) -> Run | None:
        fitting = (run for run in self._runs if couplings_of(run) <= limit)
        return min(fitting, key=lambda run: (run.cost, couplings_of(run)), default=None)

    def _front(self) -> list[Run]:
        """Each run takes the best plan within its limit, and the best bound of any looser limit."""
        front: dict[int, Run] = {}
        bound: float = 0
        for run in sorted(self._runs, key=_limit_of, reverse=True):
            best, bound = self._best_within(_limit_of(run)) or run, max(bound, run.lower_bound)
            known = front.get(couplings_of(best))
            # Of two runs with one plan, that with the looser limit says more, unless it proves less.
            if known is None or (known.settings.restricted and known.lower_bound < bound):
                front[couplings_of(best)] = improved(run, best.plan, bound)
        return list(front.values())
