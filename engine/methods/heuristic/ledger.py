"""The units that a growing set of trains needs: the scheduling problem (9)-(12), kept up to date."""

import numpy as np

from engine.problem.compositions import Ints
from engine.problem.network import OUTSIDE, Network


class Ledger:
    """Without empty runs, a type's need is the sum over places of the largest excess of departures over arrivals."""

    def __init__(self, network: Network) -> None:
        types = len(network.instance.unit_types)
        self.need: Ints = np.zeros(types, dtype=np.int64)
        # Row 0 of a place is the time before its first departure, so that an excess is never below zero.
        self._excess = {p: np.zeros((len(nodes) + 1, types), dtype=np.int64) for p, nodes in network.timeline.items()}
        self._peak = {place: np.zeros(types, dtype=np.int64) for place in network.timeline}
        self._ends = []
        for train, arc in zip(network.trains, network.arcs, strict=False):
            leaves = arc.tail - network.timeline[train.origin].start + 1
            returns = None if arc.head == OUTSIDE else arc.head - network.timeline[train.destination].start + 1
            self._ends.append((train.origin, leaves, train.destination, returns))

    def need_with(self, j: int, compositions: Ints) -> Ints:
        """For each composition, the units of each type needed if train `j` takes it."""
        origin, leaves, destination, returns = self._ends[j]
        back = returns if origin == destination else None
        # Of the old peak, only the part that the train does not raise can matter, so the whole will do.
        raised = self._excess[origin][leaves:back].max(axis=0)
        need: Ints = self.need + np.maximum(compositions + (raised - self._peak[origin]), 0)
        if returns is not None and back is None:
            room = self._peak[destination] - self._excess[destination][:returns].max(axis=0)
            need -= np.minimum(compositions, room)
        return need

    def add(self, j: int, counts: Ints) -> None:
        origin, leaves, destination, returns = self._ends[j]
        self._excess[origin][leaves:] += counts
        self._update(origin)
        if returns is not None:
            self._excess[destination][returns:] -= counts
            self._update(destination)

    def _update(self, place: str) -> None:
        peak = self._excess[place].max(axis=0)
        self.need = self.need + peak - self._peak[place]
        self._peak[place] = peak
