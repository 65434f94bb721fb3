"""From the LP to a plan, and from a plan to a better one.

A pump first pulls each train towards its likeliest composition, which leaves few fractional. Small MIPs then make those
whole, cluster by cluster, with the trains around them free to give way.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.methods.formations.neighbourhoods import Neighbourhoods
from engine.methods.model.solutions import ZERO
from engine.solver.clock import Timer
from engine.solver.highs import Relaxation, Watcher, solve_mip
from engine.solver.matrix import Floats, Mask, Matrix

UNIT = 1000
"""What the cheapest unit, or its seats, weighs in the search's objective."""
_RARE = (0, 0, 2)
_WASTEFUL = 0.25 * UNIT
_LEAN = 0.02
_PUMP_ROUNDS = 15
_PUMP_SLACK = 0.002
_DIVE_STEPS = 3
_CLUSTER, _AROUND_CLUSTER = 20, 80
_REPAIR_SECONDS = 3.0


def content_after(seconds: float, should_stop: Callable[[], bool] = lambda: False) -> Watcher:
    """Ends a MIP after so long, but only once it has a solution."""
    timer = Timer(seconds)
    found: list[Floats] = []
    return Watcher(found.append, should_stop=lambda: should_stop() or (bool(found) and not timer.left))


class Rounder:
    def __init__(
        self,
        space: Neighbourhoods,
        matrix: Matrix,
        random: np.random.Generator,
        should_stop: Callable[[], bool],
        unit: float,
    ) -> None:
        """`unit` is the part of the matrix's objective that weighs `UNIT`."""
        self.space, self.matrix, self._random, self.should_stop = space, matrix, random, should_stop
        self._lean = _LEAN * np.minimum(space.tidiness, 20) * random.uniform(1, 1.3, len(matrix.cost))
        self._per_step = UNIT / unit
        self.guided = replace(matrix, cost=matrix.cost * self._per_step + self._lean)
        """A slight cost on what is untidy settles ties, which leaves far fewer trains fractional."""
        self.tolerance = min(30.0, max(2.0, self._per_step / 2))
        self.finished = False
        """Whether the last small MIP was solved to the end."""

    def fractional(self, values: Floats) -> Mask:
        return self.space.firmness(values) < 1 - ZERO

    def core(self, matrix: Matrix, values: Floats, waste: Floats) -> Matrix:
        """Without the moves that a good plan is unlikely to make: those of groups that `values` has no use for.

        Reduced costs say more, but only where running costs leave the LP few optima.
        """
        space, moves = self.space, len(self.space.model.moves)
        used = values[:moves] > ZERO
        common = np.bincount(space.group_of, used * values[:moves]) > self._random.choice(_RARE)
        unlikely = ~common[space.group_of] & (space.size_of > 1)
        if space.model.task.goal == "fleet" and space.model.task.scale.by_distance:
            unlikely |= waste[:moves] > _WASTEFUL
        return matrix.capping(np.flatnonzero(unlikely & ~used & (matrix.lower[:moves] == 0)), 0)

    def pump(self, matrix: Matrix, values: Floats, seconds: float) -> Floats:
        """The least fractional point found that is next to as cheap as `values`."""
        space, random, timer = self.space, self._random, Timer(seconds)
        cost = self.matrix.cost
        within = matrix.with_row(cost, float(cost @ values) * (1 + _PUMP_SLACK * random.uniform(0.3, 1)) + 1e-4)
        weights, fewest = random.uniform(1, 2, len(space.model.of_train)), values
        for number in range(_PUMP_ROUNDS):
            fractional = self.fractional(values)
            if fractional.sum() <= 2 * _CLUSTER or not timer.left or self.should_stop():
                break
            if number % 3 == 0:
                window = space.geography.around(fractional, max(200, 3 * int(fractional.sum())), random)
                relaxation = Relaxation(space.holding(within, values, space.columns_near(window)), merge=True)
            weights = np.where(fractional, 2 * weights, np.maximum(1, 0.9 * weights))
            shares = values[space.choices]
            shares = shares + 0.3 * random.random(len(shares)) * (shares > ZERO)
            likeliest = np.zeros(len(weights))
            np.maximum.at(likeliest, space.owner, shares)
            pull = self._lean + 0.003 * self._per_step * cost
            pull[space.choices] -= (shares == likeliest[space.owner]) * weights[space.owner]
            relaxation.set_cost(pull)
            if (found := relaxation.solve().values) is None:
                break
            values = found
            fewest = min(fewest, values, key=lambda point: self.fractional(point).sum())
        return fewest

    def dive(self, matrix: Matrix, values: Floats) -> Floats:
        """Fixes the likeliest compositions, some at a time, for as long as the LP has a solution.

        Where trains run empty in groups, a small MIP is slow and a wrong choice costs only an empty run.
        """
        space, random = self.space, self._random
        while (count := int((fractional := self.fractional(values)).sum())) and not self.should_stop():
            shares = values[space.choices]
            shares = np.where(shares < 1 - ZERO, shares + 0.01 * random.random(len(shares)) * (shares > ZERO), 0)
            order = np.argsort(-shares)[: max(min(count, 3), count // _DIVE_STEPS)]
            columns = space.choices[order[np.sort(np.unique(space.owner[order], return_index=True)[1])]]
            held = ~space.geography.around(fractional, max(_AROUND_CLUSTER, int(1.3 * count)), random)[space.owner]
            # Each try is less bold than the last: all of them, the likeliest alone, and not that one.
            for chosen, value in ((columns, 1.0), (columns[:1], 1.0), (columns[:1], 0.0)):
                fixed = matrix.fixing(chosen, value)
                window = fixed.fixing(space.choices[held], values[space.choices[held]].round())
                if (found := Relaxation(window, merge=True).solve().values) is not None:
                    break
            else:
                break
            matrix, values = fixed, found
        return values

    def repair(self, matrix: Matrix, values: Floats) -> Floats | None:
        """A whole solution, unless some cluster cannot be made whole or the work is no longer needed."""
        space, random = self.space, self._random
        while (fractional := self.fractional(values)).any():
            cluster = fractional
            if fractional.sum() > 1.3 * _CLUSTER:
                cluster = space.geography.nearest_among(fractional, _CLUSTER, random)
            for growth in (1, 2, 5):
                if self.should_stop():
                    return None
                near = space.geography.around(cluster, growth * _AROUND_CLUSTER, random)
                loose = space.geography.around(cluster, 2 * growth * _AROUND_CLUSTER, random) & fractional
                whole = near & ~fractional | cluster
                found = self.resolve(matrix, values, whole, loose, seconds=growth * _REPAIR_SECONDS, patient=True)
                if found is not None:
                    break
            else:
                return None
            values = found
        return self.settle(matrix, values)

    def resolve(
        self,
        matrix: Matrix,
        values: Floats,
        whole: Mask,
        loose: Mask | None = None,
        *,
        seconds: float,
        patient: bool = False,
    ) -> Floats | None:
        """A short MIP for the trains in `whole`. Those in `loose` may stay fractional, and the rest are held."""
        space = self.space
        held = space.holding(matrix, values, space.columns_near(whole if loose is None else whole | loose))
        integer = np.zeros_like(held.integer)
        integer[space.choices[whole[space.owner]]] = True
        start = values if loose is None else None
        outcome = solve_mip(
            replace(held, integer=integer),
            start=start,
            seconds=3 * seconds if patient else seconds,
            nodes=200 if patient else 30,
            style="quick",
            tolerance=self.tolerance,
            seed=int(self._random.integers(2**30)),
            watcher=content_after(seconds, self.should_stop),
        )
        self.finished = outcome.finished
        return outcome.values

    def settle(self, matrix: Matrix, values: Floats, seconds: float = 10) -> Floats | None:
        """With every composition whole, the moves between the trains are made whole too."""
        space, moves = self.space, len(self.space.model.moves)
        broken = (abs(values - values.round()) > ZERO) & matrix.integer
        if not broken.any():
            return values
        fixed = matrix.fixing(space.choices, values[space.choices].round())
        # Nearly always the places with a fractional move can mend it alone.
        for attempt in (space.holding(fixed, values, space.columns_at(broken[:moves])), fixed):
            watcher = content_after(seconds / 5, self.should_stop)
            outcome = solve_mip(
                attempt, seconds=seconds, nodes=200, style="quick", tolerance=self.tolerance, watcher=watcher
            )
            if outcome.values is not None:
                return outcome.values
        return None

    def least(self, matrix: Matrix) -> tuple[Floats | None, Floats]:
        """The LP's optimum, and each column's reduced cost there."""
        relaxation = Relaxation(matrix)
        values = relaxation.solve().values
        return values, np.full(len(matrix.cost), math.inf) if values is None else matrix.reduced_costs(
            relaxation.row_prices()
        )
