import itertools
from functools import cache

import pytest

from engine import InputError, availability, solve
from engine.studies.availability import study as availability_study
from engine.studies.availability.simulation import Days, share_interval
from tests.support.brute import Brute
from tests.support.tiny import SMALL, instance, random_instance, trip


@pytest.mark.parametrize("seed", range(6))
def test_against_brute_force_on_the_same_days(seed):
    tiny = random_instance(seed, trips=4)
    run = solve(tiny)
    study = availability(tiny, run, rates=0.8, target=0.9, days=100, seed=seed)
    days, least = Days(tuple(run.fleet.values()), [0.8, 0.8], 100, seed), cache(Brute(tiny).least_shortage)

    def shortages(stock):
        return [least(tuple(units)) for units in days.units(stock).tolist()]

    for option in study.options:
        expected = shortages(tuple(option.spares.values()))
        assert option.expected_shortage == pytest.approx(sum(expected) / 100)
        assert option.full_service == expected.count(0) / 100
        assert (option.shortage_bound, option.full_service_bound) == (option.expected_shortage, option.full_service)
        assert option.shortage_low <= option.expected_shortage <= option.shortage_high
    meeting = [stock for stock in itertools.product(range(9), repeat=2) if shortages(stock).count(0) >= 90]
    cheapest = min(sum(u.cost * n for u, n in zip(tiny.unit_types, stock, strict=True)) for stock in meeting)
    assert (study.recommended.cost, study.cheapest_proven) == (run.cost + cheapest, True)
    assert study.cost_bound == run.cost + cheapest


def test_sketches_alone_bracket_the_exact_study(monkeypatch):
    runs = [solve(random_instance(seed, trips=14)) for seed in range(10)]

    def studies():
        return [availability(run.instance, run, days=30, max_spares=1, rates=0.8) for run in runs]

    exact_studies = studies()
    monkeypatch.setattr(availability_study._Study, "_work_on", lambda *_: False)
    sketched = studies()
    assert not all(option.proven for study in sketched for option in study.options)
    for early, exact in zip(sketched, exact_studies, strict=True):
        assert all(option.proven for option in exact.options)
        assert early.cost_bound <= exact.recommended.cost <= early.recommended.cost
        final = {option.label: option for option in exact.options}
        for option in (option for option in early.options if option.label in final):
            assert option.shortage_bound <= final[option.label].expected_shortage <= option.expected_shortage
            assert option.full_service <= final[option.label].full_service <= option.full_service_bound


def test_it_searches_past_two_spares_and_agrees_with_the_binomial():
    tiny = instance(*(trip(str(n), "AB", "06:00", "07:00") for n in range(20)), units=[SMALL])
    study = availability(tiny, rates=0.9, target=0.94, days=4000)
    # With 24 units, at least 20 can run on 91.5% of days; with 25, on 96.7%.
    assert study.recommended.spares == {"S": 5}
    assert study.options[0].shortage_low < 20 * 0.1 * 50 < study.options[0].shortage_high


def test_wilsons_interval():
    assert share_interval(81, 263) == pytest.approx((0.308, 0.2553, 0.3662), abs=1e-4)


@pytest.mark.parametrize("bad", [{"rates": 1.2}, {"rates": {"X": 0.9}}, {"target": 0}, {"days": 10**7}])
def test_bad_settings_are_refused(bad):
    with pytest.raises(InputError):
        availability(random_instance(0), **bad)
