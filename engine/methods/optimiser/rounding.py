"""One attempt at a better plan: choose a value to aim for, pump the LP towards whole compositions, and repair."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.methods.model.solutions import Point, complete
from engine.methods.optimiser.pump import SIMPLEX_ROWS, Pump, Trail
from engine.methods.optimiser.repair import repair
from engine.methods.optimiser.reporter import Reporter
from engine.methods.optimiser.root import Root
from engine.methods.optimiser.swapping import Swapper
from engine.solver.bounds import whole_bound
from engine.solver.highs import Relaxation
from engine.solver.matrix import Floats, Matrix

_EXACT_COUNTS = 6000
"""Up to so many trains times types, a fresh start aims at the target fleet itself."""
_MOST_SLACK = 0.0015
"""Otherwise it allows itself up to this share above the bound, which makes the pump settle far sooner."""
_MOST_SLACK_UNITS = 2
_SHARE_OF_A_WIDE_GAP = 0.8
_FIRST_ATTEMPTS = 4
_SEATS_OF_SLACK = 20
_SHORTAGE_PULL = 0.3
"""In the pump, a missing seat weighs this much against a unit's distance from a whole composition."""


class Rounding:
    def __init__(self, reporter: Reporter, attempt: int, root: Callable[[], Root]) -> None:
        self._reporter, self._attempt, self._root = reporter, attempt, root
        self._space, self._model = reporter.space, reporter.space.model
        self._buying = self._model.task.goal == "fleet"

    def run(self, matrix: Matrix, incumbent: Point | None, *, whole_problem: bool) -> None:
        """Pumps and repairs, starting near `incumbent` if there is one."""
        space, pump, reporter = self._space, Pump(self._space), self._reporter
        cost = pump.first_cost(incumbent.solution.assignment.counts if incumbent else None)
        if not self._buying:
            values, aim = self._start_short(matrix, cost)
        elif incumbent is None:
            values, aim = self._start_afresh(matrix)
        else:
            values, aim = self._start_near(matrix, cost, incumbent, whole_problem)
        if values is None:
            return
        space.note_links(values)
        matrix = space.sparse(matrix)
        reporter.aim = aim
        trail = pump.run(matrix, values, aim, pull=0 if self._buying else _SHORTAGE_PULL)
        reporter.aim = math.inf
        based_on = None if whole_problem else incumbent
        # Beside a long pump, a few more rounds of swaps cost little.
        patience = 3 if whole_problem and self._model.counts.size > _EXACT_COUNTS else 1
        if self._buying and self.by_swaps(matrix, trail.values, based_on, patience) <= aim:
            return
        for found in repair(space, matrix, trail, aim if self._buying else reporter.bound):
            reporter.offer(found, based_on)

    def by_repairs(self, matrix: Matrix) -> None:
        """With running costs every step of the pump costs money, so the LP's optimum goes straight to small MIPs."""
        if (values := self.guide()) is not None:
            trail = Trail(values, self._space.fractional(values))
            for found in repair(self._space, self._space.sparse(matrix), trail, self._reporter.bound):
                self._reporter.offer(found)

    def guide(self) -> Floats | None:
        """The LP's optimum, for the target fleet if one is known."""
        root, target = self._root(), self._reporter.standing.target
        self._reporter.raise_bound(root.bound)
        if target is None or (values := root.with_fleet(np.array(target.fleet, dtype=float), afresh=False)) is None:
            return root.values
        self._space.note_links(values)
        return values

    def by_swaps(self, matrix: Matrix, values: Floats, based_on: Point | None = None, patience: int = 1) -> float:
        """Rounds each train to its nearest composition, and swaps away the units that this adds. Returns the cost."""
        space, reporter = self._space, self._reporter
        point = complete(self._model, space.sparse(matrix), space.nearest(values[self._model.counts]))
        if point is None:
            return math.inf
        reporter.report(point)
        cost: float = point.solution.value
        for found in Swapper(space, matrix, values).rounds(point.values, patience):
            if (cost := matrix.objective(found)) < reporter.best_value or based_on:
                reporter.offer(found, based_on)
        return cost

    def _start_short(self, matrix: Matrix, cost: Floats) -> tuple[Floats | None, float]:
        """Picks a shortage to aim for, and finds a point within it. The LP's own optimum is seldom whole."""
        self._reporter.raise_bound(Relaxation(matrix).solve().bound)
        if self._reporter.should_stop():
            return None, math.inf
        room = min(self._reporter.best_value - 1 - self._reporter.bound, self._reporter.bound / 2 + _SEATS_OF_SLACK)
        hopeful = self._reporter.bound == 0 and self._attempt % 2 == 0
        aim = self._reporter.bound + (0 if hopeful else round(room * self._space.random.uniform(0.3, 1)))
        return self._optimum(matrix.with_row(matrix.cost, aim + 1e-4), cost + _SHORTAGE_PULL * matrix.cost), aim

    def _start_afresh(self, matrix: Matrix) -> tuple[Floats | None, float]:
        """The LP's point for the target fleet, or else its optimum, with a cost to aim for."""
        root, reporter = self._root(), self._reporter
        reporter.raise_bound(root.bound)
        target, values = reporter.standing.target, root.values
        if target and target.value < reporter.best_value and self._model.counts.size <= _EXACT_COUNTS:
            values = root.with_fleet(np.array(target.fleet, dtype=float), afresh=self._attempt > _FIRST_ATTEMPTS)
            return values, target.value
        least = max(reporter.bound, whole_bound(matrix.objective(values))) if values is not None else math.inf
        if least >= reporter.best_value:
            return None, math.inf
        return values, self._aim(least, reporter.best_value, self._slack(least))

    def _start_near(
        self, matrix: Matrix, cost: Floats, incumbent: Point, whole_problem: bool
    ) -> tuple[Floats | None, float]:
        """Picks a cost to aim for, and finds the LP's point within it that is nearest to the plan."""
        matrix, reporter = self._space.sparse(matrix), self._reporter
        if whole_problem and reporter.bound:
            if (least := reporter.bound) >= reporter.best_value:
                return None, math.inf
            aim = self._aim(least, reporter.best_value, self._slack(least))
            return self._optimum(matrix.with_row(matrix.cost, aim), cost), aim
        # The fleet's cost outweighs all else here, so this is next to the LP's optimum, though no bound.
        values = self._optimum(matrix, cost + matrix.cost / self._space.lean_scale)
        to_beat = incumbent.solution.value
        if values is None or (least := max(whole_bound(matrix.objective(values)), reporter.bound)) >= to_beat:
            return None, math.inf
        return values, self._aim(least, to_beat, max(matrix.cost[self._model.fleet].min(), (to_beat - least) / 20))

    def _slack(self, least: float) -> float:
        """Where the first attempts have left a wide gap, the bound is likely out of reach."""
        gap = self._reporter.best_value - least
        wide = self._attempt > _FIRST_ATTEMPTS and gap < math.inf
        usual = min(_MOST_SLACK * least, _MOST_SLACK_UNITS * min(self._model.task.scale.weights))
        return max(usual, _SHARE_OF_A_WIDE_GAP * gap if wide else 0)

    def _aim(self, least: float, to_beat: float, slack: float) -> float:
        return least + round(min(to_beat - 1 - least, slack) * self._space.random.uniform(0.3, 1))

    def _optimum(self, matrix: Matrix, cost: Floats) -> Floats | None:
        return Relaxation(replace(matrix, cost=cost), merge=True, simplex_rows=SIMPLEX_ROWS).solve().values
