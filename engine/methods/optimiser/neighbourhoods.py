"""A model with what the rounding steps need around it. A solver process keeps one from step to step."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from engine.methods.model.flow import Model
from engine.methods.model.geography import Geography
from engine.methods.model.solutions import ZERO
from engine.problem.compositions import Ints
from engine.problem.times import WEEK
from engine.solver.highs import Watcher, solve_mip
from engine.solver.matrix import Floats, Mask, Matrix

_LINKS_A_TRAIN = 1.5
_FEW_LINKS = 300
_LINK_REACH = 12 * 3600
_LEAN_IN_A_UNIT = 1000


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
        self._link_times = np.array([network.trains[link.last_train].arrival for link in network.links])
        self._departures = np.array([train.departure for train in network.trains])
        self.lean_scale = max(1.0, float(min(model.task.scale.weights))) / _LEAN_IN_A_UNIT
        """What a lean cost of 1 is worth in the matrix's own cost, when buying."""
        shortest = np.argsort([link.run.minutes for link in model.network.links], kind="stable")
        self._likely_links = np.zeros(len(shortest), dtype=bool)
        self._likely_links[shortest[: max(_FEW_LINKS, int(_LINKS_A_TRAIN * len(model.choices)))]] = True

    def seed(self) -> int:
        return int(self.random.integers(2**30))

    def lean(self) -> Floats:
        """A cost, drawn anew each time, for short trains and little empty running. Its optima are seldom fractional."""
        model = self.model
        lean = np.minimum(model.tidiness, 10) * self.random.uniform(1, 1.2, len(model.tidiness))
        if model.links.size:
            lean[model.links] = 3 * model.tidiness[model.links] / model.tidiness[model.links].mean()
        if model.task.goal == "fleet":
            weights = model.matrix.cost[model.fleet]
            lean[model.counts] *= weights / weights.mean()
        return lean

    def are_compositions(self, counts: Ints) -> Mask:
        """For each train, whether it allows these counts."""
        mixers, of_train, known = self._codes
        codes = counts @ mixers + of_train
        return np.asarray(known[np.minimum(np.searchsorted(known, codes), len(known) - 1)] == codes)

    @cached_property
    def _codes(self) -> tuple[Ints, Ints, Ints]:
        """Compositions as 64-bit hashes, so that all trains are looked up at once."""
        random = np.random.default_rng(0)
        mixers = random.integers(2**62, size=self.model.type_count)
        of_train, known = np.zeros(len(self.model.choices), dtype=np.int64), []
        for compositions, trains in self._groups:
            of_train[trains] = own = random.integers(2**62)
            known.append(compositions @ mixers + own)
        return mixers, of_train, np.sort(np.concatenate(known))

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
        instance = self.model.task.instance
        if not instance.week or not self.model.links.size or trains.all():
            return matrix
        # In a week, so are the empty runs of other days.
        free = np.sort(self._departures[~trains] % WEEK)
        free = np.concatenate([free - WEEK, free, free + WEEK])
        times = self._link_times % WEEK
        far = self.model.links[np.searchsorted(free, times - _LINK_REACH) == np.searchsorted(free, times + _LINK_REACH)]
        return matrix.fixing(far, values[far])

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
