from dataclasses import replace

import pytest

from engine import Duty, EmptyRun, Plan, Station, check_plan
from engine.plan.plan import EmptyLeg
from tests.support.tiny import LARGE, SMALL, at, instance, trip

OUT, BACK = trip("out", "AB", "06:00", "07:00"), trip("back", "BA", "07:05", "08:00")
AGAIN = trip("again", "AB", "07:30", "08:00")
BOTH = Duty("S", ("out", "back"))
RUN, LEG = EmptyRun("B", "A", 20), EmptyLeg("out", "B", "A", at("07:00"), 20)


@pytest.mark.parametrize(
    ("tiny", "duties"),
    [
        (instance(OUT, BACK), [BOTH]),
        (instance(OUT, BACK, cyclic=True), [replace(BOTH, next_duty=0)]),
        (instance(replace(OUT, next_trip="back"), BACK, turn_minutes=30), [BOTH]),
        (instance(OUT, replace(BACK, origin="C"), stations=[Station("C", same_as="B")]), [BOTH]),
        (instance(OUT, AGAIN, empty_runs=[RUN]), [Duty("S", ("out", "again"), (LEG,))]),
    ],
)
def test_valid_plans_pass(tiny, duties):
    assert check_plan(tiny, Plan(tuple(duties))) == []


@pytest.mark.parametrize(
    ("tiny", "duties", "fault"),
    [
        (instance(OUT, BACK), [Duty("S", ("out",))], "back has no unit"),
        (instance(replace(OUT, demand=101), BACK), [BOTH], "1 seats short"),
        (instance(replace(OUT, demand_first=2), BACK), [BOTH], "2 seats short"),
        (instance(OUT, BACK, demand_factor=2.01), [BOTH], "1 seats short"),
        (instance(replace(OUT, max_length=99), BACK), [BOTH, BOTH], "over its limit of 99"),
        (instance(OUT, BACK, max_units=1), [BOTH, BOTH], "over its limit of 1"),
        (instance(replace(OUT, types=("L",)), BACK), [BOTH], "does not allow S"),
        (
            instance(OUT, units=[SMALL, replace(LARGE, family="x")]),
            [Duty("S", ("out",)), Duty("L", ("out",))],
            "families",
        ),
        (instance(OUT, BACK, units=[replace(SMALL, available=0)]), [BOTH], "only 0 are available"),
        (instance(OUT, BACK, turn_minutes=6), [BOTH], "too late"),
        (instance(OUT, BACK, stations=[Station("B", 6)]), [BOTH], "too late"),
        (instance(OUT, AGAIN), [Duty("S", ("out", "again"))], "leaves from A"),
        (instance(OUT, AGAIN), [Duty("S", ("out", "again"), (LEG,))], "not listed"),
        (instance(OUT, AGAIN, empty_runs=[RUN], turn_minutes=11), [Duty("S", ("out", "again"), (LEG,))], "too late"),
        (instance(OUT, empty_runs=[RUN]), [Duty("S", ("out",), (replace(LEG, departure=0),))], "leaves before"),
        (instance(OUT, empty_runs=[RUN]), [Duty("S", ("out",), (LEG, LEG))], "two empty runs"),
        (instance(replace(OUT, next_trip="back"), BACK), [BOTH, Duty("S", ("out",))], "must run on"),
        (instance(replace(OUT, next_trip="back"), BACK), [BOTH, Duty("S", ("back",))], "joins the through train"),
        (instance(OUT, BACK, cyclic=True), [BOTH], "does not repeat"),
        (instance(OUT, cyclic=True), [Duty("S", ("out",), next_duty=0)], "overnight"),
        (instance(OUT, replace(BACK, arrival=at("29:56")), cyclic=True), [replace(BOTH, next_duty=0)], "overnight"),
        (instance(OUT, BACK, cyclic=True), [replace(BOTH, next_duty=1), Duty("L", BOTH.trips, (), 0)], "another type"),
        (instance(OUT), [Duty("S", ("out", "ghost"))], "unknown trip"),
        (instance(OUT), [Duty("X", ("out",))], "unknown type"),
        (instance(OUT), [Duty("S", ("out", "out"))], "twice"),
    ],
)
def test_each_fault_is_caught(tiny, duties, fault):
    assert fault in " ".join(check_plan(tiny, Plan(tuple(duties))))


def test_a_stated_shortage_and_fleet_must_be_right():
    tiny, plan = instance(OUT, BACK), Plan((Duty("S", ("out",)),))
    assert check_plan(tiny, plan, shortage=50, fleet={"S": 1}) == []
    assert check_plan(tiny, plan, shortage=49) == ["The plan is 50 seats short, not 49."]
    assert check_plan(tiny, plan, shortage=50, fleet={"S": 2}) == ["The plan has 1 units of S, not 2."]
