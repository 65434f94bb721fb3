"""The stations' side of annealing: what the trains take from each timeline, and prices that never rise along one."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.problem.compositions import Ints
from engine.problem.network import OUTSIDE, Network
from engine.solver.matrix import Floats, Indices

_APART = 1e4
"""More than any two prices differ, so that no pool reaches from one timeline into the next."""


class Timelines:
    """Arrays have a row for each unit type, and a column for each train, node or place."""

    def __init__(self, network: Network) -> None:
        types, nodes = len(network.instance.unit_types), network.node_count
        tails, heads, _ = np.array(network.arcs[: len(network.trains)]).T
        # Units that no train can use any more go to one more node, where they are worth nothing.
        self._size = types * (nodes + 1)
        rows = (nodes + 1) * np.arange(types)[:, None]
        self._tails, self._heads = (rows + tails).ravel(), (rows + np.where(heads == OUTSIDE, nodes, heads)).ravel()
        self._padded = np.zeros((types, nodes + 1))
        self.calls = np.bincount(np.append(tails, heads[heads != OUTSIDE]), minlength=nodes).astype(float)
        """The trains that leave from each node, or are ready there."""
        self.first = np.array([line.start for line in network.timeline.values()])
        self.place = np.cumsum(np.bincount(self.first, minlength=nodes)) - 1
        self._width = np.append(0, np.cumsum(np.tile(self.calls, types)))
        self._line = -_APART * np.append(self.place + len(self.first) * np.arange(types)[:, None], 0)
        self._corners: Indices = np.arange(len(self._width))

    def taken(self, counts: NDArray[Any]) -> Floats:
        """At each node: the units that leave, less those that come."""
        flat = counts.ravel().astype(float)
        net = np.bincount(self._tails, flat, self._size) - np.bincount(self._heads, flat, self._size)
        return np.asarray(net.reshape(self._padded.shape)[:, :-1], dtype=float)

    def stock(self, counts: Ints) -> Floats:
        """The units that each place needs as the day begins."""
        taken = self.taken(counts)
        so_far = taken.cumsum(axis=1)
        most: Floats = np.maximum.reduceat(so_far, self.first, axis=1) - (so_far - taken)[:, self.first]
        return most.clip(0)

    def used_up(self, prices: Floats) -> Floats:
        """For a unit on each train: the price where it leaves, less the price where it is next ready."""
        self._padded[:, :-1] = prices
        flat = self._padded.ravel()
        return np.asarray(flat.take(self._tails) - flat.take(self._heads)).reshape(len(prices), -1)

    def falling(self, prices: Floats) -> Floats:
        """The nearest prices that never rise: the slopes of the concave hull of their running sum.

        Only a point above the last call's corners can be a new corner, which leaves two or three passes.
        """
        width, corners = self._width, self._corners
        height = np.append(0, np.cumsum(prices * self.calls))
        keep = height > np.interp(width, width[corners], height[corners])
        keep[corners] = True
        corners = keep.nonzero()[0]
        while True:
            x, y = width[corners], height[corners]
            slopes = (y[1:] - y[:-1]) / (x[1:] - x[:-1])
            ranked = slopes + self._line[corners[:-1]]
            keep = np.ones(len(corners), dtype=bool)
            np.less(ranked[1:], ranked[:-1], out=keep[1:-1])
            if keep.all():
                self._corners = corners
                return np.repeat(slopes, corners[1:] - corners[:-1]).reshape(prices.shape)
            corners = corners[keep]
