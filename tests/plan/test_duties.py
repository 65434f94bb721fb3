from dataclasses import replace

import numpy as np

from engine import generate
from engine.plan.assignment import Assignment
from engine.plan.duties import form_plan
from engine.plan.measures import Stabling, measure, stabling, units_in_service
from engine.problem.network import Network
from engine.problem.rules.empty_runs import derive_empty_runs
from engine.problem.trains import trains_of
from tests.support.tiny import at, instance, trip

CROSSING = instance(
    trip("single in", "AB", "06:00", "07:00", km=10),
    trip("pair in", "CB", "06:10", "07:10", 150, km=10),
    trip("pair out", "BC", "08:00", "09:00", 150, km=20),
    trip("single out", "BA", "08:10", "09:10", km=20),
)
PLAN = form_plan(CROSSING, trains_of(CROSSING), Assignment(np.array([[1, 0], [2, 0], [2, 0], [1, 0]])))


def test_coupled_units_stay_together():
    assert [duty.trips for duty in PLAN.duties] == [("single in", "single out"), *[("pair in", "pair out")] * 2]


def test_measures():
    measures = measure(CROSSING, PLAN)
    assert (measures.unit_km, measures.unit_minutes, measures.couplings) == (90, 360, 0)
    assert measures.seat_use == 200 / 300
    assert stabling(CROSSING, PLAN) == [Stabling("A", "S", 1, 1), Stabling("C", "S", 2, 2)]
    assert (at("06:10"), 3) in units_in_service(CROSSING, PLAN)["S"]


def test_a_coupling_and_an_uncoupling_are_counted():
    plan = form_plan(CROSSING, trains_of(CROSSING), Assignment(np.array([[1, 0], [2, 0], [3, 0], [0, 1]])))
    assert (measure(CROSSING, plan).couplings, measure(CROSSING, plan).uncouplings) == (1, 0)


def test_with_all_pairs_listed_the_network_grows_with_trips_not_their_square():
    def arcs(copies):
        base = generate(60)
        trips = [
            replace(t, name=f"{t.name}+{n}", departure=t.departure + 67 * n, arrival=t.arrival + 67 * n)
            for t in base.trips
            for n in range(copies)
        ]
        return len(Network(instance(*trips, empty_runs=derive_empty_runs(base), cyclic=True)).arcs)

    assert arcs(40) <= 15 * arcs(4)
