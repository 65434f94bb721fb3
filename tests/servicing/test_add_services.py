import math
import random
from dataclasses import replace

import pytest

from engine import Duty, EmptyRun, NoPlanExistsError, NoPlanFoundError, Plan, Station
from engine.budget import Budget
from engine.errors import NoPlanError
from engine.methods.servicing import add_services
from engine.plan import check_plan, plan_cost
from engine.plan.plan import joined_plans
from tests.support.literal import Literal
from tests.support.operating import operating_instance, operating_rules
from tests.support.rotations import cheapest_with_service
from tests.support.tiny import SMALL, instance, trip

UNIT = replace(SMALL, cost=1000, service_minutes=240, service_hours=48)
TRIPS = (
    trip("a", "AB", "06:00", "07:00"),
    trip("b", "BA", "16:00", "17:00"),
    trip("c", "AC", "06:10", "07:10"),
    trip("d", "CA", "16:10", "17:10"),
)
APART = Plan((Duty("S", ("a", "b"), next_duty=0), Duty("S", ("c", "d"), next_duty=1)))
YARD = {
    "stations": [Station("Y", depot=True, service=True)],
    "empty_runs": [EmptyRun(*ends, 10) for ends in ("AY", "YA")],
}


def timetable(stations=(), empty_runs=(), trips=TRIPS, **limits):
    units = [replace(UNIT, **limits)]
    return instance(*trips, units=units, stations=stations, empty_runs=empty_runs, cyclic=True, empty_run_cost=0.1)


def serviced(tiny, plan=APART):
    result = add_services(tiny, plan, Budget(), effort=0.3)
    assert check_plan(tiny, result) == []
    assert all(result.composition(name) == plan.composition(name) for name in tiny.dated.trip_by_name)
    return result


def test_a_swap_joins_two_rotations_for_nothing():
    plan = serviced(timetable([Station("B", service=True)]))
    assert (len(plan.duties), len(plan.rotations())) == (2, 1)
    assert [service.station for duty in plan.duties for service in duty.services] == ["B"]


@pytest.mark.parametrize(("hours", "cost"), [(48, 2073), (24, 2146)])
def test_one_detour_serves_as_many_units_as_the_interval_allows(hours, cost):
    tiny = timetable(**YARD, service_hours=hours)
    assert plan_cost(tiny, serviced(tiny)) == cost


def test_a_unit_is_added_where_no_stand_is_long_enough_but_only_if_available():
    stations = [Station("A", service=True)]
    assert len(serviced(timetable(stations, service_minutes=1200)).duties) == 3
    with pytest.raises(NoPlanFoundError, match=r"units available of S.*lower its service_minutes to 7[789]0"):
        serviced(timetable(stations, service_minutes=1200, available=2))


def test_a_failure_names_the_interval_that_would_do():
    with pytest.raises(NoPlanFoundError, match=r"service_hours of S from 30 to 39\b"):
        serviced(timetable([Station("B", service=True)], service_hours=30))


def test_a_trip_out_of_reach_of_any_service_is_proof():
    with pytest.raises(NoPlanExistsError, match=r"trip c, .* at least 4 hours, but service_hours of S is 3"):
        serviced(timetable([Station("B", service=True)], service_hours=3))
    with pytest.raises(NoPlanExistsError, match="No trips or empty runs lead from a service station"):
        serviced(timetable(YARD["stations"]))


def unserviced(rules_of, seeds, trips):
    """Cheapest plans without service that miss an interval."""
    for seed in seeds:
        tiny = operating_instance(seed, [*rules_of(seed), "service"], trips=trips)
        if (literal := Literal(tiny)).value is not None and check_plan(tiny, literal.plan()):
            yield tiny, literal.plan()


def cost_with_services(tiny, plan):
    try:
        return plan_cost(tiny, serviced(tiny, plan))
    except NoPlanError:
        return math.inf


def test_the_cost_is_that_of_brute_force():
    def rules_of(seed):
        draw = random.Random(seed)
        return [rule for rule in ("depot", "empty", "cost_per_km", "week", "turns", "long") if draw.random() < 0.5]

    cases = [
        (tiny, plan)
        for tiny, plan in unserviced(rules_of, [13, 11, 18, 31, 63, 64, 73], 3)
        if sum(len(d.trips) for d in plan.duties) <= 4
    ]
    cheapest = [cheapest_with_service(*case) for case in cases]
    assert [cost_with_services(*case) for case in cases] == pytest.approx(cheapest)
    assert 3 <= sum(cost < math.inf for cost in cheapest) < len(cases)


def test_every_other_rule_is_kept():
    costs = [
        cost_with_services(*case)
        for case in unserviced(
            lambda seed: [*operating_rules(seed, 0.2), "depot"], [9, 11, 12, 14, 17, 18, 19, 28, 30, 32, 34, 35], 4
        )
    ]
    assert [cost < math.inf for cost in costs] == [True] * 12


def test_a_unit_rides_along_to_the_only_service_station():
    trips = (*TRIPS[:2], trip("c", "AC", "03:00", "04:00"), trip("d", "CA", "04:10", "05:00"))
    tiny = timetable([Station("B", service=True)], trips=trips, service_hours=20)
    tiny = replace(tiny, trips=(*trips, trip("e", "AC", "03:00", "04:00"), trip("f", "CA", "04:10", "05:00")))
    plan = Plan((Duty("S", ("c", "d", "a", "b"), next_duty=0), Duty("S", ("e", "f"), next_duty=1)))
    with pytest.raises(NoPlanFoundError):
        add_services(tiny, plan, Budget(), effort=0)
    plan = add_services(tiny, plan, Budget(), effort=0, recompose=True)
    assert (check_plan(tiny, plan, fleet={"S": 2}), plan.composition("a")) == ([], {"S": 2})


def test_a_rotation_that_cannot_be_serviced_gets_a_type_that_needs_none():
    tiny = timetable([Station("B", service=True)], service_hours=20)
    tiny = replace(tiny, unit_types=(*tiny.unit_types, replace(SMALL, name="T", cost=1100)))
    assert check_plan(tiny, add_services(tiny, APART, Budget(), effort=0, recompose=True), fleet={"S": 1, "T": 1}) == []


def test_joined_plans_keep_their_rotations_and_come_in_the_order_of_the_types():
    tiny = instance(*TRIPS, units=[SMALL, replace(SMALL, name="T")], cyclic=True)
    one = Plan((Duty("T", ("a",), next_duty=1), Duty("T", ("b",), next_duty=0)))
    plan = joined_plans(tiny, [one, Plan((Duty("S", ("c", "d"), next_duty=0),))])
    assert [(duty.trips, duty.next_duty) for duty in plan.duties] == [(("c", "d"), 0), (("a",), 2), (("b",), 1)]
