"""The Peak Period Lower Bound (thesis, section 4.1), in PuLP."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pulp

from engine.problem.compositions import Catalogue, Ints
from engine.problem.costs import CostScale
from engine.problem.instance import Instance
from engine.problem.network import OUTSIDE, Network
from engine.problem.trains import Train
from engine.solver.highs import shadow_prices, solve_mip
from engine.solver.matrix import Matrix


@dataclass(frozen=True)
class Peak:
    demand: int
    """The optimum of (1)-(4): the most seats needed by trains of which no unit can serve two."""
    trains: tuple[int, ...]
    """Those trains, the set S."""
    compositions: dict[int, tuple[int, ...]] | None
    """The cheapest way to cover them, (5)-(8). None where the units available cannot."""


def find_peak(instance: Instance, trains: Sequence[Train]) -> Peak:
    demand, peak_trains = peak_set(instance, trains)
    return Peak(demand, peak_trains, _cover(instance, trains, peak_trains))


def peak_set(instance: Instance, trains: Sequence[Train]) -> tuple[int, tuple[int, ...]]:
    """(1)-(4) on the station timelines: the least flow of seats, and the trains with shadow price 1.

    One day of a cyclic plan is a plan for that day alone, so the bound holds for cyclic timetables too.
    """
    network = Network(instance, trains, cyclic=False)
    problem = pulp.LpProblem("peak_period", pulp.LpMinimize)
    flow = [problem.add_variable(f"x{a}", 0) for a in range(len(network.arcs))]
    problem.setObjective(pulp.lpSum(flow[a] for a in network.stand.values()))
    for j, train in enumerate(trains):
        problem.addConstraint(flow[j] >= max(sum(instance.demand(trip)) for trip in train.trips))
    sides: dict[int, list[tuple[Any, int]]] = defaultdict(list)
    for variable, arc in zip(flow, network.arcs, strict=True):
        sides[arc.tail].append((variable, -1))
        sides[arc.head].append((variable, 1))
    for node, side in sides.items():
        if node != OUTSIDE:
            problem.addConstraint(pulp.LpConstraint(pulp.LpAffineExpression(side), pulp.LpConstraintEQ))
    demand, prices = shadow_prices(Matrix.from_pulp(problem, flow))
    return round(demand), tuple(j for j in range(len(trains)) if prices[j] > 0.5)


def _cover(
    instance: Instance, trains: Sequence[Train], peak_trains: Sequence[int]
) -> dict[int, tuple[int, ...]] | None:
    """(5)-(8) in whole units. Counting how many trains take each composition lets every rule carry over."""
    catalogue, weights = Catalogue(instance), CostScale(instance).weights
    groups: dict[int, tuple[Ints, list[int]]] = {}
    for j in peak_trains:
        compositions = catalogue.serving(trains[j].trips)
        groups.setdefault(id(compositions), (compositions, []))[1].append(j)
    problem = pulp.LpProblem("peak_period_lower_bound", pulp.LpMinimize)
    options: list[tuple[Any, tuple[int, ...], list[int]]] = []
    for compositions, members in groups.values():
        first = len(options)
        for counts in _minimal(compositions):
            options.append((problem.add_variable(f"w{len(options)}", 0, None, pulp.LpInteger), counts, members))
        problem.addConstraint(pulp.lpSum(option[0] for option in options[first:]) == len(members))
    for k, unit in enumerate(instance.unit_types):
        if unit.available is not None and options:
            problem.addConstraint(pulp.lpSum(counts[k] * w for w, counts, _ in options) <= unit.available)
    costs = [(w, sum(n * weight for n, weight in zip(counts, weights, strict=True))) for w, counts, _ in options]
    problem.setObjective(pulp.LpAffineExpression(costs))
    values = solve_mip(Matrix.from_pulp(problem, [option[0] for option in options])).values
    if values is None:
        return None
    return {
        members.pop(): counts for (_, counts, members), n in zip(options, values, strict=True) for _ in range(round(n))
    }


def _minimal(compositions: Ints) -> list[tuple[int, ...]]:
    """Those that could not do with one unit fewer."""
    known = dict.fromkeys(tuple(row) for row in compositions.tolist())
    return [c for c in known if not any(n and (*c[:k], n - 1, *c[k + 1 :]) in known for k, n in enumerate(c))]
