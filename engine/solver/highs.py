"""The ways in which a matrix is solved: as an LP, once or again and again, or as a MIP."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import highspy
import numpy as np

from engine.solver.clock import InterruptedJobError, clock
from engine.solver.loaded import Loaded, Outcome as Outcome
from engine.solver.matrix import Floats, Indices, Matrix

_PRIMAL_SIMPLEX, _DUAL_SIMPLEX = 4, 1
_DEVEX = 1
_SIMPLEX_ROWS = 1500
"""Above this, the interior point method is most often the quicker."""
_WARM_ITERATIONS = 4000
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
        "mip_find_analytic_centre": False,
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
class Watcher:
    """Hooks into a running MIP."""

    on_solution: Callable[[Floats], None] = lambda values: None
    on_bound: Callable[[float], None] = lambda bound: None
    should_stop: Callable[[], bool] = lambda: False
    outside_solution: Callable[[], Floats | None] = lambda: None


def _method(loaded: Loaded, simplex_rows: float = _SIMPLEX_ROWS) -> str:
    return "ipm" if loaded.rows > simplex_rows else "simplex"


class Relaxation:
    """A matrix's LP, kept so that each solve after a change starts from the last basis."""

    def __init__(self, matrix: Matrix, *, merge: bool = False, simplex_rows: float = _SIMPLEX_ROWS) -> None:
        """`merge` shrinks a matrix that is mostly fixed, but leaves only its cost to be changed, and no prices."""
        self._loaded = Loaded(matrix, {}, merge=merge)
        self._loaded.set({"solver": _method(self._loaded, simplex_rows)})

    def solve(self, seconds: float = math.inf) -> Outcome:
        self._loaded.limit_lp(seconds)
        outcome = self._loaded.run()
        if not outcome.finished and seconds == math.inf:
            # Crossover can stall on a degenerate LP that the simplex method then finishes.
            self._loaded.set({"solver": "simplex", "simplex_strategy": _DUAL_SIMPLEX})
            outcome = self._loaded.run()
        self._loaded.set({"solver": "simplex", "simplex_strategy": _PRIMAL_SIMPLEX})
        return outcome

    def set_cost(self, cost: Floats) -> None:
        self._loaded.set_cost(cost)

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        self._loaded.set_bounds(columns, lower, upper)
        self._loaded.set({"simplex_strategy": _DUAL_SIMPLEX})

    def row_prices(self) -> Floats:
        """Each row's dual value at the last optimum."""
        return self._loaded.row_prices()


class CappedRelaxation:
    """A matrix's LP, solved again and again with other caps on the same columns, which must start from zero."""

    def __init__(self, matrix: Matrix, columns: Indices) -> None:
        self._loaded = Loaded(matrix, {"simplex_strategy": _DUAL_SIMPLEX})
        self._matrix, self._columns = matrix, columns
        self._warm = False

    def solve(self, caps: Floats) -> tuple[Outcome, Floats]:
        """The optimum, and for each cap the most that one more unit of it can take off that."""
        loaded = self._loaded
        loaded.set_bounds(self._columns, np.zeros(len(caps)), caps)
        outcome = Outcome(None, -math.inf, False)
        if self._warm:
            # Past so many steps from the last basis, the interior point method is the quicker way.
            loaded.set({"solver": "simplex", "simplex_iteration_limit": _WARM_ITERATIONS})
            outcome = loaded.run()
        if not outcome.finished:
            loaded.highs.clearSolver()
            loaded.set({"solver": _method(loaded), "simplex_iteration_limit": highspy.kHighsIInf})
            outcome = loaded.run()
        self._warm = outcome.values is not None
        if not self._warm:
            return outcome, np.zeros(len(caps))
        prices = np.maximum(-self._matrix.reduced_costs(loaded.row_prices()), 0) * loaded.reduction.columns
        return outcome, prices[self._columns]


def lp_bound(matrix: Matrix) -> float:
    """The LP's optimum, less a margin for the interior point method, which skips the slow walk to a vertex."""
    outcome = Loaded(matrix, {"solver": "ipm", "run_crossover": "off"}).run()
    # Without that walk HiGHS often cannot vouch for its answer on a shortage model.
    bound = outcome.bound if outcome.finished else Relaxation(matrix).solve().bound
    return bound - 1e-7 * abs(bound) if math.isfinite(bound) else bound


def rough_optimum(matrix: Matrix, tolerance: float) -> tuple[Floats, Floats] | None:
    """Values and row prices from well inside the LP's optima, and only near them. No bound may be read from these."""
    options = {"solver": "ipm", "run_crossover": "off", "presolve": "off", "ipm_optimality_tolerance": tolerance}
    loaded = Loaded(
        matrix, options | {"primal_feasibility_tolerance": tolerance, "dual_feasibility_tolerance": tolerance}
    )
    if loaded.run().bound == math.inf or not (solution := loaded.highs.getSolution()).dual_valid:
        return None
    return loaded.reduction.expand(solution.col_value), loaded.row_prices()


def network_optimum(matrix: Matrix) -> Floats | None:
    """For an LP so easy that presolve would take longer than solving it."""
    options = {"solver": "simplex", "presolve": "off", "simplex_dual_edge_weight_strategy": _DEVEX}
    return Loaded(matrix, options, merge=True).run().values


def shadow_prices(matrix: Matrix) -> tuple[float, Floats]:
    """The optimum of an LP, and each row's dual value at a vertex."""
    loaded = Loaded(matrix, {"solver": "simplex"})
    outcome = loaded.run()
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
    loaded = Loaded(matrix, options | _STYLES[style], integer=True, merge=True)
    if not loaded.small.integer.any():
        return loaded.run()
    loaded.set({"mip_lp_solver": _method(loaded)})
    loaded.set({"mip_abs_gap": tolerance / loaded.scale, "objective_target": float(target) / loaded.scale})
    if start is not None:
        solution = highspy.HighsSolution()
        solution.col_value = start[loaded.reduction.columns].tolist()
        loaded.highs.setSolution(solution)
    _watch(loaded, watcher or Watcher(), seconds)
    return loaded.run(mip=True)


def _watch(loaded: Loaded, watcher: Watcher, seconds: float) -> None:
    def found(event: Any) -> None:
        # The hooks solve models of their own, and no exception may pass through HiGHS.
        with contextlib.suppress(InterruptedJobError):
            watcher.on_solution(loaded.reduction.expand(event.data_out.mip_solution))

    def poll(event: Any) -> None:
        if math.isfinite(event.data_out.mip_dual_bound):
            watcher.on_bound(event.data_out.mip_dual_bound * loaded.scale)
        loaded.checks += 1
        spent = clock.counting and loaded.work(0) > seconds
        if spent or clock.interrupt.is_set() or watcher.should_stop():
            event.interrupt()

    def offer(event: Any) -> None:
        with contextlib.suppress(InterruptedJobError):
            if (values := watcher.outside_solution()) is not None:
                event.data_in.setSolution(values[loaded.reduction.columns])

    loaded.highs.cbMipImprovingSolution.subscribe(found)
    loaded.highs.cbMipInterrupt.subscribe(poll)
    loaded.highs.cbMipUserSolution.subscribe(offer)
