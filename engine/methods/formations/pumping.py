"""Plans from a model that is too large for HiGHS to round: a pump on rough optima, then a MIP over what it came by.

Each round pulls the trains towards their likeliest compositions, and the empty trains and couplings towards whole
numbers. The moves that any round used are a small part of the model, and nearly always hold a good plan.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.methods.formations.moves import Move
from engine.methods.formations.neighbourhoods import Neighbourhoods
from engine.methods.formations.rounding import Rounder, content_after
from engine.solver.first_order import FirstOrder
from engine.solver.highs import solve_mip
from engine.solver.matrix import Floats, Indices, Mask, Matrix

_ITERATIONS = 3000
_FIRST_STRIDE, _STRIDE = 0.13, 0.053
"""In units of the cheapest type, as are the pulls."""
_FIRST_PULLS = np.minimum(0.002 * 1.2 ** np.arange(45), 0.01 * 1.03 ** np.arange(45))
_LATER_PULLS = np.geomspace(0.004, 0.04, 14)
_HOLD = 0.1
_REGION_TRAINS = 100
_PATIENCE, _LEAST_GAIN = 4, 0.02
"""It begins afresh once each train has been in so many regions that gained less."""
_FIRM, _USED = 0.9, 0.01
_FLEETS_DRAWN = 300
_MIP_SECONDS, _FIRST_MIP_SECONDS = 1.5, 10


class Pump:
    def __init__(self, space: Neighbourhoods, unit: float, thrift: float = 1) -> None:
        """With `thrift`, all but the fleet and its trips weigh so many times less."""
        whole, weighty = space.model.matrix, np.append(space.model.fleet, space.choices)
        cost = whole.cost / thrift
        cost[weighty] = whole.cost[weighty]
        self.space, self._unit, self._matrix = space, unit, replace(whole, cost=cost)
        self._lp = FirstOrder(self._matrix)
        for _ in self._lp.approach(_ITERATIONS, self._unit * _FIRST_STRIDE, self._unit * _STRIDE):
            pass
        self._least_fleet = self._lp.values[space.model.fleet]
        self._priced = np.setdiff1d(np.flatnonzero(self._matrix.cost[: len(space.model.moves)] > 0), space.choices)
        self._best: Floats | None = None
        self._idle_trains = 0

    def step(self, random: np.random.Generator) -> Floats | None:
        """The best plan since it last began afresh. The first is made all at once, and later ones for one region."""
        space = self.space
        if self._idle_trains > _PATIENCE * len(space.model.of_train):
            self._best = None
        best = self._best
        lower = self._matrix.lower.copy()
        lower[space.model.fleet] = self._whole_fleet(random)
        free = np.ones(len(space.model.of_train), dtype=bool)
        if best is not None:
            free = space.geography.region(int(_REGION_TRAINS * random.uniform(0.6, 1.4)), random)
        used = self._moves_used(replace(self._matrix, lower=lower), free, random)
        rounder = Rounder(space, self._matrix, random, lambda: False, self._unit)
        for matrix in self._to_try(rounder.guided, used):
            found = solve_mip(
                matrix,
                start=best,
                seconds=_FIRST_MIP_SECONDS if best is None else _MIP_SECONDS,
                style="quick",
                tolerance=rounder.tolerance,
                watcher=content_after(_MIP_SECONDS),
            )
            if found.values is not None:
                break
        self._idle_trains += int(free.sum())
        if found.values is not None:
            gain = np.inf if best is None else self._matrix.objective(best) - self._matrix.objective(found.values)
            self._best = found.values if gain > -0.5 else best
            self._idle_trains *= bool(gain < _LEAST_GAIN * self._unit)
        return self._best

    def _to_try(self, matrix: Matrix, used: Mask) -> Iterator[Matrix]:
        """With no plan to start from, HiGHS does far better if the trains that have settled are held."""
        among_used = matrix.capping(np.flatnonzero(~used), 0)
        if self._best is None:
            yield among_used.capping(self._given_up(), 0)
        yield among_used
        if self._best is None:
            # The LP may bring a lone unit back as half a pair, and then none of its moves will do.
            lone = [move.train is None and _parts_off_a_unit(move) for move in self.space.model.moves]
            yield matrix.capping(np.flatnonzero(~(used | lone)), 0).capping(self._given_up(), 0)

    def _given_up(self) -> Indices:
        """The compositions of trains that have settled on another."""
        space, values = self.space, self._lp.values
        return space.choices.compress((space.firmness(values) > _FIRM)[space.owner] & (values[space.choices] < 0.5))

    def _whole_fleet(self, random: np.random.Generator) -> Floats:
        """Near the best plan's, and a little dearer than the LP's. With these units paid for, the pump uses them."""
        columns, least = self.space.model.fleet, self._least_fleet
        near = least if self._best is None else self._best[columns]
        fleets = np.maximum(0, np.round(near + random.normal(0, 0.8, (_FLEETS_DRAWN, len(least))) * (near > 0.1)))
        spare = (fleets - least) @ self._matrix.cost[columns] / self._unit
        off = 5 * abs(spare - spare.clip(0.1, random.uniform(0.2, 0.8))) + 0.3 * abs(fleets - near).sum(axis=1)
        return np.asarray(np.minimum(fleets[off.argmin()], self._matrix.upper[columns]))

    def _moves_used(self, matrix: Matrix, free: Mask, random: np.random.Generator) -> Mask:
        space, lp, best, priced = self.space, self._lp, self._best, self._priced
        choices, owner, moves = space.choices, space.owner, len(space.model.moves)
        least_pulls = _FIRST_PULLS if best is None else _LATER_PULLS
        used = np.zeros(moves, dtype=bool) if best is None else best[:moves] > 0.5
        values, weights, pull = lp.values, np.zeros(len(free)), np.zeros(len(matrix.cost))
        for number, least in enumerate(least_pulls):
            firming = number > len(least_pulls) // 4
            growing = (space.firmness(values) < _FIRM) & firming
            weights = np.maximum(least, weights * np.where(growing, random.uniform(1, 1.6, len(free)), 0.97))
            shares = values[choices] * random.uniform(1, 1.2, len(choices))
            if firming:
                likeliest = np.zeros(len(free))
                np.maximum.at(likeliest, owner, shares)
                shares = 1.0 * (shares == likeliest[owner])
                pull[priced] = min(0.5, 7.5 * least) * matrix.cost[priced] * (np.minimum(values[priced], 1) - 0.5)
            pull[choices] = (pull[choices] + self._unit * weights[owner] * shares) / 2
            if best is not None:
                held = choices[~free[owner]]
                pull[held] = _HOLD * self._unit * best[held]
                pull[priced] = 0.5 * matrix.cost[priced] * (np.minimum(best[priced] + values[priced], 1) - 0.5)
            lp.change(replace(matrix, cost=matrix.cost - pull))
            lp.restart()
            lp.advance(_STRIDE * self._unit)
            values = lp.values
            if number >= 0.3 * len(least_pulls):
                used |= values[:moves] > _USED
        return used


def _parts_off_a_unit(move: Move) -> bool:
    """Whether it handles a unit on its own: moves it, takes it off a train or adds it to one."""
    return any(sum(port.group) == 1 for port in (*move.takes, *move.gives))
