"""`python -m benchmarks.other_solvers SOLVER FILE SECONDS` prints the time, the cost and the bound for an MPS file."""

import json
import sys
import time
from importlib import import_module


def scip(path: str, seconds: float) -> tuple[float, float | None, float]:
    model = import_module("pyscipopt").Model()
    model.hideOutput()
    model.readProblem(path)
    model.setParams({"limits/time": seconds, "limits/gap": 1e-4})
    started = time.monotonic()
    model.optimize()
    cost = model.getObjVal() if model.getNSols() else None
    proven = cost is not None and model.getStatus() in ("optimal", "gaplimit")
    return time.monotonic() - started, cost, model.getObjVal() if proven else model.getDualbound()


def cp_sat(path: str, seconds: float) -> tuple[float, float | None, float]:
    """With its default of every core."""
    builder = import_module("ortools.linear_solver.python.model_builder")
    model, solver = builder.Model(), builder.Solver("sat")
    model.import_from_mps_file(path)
    for variable in model.get_variables():
        # It knows only whole numbers in a range, and every flow is whole.
        variable.is_integral, variable.upper_bound = True, min(variable.upper_bound, 100_000)
    solver.set_time_limit_in_seconds(seconds)
    started = time.monotonic()
    found = solver.solve(model) in (builder.SolveStatus.OPTIMAL, builder.SolveStatus.FEASIBLE)
    return (
        time.monotonic() - started,
        solver.objective_value if found else None,
        solver.best_objective_bound if found else 0,
    )


if __name__ == "__main__":
    print(json.dumps({"SCIP": scip, "CP-SAT": cp_sat}[sys.argv[1]](sys.argv[2], float(sys.argv[3]))))
