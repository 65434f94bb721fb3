"""Models handed whole to a solver, on one core and with its default settings."""

import json
import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from benchmarks.models import compact, expert, plain, with_depots
from engine import Instance
from engine.problem.costs import CostScale
from engine.solver.loaded import Loaded
from engine.solver.matrix import Matrix

MODELS: dict[str, Callable[[Instance], Matrix]] = {
    "plain": plain,
    "expert": expert,
    "compact": compact,
    "depots": with_depots,
}


def one_lp(instance: Instance) -> dict[str, Any]:
    """The unit of time: building the expert model, and solving its LP by interior point with crossover."""
    started = time.monotonic()
    bound = Loaded(expert(instance), {"solver": "ipm"}).run().bound
    return {"seconds": time.monotonic() - started, "value": bound * float(CostScale(instance).step)}


def on_highs(instance: Instance, model: str, time_limit: float) -> dict[str, Any]:
    """It counts as proven at HiGHS's default gap of 0.01%."""
    started, step = time.monotonic(), float(CostScale(instance).step)
    matrix = MODELS[model](instance)
    loaded = Loaded(matrix, {"time_limit": max(1.0, time_limit - (time.monotonic() - started))}, integer=True)
    history = []

    def note(cost: float, bound: float) -> None:
        seconds = time.monotonic() - started
        history.append({"seconds": seconds, "best": round(cost * step), "lower_bound": round(max(0, bound) * step)})

    loaded.highs.cbMipImprovingSolution.subscribe(
        lambda event: note(
            event.data_out.objective_function_value * loaded.scale, event.data_out.mip_dual_bound * loaded.scale
        )
    )
    outcome = loaded.run(mip=True)
    if outcome.values is not None:
        cost = matrix.objective(outcome.values)
        note(cost, cost if outcome.finished else outcome.bound)
    return {"history": history, "seconds": time.monotonic() - started}


def on_another_solver(instance: Instance, solver: str, time_limit: float) -> dict[str, Any]:
    """The expert model, by way of a file, since OR-Tools cannot share a process with highspy."""
    started, step = time.monotonic(), float(CostScale(instance).step)
    loaded = Loaded(expert(instance), {}, integer=True)
    built = time.monotonic() - started
    with tempfile.TemporaryDirectory() as folder:
        loaded.highs.writeModel(path := str(Path(folder) / "expert.mps"))
        command = [sys.executable, "-m", "benchmarks.other_solvers", solver, path, str(max(1, time_limit - built))]
        seconds, cost, bound = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    step *= loaded.scale
    end = {"seconds": built + seconds, "best": round((cost or 0) * step), "lower_bound": round(max(0, bound) * step)}
    return {"history": [end] if cost and math.isfinite(cost) else [], "seconds": built + seconds}
