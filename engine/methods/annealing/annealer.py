"""Trains and prices answer each other, round after round.

Each round, prices rise where more units leave than come, and each train leans further to the compositions that cost
least at those prices. That solves the LP (Chambolle and Pock, 2016, with entropy as the trains' distance). Cooling
also draws each train towards its own mean, ever more firmly, until it has one composition. The prices meanwhile
steer the others round it, so little is lost.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.methods.annealing.blends import Singles
from engine.methods.annealing.market import Market
from engine.problem.compositions import Ints
from engine.solver.clock import spend
from engine.solver.matrix import Floats, Mask


class _Steps(NamedTuple):
    """Prices are in units of the mean type's cost."""

    trains: float
    prices: float
    foresight: float
    """The trains answer prices that have moved on by this share of their last move."""


_BOUNDING = _Steps(0.25, 1.8, 1)
"""Where the product of the first two is much above this, the prices swing ever wider."""
_COOLING = _Steps(1, 0.7, 0.4)
_HASTE = 2
"""Trains that have set no longer answer, so the prices can go this much faster by the end."""
_DRAW, _LAST_DRAW, _DRAW_IF_UNSETTLED = 0.09, 0.17, 0.8
_MOST_FIRMNESS = 15
"""Beyond it the past is forgotten, so that a train can still change."""
_SHAKE, _LEAN = 0.03, 0.0007
"""Noise, and a slight cost on each unit that runs. They settle the many ties."""
_PREMIUM_STEP, _PREMIUM_INERTIA = 0.4, 50
_SURCHARGE = 0.07
"""Whole compositions need more units than blends do, so a type gets this much dearer each time that it runs out."""
_DISCOUNT = 0.5
"""The most by which a type's price may fall below its cost, while a fleet is aimed for."""
_WARM_SHARE = 0.15
_FIRST_GLIMPSE, _ROUNDS_A_GLIMPSE = 0.35, 10
_UNSETTLED = 0.01


class Glimpse(NamedTuple):
    """Each train's likeliest composition at some round."""

    lacking: float
    """Units beyond those available."""
    value: int
    counts: Ints
    unsettled: Mask


class Annealer:
    def __init__(self, market: Market, random: np.random.Generator) -> None:
        self._market, self._random = market, random
        self._unit = float(market.unit_costs.mean())
        self._cost, self._running = market.unit_costs / self._unit, market.running / self._unit
        self._state: Singles = np.zeros((len(self._cost) + 1, len(market.task.trains)), dtype=np.float32)
        self._state[:-1] = 2 * self._cost[:, None]
        self._prices = self._mean_prices = np.tile(self._cost[:, None] / 2, len(market.timelines.calls))
        self._highest = self._lowest = self._cost
        """What a unit costs as the day begins, with its premium; and the least that this may be."""
        self._most = market.available
        self._rounds = 0

    def aim_for(self, fleet: Floats) -> None:
        """Prices each type so that the blends need just so many."""
        self._most, self._lowest = fleet, (1 - _DISCOUNT) * self._cost

    def price(self, rounds: int) -> Floats:
        """Prices that come nearer to the LP's with each call: the mean of the latest ones, in the market's steps."""
        for _ in range(rounds):
            self._round(_BOUNDING, self._running)
            self._rounds += 1
            self._mean_prices = self._mean_prices + (self._prices - self._mean_prices) * (8 / (self._rounds + 7))
        return np.asarray(self._mean_prices * self._unit)

    def cool(self, rounds: int) -> Iterator[Glimpse]:
        """The first few rounds only head for the LP's optimum."""
        market, state, random, warm = self._market, self._state, self._random, int(_WARM_SHARE * rounds)
        pull, firmness = state[:-1], state[-1]
        costs = self._running + _LEAN * self._cost[:, None] * random.uniform(0.5, 1.5, pull.shape)
        noise, unrest = random.standard_normal(2 * pull.size + 1000, dtype=np.float32), np.zeros_like(firmness)
        for done in range(1, rounds + 1):
            share = max(0, (done - warm) / (rounds - warm))
            counts, variance = self._round(_COOLING._replace(prices=_COOLING.prices * _HASTE**share), costs)
            unrest += 0.02 * (np.minimum(variance, 0.5) - unrest)
            draw = (_DRAW * share + _LAST_DRAW * share**4) * (1 + _DRAW_IF_UNSETTLED * unrest)
            pull -= 2 * draw * counts
            firmness += draw
            state *= _MOST_FIRMNESS / np.maximum(firmness, _MOST_FIRMNESS)
            start = random.integers(len(noise) - pull.size)
            pull += _SHAKE * (1 - share) ** 0.3 * noise[start : start + pull.size].reshape(pull.shape)
            if share > _FIRST_GLIMPSE and (rounds - done) % _ROUNDS_A_GLIMPSE == 0:
                likeliest = market.blends.likeliest(state)
                fleet = market.timelines.stock(likeliest).sum(axis=1)
                self._highest = self._highest * (1 + _SURCHARGE * (fleet > market.available))
                yield Glimpse(*market.assess(likeliest, fleet), likeliest.T, unrest > _UNSETTLED)

    def _round(self, steps: _Steps, costs: Floats | float) -> tuple[Singles, Singles]:
        market, before = self._market, self._prices
        spend(market.seconds_a_round)
        counts, variance = market.blends.mean(self._state)
        self._prices = self._answer(market.timelines.taken(counts), steps.prices)
        ahead = self._prices + steps.foresight * (self._prices - before)
        self._state[:-1] += steps.trains * (market.timelines.used_up(ahead) + costs)
        return counts, variance

    def _answer(self, taken: Floats, step: float) -> Floats:
        """The next prices. Where they would pass a new unit's, the excess stands for the units that are bought."""
        calls = self._market.timelines.calls
        prices = self._market.timelines.falling(self._prices + step * taken / calls)
        if np.isfinite(self._most).any():
            excess = np.maximum(prices - self._highest[:, None], 0)
            rise = _PREMIUM_STEP * (excess @ calls - step * self._most) / ((excess > 0) @ calls + _PREMIUM_INERTIA)
            self._highest = np.maximum(self._highest + rise, self._lowest)
        return np.asarray(np.maximum(np.minimum(prices, self._highest[:, None]), 0))
