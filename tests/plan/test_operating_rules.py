"""The checker under the rules for coupling, splits, weeks, depots and service."""

import random
from dataclasses import replace

import pytest

from engine import Duty, EmptyRun, Plan, Station
from engine.plan import (
    EmptyLeg,
    Service,
    check_plan,
    find_breaches,
    lay_out,
    list_couplings,
    measure,
    plan_cost,
    standing_lengths,
    units_by_day,
)
from tests.support.literal import Literal, solved
from tests.support.operating import operating_instance
from tests.support.tiny import SMALL, at, instance, trip


def plan(*duties):
    """A duty may be given as its trips: `"a b"`."""
    return Plan(tuple(Duty("S", tuple(duty.split())) if isinstance(duty, str) else duty for duty in duties))


def leg(after, route, time, number=0):
    return EmptyLeg(after, route[0], route[1], at(time), 10, 3, number)


def broken(tiny, duties, **options):
    return {breach.rule for breach in find_breaches(tiny, plan(*duties), **options)}


PAIR = trip("pair", "AB", "06:00", "07:00", 150)
SOON, LATER = trip("soon", "BA", "07:10", "08:00"), trip("later", "BC", "07:30", "08:00")
PARTED = ["pair soon", "pair later"]
SPLIT = replace(PAIR, next_trip="soon|later")
RECOUPLE = replace(PAIR, next_trip="soon", recouple=True)
OUT, BACK = trip("out", "AB", "06:00", "07:00", km=40), trip("back", "BA", "16:00", "17:00", km=40)
RUNS = [EmptyRun(a, b, 10, 3) for a, b in ("BY", "YB", "YA", "AY", "YZ", "ZB")]
IN, OUT_AGAIN = leg("out", "BY", "07:00"), leg("out", "YB", "15:45")
STABLED = Duty("S", ("out", "back"), (IN, OUT_AGAIN))
DEPOTS = [Station("Y", depot=True), Station("Z", depot=True)]


def with_depots(*stations, **rules):
    return instance(OUT, BACK, stations=[*DEPOTS, *stations], empty_runs=RUNS, **rules)


@pytest.mark.parametrize(
    ("tiny", "duties", "rules"),
    [
        (instance(PAIR, SOON, LATER, coupling_minutes=5), PARTED, ""),
        (instance(PAIR, SOON, LATER, coupling_minutes=6), PARTED, "coupling_minutes"),
        (instance(PAIR, SOON, coupling_minutes=60), ["pair soon"] * 2, ""),
        (instance(PAIR, SOON, coupling_minutes=60), ["pair soon", "pair"], "coupling_minutes"),
        (instance(PAIR, SOON, LATER, coupling_minutes=6, stations=[Station("B", coupling_minutes=0)]), PARTED, ""),
        (instance(PAIR, SOON, LATER, coupling=False), PARTED, "coupling"),
        (instance(PAIR, SOON, LATER, coupling=False, stations=[Station("B", coupling=True)]), PARTED, ""),
        (instance(PAIR, SOON, coupling=False), ["pair soon", "pair"], "coupling"),
        (instance(SPLIT, SOON, LATER, coupling=False, coupling_minutes=60, turn_minutes=60), PARTED, ""),
        (instance(SPLIT, SOON, LATER), [*PARTED, "pair"], "next_trip"),
        (instance(SPLIT, SOON, LATER), [*PARTED, "later"], "next_trip"),
        (instance(RECOUPLE, SOON, LATER, coupling_minutes=25), PARTED, ""),
        (instance(RECOUPLE, SOON, LATER, coupling_minutes=26), PARTED, "coupling_minutes"),
        (instance(RECOUPLE, SOON, LATER, coupling=False), PARTED, "coupling"),
        (instance(RECOUPLE, SOON, LATER), ["pair later", "pair later", "soon"], "recouple"),
        (instance(replace(PAIR, composition=("S",))), ["pair"], ""),
        (instance(replace(PAIR, composition=("S",))), ["pair", "pair"], "composition"),
        (instance(PAIR, units=[replace(SMALL, standing=50)], standing_minutes=60), ["pair"], ""),
        (instance(PAIR, units=[replace(SMALL, standing=50)], standing_minutes=59), ["pair"], "demand"),
        (instance(replace(OUT, days=("Mo", "Tu")), replace(BACK, days=("Mo",))), ["out@Mo back@Mo out@Tu"], ""),
        (instance(replace(OUT, days=("Mo", "Tu")), replace(BACK, days=("Mo",))), ["out@Mo back@Mo"], "cover"),
        (with_depots(Station("B", stabling_length=50)), [STABLED], ""),
        (with_depots(Station("B", stabling_length=49)), [STABLED], "stabling_length"),
        (with_depots(Station("A", stabling_length=49)), [STABLED], "stabling_length"),
        (with_depots(), [replace(STABLED, empty_runs=(IN, leg("out", "YB", "15:46")))], "turn_minutes"),
        (with_depots(), [replace(STABLED, empty_runs=(leg(None, "YA", "05:00"), leg("back", "AY", "17:00")))], ""),
        (with_depots(), [Duty("S", ("out",)), Duty("S", ("back",), (leg(None, "AY", "05:00"),))], "depot place"),
        (
            with_depots(),
            [replace(STABLED, empty_runs=(IN, leg("out", "YZ", "08:00"), leg("out", "ZB", "09:00")))],
            "depot",
        ),
        (replace(with_depots(), stations=()), [STABLED], "depot"),
        (with_depots(), [replace(STABLED, empty_runs=(leg("out", "BY", "07:01"), OUT_AGAIN))], ""),
        (
            with_depots(coupling_cost=1),
            [replace(STABLED, empty_runs=(leg("out", "BY", "07:01"), OUT_AGAIN))],
            "empty_runs",
        ),
        (with_depots(coupling=False), [STABLED, STABLED], ""),
        (
            with_depots(coupling=False),
            [STABLED, replace(STABLED, empty_runs=(IN, replace(OUT_AGAIN, number=1)))],
            "coupling",
        ),
    ],
)
def test_each_rule_at_its_limit(tiny, duties, rules):
    assert broken(tiny, duties) == set(rules.split())


def test_the_same_trip_on_two_days_is_two_trains():
    tiny = instance(replace(OUT, demand=150), replace(BACK, demand=150), cyclic=True, coupling=False)
    both = ("out", "back")
    assert broken(tiny, [Duty("S", both, next_duty=1), Duty("S", both, next_duty=0)]) == set()
    resting = [Duty("S", both, next_duty=0), Duty("S", both, next_duty=2), Duty("S", (), next_duty=1)]
    assert broken(tiny, resting) == {"coupling"}


def test_an_empty_run_in_the_far_future_is_a_fault_and_no_endless_stand():
    duty = replace(STABLED, empty_runs=(IN, replace(OUT_AGAIN, departure=10**17)), next_duty=0)
    assert broken(with_depots(Station("B", stabling_length=500), cyclic=True), [duty]) == {"turn_minutes"}


def test_a_breach_names_its_trips_and_units():
    (breach,) = find_breaches(instance(PAIR, SOON, LATER, coupling_minutes=6), plan(*PARTED))
    assert (breach.trips, breach.units) == (("pair", "soon"), ("S-1",))
    assert "10 minutes at B" in breach.message


@pytest.mark.parametrize(
    ("limits", "listed", "rules"),
    [
        ({"service_hours": 39, "service_km": 80}, Service("B", at("07:00"), at("16:00")), ""),
        ({"service_hours": 38.9}, None, "service_hours"),
        ({"service_km": 79}, None, "service_km"),
        ({"service_hours": 99, "service_minutes": 541}, None, "service_hours"),
        ({}, Service("B", at("07:00"), at("16:01")), "service"),
        ({}, Service("B", at("07:00"), at("15:59")), "service"),
        ({}, Service("A", at("17:00"), at("27:00")), "service"),
    ],
)
def test_service_round_a_rotation_of_two_days(limits, listed, rules):
    unit = replace(SMALL, **{"service_minutes": 540, **limits})
    tiny = instance(OUT, BACK, units=[unit], stations=[Station("B", service=True)], cyclic=True)
    duties = [Duty("S", ("out", "back"), next_duty=1, services=(listed,) if listed else ()), Duty("S", (), next_duty=0)]
    assert broken(tiny, duties) == set(rules.split())
    assert broken(tiny, duties, service=False) == set()


def _each(records, **values):
    return tuple(replace(record, **values) for record in records)


LIFTED = {
    "coupling": lambda i: replace(i, rules=replace(i.rules, coupling=True), stations=_each(i.stations, coupling=None)),
    "coupling_minutes": lambda i: replace(
        i, rules=replace(i.rules, coupling_minutes=0), stations=_each(i.stations, coupling_minutes=None)
    ),
    "stabling_length": lambda i: replace(i, stations=_each(i.stations, stabling_length=None)),
    "composition": lambda i: replace(
        i, trips=tuple(replace(t, composition=(), demand=i.demand(t)[0]) for t in i.trips)
    ),
    "standing": lambda i: replace(i, rules=replace(i.rules, standing_minutes=9999)),
    "split": lambda i: replace(i, trips=_each(i.trips, next_trip=None)),
    "join": lambda i: replace(i, trips=_each(i.trips, next_trip=None)),
}


@pytest.mark.parametrize("rule", LIFTED)
def test_a_plan_cheaper_than_the_literal_optimum_is_caught_and_the_rule_named(rule):
    name, caught = {"standing": "demand", "split": "next_trip", "join": "next_trip"}.get(rule, rule), 0
    for seed in range(40):
        tiny = operating_instance(seed, [rule, *["cyclic"] * (seed % 2)], trips=4)
        strict, loose = Literal(tiny), Literal(LIFTED[rule](tiny))
        if loose.value is not None and (strict.value is None or loose.value < strict.value):
            assert {breach.rule for breach in find_breaches(tiny, loose.plan())} == {name}
            if (caught := caught + 1) == 2:
                return
    pytest.fail("The rule never binds.")


@pytest.mark.parametrize("seed", range(20))
def test_the_literal_optimum_passes_and_is_priced_alike(seed):
    tiny, literal = solved(seed)
    assert check_plan(tiny, literal.plan()) == []
    assert plan_cost(tiny, literal.plan()) == pytest.approx(literal.value)


@pytest.mark.parametrize("seed", range(20))
def test_a_scrambled_plan_is_faulted_and_can_still_be_measured(seed):
    (tiny, literal), draw = solved(seed), random.Random(seed)
    duties, names = literal.plan().duties, list(tiny.dated.trip_by_name)
    legs = [leg for duty in duties for leg in duty.empty_runs]
    legs += [leg(after, "AB", "09:00") for after in (None, "gone", *names)]
    for _ in range(10):
        wrong = Plan(
            tuple(
                Duty(
                    duty.unit_type,
                    tuple(draw.choices(names[1:], k=draw.randrange(5))),
                    tuple(draw.sample(legs, draw.randrange(4))),
                    draw.choice([duty.next_duty] * 9 + [None, -1, 99]),
                )
                for duty in duties
            )
        )
        assert any(breach.rule == "cover" and breach.trips == (names[0],) for breach in find_breaches(tiny, wrong))
        measures = measure(tiny, wrong)
        assert sum(c.count for c in list_couplings(tiny, wrong)) == measures.couplings + measures.uncouplings
        assert len(lay_out(tiny, wrong, lead_in=True)) == len(duties)
        assert all(level.units >= 0 for place in standing_lengths(tiny, wrong) for level in place.levels)
        assert len(units_by_day(tiny, wrong)) == 7 * tiny.dated.week
