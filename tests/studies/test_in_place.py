from collections import Counter
from dataclasses import replace

import pytest

from engine import NoPlanExistsError, generate, solve, spares
from engine.studies.spares import placing
from tests.support.brute import DAY, Brute
from tests.support.tiny import SMALL, instance, random_instance, trip


def test_a_unit_that_is_still_on_its_way_cannot_take_the_first_train():
    night = instance(
        trip("morning", "XX", "06:00", "07:00", demand=100),
        trip("sleeper", "XX", "22:00", "34:00", demand=10),
        units=[SMALL],
        cyclic=True,
    )
    without, with_one = spares(night, recovery="in-place", max_spares=1).options
    assert (without.worst, without.proven, with_one.worst) == (100, True, 0)


def test_units_that_the_plan_does_not_need_are_placed_before_any_is_bought():
    shuttle = instance(
        trip("first", "AC", "06:00", "06:30"),
        trip("second", "CB", "07:00", "07:30"),
        trip("third", "BC", "08:00", "08:30"),
        trip("fourth", "CB", "09:00", "09:30"),
        units=[SMALL],
    )
    study = spares(shuttle, {"S": 4}, recovery="in-place")
    assert (study.recommended.spares, study.recommended.worst, study.faults()) == ({"S": 0}, 0, [])
    assert study.stabling == {"A": {"S": 2}, "C": {"S": 2}}


def stations_day(tiny, chosen, k):
    """For one type: when and where units leave (-) and are ready again (+), on the clock of the first day."""
    start = min(t.departure for t in tiny.trips)
    for t, counts in zip(tiny.trips, chosen, strict=True):
        leaves = start + (t.departure - start) % DAY
        yield leaves, 1, t.origin, -counts[k]
        yield leaves + t.arrival - t.departure + tiny.turn_seconds(t.destination), 0, t.destination, counts[k]


def can_run_today(tiny, chosen, k, ready):
    units = Counter()
    for _, _, place, change in sorted([*stations_day(tiny, chosen, k), *((time, 0, p, 1) for time, p in ready)]):
        units[place] += change
        if units[place] < 0:
            return False
    return True


def cyclic_with_night_trains(seed):
    for attempt in range(seed, 999_000, 1000):
        tiny = random_instance(attempt, ["cyclic", "turns"], trips=4)
        tiny = replace(tiny, trips=tuple(replace(t, arrival=t.arrival + 4 * 3600) for t in tiny.trips))
        try:
            run = solve(tiny) if any(t.arrival > DAY + 4 * 3600 for t in tiny.trips) else None
        except NoPlanExistsError:
            continue
        if run:
            return tiny, run
    raise AssertionError("no draw has a plan")


@pytest.mark.parametrize("seed", range(10))
def test_night_trains_against_brute_force(seed):
    tiny, run = cyclic_with_night_trains(seed)
    study, brute = spares(tiny, run, recovery="in-place", max_spares=1), Brute(tiny)
    base = [tuple(run.plan.composition(t.name).get(name, 0) for name in run.fleet) for t in tiny.trips]
    start = min(t.departure for t in tiny.trips)

    def ready_times(k, name, placement):
        events = stations_day(tiny, base, k)
        late = [(t, p) for time, _, p, n in events for t in range(time - DAY, start, -DAY) for _ in range(n)]
        there = Counter(p for table in (study.stabling, placement) for p in table for _ in range(table[p].get(name, 0)))
        return sorted([*late, *((0, p) for p in (there - Counter(p for _, p in late)).elements())])

    def fits(chosen, k, ready):
        repeats = brute.starts(tuple(counts[k] for counts in chosen))
        there = Counter(place for _, place in ready)
        return any(not Counter(way) - there for way in repeats) and can_run_today(tiny, chosen, k, ready)

    for option in study.options:
        worst = Counter()
        for case in option.cases:
            ready = {name: ready_times(k, name, option.placement) for k, name in enumerate(run.fleet)}
            ready[case.failed].remove(next(unit for unit in ready[case.failed] if unit[1] == case.station))
            plans = (s for s, c in brute.by_shortage() if all(fits(c, *pair) for pair in enumerate(ready.values())))
            least = next(plans)
            assert case.lower_bound <= least <= case.shortage
            worst[case.failed] = max(worst[case.failed], least)
        assert option.shortage == dict(worst)


def test_following_the_bounds_finds_what_trying_every_placement_does(monkeypatch):
    timetable = generate(24, 1)
    run = solve(timetable)
    every = spares(timetable, run, recovery="in-place", max_spares=1)
    monkeypatch.setattr(placing, "_FEW_TRIES", 0)
    monkeypatch.setattr(placing, "_MOST_TRIES", 0)
    guided = spares(timetable, run, recovery="in-place", max_spares=1)
    assert all(option.proven for option in every.options)
    assert len({option.weighted for option in every.options}) > 2
    for exact, found in zip(every.options, guided.options, strict=True):
        assert exact.weighted <= found.weighted <= 1.1 * exact.weighted
        assert not found.proven or not found.worst or not any(found.spares.values())
    assert every.faults() == guided.faults() == []
