import pytest

from engine import shortage, solve, spares
from engine.studies.cases import known_plans
from engine.studies.cases.rerouting import Effort
from engine.studies.cases.runner import StudyRunner, units_of
from tests.studies.test_spares import solved
from tests.support.brute import Brute
from tests.support.tiny import LARGE, SMALL, instance, trip


@pytest.fixture(autouse=True)
def at_any_size(monkeypatch):
    monkeypatch.setattr(known_plans, "_REROUTE_TRAINS", 0)


def rerouted(tiny, run, units):
    runner = StudyRunner(tiny, None, None, None, 0, 1, False)
    known = known_plans.KnownPlans(runner.instance, runner.trains, runner.budget)
    known.admit_plan(run.plan)
    with runner.working():
        runner.reroute_cases(known, [units], runner.budget, Effort(3, afresh=True, with_lp=True))
    assert runner.notes == []
    return known.lower([units])[0], known.best(units).shortage


def test_alone_it_mostly_finds_the_least_shortage():
    exact = 0
    for seed in range(8):
        tiny, run = solved(seed)
        units = tuple(max(0, count - 1) for count in units_of(run.fleet))
        bound, found = rerouted(tiny, run, units)
        least = Brute(tiny).least_shortage(units)
        assert bound <= least <= found
        exact += found == least
    assert exact >= 6


def test_the_large_unit_moves_to_the_full_train():
    tiny = instance(
        trip("full", "AB", "06:00", "07:00", 300), trip("other", "CD", "06:00", "07:00", 110), units=[SMALL, LARGE]
    )
    assert rerouted(tiny, solve(tiny), (1, 1))[1] == shortage(tiny, {"S": 1, "L": 1}).shortage == 110


@pytest.mark.parametrize("seed", range(2))
def test_in_place_ends_the_same_with_and_without_it(seed, monkeypatch):
    tiny, run = solved(seed)
    quick = spares(tiny, run, recovery="in-place", max_spares=1)
    monkeypatch.setattr(known_plans, "_REROUTE_TRAINS", 100)
    plain = spares(tiny, run, recovery="in-place", max_spares=1)
    assert ([o.weighted for o in quick.options], quick.faults()) == ([o.weighted for o in plain.options], [])
