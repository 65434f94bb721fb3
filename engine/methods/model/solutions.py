"""Between a model's column values and assignments."""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from engine.methods.model.flow import Model
from engine.methods.model.task import Solution
from engine.plan.assignment import Assignment, Move
from engine.problem.compositions import Ints
from engine.problem.network import Network
from engine.problem.records import EmptyRun
from engine.problem.trains import run_seconds
from engine.solver.highs import Relaxation, solve_mip
from engine.solver.matrix import Floats, Matrix

ZERO = 1e-6


@dataclass(frozen=True, eq=False)
class Point:
    """A solution with the value of every column."""

    solution: Solution
    values: Floats


def settle(model: Model, matrix: Matrix, values: Floats) -> Point | None:
    """The best whole solution with the compositions of `values` and no empty runs but those it uses."""
    matrix = matrix.capping(model.links[values[model.links] < ZERO], 0)
    return complete(model, matrix, values[model.counts].round().astype(np.int64))


def point_of(model: Model, matrix: Matrix, assignment: Assignment) -> Point | None:
    """None if the assignment does not fit the matrix's limits."""
    return complete(model, matrix.fixing(model.links, _link_flows(model, assignment)), assignment.counts)


def complete(model: Model, matrix: Matrix, counts: Ints) -> Point | None:
    """The fewest units that run these compositions, with little empty running."""
    integer, cost = matrix.integer.copy(), matrix.cost + 1e-3 * model.tidiness / (1 + model.tidiness.max())
    integer[model.links] = True
    cost[model.fleet] += 1
    fixed = replace(matrix.fixing(model.counts, counts.astype(float)), integer=integer, cost=cost)
    # Each type is a flow by itself now, so the LP is whole unless limits tie the places together.
    values = Relaxation(fixed, merge=True, simplex_rows=np.inf).solve().values
    if values is not None and abs(values - values.round())[integer].max() > ZERO:
        values = solve_mip(fixed, tolerance=1e-3).values
    if values is None:
        return None
    values = values.round(6)
    values[integer] = values[integer].round()
    value = round(float(model.matrix.cost @ values.round()))
    return Point(Solution(value, Assignment(counts, _moves(model, values))), values)


def _moves(model: Model, values: Floats) -> tuple[Move, ...]:
    """Hands each empty run to a unit that has arrived by then, the latest first."""
    network = model.network
    flow = values[model.flow].round().astype(int)
    leaving = defaultdict(list)
    for index in np.flatnonzero(values[model.links].any(axis=1)):
        leaving[network.links[index].last_train].append(network.links[index])
    moves = []
    for queue in network.queue.values():
        for k in range(model.type_count):
            waiting: list[int] = []
            for j in queue:
                waiting += [j] * flow[j, k]
                del waiting[len(waiting) - flow[network.stay[j], k] :]
                for link in leaving[j]:
                    moves += [Move(waiting.pop(), k, link.run) for _ in range(flow[link.arc, k])]
    return tuple(moves)


def _link_flows(model: Model, assignment: Assignment) -> Floats:
    flows = np.zeros(model.links.shape)
    if not assignment.moves:
        return flows
    network = model.network
    position = {j: n for queue in network.queue.values() for n, j in enumerate(queue)}
    by_run: dict[EmptyRun, list[tuple[int, int]]] = defaultdict(list)
    # A run's links were made from the last arrival backwards.
    for index, link in reversed(list(enumerate(network.links))):
        by_run[link.run].append((position[link.last_train], index))
    for move in assignment.moves:
        links = by_run.get(move.run) or by_run[_stand_in(network, move.run)]
        at = bisect_left(links, (position.get(move.train, len(position)), -1))
        if at < len(links):
            flows[links[at][1], move.unit_type] += 1
    return flows


def _stand_in(network: Network, run: EmptyRun) -> EmptyRun:
    """For a run that the network left out: the slowest of those that are as quick, which is also the shortest."""
    instance = network.instance
    alike = [
        other
        for other in network.runs.get(instance.place(run.origin), ())
        if instance.place(other.destination) == instance.place(run.destination)
        and run_seconds(other, instance) <= run_seconds(run, instance)
    ]
    return alike[-1] if alike else run
