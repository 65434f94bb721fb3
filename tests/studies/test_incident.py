import itertools
import math
import random
import threading
from dataclasses import replace

import pytest

from engine import InputError, NoPlanExistsError, breakdown, load_instance, solve
from engine.methods.model.flow import Model
from engine.problem import trains_of
from engine.solver.highs import shadow_prices
from engine.studies import parse_moment
from engine.studies.failure.courses import cut_at
from engine.studies.failure.rest_of_day import RestOfDay
from tests.support.brute import compositions, missing, ready_for
from tests.support.tiny import SMALL, at, instance, random_instance, random_rules, trip


def least_shortage(tiny, plan, failed, time):
    """Every way for each unit to go on, from where it is, over the trips still to leave."""
    ahead = sorted((t for t in tiny.trips if t.departure >= time), key=lambda t: t.departure)
    ways = []
    for index, duty in enumerate(plan.duties):
        own = [tiny.trip_by_name[name] for name in duty.trips]
        past = [t for t in own if t.departure < time][-1:]
        onward = [
            c for size in range(len(ahead) + 1) for c in itertools.combinations(ahead, size) if index != failed or not c
        ]
        onward = [
            c for c in onward if all(ready_for(tiny, a, b) <= b.departure for a, b in itertools.pairwise([*past, *c]))
        ]
        ways.append([c for c in onward if past or not c or tiny.place(c[0].origin) == tiny.place(own[0].origin)])
    totals = []
    allowed = {t: compositions(tiny, t, may_be_short=True) for t in ahead}
    for choice in itertools.product(*ways):
        pairs = list(zip(plan.duties, choice, strict=True))
        trains = {
            t: tuple(sum(t in c and d.unit_type == u.name for d, c in pairs) for u in tiny.unit_types) for t in ahead
        }
        if all(counts in allowed[t] for t, counts in trains.items()):
            totals.append(sum(missing(tiny, t, counts) for t, counts in trains.items()))
    return min(totals)


@pytest.mark.parametrize("seed", range(25))
def test_against_brute_force(seed):
    tiny = random_instance(seed, random_rules(seed, without=["cyclic", "empty", "through", "available"]))
    run, draw = solve(tiny), random.Random(seed)
    failed, time = draw.randrange(len(run.plan.duties)), draw.randint(0, 8) * 600
    incident = breakdown(run, run.plan.unit_names[failed], time)
    assert incident.shortage == incident.lower_bound == least_shortage(tiny, run.plan, failed, time)


@pytest.mark.parametrize("seed", range(50))
def test_under_every_rule_the_past_stands_and_the_replan_is_valid(seed):
    tiny = random_instance(seed, [*random_rules(seed, without=["available", "empty"]), "empty"], trips=7)
    try:
        run = solve(tiny)
    except NoPlanExistsError:
        assert tiny.rules.cyclic
        return
    draw = random.Random(seed)
    for unit in run.plan.unit_names[:3]:
        incident = breakdown(run, unit, draw.choice(tiny.trips).departure + draw.choice([0, 60]))
        assert (incident.faults(), incident.proven) == ([], True)


def test_a_waiting_unit_stands_in_and_nothing_else_changes():
    trips = trip("a", "AB", "06:00", "07:00"), trip("b", "AB", "06:30", "07:30"), trip("c", "BA", "09:00", "10:00")
    run = solve(instance(*trips, units=[SMALL]))
    failing = run.plan.unit_names[run.plan.duties_of_trip["c"][0]]
    incident = breakdown(run, failing, at("08:00"))
    assert (incident.shortage, incident.trip_changes) == (0, ())
    assert sorted((change.dropped, change.added) for change in incident.unit_changes) == [((), ("c",)), (("c",), ())]
    assert "runs on after it has failed" in replace(incident, plan=run.plan).faults()[0]
    assert "has changed" in replace(incident, time=at("09:30")).faults()[0]


def test_a_cyclic_railway():
    run = solve(load_instance("regional-rules"))
    assert breakdown(run, run.plan.unit_names[0], at("07:30"), time_limit=5).faults() == []


def test_an_unknown_unit_is_refused():
    with pytest.raises(InputError, match="no unit 'X-1'"):
        breakdown(solve(random_instance(0)), "X-1", 0)


SHUTTLE = instance(
    trip("a", "AB", "06:00", "07:00"), trip("b", "BA", "08:00", "09:00"), trip("c", "AB", "10:00", "11:00")
)


@pytest.mark.parametrize(
    ("spares", "missing_seats", "used"),
    [({}, 100, []), ({"S": 2}, 0, ["B"]), ({"L@A": 1}, 50, ["A"]), ({"S@A": 1, "S@B": 1}, 0, ["B"])],
)
def test_spares_help_from_where_they_stand(spares, missing_seats, used):
    incident = breakdown(solve(SHUTTLE), "S-1", at("06:30"), spares=spares)
    assert (incident.shortage, incident.proven, incident.faults()) == (missing_seats, True, [])
    assert [spare.station for spare in incident.spares if spare.used] == used
    moved = tuple(replace(spare, station="A" if spare.station == "B" else "B") for spare in incident.spares)
    assert bool(replace(incident, spares=moved).faults()) == bool(used)


@pytest.mark.parametrize(
    ("spares", "cause"), [({"X": 1}, "no unit type"), ({"S@Z": 1}, "'Z'"), ({"S": -1}, "negative")]
)
def test_bad_spares_are_refused(spares, cause):
    with pytest.raises(InputError, match=cause):
        breakdown(solve(SHUTTLE), "S-1", 0, spares=spares)


@pytest.mark.parametrize(
    ("rules", "missing_seats"),
    [({}, 100), ({"coupling_minutes": 10}, 100), ({"coupling_minutes": 60}, 200), ({"coupling": False}, 200)],
)
def test_the_other_unit_must_first_be_uncoupled(rules, missing_seats):
    trips = trip("a", "AB", "06:00", "07:00", 200), trip("b", "BA", "08:00", "09:00", 200)
    incident = breakdown(solve(instance(*trips, units=[SMALL], **rules)), "S-1", at("06:30"))
    assert (incident.shortage, incident.proven, incident.faults()) == (missing_seats, True, [])


def test_under_coupling_rules_few_units_leave_their_duties():
    trips = [
        trip(f"{way}{n}", way, f"{hour}:{n}0", f"{hour + 1}:{n}0")
        for way, hour in (("AB", 6), ("BA", 9))
        for n in range(5)
    ]
    run = solve(
        instance(
            *trips,
            trip("late", "BC", "12:00", "13:00", 20),
            trip("extra", "DB", "06:00", "07:00"),
            units=[SMALL],
            coupling_minutes=5,
        )
    )
    failing = run.plan.unit_names[run.plan.duties_of_trip["BA0"][0]]
    alone, helped = (breakdown(run, failing, at("08:30"), spares=spares) for spares in ({}, {"S": 1}))
    assert (alone.shortage, len(alone.unit_changes)) == (20, 2)
    assert (helped.shortage, [change.unit for change in helped.unit_changes]) == (0, [failing, "spare-S-1"])


def test_in_a_week_the_time_counts_from_monday():
    week = instance(*(replace(t, days=("Mo", "Tu", "We")) for t in SHUTTLE.trips[:2]))
    incident = breakdown(solve(week), "S-1", parse_moment(week, "Tu 07:30"))
    assert {load.trip for load in incident.short_trips} == {"b@Tu", "a@We", "b@We"}
    assert "fails at Tu 07:30" in incident.headline


def test_the_bound_of_a_large_replan_is_not_lost():
    run, stop = solve(load_instance("regional-668"), tidy=False, repeatable=True), threading.Event()
    incident = breakdown(run, "T1-50", at("06:00"), stop, lambda progress: progress.lower_bound and stop.set())
    time, trains = at("06:00"), trains_of(run.instance)
    courses = cut_at(run.instance, trains, run.plan, time, {})
    task, limits = RestOfDay(run.instance, trains, courses, run.plan.unit_names.index("T1-50"), time).task(1)
    by_simplex, _ = shadow_prices(Model(task).within(limits))
    assert incident.lower_bound == math.ceil(by_simplex - 1e-4) > 0
