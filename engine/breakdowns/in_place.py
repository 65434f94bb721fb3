"""Recovery with every unit where the base plan stabled it, and the choice of where the spares should stand.

A placement is judged by each type's failure at its worst station, so most of its cases need no solve:
only those that could still be the worst.
"""

import itertools
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from engine.breakdowns.casebook import Casebook, Units
from engine.breakdowns.context import StudyContext
from engine.breakdowns.options import Failure, StockCases
from engine.budget import Budget
from engine.plan.plan import Plan
from engine.problem.compositions import Ints

Placement = tuple[int, ...]
"""The slot, a place and a type, of each spare, in order."""
_ALL_PLACEMENTS_UP_TO = 100
_PLACES_TRIED = 3


@dataclass(frozen=True)
class _Verdict:
    slots: Ints
    cases: Ints
    upper: Ints
    lower: Ints
    at_most: int
    at_least: int
    undecided: list[Units]
    """For each type, the case that might yet be its worst."""

    @property
    def rank(self) -> tuple[int, float]:
        return self.at_most, float(self.upper.mean())


class InPlace:
    def __init__(self, context: StudyContext, fleet: Mapping[str, int], plan: Plan, stocks: Sequence[Units]) -> None:
        self._context = context
        departures = Counter(train.origin for train in context.trains)
        self.book = Casebook(context.instance, context.trains, context.budget, sorted(departures))
        self._types = len(fleet)
        self._weights = np.array(list(fleet.values()))
        self._names = list(fleet)
        self._base = self.book.admit_plan(plan).need.copy()
        idle = self._weights - self._base.reshape(-1, self._types).sum(axis=0)
        if idle.any():
            busiest = departures.most_common(1)[0][0]
            self._base[self.book.slot(busiest, self._names[0]) + np.arange(self._types)] += idle
            context.notes.append(f"The {idle.sum()} units that the base plan does not need stand at {busiest}.")
        self._stocks = stocks
        self._chosen: dict[Units, Placement] = {}
        self._proven: set[Units] = set()

    @property
    def stabling(self) -> dict[str, dict[str, int]]:
        return self._by_place(self._base)

    def run(self) -> None:
        context = self._context
        context.phase = "Failing a unit at each station"
        cases = [tuple(units) for units in self._verdict(()).cases.tolist()]
        # One unit fewer at every station is a plan for all cases, should the time run out.
        self.book.seed(tuple(np.min(cases, axis=0).tolist()))
        self._chosen[(0,) * self._types] = ()
        context.seed_cases(
            self.book, cases, context.budget.portion(max(1.0, context.budget.remaining / 2), overrun=0.5)
        )
        ordered = sorted(self._stocks, key=sum)
        # Every stock gets a placement first, so that a stop or the time limit leaves a whole table.
        for stock in ordered:
            if not context.budget.stopped and not context.budget.extended().spent:
                self._chosen[stock] = min(self._extensions(stock), key=lambda p: self._verdict(p).rank)
        context.solve_cases(self.book, cases, context.share(0.5))
        for position, stock in enumerate(ordered):
            if not context.budget.spent:
                context.phase = f"Placing spares: stock {position + 1} of {len(ordered)}"
                self._place(stock, context.share(min(1, 2 / (len(ordered) - position))))

    def stock_cases(self) -> list[StockCases]:
        # A larger stock never does worse than a smaller one's placement with a spare added.
        for stock in sorted(self._chosen, key=sum):
            kept = [self._chosen[stock], *self._extensions(stock, places=1)]
            self._chosen[stock] = min(kept, key=lambda placement: self._verdict(placement).at_most)
        return [self._cases_of(stock) for stock in self._stocks if stock in self._chosen]

    def _place(self, stock: Units, budget: Budget) -> None:
        places = range(len(self.book.places))
        exhaustive = math.prod(math.comb(len(places) + n - 1, n) for n in stock) <= _ALL_PLACEMENTS_UP_TO
        alive = self._extensions(stock)
        if exhaustive:
            per_type = [
                itertools.combinations_with_replacement([p * self._types + k for p in places], n)
                for k, n in enumerate(stock)
            ]
            alive += [tuple(sorted(itertools.chain(*slots))) for slots in itertools.product(*per_type)]
        while True:
            verdicts = {placement: self._verdict(placement) for placement in alive}
            best = self._chosen[stock] = min(verdicts, key=lambda placement: verdicts[placement].rank)
            rivals = [p for p, verdict in verdicts.items() if verdict.at_least < verdicts[best].at_most]
            if not rivals or budget.spent:
                break
            alive = [best, *rivals]
            promising = verdicts[min(rivals, key=lambda placement: verdicts[placement].rank)]
            self._context.seed_cases(self.book, promising.undecided, budget)
            self._context.solve_cases(self.book, promising.undecided, budget.portion(max(2.0, budget.remaining / 3)))
        if exhaustive and not rivals:
            self._proven.add(stock)

    def _extensions(self, stock: Units, places: int = _PLACES_TRIED) -> list[Placement]:
        """Each smaller stock's placement, with the extra spare where a failure hurts most."""
        found: list[Placement] = []
        for k in np.flatnonzero(stock).tolist():
            smaller = self._chosen[(*stock[:k], stock[k] - 1, *stock[k + 1 :])]
            verdict = self._verdict(smaller)
            harm = verdict.upper * self._weights[verdict.slots % self._types] * (1 + (verdict.slots % self._types == k))
            worst_places = dict.fromkeys((verdict.slots[np.argsort(-harm, kind="stable")] // self._types).tolist())
            found += [tuple(sorted((*smaller, p * self._types + k))) for p in list(worst_places)[:places]]
        return list(dict.fromkeys(found)) or [()]

    def _verdict(self, placement: Placement) -> _Verdict:
        units = self._base + np.bincount(np.array(placement, dtype=np.int64), minlength=len(self._base))
        slots = np.flatnonzero((units > 0) & (np.resize(self._weights, len(units)) > 0))
        cases = np.tile(units, (len(slots), 1))
        cases[np.arange(len(slots)), slots] -= 1
        upper, lower = self.book.upper(cases), self.book.lower(cases)
        at_most = at_least = 0
        undecided = []
        for k in np.flatnonzero(self._weights):
            rows = np.flatnonzero(slots % self._types == k)
            at_most += self._weights[k] * upper[rows].max()
            at_least += self._weights[k] * lower[rows].max()
            if upper[rows].max() > lower[rows].max():
                undecided.append(tuple(cases[rows[upper[rows].argmax()]].tolist()))
        return _Verdict(slots, cases, upper, lower, at_most, at_least, undecided)

    def _cases_of(self, stock: Units) -> StockCases:
        placement = self._chosen[stock]
        verdict = self._verdict(placement)
        failures = [
            Failure(
                self._names[slot % self._types],
                self.book.places[slot // self._types],
                self.book.best(tuple(units)),
                bound,
            )
            for slot, units, bound in zip(verdict.slots, verdict.cases, verdict.lower.tolist(), strict=True)
        ]
        spares = np.bincount(np.array(placement, dtype=np.int64), minlength=len(self._base))
        return StockCases(stock, failures, self._by_place(spares), stock in self._proven or not placement)

    def _by_place(self, units: Ints) -> dict[str, dict[str, int]]:
        rows = zip(self.book.places, units.reshape(-1, self._types).tolist(), strict=True)
        return {place: {n: c for n, c in zip(self._names, row, strict=True) if c} for place, row in rows if any(row)}
