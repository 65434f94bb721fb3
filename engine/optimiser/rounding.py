"""From the LP to whole compositions.

The LP has a vast number of optima. A feasibility pump (Fischetti, Glover and Lodi, 2005) walks among them to
one where nearly every train is whole, and small MIPs around the last few finish the job.
"""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from engine.optimiser.geography import Geography
from engine.optimiser.model import Model
from engine.optimiser.solutions import ZERO
from engine.problem.compositions import Ints
from engine.solver.highs import Relaxation, Watcher, solve_mip
from engine.solver.matrix import Floats, Indices, Mask, Matrix


def log(*a):
    if os.environ.get("TLOG"):
        with open(os.environ["TLOG"], "a") as f:
            print(round(time.time() % 1000, 2), os.getpid() % 100, *a, file=f)


_PUMP_ROUNDS = 6
_CLUSTER = 60
"""The most fractional trains that one repair makes whole."""
_REPAIR_NODES = 50
_REPAIR_SECONDS = 5.0
_SPARSE_LINKS = 300
"""With more empty-run arcs than this, a repair may use only those that the LP has used."""


@dataclass
class Trail:
    """Where the pump ended, and what it touched on the way."""

    values: Floats
    unsettled: Mask
    links: Mask


class Rounder:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.geography = Geography(model.task.trains)
        self.random = np.random.default_rng(0)
        self.should_stop: Callable[[], bool] = lambda: False
        groups: dict[int, list[int]] = {}
        for j, choice in enumerate(model.choices):
            groups.setdefault(id(choice), []).append(j)
        self._groups = [(model.choices[js[0]].compositions, np.array(js)) for js in groups.values()]

    def fractional(self, values: Floats) -> Mask:
        """Trains whose counts are no composition: not whole, or a mix of families."""
        counts = values[self.model.counts]
        return np.asarray((abs(counts - self.nearest(counts, noise=0)) > ZERO).any(axis=1))

    def nearest(self, counts: Floats, noise: float) -> Ints:
        chosen = np.zeros(counts.shape, dtype=np.int64)
        for compositions, trains in self._groups:
            distance = (compositions**2).sum(axis=1) - 2 * counts[trains] @ compositions.T
            if noise:
                distance += noise * self.random.random(distance.shape)
            chosen[trains] = compositions[distance.argmin(axis=1)]
        return chosen

    def whole_fleet(self, relaxation: Relaxation, matrix: Matrix, values: Floats) -> Floats | None:
        """Rounds the LP's fleet type by type, dearest first, and leaves it fixed."""
        fleet = self.model.fleet
        waiting = sorted(fleet.tolist(), key=lambda column: -matrix.cost[column])
        while uneven := [c for c in waiting if abs(values[c] - round(values[c])) > ZERO]:
            column = uneven[0]
            waiting.remove(column)
            for count in dict.fromkeys([round(values[column]) if waiting else None, int(values[column]) + 1]):
                if count is not None and not self.should_stop():
                    relaxation.set_bounds(np.array([column]), np.array([count]), np.array([count]))
                    if (found := relaxation.solve().values) is not None:
                        values = found
                        break
            else:
                return None
        relaxation.set_bounds(fleet, values[fleet].round(), values[fleet].round())
        return values

    def pump(
        self, relaxation: Relaxation, matrix: Matrix, values: Floats | None, towards: Ints | None, pull: float
    ) -> Trail | None:
        """Starts near `towards` if given, else from lean trains. `pull` is the weight of the true objective."""
        model = self.model
        lean = model.tidiness * self.random.uniform(1, 1.2, len(model.tidiness))
        lean[model.links] = 3 * lean[model.links] / max(ZERO, lean[model.links].mean() if model.links.size else 1)
        if model.task.goal == "fleet":
            weights = model.matrix.cost[model.fleet]
            lean[model.counts] *= weights / weights.mean()
        if towards is not None:
            relaxation.set_cost(0.05 * lean + pull * matrix.cost + self._distance_cost(towards, values))
        else:
            relaxation.set_cost(lean + pull * 20 * matrix.cost)
        trail = None
        for round_number in range(_PUMP_ROUNDS + 1):
            values = None if self.should_stop() else relaxation.solve(afresh=round_number == 0).values
            if values is None:
                break
            unsettled = self.fractional(values)
            log("  pump", unsettled.sum(), round(matrix.objective(values), 1))
            links = (values[model.links] > ZERO).any(axis=1)
            if trail:
                links |= trail.links
            trail = Trail(values, unsettled | trail.unsettled if round_number > 2 and trail else unsettled, links)
            if unsettled.sum() <= 2:
                break
            rounded = self.nearest(values[model.counts], noise=0.1)
            fade = 0.5**round_number
            relaxation.set_cost(0.05 * fade * lean + pull * matrix.cost + self._distance_cost(rounded, values))
        return trail

    def repair(self, matrix: Matrix, trail: Trail, on_solution: Callable[[Floats], None]) -> None:
        """Makes the fractional trains whole, a cluster at a time, giving up as little as it can."""
        values, free = trail.values, self._free(matrix)
        matrix = self.with_links(matrix, trail.links)
        fractional = self.fractional(values)
        if not fractional.any():
            on_solution(values)
        while fractional.any() and not self.should_stop():
            cluster = self._cluster(fractional)
            last = bool((cluster == fractional).all())
            aim, best = matrix.objective(values), None
            for size in (max(60, 3 * int(cluster.sum())), max(180, 6 * int(cluster.sum()))):
                whole = self.geography.around(cluster, size, self.random)
                if last and size >= 180:
                    whole |= trail.unsettled
                whole = whole & free & ~fractional | cluster
                loose = fractional & ~whole
                found = self.resolve(matrix, values, whole, loose=loose, start=best, target=aim + 0.5)
                log(
                    "  repair",
                    cluster.sum(),
                    fractional.sum(),
                    whole.sum(),
                    aim,
                    found is not None and matrix.objective(found),
                )
                if found is not None and (best is None or matrix.objective(found) < matrix.objective(best)):
                    best = found
                    if last:
                        on_solution(found)
                if best is not None and matrix.objective(best) < aim + 0.5:
                    break
            if best is None:
                return
            values, fractional = best, self.fractional(best)
            if not last and not fractional.any():
                on_solution(values)

    def resolve(
        self,
        matrix: Matrix,
        values: Floats,
        whole: Mask,
        *,
        loose: Mask | None = None,
        start: Floats | None = None,
        target: float = -np.inf,
        seconds: float = _REPAIR_SECONDS,
        nodes: int = _REPAIR_NODES,
        tolerance: float = 0.99,
    ) -> Floats | None:
        """Solves for the trains in `whole`. Those in `loose` may stay fractional; the rest keep their values."""
        counts = self.model.counts
        fixed = counts[~whole if loose is None else ~(whole | loose)]
        matrix = matrix.fixing(fixed, values[fixed].round())
        if loose is not None and loose.any():
            integer = matrix.integer.copy()
            integer[counts[loose]] = False
            integer[self._picks(loose)] = False
            matrix = replace(matrix, integer=integer)
        return solve_mip(
            matrix,
            start=start,
            target=target,
            nodes=nodes,
            seconds=seconds,
            tolerance=tolerance,
            seed=int(self.random.integers(2**30)),
            watcher=Watcher(should_stop=self.should_stop),
        ).values

    def with_links(self, matrix: Matrix, links: Mask) -> Matrix:
        return matrix.capping(self.model.links[~links], 0) if len(links) > _SPARSE_LINKS else matrix

    def _free(self, matrix: Matrix) -> Mask:
        counts = self.model.counts
        return np.asarray((matrix.lower[counts] != matrix.upper[counts]).any(axis=1))

    def _picks(self, trains: Mask) -> Indices:
        return np.array([column for j, column in self.model.picks if trains[j]], dtype=np.int64)

    def _cluster(self, fractional: Mask) -> Mask:
        if fractional.sum() <= 1.5 * _CLUSTER:
            return fractional
        size = _CLUSTER * len(fractional) // int(fractional.sum())
        cluster = self.geography.region(size, self.random, fractional) & fractional
        cluster[np.flatnonzero(cluster)[2 * _CLUSTER :]] = False
        return cluster if cluster.any() else fractional

    def _distance_cost(self, wanted: Ints, values: Floats | None) -> Floats:
        """The distance to `wanted`, made linear on the side where each count now lies."""
        counts, matrix = self.model.counts, self.model.matrix
        side = 0.0 if values is None else np.sign((values[counts] - wanted).round(6))
        slope = np.where(wanted == matrix.lower[counts], 1.0, np.where(wanted == matrix.upper[counts], -1.0, side))
        if values is None:
            slope = np.where(slope == 0, -0.5, slope)
        cost = np.zeros(len(matrix.cost))
        cost[counts] = slope * self.random.uniform(1, 2, (len(wanted), 1))
        return cost
