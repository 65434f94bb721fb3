"""One attempt at a better plan: choose a value to aim for, pump the LP towards whole compositions, and repair."""

import math
from dataclasses import replace

import numpy as np

from engine.methods.model.solutions import Point
from engine.methods.optimiser.pump import Pump
from engine.methods.optimiser.repair import repair
from engine.methods.optimiser.reporter import Reporter, whole_bound
from engine.solver.highs import Relaxation
from engine.solver.matrix import Floats, Matrix

_EXACT_COUNTS = 4500
"""Up to so many trains times types, a fresh start aims at the target fleet itself."""
_MOST_SLACK = 0.0015
"""Otherwise it allows itself up to this share above the bound, which makes the pump settle far sooner."""
_FLEET_WEIGHT = 1000
_SEATS_OF_SLACK = 20
_SHORTAGE_PULL = 0.3
"""In the pump, a missing seat weighs this much against a unit's distance from a whole composition."""


class Rounding:
    def __init__(self, reporter: Reporter, attempt: int) -> None:
        self._reporter, self._attempt = reporter, attempt
        self._space, self._model = reporter.space, reporter.space.model
        self._buying = self._model.task.goal == "fleet"

    def run(self, matrix: Matrix, incumbent: Point | None, *, whole_problem: bool) -> None:
        """Pumps and repairs, starting near `incumbent` if there is one."""
        space, pump = self._space, Pump(self._space)
        cost = pump.first_cost(incumbent.solution.assignment.counts if incumbent else None)
        if self._buying:
            values, aim = self._start_buying(matrix, cost, incumbent, whole_problem)
        else:
            values, aim = self._start_short(matrix, cost)
        if values is None:
            return
        space.note_links(values)
        matrix = space.sparse(matrix)
        self._reporter.aim = aim
        trail = pump.run(matrix, values, aim, pull=0 if self._buying else _SHORTAGE_PULL)
        self._reporter.aim = math.inf
        for found in repair(space, matrix, trail, aim if self._buying else self._reporter.bound):
            self._reporter.offer(found, None if whole_problem else incumbent)

    def _start_short(self, matrix: Matrix, cost: Floats) -> tuple[Floats | None, float]:
        """Picks a shortage to aim for, and finds a point within it. The LP's own optimum is seldom whole."""
        self._reporter.raise_bound(Relaxation(matrix).solve().bound)
        if self._reporter.should_stop():
            return None, math.inf
        room = min(self._reporter.best_value - 1 - self._reporter.bound, self._reporter.bound / 2 + _SEATS_OF_SLACK)
        hopeful = self._reporter.bound == 0 and self._attempt % 2 == 0
        aim = self._reporter.bound + (0 if hopeful else round(room * self._space.random.uniform(0.3, 1)))
        return self._optimum(matrix.with_row(matrix.cost, aim + 1e-4), cost + _SHORTAGE_PULL * matrix.cost), aim

    def _start_buying(
        self, matrix: Matrix, cost: Floats, incumbent: Point | None, whole_problem: bool
    ) -> tuple[Floats | None, float]:
        """Picks a fleet cost to aim for, and finds the LP's best point by `cost` among those within it."""
        model, target = self._model, self._reporter.standing.target
        if (
            incumbent is None
            and model.counts.size <= _EXACT_COUNTS
            and target
            and target.value < self._reporter.best_value
        ):
            values = self._optimum(matrix.fixing(model.fleet, np.array(target.fleet, dtype=float)), cost)
            self._space.has_seen_lp = True
            return values, target.value
        if incumbent is None or not whole_problem or not self._space.has_seen_lp:
            # The fleet's cost outweighs all else here, so this is next to the LP's optimum, though no bound.
            scope = matrix if whole_problem and not self._space.has_seen_lp else self._space.sparse(matrix)
            values = self._optimum(scope, cost + _FLEET_WEIGHT * matrix.cost / matrix.cost[model.fleet].min())
            if values is None:
                return None, math.inf
            self._space.has_seen_lp |= whole_problem
            least = max(whole_bound(matrix.objective(values)), self._reporter.standing.bound)
        else:
            values, least = None, self._reporter.standing.bound
        to_beat = self._reporter.best_value if whole_problem or incumbent is None else incumbent.solution.value
        if least >= to_beat:
            return None, math.inf
        slack = _MOST_SLACK * least if whole_problem else max(matrix.cost[model.fleet].min(), (to_beat - least) / 20)
        room = min(to_beat - 1 - least, slack)
        aim = least + round(room * self._space.random.uniform(0.3, 1))
        if values is None:
            values = self._optimum(self._space.sparse(matrix).with_row(matrix.cost, aim), cost)
        return values, aim

    def _optimum(self, matrix: Matrix, cost: Floats) -> Floats | None:
        return Relaxation(replace(matrix, cost=cost)).solve().values
