from dataclasses import replace

import pytest

from engine import Duty, Plan, Station
from engine.plan import check_replan
from tests.support.tiny import at, instance, trip

TRIPS = trip("a", "AB", "06:00", "07:00"), trip("b", "BA", "08:00", "09:00"), trip("c", "AB", "10:00", "11:00")
ROUND = (*TRIPS, trip("d", "BA", "12:00", "13:00"))


def faults(tiny, base, replan, time, shortage=0, **options):
    """The first unit fails. Duties are given by their trips."""
    old = Plan(tuple(Duty("S", tuple(t), next_duty=n if tiny.rules.cyclic else None) for n, t in enumerate(base)))
    new = Plan(tuple(Duty("S", tuple(trips)) for trips in replan))
    return " ".join(check_replan(tiny, old, new, "S-1", at(time), shortage=shortage, **options))


@pytest.mark.parametrize(
    ("replan", "shortage", "spares", "fault"),
    [
        (["a", ""], 100, {}, ""),
        (["a", "bc"], 0, {"S-2": "B"}, ""),
        (["a", "bc"], 0, {}, "S-2 is not there"),
        (["a", "bc"], 0, {"S-2": "A"}, "S-2 is not there"),
        (["ab", "c"], 0, {"S-2": "A"}, "runs on after it has failed"),
        (["", "abc"], 0, {"S-2": "A"}, "had begun by then has changed"),
        (["a", ""], 99, {}, "100 seats short, not 99"),
        (["a"], 100, {}, "does not have the units"),
    ],
)
def test_the_past_stands_and_a_spare_starts_where_it_is(replan, shortage, spares, fault):
    found = faults(instance(*TRIPS), ["abc", ""], replan, "06:30", shortage, spares=spares)
    assert fault in found if fault else not found


def test_a_failed_unit_may_stop_before_a_split_but_not_within_a_through_train():
    through = instance(replace(TRIPS[0], next_trip="b"), *TRIPS[1:])
    assert "stops within the through train" in faults(through, ["abc"], ["a"], "06:30", 100)
    split = instance(replace(TRIPS[0], next_trip="b|e"), *TRIPS[1:], trip("e", "BC", "08:00", "09:00"), coupling=False)
    assert not faults(split, ["abc", "ae"], ["a", "ae"], "06:30", 100)


def test_where_coupling_is_barred_the_whole_train_stops():
    tiny = instance(*TRIPS, coupling=False)
    assert "No coupling is allowed at B" in faults(tiny, ["abc", "abc"], ["a", "abc"], "06:30")
    assert not faults(tiny, ["abc", "abc"], ["a", "a"], "06:30", 100)


def test_the_failed_unit_takes_no_siding_but_a_spare_does():
    tiny = instance(*ROUND, trip("e", "CB", "09:00", "09:30"), trip("f", "BC", "09:40", "10:10"))
    tiny = replace(tiny, stations=(Station("B", stabling_length=50),))
    assert not faults(tiny, ["abcd", "ef"], ["a", "ef"], "06:30", 150)
    assert "stabling_length of 50" in faults(
        tiny, ["abcd", "ef", ""], ["a", "ef", ""], "06:30", 150, spares={"S-3": "B"}
    )


def test_tomorrow_may_lack_only_the_failed_unit():
    tiny = instance(*ROUND, cyclic=True)
    assert not faults(tiny, ["abcd", "abcd"], ["a", "abcd"], "06:30")
    assert "2 of the next period's duties" in faults(tiny, ["abcd", "abcd"], ["a", "abc"], "06:30", 50)
    assert not faults(tiny, ["abcd", "abcd", ""], ["a", "abc", ""], "06:30", 50, spares={"S-3": "A"})
