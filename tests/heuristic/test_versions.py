import threading

import pytest

from engine import NoPlanError, UnitType, check_plan, load_instance, solve
from engine.errors import UnsupportedRuleError
from engine.problem.records import EmptyRun
from tests.support.brute import Brute
from tests.support.tiny import instance, random_instance, random_rules, trip

VERSIONS = ("capacity", "cost", "pplb")


@pytest.mark.parametrize(
    ("name", "peak_demand"),
    [
        ("caltrain", 11_855),
        ("mbta", 26_886),
        ("trenord-200", 14_558),
        ("trenord-318", 30_261),
        ("trenord-668", 60_377),
        ("trenord-1010", 83_229),
        ("trenord-full", 194_929),
    ],
)
def test_peak_demand_of_real_timetables(shared, name, peak_demand):
    assert solve(load_instance(shared / "instances" / name), "pplb").peak_demand == peak_demand


@pytest.mark.parametrize("seed", range(40))
def test_plans_are_valid_and_the_bound_never_passes_the_optimum(seed):
    tiny = random_instance(seed, random_rules(seed, without=["cyclic"]))
    cheapest = Brute(tiny).cheapest()
    for version in VERSIONS:
        try:
            run = solve(tiny, version)
        except NoPlanError:
            assert any(unit.available is not None for unit in tiny.unit_types)
            continue
        assert run.lower_bound == run.pplb <= cheapest <= run.cost
        assert check_plan(tiny, run.plan, fleet=run.fleet) == []
        assert any("empty runs" in note for note in run.notes) == bool(tiny.empty_runs)


def test_the_versions_order_compositions_by_seats_or_by_cost():
    units = [UnitType("snug", 12, 100, 100), UnitType("roomy", 10, 150, 100), UnitType("big", 11, 300, 100)]
    trips = [trip(name, "AB", "06:00", "07:00", max_length=100, types=(name,), demand=90) for name in ("snug", "roomy")]
    tiny = instance(*trips, trip("free", "BA", "08:00", "09:00", 10, 100), units=units)
    assert solve(tiny, "capacity").plan.composition("free") == {"snug": 1}
    assert solve(tiny, "cost").plan.composition("free") == {"roomy": 1}


def test_iterations_are_seeded_and_keep_the_best():
    timetable = load_instance("regional-200")
    first, again, other = (solve(timetable, "cost", seed=seed, iterations=8) for seed in (1, 1, 2))
    costs = [[point.cost for point in run.history] for run in (first, again, other)]
    assert (first.plan, costs[0]) == (again.plan, costs[1])
    assert costs[0] != costs[2]
    assert [point.iteration for point in first.history] == list(range(1, 9))
    assert first.cost == min(costs[0])
    assert len(solve(timetable, "pplb").history) == 1


def test_it_stops_at_the_bound():
    run = solve(instance(trip("t", "AB", "06:00", "07:00")), "cost")
    assert (run.status, len(run.history)) == ("optimal", 1)


def test_a_stop_keeps_the_best_iteration():
    stop = threading.Event()
    run = solve(load_instance("regional-318"), "cost", stop, lambda p: p.history and stop.set(), iterations=10**6)
    assert (run.ending, run.faults()) == ("stopped", [])


@pytest.mark.parametrize("seed", range(20))
def test_with_empty_runs_the_fleet_is_the_least_for_the_compositions(seed):
    tiny = random_instance(seed, {"empty", *random_rules(seed, without=["available"])})
    brute = Brute(tiny)
    try:
        run = solve(tiny, "cost", iterations=1)
    except UnsupportedRuleError:
        assert tiny.rules.cyclic
        return
    chosen = [[run.plan.composition(t.name).get(name, 0) for name in run.fleet] for t in tiny.trips]
    assert list(run.fleet.values()) == brute.need(chosen)
    assert run.pplb <= brute.cheapest() <= run.cost


@pytest.mark.parametrize("version", VERSIONS)
def test_a_cyclic_timetable_is_planned_where_empty_runs_balance_it_and_else_refused_by_name(version):
    def one_way(*empty_runs):
        return instance(
            trip("t", "AB", "06:00", "07:00"), trip("u", "CC", "06:00", "07:00"), empty_runs=empty_runs, cyclic=True
        )

    assert solve(one_way(EmptyRun("B", "A", 60)), version).measures.empty_runs == 1
    for runs in ([], [EmptyRun("B", "C", 60)]):
        with pytest.raises(UnsupportedRuleError, match="'cyclic'"):
            solve(one_way(*runs), version)
