"""The one place that talks to HiGHS.

PuLP's own interface calls a time limit "Optimal" and drops warm starts, so statuses, bounds and starting
solutions go through highspy directly.
"""

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import highspy
import numpy as np

from engine.solver.clock import InterruptedJobError, clock
from engine.solver.matrix import Floats, Indices, Matrix, scale_for

_Status = highspy.HighsModelStatus
# Objectives here never fall below zero, so "unbounded or infeasible" can only be the second.
_INFEASIBLE = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)
_PRIMAL_SIMPLEX, _DUAL_SIMPLEX = 4, 1
_INTERIOR_POINT_FROM_ROWS = 1500
_WARM_ITERATIONS = 4000
_LARGEST_COST = 2**20
"""HiGHS's tolerances are absolute, so larger costs are scaled down."""
Style = Literal["full", "branch", "quick"]
_STYLES: dict[Style, dict[str, Any]] = {
    "full": {},
    # For a proof from a good start, where HiGHS's own heuristics would take most of the time.
    "branch": {
        "mip_heuristic_effort": 0.0,
        "mip_heuristic_run_rins": False,
        "mip_heuristic_run_rens": False,
        "mip_heuristic_run_root_reduced_cost": False,
        "mip_allow_restart": False,
    },
    # For a good solution of a small MIP, where cuts and strong branching would.
    "quick": {
        "mip_pscost_minreliable": 0,
        "mip_pool_soft_limit": 1,
        "mip_allow_cut_separation_at_nodes": False,
        "mip_allow_restart": False,
        "mip_find_analytic_centre": False,
        "mip_detect_symmetry": False,
        "mip_heuristic_run_root_reduced_cost": False,
    },
}


@dataclass(frozen=True)
class Outcome:
    values: Floats | None
    bound: float
    """No solution is better: infinite where none exists, minus infinite where nothing is known."""
    finished: bool
    """Solved to the end, so `values` is optimal or there is no solution."""


@dataclass(frozen=True)
class Watcher:
    """Hooks into a running MIP."""

    on_solution: Callable[[Floats], None] = lambda values: None
    on_bound: Callable[[float], None] = lambda bound: None
    should_stop: Callable[[], bool] = lambda: False
    outside_solution: Callable[[], Floats | None] = lambda: None


class _Loaded:
    """A matrix handed to HiGHS without its fixed columns."""

    def __init__(self, matrix: Matrix, *, integer: bool, options: dict[str, Any]) -> None:
        self.whole = matrix
        small, self.free, self._rows = matrix.without_fixed()
        self.small = small
        self.checks = 0
        """How often a MIP has asked whether to go on."""
        self.scale = scale_for(small.cost, _LARGEST_COST)
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self.set({"output_flag": False, "threads": 1} | options)
        rows = len(small.row_lower)
        self.highs.passModel(
            len(small.cost),
            rows,
            len(small.value),
            int(highspy.MatrixFormat.kRowwise),
            int(highspy.ObjSense.kMinimize),
            small.offset / self.scale,
            small.cost / self.scale,
            small.lower,
            small.upper,
            small.row_lower,
            small.row_upper,
            np.searchsorted(small.row, np.arange(rows)).astype(np.int32),
            small.column.astype(np.int32),
            small.value,
            (small.integer & integer).astype(np.int32),
        )

    @property
    def method(self) -> str:
        return "ipm" if len(self.small.row_lower) > _INTERIOR_POINT_FROM_ROWS else "simplex"

    def set(self, options: dict[str, Any]) -> None:
        for name, value in options.items():
            if self.highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise ValueError(f"HiGHS refused the option {name}={value}")

    def expand(self, values: Any) -> Floats:
        whole = self.whole.lower.copy()
        whole[self.free] = values
        return whole

    def set_cost(self, cost: Floats) -> None:
        count = len(self.small.cost)
        self.scale = scale_for(cost[self.free], _LARGEST_COST)
        self.highs.changeColsCost(count, np.arange(count, dtype=np.int32), cost[self.free] / self.scale)
        fixed = self.whole.offset + float(cost[~self.free] @ self.whole.lower[~self.free])
        self.highs.changeObjectiveOffset(fixed / self.scale)

    def row_prices(self) -> Floats:
        prices = np.zeros(len(self._rows))
        if self.free.any():
            prices[self._rows] = self.highs.getSolution().row_dual
        return prices * self.scale

    def work(self, simplex_iterations: int, interior_iterations: int = 0, checks: int = 0) -> float:
        """About the seconds that these take, from the matrix's size alone."""
        rows, entries = len(self.small.row_lower), len(self.small.value)
        simplex = max(0, simplex_iterations) * (2e-5 + 1.5e-8 * rows)
        interior = max(0, interior_iterations) * 5e-8 * math.pow(entries, 1.25)
        return 5e-4 + entries * (1e-6 + 1e-7 * checks) + simplex + interior

    def run(self, *, mip: bool) -> Outcome:
        if clock.interrupt.is_set():
            raise InterruptedJobError
        if (self.small.lower > self.small.upper).any():
            return Outcome(None, math.inf, True)
        if not self.free.any():
            broken = len(self.small.row_lower) > 0
            return Outcome(None if broken else self.expand([]), math.inf if broken else self.small.offset, True)
        self.highs.run()
        status, info = self.highs.getModelStatus(), self.highs.getInfo()
        clock.work += self.work(info.simplex_iteration_count, info.ipm_iteration_count, self.checks)
        if status in _INFEASIBLE:
            return Outcome(None, math.inf, True)
        finished = status == _Status.kOptimal
        feasible = finished or (mip and info.primal_solution_status == highspy.kSolutionStatusFeasible)
        values = self.expand(self.highs.getSolution().col_value) if feasible else None
        if finished:
            return Outcome(values, info.objective_function_value * self.scale, True)
        # After a solver error the dual bound means nothing.
        limited = (_Status.kTimeLimit, _Status.kSolutionLimit, _Status.kInterrupt, _Status.kObjectiveTarget)
        trusted = mip and status in limited and math.isfinite(info.mip_dual_bound)
        return Outcome(values, info.mip_dual_bound * self.scale if trusted else -math.inf, False)


class Relaxation:
    """A matrix's LP, kept so that each solve after a change starts from the last basis."""

    def __init__(self, matrix: Matrix) -> None:
        self._loaded = _Loaded(matrix, integer=False, options={})
        self._loaded.set({"solver": self._loaded.method})

    def solve(self) -> Outcome:
        outcome = self._loaded.run(mip=False)
        if not outcome.finished:
            # Crossover can stall on a degenerate LP that the simplex method then finishes.
            self._loaded.set({"solver": "simplex", "simplex_strategy": _DUAL_SIMPLEX})
            outcome = self._loaded.run(mip=False)
        self._loaded.set({"solver": "simplex", "simplex_strategy": _PRIMAL_SIMPLEX})
        return outcome

    def set_cost(self, cost: Floats) -> None:
        self._loaded.set_cost(cost)

    def row_prices(self) -> Floats:
        """Each row's dual value at the last optimum."""
        return self._loaded.row_prices()


class CappedRelaxation:
    """A matrix's LP, solved again and again with other caps on the same columns, which must start from zero."""

    def __init__(self, matrix: Matrix, columns: Indices) -> None:
        self._loaded = _Loaded(matrix, integer=False, options={"simplex_strategy": _DUAL_SIMPLEX})
        self._free = self._loaded.free[columns]
        self._columns = (np.cumsum(self._loaded.free) - 1)[columns[self._free]].astype(np.int32)
        self._warm = False

    def solve(self, caps: Floats) -> tuple[Outcome, Floats]:
        """The optimum, and for each cap the most that one more unit of it can take off that."""
        loaded, count = self._loaded, len(self._columns)
        loaded.highs.changeColsBounds(count, self._columns, np.zeros(count), caps[self._free])
        outcome = Outcome(None, -math.inf, False)
        if self._warm:
            # Past so many steps from the last basis, the interior point method is the quicker way.
            loaded.set({"solver": "simplex", "simplex_iteration_limit": _WARM_ITERATIONS})
            outcome = loaded.run(mip=False)
        if not outcome.finished:
            loaded.highs.clearSolver()
            loaded.set({"solver": loaded.method, "simplex_iteration_limit": highspy.kHighsIInf})
            outcome = loaded.run(mip=False)
        self._warm = outcome.values is not None
        prices = np.zeros(len(caps))
        if self._warm and count:
            prices[self._free] = np.maximum(-np.array(loaded.highs.getSolution().col_dual)[self._columns], 0)
        return outcome, prices * loaded.scale


def lp_bound(matrix: Matrix) -> float:
    """The LP's optimum, less a margin for the interior point method, which skips the slow walk to a vertex."""
    outcome = _Loaded(matrix, integer=False, options={"solver": "ipm", "run_crossover": "off"}).run(mip=False)
    # Without that walk HiGHS often cannot vouch for its answer on a shortage model.
    bound = outcome.bound if outcome.finished else Relaxation(matrix).solve().bound
    return bound - 1e-7 * abs(bound) if math.isfinite(bound) else bound


def shadow_prices(matrix: Matrix) -> tuple[float, Floats]:
    """The optimum of an LP, and each row's dual value at a vertex."""
    loaded = _Loaded(matrix, integer=False, options={"solver": "simplex"})
    outcome = loaded.run(mip=False)
    if outcome.values is None:
        raise ValueError("the LP has no optimum")
    return outcome.bound, loaded.row_prices()


def solve_mip(
    matrix: Matrix,
    *,
    start: Floats | None = None,
    seconds: float = math.inf,
    nodes: int | None = None,
    target: float = -math.inf,
    tolerance: float = 0.99,
    style: Style = "full",
    seed: int = 0,
    watcher: Watcher | None = None,
) -> Outcome:
    """Solve until the bound is within `tolerance`, which proves a whole-numbered objective, or a limit."""
    options: dict[str, Any] = {
        "mip_rel_gap": 0.0,
        "time_limit": math.inf if clock.counting else float(seconds),
        "random_seed": seed,
        "mip_heuristic_run_feasibility_jump": False,
    }
    if nodes is not None:
        options["mip_max_nodes"] = nodes
    loaded = _Loaded(matrix, integer=True, options=options | _STYLES[style])
    if not loaded.small.integer.any():
        return loaded.run(mip=False)
    loaded.set({"mip_lp_solver": loaded.method})
    loaded.set({"mip_abs_gap": tolerance / loaded.scale, "objective_target": float(target) / loaded.scale})
    if start is not None:
        solution = highspy.HighsSolution()
        solution.col_value = start[loaded.free].tolist()
        loaded.highs.setSolution(solution)
    _watch(loaded, watcher or Watcher(), seconds)
    return loaded.run(mip=True)


def _watch(loaded: _Loaded, watcher: Watcher, seconds: float) -> None:
    def found(event: Any) -> None:
        # The hooks solve models of their own, and no exception may pass through HiGHS.
        with contextlib.suppress(InterruptedJobError):
            watcher.on_solution(loaded.expand(event.data_out.mip_solution))

    def poll(event: Any) -> None:
        if math.isfinite(event.data_out.mip_dual_bound):
            watcher.on_bound(event.data_out.mip_dual_bound * loaded.scale)
        loaded.checks += 1
        spent = clock.counting and loaded.work(event.data_out.mip_total_lp_iterations, 0, loaded.checks) > seconds
        if spent or clock.interrupt.is_set() or watcher.should_stop():
            event.interrupt()

    def offer(event: Any) -> None:
        with contextlib.suppress(InterruptedJobError):
            if (values := watcher.outside_solution()) is not None:
                event.data_in.setSolution(values[loaded.free])

    loaded.highs.cbMipImprovingSolution.subscribe(found)
    loaded.highs.cbMipInterrupt.subscribe(poll)
    loaded.highs.cbMipUserSolution.subscribe(offer)
