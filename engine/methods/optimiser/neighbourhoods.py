"""A model with what the rounding steps need around it. A solver process keeps one from step to step."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.methods.model.flow import Model
from engine.methods.model.geography import Geography
from engine.methods.model.solutions import ZERO
from engine.problem.compositions import Ints
from engine.solver.highs import Watcher, solve_mip
from engine.solver.matrix import Floats, Mask, Matrix

_LINKS_A_TRAIN = 1.5
_FEW_LINKS = 300


class Neighbourhoods:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.geography = Geography(model.task.trains)
        self.random = np.random.default_rng(0)
        self.should_stop: Callable[[], bool] = lambda: False
        groups: dict[int, list[int]] = {}
        for j, choice in enumerate(model.choices):
            groups.setdefault(id(choice), []).append(j)
        self._groups = [(model.choices[trains[0]].compositions, np.array(trains)) for trains in groups.values()]
        network = model.network
        number = {place: n for n, place in enumerate(network.timeline)}
        self._train_ends = np.array([(number[t.origin], number.get(t.destination, -1)) for t in network.trains]).T
        self._first_wait = np.array(list(network.stand.values())) - len(network.trains)
        self.has_seen_lp = False
        """Whether the likely empty runs include those of an LP over all of them."""
        shortest = np.argsort([link.run.minutes for link in model.network.links], kind="stable")
        self._likely_links = np.zeros(len(shortest), dtype=bool)
        self._likely_links[shortest[: max(_FEW_LINKS, int(_LINKS_A_TRAIN * len(model.choices)))]] = True

    def seed(self) -> int:
        return int(self.random.integers(2**30))

    def note_links(self, values: Floats) -> None:
        self._likely_links |= (values[self.model.links] > ZERO).any(axis=1)

    def sparse(self, matrix: Matrix) -> Matrix:
        """Only the short empty runs, and those that a solution has used. No bound may come from this."""
        return matrix.capping(self.model.links[~self._likely_links], 0)

    def fractional(self, values: Floats) -> Mask:
        """Trains whose counts are no composition: not whole, or a mix of families."""
        counts = values[self.model.counts]
        return np.asarray((abs(counts - self.nearest(counts)) > ZERO).any(axis=1))

    def nearest(self, counts: Floats, noise: float = 0) -> Ints:
        chosen = np.zeros(counts.shape, dtype=np.int64)
        for compositions, trains in self._groups:
            distance = (compositions**2).sum(axis=1) - 2 * counts[trains] @ compositions.T
            if noise:
                distance += noise * self.random.random(distance.shape)
            chosen[trains] = compositions[distance.argmin(axis=1)]
        return chosen

    def free_trains(self, matrix: Matrix) -> Mask:
        counts = self.model.counts
        return np.asarray((matrix.lower[counts] != matrix.upper[counts]).any(axis=1))

    def holding(self, matrix: Matrix, values: Floats, trains: Mask) -> Matrix:
        """The matrix with `trains` as they are in `values`."""
        held = self.model.counts[trains]
        matrix = matrix.fixing(held, values[held].round())
        if self.model.network.cyclic or self.model.links.size:
            return matrix
        # Where no free train calls, the fewest units that do are best, so HiGHS need not even see those places.
        tails, heads = self._train_ends
        touched = np.zeros(len(self.model.network.timeline) + 1, dtype=bool)
        free = self.free_trains(matrix)
        touched[tails[free]] = touched[heads[free]] = True
        waits = self.model.flow[len(tails) :]
        surplus = np.minimum.reduceat(values[waits], self._first_wait)
        place = np.repeat(np.arange(len(self._first_wait)), np.diff(self._first_wait, append=len(waits)))
        quiet = ~touched[place]
        return matrix.fixing(waits[quiet], (values[waits] - surplus[place])[quiet].round())

    def resolve(
        self,
        matrix: Matrix,
        values: Floats,
        whole: Mask,
        *,
        loose: Mask | None = None,
        start: Floats | None = None,
        target: float = -np.inf,
        seconds: float = 5.0,
        nodes: int = 50,
        tolerance: float = 0.99,
    ) -> Floats | None:
        """A short MIP for the trains in `whole`. Those in `loose` may stay fractional; the rest are held."""
        matrix = self.holding(matrix, values, ~whole if loose is None else ~(whole | loose))
        if loose is not None and loose.any():
            integer = matrix.integer.copy()
            integer[self.model.counts[loose]] = False
            integer[[column for j, column in self.model.picks if loose[j]]] = False
            matrix = replace(matrix, integer=integer)
        return solve_mip(
            matrix,
            start=start,
            nodes=nodes,
            style="quick",
            seed=self.seed(),
            watcher=Watcher(should_stop=self.should_stop),
            target=target,
            seconds=seconds,
            tolerance=tolerance,
        ).values
