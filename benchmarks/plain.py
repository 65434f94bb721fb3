"""The yardstick: the textbook integer program, handed whole to HiGHS on one core with its default settings."""

import math
import time
from collections import defaultdict
from typing import Any

import highspy
import pulp

from engine import Instance
from engine.problem.network import OUTSIDE, Network


def solve_plain(instance: Instance, time_limit: float) -> dict[str, Any]:
    """A count per trip and type, a seat row, a length row and flow balance at the stations."""
    started = time.monotonic()
    network, units = Network(instance), instance.unit_types
    problem = pulp.LpProblem("plain", pulp.LpMinimize)
    flow = [
        [
            problem.add_variable(f"x{a}_{k}", 0, cat=pulp.LpInteger if a < len(network.trains) else pulp.LpContinuous)
            for k in range(len(units))
        ]
        for a in range(len(network.arcs))
    ]
    problem += pulp.lpSum(
        arc.days * unit.cost * count
        for arc, counts in zip(network.arcs, flow, strict=True)
        if arc.days
        for unit, count in zip(units, counts, strict=True)
    )
    for train, counts in zip(network.trains, flow, strict=False):
        (trip,) = train.trips
        demand, first = instance.demand(trip)
        problem += pulp.lpDot([unit.seats for unit in units], counts) >= max(1, demand)
        problem += pulp.lpDot([unit.length for unit in units], counts) <= instance.max_length(trip)
        if first:
            problem += pulp.lpDot([unit.seats_first for unit in units], counts) >= first
        if instance.max_units(trip):
            problem += pulp.lpSum(counts) <= instance.max_units(trip)
    sides: dict[tuple[int, int], list[Any]] = defaultdict(list)
    for arc, counts in zip(network.arcs, flow, strict=True):
        for k, count in enumerate(counts):
            sides[arc.tail, k].append(-count)
            sides[arc.head, k].append(count)
    for (node, _), side in sides.items():
        if node != OUTSIDE or network.cyclic:
            problem += pulp.lpSum(side) == 0
    solver = pulp.HiGHS(msg=False, threads=1, timeLimit=max(1, time_limit - (time.monotonic() - started)))
    solver.createAndConfigureSolver(problem)
    solver.buildSolverModel(problem)
    history = []

    def note(cost: float, bound: float) -> None:
        if math.isfinite(cost):
            history.append({"seconds": time.monotonic() - started, "best": round(cost), "lower_bound": max(0, bound)})

    highs = problem.solverModel
    highs.cbMipImprovingSolution.subscribe(
        lambda event: note(event.data_out.objective_function_value, event.data_out.mip_dual_bound)
    )
    highs.run()
    info, proven = highs.getInfo(), highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        note(info.objective_function_value, round(info.objective_function_value) if proven else info.mip_dual_bound)
    return {"history": history, "seconds": time.monotonic() - started}
