"""The one place that holds a HiGHS model.

PuLP's own interface calls a time limit "Optimal" and drops warm starts, so statuses, bounds and starting
solutions go through highspy directly.
"""

import math
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from engine.solver.clock import InterruptedJobError, clock
from engine.solver.matrix import Floats, Indices, Matrix, scale_for
from engine.solver.reduction import reduced

_Status = highspy.HighsModelStatus
# No model here is unbounded, so "unbounded or infeasible" can only be the second.
_INFEASIBLE = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)
_AT_A_LIMIT = (_Status.kTimeLimit, _Status.kSolutionLimit, _Status.kInterrupt, _Status.kObjectiveTarget)
_LARGEST_COST = 2**20
"""HiGHS's tolerances are absolute, so larger costs are scaled down."""


@dataclass(frozen=True)
class Outcome:
    values: Floats | None
    bound: float
    """No solution is better: infinite where none exists, minus infinite where nothing is known."""
    finished: bool
    """Solved to the end, so `values` is optimal or there is no solution."""


class Loaded:
    """A reduced matrix handed to HiGHS. Whatever goes in or comes out is in the terms of the whole matrix."""

    def __init__(self, matrix: Matrix, options: dict[str, Any], *, integer: bool = False, merge: bool = False) -> None:
        """Prices and changed bounds are only right without `merge`."""
        self.reduction = reduced(matrix, merge=merge)
        small = self.small = self.reduction.small
        self.rows = len(small.row_lower)
        self.scale = scale_for(small.cost, _LARGEST_COST)
        self.checks = 0
        """How often a MIP has asked whether to go on."""
        self._offset, self._own_offset = small.offset, matrix.offset
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self.set({"output_flag": False, "threads": 1} | options)
        self.highs.passModel(
            len(small.cost),
            self.rows,
            len(small.value),
            int(highspy.MatrixFormat.kRowwise),
            int(highspy.ObjSense.kMinimize),
            small.offset / self.scale,
            small.cost / self.scale,
            small.lower,
            small.upper,
            small.row_lower,
            small.row_upper,
            np.searchsorted(small.row, np.arange(self.rows)).astype(np.int32),
            small.column.astype(np.int32),
            small.value,
            (small.integer & integer).astype(np.int32),
        )

    def set(self, options: dict[str, Any]) -> None:
        for name, value in options.items():
            if self.highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise ValueError(f"HiGHS refused the option {name}={value}")

    def set_cost(self, cost: Floats) -> None:
        cost, constant = self.reduction.cost(cost)
        self.scale, self._offset = scale_for(cost, _LARGEST_COST), self._own_offset + constant
        self.highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost / self.scale)
        self.highs.changeObjectiveOffset(self._offset / self.scale)

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        """Columns that the matrix fixed stay as they are."""
        source = self.reduction.source[columns]
        free = source >= 0
        self.highs.changeColsBounds(int(free.sum()), source[free].astype(np.int32), lower[free], upper[free])

    def limit_lp(self, seconds: float) -> None:
        """For the next run."""
        if clock.counting:
            iterations = min(seconds / (self.work(1) - self.work(0)), highspy.kHighsIInf)
            self.set({"simplex_iteration_limit": int(iterations)})
        else:
            # HiGHS's clock runs on from one solve to the next.
            self.set({"time_limit": self.highs.getRunTime() + seconds})

    def row_prices(self) -> Floats:
        prices = np.zeros(len(self.reduction.rows))
        if len(self.small.cost):
            prices[self.reduction.rows] = self.highs.getSolution().row_dual
        return prices * self.scale

    def work(self, simplex_iterations: int, interior_iterations: int = 0) -> float:
        """About the seconds that these take, from the matrix's size alone."""
        entries = len(self.small.value)
        # A MIP tells its iterations only at the end, so until then they are guessed from its checks.
        simplex = max(simplex_iterations, self.checks * max(40, self.rows / 20)) * (3e-5 + 1.5e-8 * self.rows)
        interior = max(0, interior_iterations) * 5e-8 * math.pow(entries, 1.25)
        return 1e-3 + entries * (1e-6 + 1e-7 * self.checks) + simplex + interior

    def run(self, *, mip: bool = False) -> Outcome:
        if clock.interrupt.is_set():
            raise InterruptedJobError
        if (self.small.lower > self.small.upper).any() or (self.rows and not len(self.small.cost)):
            return Outcome(None, math.inf, True)
        if not len(self.small.cost):
            return Outcome(self.reduction.expand(np.zeros(0)), self._offset, True)
        self.highs.run()
        status, info = self.highs.getModelStatus(), self.highs.getInfo()
        clock.work += self.work(info.simplex_iteration_count, info.ipm_iteration_count)
        if status in _INFEASIBLE:
            return Outcome(None, math.inf, True)
        finished = status == _Status.kOptimal
        feasible = finished or (mip and info.primal_solution_status == highspy.kSolutionStatusFeasible)
        values = self.reduction.expand(self.highs.getSolution().col_value) if feasible else None
        if finished:
            return Outcome(values, info.objective_function_value * self.scale, True)
        # After a solver error the dual bound means nothing.
        trusted = mip and status in _AT_A_LIMIT and math.isfinite(info.mip_dual_bound)
        return Outcome(values, info.mip_dual_bound * self.scale if trusted else -math.inf, False)
