"""Seeded days on which each unit is out of service by chance, and what a stock of spares makes of them."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from engine.problem.compositions import Ints
from engine.studies.cases.known_plans import Units

_Z = 1.96


class Days:
    """Every stock meets the same days, so one more spare never makes a day worse."""

    def __init__(self, fleet: Units, availability: Sequence[float], count: int, seed: int) -> None:
        self.count = count
        self._availability, self._seed = availability, abs(seed)
        random = np.random.default_rng(self._seed)
        self._fit_base = random.binomial(fleet, availability, (count, len(fleet)))
        self._fit_spares: list[list[Ints]] = [[np.zeros(count, dtype=np.int64)] for _ in fleet]

    def fit_spares(self, k: int, spares: int) -> Ints:
        """Per day, how many of the first `spares` spares of type `k` can run."""
        known = self._fit_spares[k]
        while len(known) <= spares:
            draws = np.random.default_rng([self._seed, k, len(known)]).random(self.count)
            known.append(known[-1] + (draws < self._availability[k]))
        return known[spares]

    def units(self, stock: Units) -> Ints:
        """A row for each day: the units that can run."""
        return self._fit_base + np.column_stack([self.fit_spares(k, spares) for k, spares in enumerate(stock)])

    def cases(self, stock: Units) -> tuple[Ints, Ints]:
        """The distinct rows of `units`, and on how many days each occurs."""
        return np.unique(self.units(stock), axis=0, return_counts=True)

    def stock_that_covers(self, cover: Ints, share: float, room: Sequence[int]) -> Units:
        """Spares enough, if there is room for them, to have the units of `cover` on `share` of the days."""
        allowed = (1 - share) * self.count / len(cover)
        stock = []
        for k, needed in enumerate(cover):
            spares = 0
            while spares < room[k] and (self._fit_base[:, k] + self.fit_spares(k, spares) < needed).sum() > allowed:
                spares += 1
            stock.append(spares)
        return tuple(stock)


def mean_interval(values: Ints, days: Ints) -> tuple[float, float, float]:
    """The mean of `values`, each on so many days, and its normal 95% interval."""
    count = int(days.sum())
    mean = float(values @ days) / count
    error = _Z * math.sqrt(float((values - mean) ** 2 @ days) / max(1, count - 1) / count)
    return mean, max(0.0, mean - error), mean + error


def share_interval(hits: int, count: int) -> tuple[float, float, float]:
    """A share and Wilson's 95% interval, which stays honest near 100%."""
    share = hits / count
    centre = (hits + _Z**2 / 2) / (count + _Z**2)
    error = _Z * math.sqrt(count * share * (1 - share) + _Z**2 / 4) / (count + _Z**2)
    return share, max(0.0, min(share, centre - error)), min(1.0, max(share, centre + error))


def dearest_stocks_under(limit: int, weights: Sequence[int], room: Sequence[int]) -> Iterator[Units]:
    """Stocks that cost less than `limit`, among them every one to which no spare can be added."""
    if limit <= 0:
        return
    most = min(room[0], (limit - 1) // weights[0])
    if len(weights) == 1:
        yield (most,)
        return
    for spares in range(most + 1):
        for rest in dearest_stocks_under(limit - spares * weights[0], weights[1:], room[1:]):
            yield (spares, *rest)
