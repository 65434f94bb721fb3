"""The fast code against the thesis's models as printed, with an arc for every pair of trips."""

import random

import numpy as np
import pulp
import pytest

from engine.methods.heuristic.ledger import Ledger
from engine.methods.peak import find_peak
from engine.problem.network import Network
from engine.problem.trains import trains_of
from tests.support.brute import ready_for
from tests.support.tiny import random_instance


def optimum(problem):
    assert problem.solve(pulp.HiGHS(msg=False, gapRel=0, threads=1)) == pulp.LpStatusOptimal
    return round(pulp.value(problem.objective) or 0)


def connections(instance, trips):
    return [
        (i, j) for i, a in enumerate(trips) for j, b in enumerate(trips) if ready_for(instance, a, b) <= b.departure
    ]


def model_1_to_4(instance):
    trips = range(len(instance.trips))
    arcs = connections(instance, instance.trips)
    arcs += [("source", j) for j in trips if all(b != j for _, b in arcs)]
    arcs += [(i, "sink") for i in trips if all(a != i for a, _ in arcs)]
    problem = pulp.LpProblem("flow")
    x = {arc: problem.add_variable(f"x_{arc[0]}_{arc[1]}", 0) for arc in arcs}
    problem += pulp.lpSum(x[arc] for arc in arcs if arc[0] == "source")
    for j in trips:
        inflow = pulp.lpSum(x[arc] for arc in arcs if arc[1] == j)
        problem += inflow == pulp.lpSum(x[arc] for arc in arcs if arc[0] == j)
        problem += inflow >= instance.trips[j].demand
    return optimum(problem)


def model_5_to_8(instance, peak):
    problem, units = pulp.LpProblem("cover"), instance.unit_types
    w = {(t, u): problem.add_variable(f"w_{t.name}_{u.name}", 0, None, "Integer") for t in peak for u in units}
    problem += pulp.lpSum(u.cost * count for (_, u), count in w.items())
    for t in peak:
        problem += pulp.lpSum(u.seats * w[t, u] for u in units) >= max(1, t.demand)
        problem += pulp.lpSum(u.length * w[t, u] for u in units) <= t.max_length
    return optimum(problem)


def model_9_to_12(instance, trips):
    """`trips` has a trip once for each unit it takes."""
    nodes = range(len(trips))
    arcs = connections(instance, trips) + [("source", j) for j in nodes] + [(j, "sink") for j in nodes]
    problem = pulp.LpProblem("schedule")
    y = {arc: problem.add_variable(f"y_{arc[0]}_{arc[1]}", 0) for arc in arcs}
    problem += pulp.lpSum(y["source", j] for j in nodes)
    for j in nodes:
        problem += pulp.lpSum(y[arc] for arc in arcs if arc[1] == j) == 1
        problem += pulp.lpSum(y[arc] for arc in arcs if arc[0] == j) == 1
    return optimum(problem) if trips else 0


@pytest.mark.parametrize("rules", [[], ["empty"], ["turns", "same_as"]])
@pytest.mark.parametrize("seed", range(10))
def test_the_peak_and_its_bound(seed, rules):
    instance = random_instance(seed, rules, trips=14)
    trains = trains_of(instance)
    peak = find_peak(instance, trains)
    in_peak = [trains[j].trips[0] for j in peak.trains]
    assert peak.demand == model_1_to_4(instance) == sum(trip.demand for trip in in_peak)
    cost = sum(
        u.cost * n for counts in peak.compositions.values() for u, n in zip(instance.unit_types, counts, strict=True)
    )
    assert cost == model_5_to_8(instance, in_peak)
    reach = set(connections(instance, instance.trips))
    for _ in instance.trips:
        reach |= {(a, d) for a, b in reach for c, d in reach if b == c}
    assert not any(instance.trips[a] in in_peak and instance.trips[b] in in_peak for a, b in reach)


@pytest.mark.parametrize("seed", range(12))
def test_the_units_needed_as_trips_are_added(seed):
    instance = random_instance(seed, ["turns"], trips=9)
    trains, draw = trains_of(instance), random.Random(seed)
    ledger, taken = Ledger(Network(instance, trains)), [[], []]
    for j in draw.sample(range(len(trains)), len(trains)):
        counts = np.array([draw.randint(0, 2), draw.randint(0, 2)])
        foreseen = ledger.need_with(j, counts[None])[0].tolist()
        ledger.add(j, counts)
        for k, count in enumerate(counts):
            taken[k] += trains[j].trips * count
        assert foreseen == ledger.need.tolist() == [model_9_to_12(instance, trips) for trips in taken]
