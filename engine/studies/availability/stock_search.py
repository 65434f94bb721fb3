"""Which stock of spares is the cheapest to meet a service target, by the plans and bounds known so far."""

import itertools
from collections import Counter
from collections.abc import Sequence

import numpy as np

from engine.budget import Budget
from engine.problem.compositions import Ints
from engine.problem.costs import CostScale
from engine.studies.availability.simulation import Days, dearest_stocks_under
from engine.studies.cases.known_plans import KnownPlans, Units

_MOST_RIVALS = 1500
"""Beyond this many cheaper stocks to rule out, the search only tries a stock's neighbours."""
_RIVALS_AT_A_TIME = 3


class StockSearch:
    def __init__(self, known: KnownPlans, days: Days, target: float, room: Sequence[int], too_cheap: float) -> None:
        """Units that together cost less than `too_cheap` are known to miss a seat."""
        self._known, self._days, self._target, self._room = known, days, target, tuple(room)
        self._too_cheap = too_cheap
        self._weights = CostScale(known.instance).weights
        self._costs = np.array([unit.cost for unit in known.instance.unit_types], dtype=float)
        self.choice: Units | None = None
        self._rivals: list[Units] | None = None
        """Every cheaper stock that may yet meet the target lies within one of these. None if they are not listed."""

    @property
    def proven(self) -> bool:
        return self.choice is not None and self._rivals == []

    def cost(self, stock: Units) -> int:
        return sum(n * weight for n, weight in zip(stock, self._weights, strict=True))

    def least_shortage(self, cases: Ints) -> Ints:
        least: Ints = np.maximum(cases @ self._costs < self._too_cheap, self._known.lower(cases))
        return least

    def update(self, budget: Budget) -> None:
        """Takes in the latest plans and bounds. Whatever there is no time to look at stays in doubt."""
        if self.choice is None:
            starts = (self._days.stock_that_covers(cover, self._target, self._room) for cover in self._known.covers)
            self._choose(min(filter(self._meets, starts), key=self.cost, default=None))
        while True:
            tried = itertools.takewhile(lambda _: not budget.spent, [*self._cheaper_nearby(), *(self._rivals or [])])
            if (better := next(filter(self._meets, tried), None)) is None:
                break
            self._choose(better)
        if self._rivals:
            self._rivals = [stock for stock in self._rivals if budget.spent or self._might_meet(stock)]

    def cheapest_possible(self, budget: Budget) -> Units | None:
        """No stock that is cheaper than this one meets the target. None if that is not known in time."""
        if self.choice is None or self._rivals is None:
            return None
        cheapest, waiting, seen = self.choice, list(self._rivals), set(self._rivals)
        while waiting:
            if budget.spent:
                return None
            if self._might_meet(stock := waiting.pop()):
                cheapest = min(cheapest, stock, key=self.cost)
                waiting += (fewer := [less for less in self._one_fewer(stock) if less not in seen])
                seen.update(fewer)
        return cheapest

    def undecided(self) -> Counter[Units]:
        """The days of the most promising cheaper stocks that may yet turn out to have full service."""
        rivals = list(filter(self._might_meet, self._cheaper_nearby())) if self._rivals is None else self._rivals
        found: Counter[Units] = Counter()
        for stock in sorted(rivals, key=self._full_days, reverse=True)[:_RIVALS_AT_A_TIME]:
            cases, days = self._days.cases(stock)
            open_days = days * (self.least_shortage(cases) == 0) * (self._known.covered(cases) == 0)
            found.update({tuple(units): n for units, n in zip(cases.tolist(), open_days.tolist(), strict=True) if n})
        return found

    def path(self) -> list[Units]:
        """A way from no spares to the chosen stock, and one step beyond."""
        stock = self.choice or tuple(min(room, 2) for room in self._room)
        path = [stock, *self._one_more(stock)]
        while any(stock):
            stock = max(self._one_fewer(stock), key=lambda less: (self._full_days(less), -max(less)))
            path.append(stock)
        return path

    def _choose(self, stock: Units | None) -> None:
        self.choice = stock
        cheaper = [self._room] if stock is None else dearest_stocks_under(self.cost(stock), self._weights, self._room)
        rivals = list(itertools.islice(cheaper, _MOST_RIVALS + 1))
        self._rivals = rivals if len(rivals) <= _MOST_RIVALS else None

    def _full_days(self, stock: Units) -> int:
        """Days for which a plan with no missing seat is known."""
        return int(self._known.covered(self._days.units(stock)).sum())

    def _meets(self, stock: Units) -> bool:
        return self._full_days(stock) / self._days.count >= self._target

    def _might_meet(self, stock: Units) -> bool:
        return int((self.least_shortage(self._days.units(stock)) == 0).sum()) / self._days.count >= self._target

    def _one_fewer(self, stock: Units) -> list[Units]:
        dearest_first = sorted(range(len(stock)), key=lambda k: -self._weights[k])
        return [(*stock[:k], stock[k] - 1, *stock[k + 1 :]) for k in dearest_first if stock[k]]

    def _one_more(self, stock: Units) -> list[Units]:
        return [(*stock[:k], n + 1, *stock[k + 1 :]) for k, n in enumerate(stock) if n < self._room[k]]

    def _cheaper_nearby(self) -> list[Units]:
        """The chosen stock with one spare fewer, or with one of a cheaper type instead."""
        if self.choice is None:
            return []
        fewer = self._one_fewer(self.choice)
        nearby = [*fewer, *(other for less in fewer for other in self._one_more(less))]
        return [stock for stock in nearby if self.cost(stock) < self.cost(self.choice)]
