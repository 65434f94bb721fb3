"""A lower bound that needs no solver, worked out in whole numbers from a price for each unit type, place and time.

A price is what a unit is worth that is ready to leave there and then. It never rises with time, and over a duty it
falls by at most the unit's yearly cost. So a unit's cost covers what its trips use up: the price where each leaves,
less the best price that it can reach afterwards. Every train uses up at least what its cheapest composition would, and
the sum of that bounds every plan. Prices are first forced into that shape, so any prices at all give a true bound.

Rules on coupling, stabling and service only take plans away or add to their cost, and are left out.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from engine.plan.certificate_prices import PlacePrices, Prices
from engine.plan.certificate_trains import Chain, chains_of
from engine.problem.instance import Instance
from engine.problem.rules.running_costs import yearly

Ints = NDArray[np.int64]
_MOST_TICKS = 10**14
_UNREACHABLE = -(10**16)
_LATEST = 10**9


def tick(instance: Instance) -> Fraction:
    """A power of ten, about a millionth of the cheapest unit's cost."""
    digits = [len(str(int(Fraction(str(unit.cost)) * 10**12))) - 13 for unit in instance.unit_types]
    return Fraction(10) ** max(min(digits) - 6, max(digits) - 12)


def certified_bound(instance: Instance, prices: Prices) -> float:
    """No plan for `instance` costs less. An `int` where it is whole."""
    market = _Market(instance.dated, prices)
    amount = max(0, sum(least for _, least in market.least_costs()) - market.premiums_paid) * market.tick
    return int(amount) if amount.denominator == 1 else float(amount)


def marginal_costs(instance: Instance, prices: Prices) -> dict[str, float]:
    """What each trip adds to the yearly cost at these prices, with its running cost.

    It is negative where a trip brings units to where they are worth more. A through train's is shared by running time.
    """
    market, costs = _Market(instance.dated, prices), {}
    for chain, least in market.least_costs():
        seconds = [trip.arrival - trip.departure or 1 for trip in chain.trips]
        for trip, share in zip(chain.trips, seconds, strict=True):
            costs[trip.name] = float(least * market.tick * share / sum(seconds))
    return costs


class _Market:
    """Arrays end in an axis of unit types, and hold ticks. Costs are rounded down."""

    def __init__(self, instance: Instance, prices: Prices) -> None:
        self._instance, self._units = instance, instance.unit_types
        self.tick = tick(instance)
        self._chains = chains_of(instance)
        premiums = [
            0 if unit.available is None else min(max(0, prices.premiums.get(unit.name, 0)), _MOST_TICKS)
            for unit in self._units
        ]
        self.premiums_paid = sum(n * (unit.available or 0) for n, unit in zip(premiums, self._units, strict=True))
        self._worth = np.array([Fraction(str(unit.cost)) // self.tick for unit in self._units]) + premiums
        self._lines = {place: self._in_shape(prices.places.get(place)) for place in {c.origin for c in self._chains}}
        self._by_distance: dict[float | None, Ints] = {}

    def least_costs(self) -> Iterator[tuple[Chain, int]]:
        chains = self._chains
        used = np.array([sum(self._running(trip.km) for trip in chain.trips) for chain in chains])
        leaving: dict[str, list[int]] = defaultdict(list)
        arriving: dict[str, list[int]] = defaultdict(list)
        for n, chain in enumerate(chains):
            leaving[chain.origin].append(n)
            arriving[chain.destination].append(n)
        departure, arrival, ready = np.array([(c.departure, c.arrival, c.ready) for c in chains]).T
        for place, some in leaving.items():
            used[some] += self._price(place, departure[some])
        ways = self._empty_ways()
        for place, some in arriving.items():
            # A train holds its units for a second at least.
            soonest = departure[some] + 1
            best = self._price(place, np.maximum(ready[some], soonest))
            for end, seconds, cost in ways[place]:
                best = np.maximum(best, self._price(end, np.maximum(arrival[some] + seconds, soonest)) - cost)
            used[some] -= best
        for chain, by_type in zip(chains, used, strict=True):
            fits_64_bits = int(abs(by_type).max()) * chain.most_units < 2**62
            costs = chain.compositions @ (by_type if fits_64_bits else by_type.astype(object))
            yield chain, int(costs.min()) if len(costs) else 0

    def _in_shape(self, given: PlacePrices | None) -> tuple[Ints, Ints]:
        """Times that rise, and prices that never do and that fall by at most a unit's worth in a period."""
        times = np.sort(np.clip(given.times if given and given.times else [0], -_LATEST, _LATEST))
        prices = np.zeros((len(times), len(self._units)), dtype=np.int64)
        for k, unit in enumerate(self._units):
            listed = given.by_type.get(unit.name, ())[: len(times)] if given else ()
            prices[: len(listed), k] = [min(max(price, -_MOST_TICKS), _MOST_TICKS) for price in listed]
        prices = np.minimum.accumulate(prices)
        if self._instance.rules.cyclic:
            return times, np.maximum(prices, prices[0] - self._worth)
        return times, np.vstack([np.clip(prices, 0, self._worth), np.zeros_like(self._worth)])

    def _price(self, place: str, when: Ints) -> Ints:
        cyclic, period = self._instance.rules.cyclic, self._instance.period
        if place not in self._lines:
            return np.full((len(when), len(self._units)), _UNREACHABLE if cyclic else 0)
        times, prices = self._lines[place]
        periods = -((times[-1] - when) // period) * cyclic
        found: Ints = prices[np.searchsorted(times, when - periods * period)] - np.outer(periods, self._worth)
        return found

    def _running(self, km: float | None) -> Ints:
        if km not in self._by_distance:
            amounts = (yearly(self._instance, unit.cost_per_km, km or 0) for unit in self._units)
            self._by_distance[km] = np.array([min(math.floor(a / self.tick), _MOST_TICKS) for a in amounts])
        return self._by_distance[km]

    def _empty_ways(self) -> dict[str, list[tuple[str, int, Ints]]]:
        """From each place, by one run or by two through a depot: the end, the seconds until ready there, the cost."""
        instance = self._instance
        runs = defaultdict(list)
        for run in instance.empty_runs:
            runs[instance.place(run.origin)].append(run)
        ways: dict[str, list[tuple[str, int, Ints]]] = defaultdict(list)
        for origin, firsts in runs.items():
            for first in firsts:
                onward = runs.get(instance.place(first.destination), []) if instance.at(first.destination).depot else []
                for legs in [[first], *([first, second] for second in onward)]:
                    seconds = sum(run.seconds for run in legs) + instance.turn_seconds(legs[-1].destination)
                    cost = np.sum([self._running(run.km) for run in legs], axis=0)
                    ways[origin].append((instance.place(legs[-1].destination), seconds, cost))
        return ways
