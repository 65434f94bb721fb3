import itertools
import threading
from collections import Counter
from dataclasses import replace

import pytest

from engine import EmptyRun, InputError, NoPlanExistsError, UnitType, generate, load_instance, solve, spares
from engine.errors import UnsupportedRuleError
from engine.problem.trains import trains_of
from engine.studies.cases.stands import Stands
from tests.support.brute import Brute, compositions, missing
from tests.support.tiny import LARGE, SMALL, instance, random_instance, random_rules, trip


def solved(seed, without=()):
    for attempt in range(seed, 99_000, 1000):
        tiny = random_instance(attempt, random_rules(attempt, without=["available", *without]), trips=4)
        try:
            return tiny, solve(tiny)
        except NoPlanExistsError:
            continue
    raise AssertionError("no draw has a plan")


def units_left(study, option, failed):
    return [count + option.spares[name] - (name == failed) for name, count in study.fleet.items()]


def assert_more_spares_never_hurt(study):
    for fewer, more in itertools.permutations(study.options, 2):
        if all(fewer.spares[name] <= more.spares[name] for name in study.fleet):
            assert more.weighted <= fewer.weighted
            assert study.recovery != "replan" or all(more.shortage[t] <= fewer.shortage[t] for t in more.shortage)


@pytest.mark.parametrize("seed", range(20))
def test_replan_against_brute_force(seed):
    tiny, run = solved(seed)
    study, brute = spares(tiny, run if seed % 2 else run.fleet), Brute(tiny)
    assert len(study.options) == 9
    for option in study.options:
        failing = [name for name, count in run.fleet.items() if count]
        assert option.shortage == {name: brute.least_shortage(units_left(study, option, name)) for name in failing}
        assert option.proven
        beaten = [o for o in study.options if o.cost <= option.cost and o.weighted <= option.weighted]
        assert option.efficient == all((o.cost, o.weighted) == (option.cost, option.weighted) for o in beaten)
    assert study.faults() == []


@pytest.mark.parametrize("seed", range(20))
def test_in_place_against_brute_force(seed):
    # Night trains that arrive after the first departure have their own test.
    draws = map(solved, range(seed, 1000, 20))
    tiny, run = next((t, run) for t, run in draws if not Stands(t, trains_of(t), run.plan).deadlines)
    study, brute = spares(tiny, run, recovery="in-place", max_spares=1), Brute(tiny)
    places = sorted({tiny.place(t.origin) for t in tiny.trips})
    base = [Counter({place: units.get(name, 0) for place, units in study.stabling.items()}) for name in run.fleet]

    def weighted(placement):
        stock = [standing + Counter(spare) for standing, spare in zip(base, placement, strict=True)]
        total = 0
        for k, count in enumerate(run.fleet.values()):
            failures = [[s - Counter([place] * (n == k)) for n, s in enumerate(stock)] for place in stock[k]]
            total += count and count * max(map(brute.least_shortage_from, failures))
        return total / sum(run.fleet.values())

    for option in study.options:
        placements = itertools.product(*(itertools.combinations(places, n) for n in option.spares.values()))
        chosen = [[place for place, units in option.placement.items() if name in units] for name in run.fleet]
        assert option.weighted == weighted(chosen) == min(map(weighted, placements))
        assert option.proven
    assert study.faults() == []


def algorithm_1(tiny, peak_trips, fleet):
    """The thesis's reassignment, with the units needed recomputed from scratch at every step."""
    brute, chosen = Brute(tiny), dict.fromkeys(tiny.trips, (0, 0))

    def total(counts, field):
        return sum(getattr(unit, field) * n for unit, n in zip(tiny.unit_types, counts, strict=True))

    def first_that_fits(trip, options):
        fits = (
            c
            for c in options
            if all(a <= b for a, b in zip(brute.need(list((chosen | {trip: c}).values())), fleet, strict=True))
        )
        chosen[trip] = next(fits, (0, 0))

    in_order = sorted(tiny.trips, key=lambda t: (t.departure, t.name))
    for t in sorted(in_order, key=lambda t: t.name not in peak_trips):
        first_that_fits(t, sorted(compositions(tiny, t), key=lambda c: (total(c, "cost"), -total(c, "seats"))))
    for t in [t for t in in_order if not any(chosen[t])]:
        options = filter(any, compositions(tiny, t, may_be_short=True))
        first_that_fits(t, sorted(options, key=lambda c, t=t: (missing(tiny, t, c), total(c, "cost"))))
    return sum(missing(tiny, t, counts) for t, counts in chosen.items())


@pytest.mark.parametrize("seed", range(12))
def test_thesis_recovery_is_algorithm_1_and_replan_is_never_worse(seed):
    tiny = random_instance(seed)
    base, study = solve(tiny, "cost"), spares(tiny, recovery="thesis")
    assert study.fleet == base.fleet
    for option, replanned in zip(study.options, spares(tiny, base.fleet).options, strict=True):
        for name, seats in option.shortage.items():
            assert (
                replanned.shortage[name] <= seats == algorithm_1(tiny, base.peak_trips, units_left(study, option, name))
            )
    assert study.faults() == []


@pytest.mark.parametrize("recovery", ["replan", "in-place"])
@pytest.mark.parametrize("seed", range(2))
def test_more_spares_never_hurt_even_when_time_runs_out(recovery, seed):
    timetable = generate(150, seed)
    study = spares(timetable, solve(timetable), recovery=recovery, time_limit=1.5)
    assert_more_spares_never_hurt(study)
    assert study.faults() == []


def test_with_no_time_in_place_still_has_a_row():
    timetable = load_instance("regional-318")
    study = spares(timetable, solve(timetable, "pplb"), recovery="in-place", time_limit=0)
    assert (study.options[0].label, study.options[0].proven, study.faults()) == ("(0, 0, 0)", False, [])


def test_a_base_fleet_that_is_not_proven_is_said_to_be_so():
    assert "above the cheapest" in spares(load_instance("regional-668"), time_limit=0).notes[0]


def test_a_stop_leaves_a_checked_study():
    stop, timetable = threading.Event(), load_instance("regional-318")
    study = spares(timetable, None, stop, lambda p: p.partial and p.partial.options and stop.set())
    assert (study.ending, study.faults()) == ("stopped", [])


def test_a_type_with_no_units_cannot_fail_and_spares_keep_to_what_is_available():
    tiny = instance(trip("t", "AB", "06:00", "07:00"), units=[replace(SMALL, available=2), LARGE])
    study = spares(tiny)
    assert {name for option in study.options for name in option.shortage} == {"S"}
    assert max(option.spares["S"] for option in study.options) == 1
    assert study.recommended.spares == {"S": 1, "L": 0}
    assert "further spare buys nothing" in study.headline


def test_too_many_cases_are_refused_with_their_count():
    tiny = instance(
        trip("t", "AB", "06:00", "07:00", max_units=1), units=[UnitType(f"U{k}", 9, 99, 9) for k in range(8)]
    )
    with pytest.raises(InputError, match=r"52,488 cases.*--max-spares U0=2,U1=1"):
        spares(tiny)
    assert len(spares(tiny, max_spares={"U0": 2, "U3": 1}).options) == 6


def test_the_thesis_recovery_names_the_rule_it_cannot_honour():
    with pytest.raises(UnsupportedRuleError, match="cyclic"):
        spares(load_instance("regional-rules"), recovery="thesis")


def test_the_thesis_recovery_starts_from_a_fleet_that_needs_no_empty_run():
    twice = instance(
        trip("early", "AB", "06:00", "07:00"), trip("late", "AB", "12:00", "13:00"), empty_runs=[EmptyRun("B", "A", 60)]
    )
    study = spares(twice, recovery="thesis")
    assert (solve(twice, "cost").fleet["S"], study.fleet["S"], study.recommended.worst) == (1, 2, 0)
    assert "no use of empty runs" in study.notes[0]


def test_a_tampered_study_is_faulted():
    study = spares(random_instance(1))
    none, *rest = study.options
    borrowed = replace(none, cases=rest[-1].cases, shortage=rest[-1].shortage, worst=0, weighted=0)
    assert "units that are not there" in " ".join(replace(study, options=(borrowed, *rest)).faults())
