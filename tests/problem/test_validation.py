from dataclasses import replace

import pytest

from engine.errors import InputError
from engine.problem.instance import Instance
from engine.problem.records import EmptyRun, Rules, Station, Trip, UnitType
from engine.problem.validation import find_faults, validate

HOUR = 3600
OUT = Trip("out", "A", "B", 6 * HOUR, 7 * HOUR, 100, 300)
BACK = Trip("back", "B", "A", 8 * HOUR, 9 * HOUR, 100, 300)
UNIT = UnitType("X", 10, 100, 100)
CYCLIC = Rules(cyclic=True)


def instance(out=None, back=None, **changes):
    trips = (replace(OUT, **out or {}), replace(BACK, **back or {}))
    return replace(Instance("test", trips), **changes)


THROUGH = {"next_trip": "back"}
LATE = {"next_trip": "back", "arrival": 23 * HOUR}


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (instance(trips=()), "no trips"),
        (instance(unit_types=()), "no unit types"),
        (instance({"name": "back"}), "duplicate"),
        (instance({"demand": -1}), "negative"),
        (instance({"demand": 1.5}), "whole"),
        (instance({"km": float("nan")}), "must be a number"),
        (instance({"max_length": float("inf")}), "above the limit"),
        (instance({"departure": -1}), "departure must be"),
        (instance({"arrival": 0}), "before it leaves"),
        (instance({"max_length": None}), "neither max_length nor max_units"),
        (instance({"types": ("T9",)}), "unknown unit type 'T9'"),
        (instance(unit_types=(replace(UNIT, cost=0),)), "cost must be more than 0"),
        (instance(unit_types=(replace(UNIT, cost=1e18),)), "above the limit"),
        (instance(unit_types=tuple(replace(UNIT, name=str(k)) for k in range(25))), "limit is 24"),
        (instance(unit_types=(replace(UNIT, length=0.001),)), "20,000 ways"),
        (instance(rules=Rules(demand_factor=float("nan"))), "demand_factor"),
        (instance(stations=(Station("C", same_as="D"),)), "'C' is unknown"),
        (instance(empty_runs=(EmptyRun("A", "C", 5),)), "unknown station 'C'"),
        (instance(empty_runs=(EmptyRun("A", "B", 5),) * 2), "duplicate"),
        (instance({"next_trip": "gone"}), "unknown next_trip"),
        (instance(THROUGH, {"origin": "C"}), "leaves from C"),
        (instance(LATE), "only when the rule cyclic"),
        (instance({**LATE, "arrival": 20 * HOUR}, rules=CYCLIC), "12 hours or more"),
        (instance(THROUGH, {"next_trip": "out"}, rules=CYCLIC), "out → back → out"),
        (instance({"recouple": True}), "no next_trip to run on as"),
        (instance({"demand": 1501}), "at most 1500 fit within max_length 300"),
        (instance({"demand": 641, "max_units": 1}), "at most 640 fit within max_units 1"),
        (instance({"demand": 1500, "types": ("T2",)}), r"at most 1440 fit .* allowed types \(T2\)"),
        (instance({"demand": 1400}, rules=Rules(demand_factor=1.1)), "needs 1540 seats at demand_factor 1.1"),
        (instance({"demand_first": 1}), "first-class seats, but at most 0"),
        (instance({"max_length": 70}), "shortest unit allowed is 75"),
        (instance({**THROUGH, "demand": 900}, {"max_length": 125}), "through train.*at most 640"),
        (instance({**THROUGH, "types": ("T1",)}, {"types": ("T2",)}), "no unit type that all"),
    ],
)
def test_each_fault_is_reported_once(bad, message):
    with pytest.raises(InputError, match=message) as raised:
        validate(bad)
    assert len(raised.value.problems) == 1


@pytest.mark.parametrize(
    "good",
    [
        instance({"arrival": OUT.departure, "demand": 0}),
        instance({"max_length": None}, rules=Rules(max_units=2)),
        instance({**THROUGH, "arrival": BACK.departure}),
        instance(LATE, rules=CYCLIC),
        instance(THROUGH, {"origin": "C"}, stations=(Station("C", same_as="B"),)),
        instance(
            stations=(Station("D", same_as="C"), Station("A", same_as="C")),
            empty_runs=(EmptyRun("D", "B", 5),),
        ),
        instance(unit_types=(replace(UNIT, available=0),)),
    ],
)
def test_what_is_allowed(good):
    assert find_faults(good) == []


def test_unservable_trips_can_be_allowed():
    assert find_faults(instance({"demand": 9000}), allow_unservable=True) == []
