"""Improves a whole plan by one kind of change at a time, such as a long unit for a short one, on any trains at once.

Along one such direction the units of all types move as a single flow. So the best change is a network LP, which is
quick at any size and whose optimum is whole.
"""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.methods.optimiser.neighbourhoods import Neighbourhoods
from engine.problem.compositions import Ints
from engine.problem.network import OUTSIDE
from engine.solver.highs import network_optimum
from engine.solver.matrix import Floats, Mask, Matrix

_DIRECTIONS_A_ROUND = 36
_GUIDE_PULL, _NOISE, _LEAN = 2.0, 0.5, 0.1
"""Ties are many, and settling them at random and towards the LP's point opens the way for the next direction."""


class Swapper:
    def __init__(self, space: Neighbourhoods, matrix: Matrix, guide: Floats | None = None) -> None:
        model = self._model = space.model
        self._space, self._guide, self._trains = space, guide, len(model.choices)
        tails, heads, self._periods = np.array(model.network.arcs).T
        self._cost = matrix.cost[model.flow] + np.outer(self._periods, matrix.cost[model.fleet])
        self._lean = space.lean()[model.flow]
        # The fleet is one more arc, with a row of its own.
        columns = np.vstack([model.flow, model.fleet])
        self._lower, self._upper = matrix.lower[columns], space.sparse(matrix).upper[columns]
        self._upper[:-1][(heads == OUTSIDE) & model.network.cyclic] = 0
        arcs, fleet_row = np.arange(len(tails)), model.network.node_count
        row = np.concatenate([tails, heads, np.full(len(arcs) + 1, fleet_row)])
        column = np.concatenate([arcs, arcs, arcs, [len(arcs)]])
        moving = (tails != heads).astype(float)
        value = np.concatenate([-moving, moving, self._periods, [-1]])
        entries = np.flatnonzero((row != OUTSIDE) & (value != 0))
        entries = entries[np.argsort(row[entries], kind="stable")]
        none, balanced = np.zeros(len(columns)), np.zeros(fleet_row + 1)
        self._network = Matrix(
            none, none, none, none > 0, balanced, balanced, row[entries], column[entries], value[entries]
        )

    def rounds(self, values: Floats, patience: int) -> Iterator[Floats]:
        """The ever cheaper flows and fleets after each round, until so many rounds in a row have gained nothing."""
        model, flow = self._model, values[self._model.flow].round().astype(np.int64)
        least, idle = self._price(flow), 0
        while idle < patience and not self._space.should_stop():
            for direction in self._directions(flow):
                flow = self._moved(flow, direction)
            idle += 1
            if self._price(flow) < least:
                least, idle, values = self._price(flow), 0, values.copy()
                values[model.flow], values[model.fleet] = flow, self._periods @ flow
                yield values

    def _price(self, flow: Ints) -> float:
        return float((flow * self._cost).sum())

    def _directions(self, flow: Ints) -> list[Ints]:
        """A unit more, one type for another, and two units for one. Each is also tried the other way round."""
        random, units = self._space.random, np.eye(flow.shape[1], dtype=np.int64)
        used = set(np.flatnonzero(flow.any(axis=0)).tolist())
        types = sorted(used | {int(random.integers(len(units)))})
        simple = [*units[types], *(units[a] - units[b] for a, b in itertools.combinations(types, 2))]
        pairs = itertools.combinations_with_replacement(types, 2)
        compound = [units[a] + units[b] - units[c] for a, b in pairs for c in types if c not in (a, b)]
        drawn = [simple[n] for n in random.permutation(len(simple))[: _DIRECTIONS_A_ROUND * 3 // 4]]
        return drawn + [compound[n] for n in random.permutation(len(compound))[: _DIRECTIONS_A_ROUND - len(drawn)]]

    def _moved(self, flow: Ints, direction: Ints) -> Ints:
        space, trains, types = self._space, self._trains, np.flatnonzero(direction)
        now = np.vstack([flow, self._periods @ flow])[:, types]
        ends = (np.array([self._lower[:, types], self._upper[:, types]]) - now) / direction[types]
        lower, upper = np.ceil(ends.min(axis=0).max(axis=1)), np.floor(ends.max(axis=0).min(axis=1))
        counts = flow[:trains]
        lower[:trains] = np.maximum(lower[:trains], -1.0 * self._allowed(counts - direction))
        upper[:trains] = np.minimum(upper[:trains], self._allowed(counts + direction))
        ties = _LEAN * self._lean @ direction
        ties[:trains] += space.random.normal(0, _NOISE, trains)
        if self._guide is not None:
            ties[:trains] += _GUIDE_PULL * (counts - self._guide[self._model.counts]) @ direction
        cost = np.append(self._cost @ direction / space.lean_scale + ties, 0)
        steps = network_optimum(replace(self._network, lower=lower, upper=upper, cost=cost))
        if steps is None or abs(steps - steps.round()).max() > 1e-6:
            return flow
        moved = flow + np.outer(steps[:-1].round().astype(np.int64), direction)
        return moved if self._price(moved) <= self._price(flow) else flow

    def _allowed(self, counts: Ints) -> Mask:
        return self._space.are_compositions(counts)
