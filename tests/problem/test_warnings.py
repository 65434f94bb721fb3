import pytest

from engine.problem.instance import EmptyRun, Instance, Rules, Station, Trip
from engine.problem.warnings import find_warnings


def warnings(*legs, **changes):
    trips = tuple(Trip(f"t{k}", a, b, leaves * 60, arrives * 60, 1) for k, (a, leaves, b, arrives) in enumerate(legs))
    return [problem.cause for problem in find_warnings(Instance("test", trips, **changes))]


def test_one_way_stations_unless_an_empty_run_relieves_them():
    arrive, leave = warnings(("A", 0, "B", 30))
    assert "only arrive" in arrive
    assert "A (1 trip)" in leave
    assert warnings(("A", 0, "B", 30), empty_runs=(EmptyRun("B", "A", 30),)) == []


@pytest.mark.parametrize(
    ("one", "other", "warned"),
    [
        ("Liège-Est", "Liege Est", True),
        ("Rotterdam", "Roterdam", True),
        ("Rotterdam", "Rottedram", True),
        ("Utrecht C", "Utrecht Centraal", True),
        ("Terminal 1", "Terminal 2", False),
        ("North Station", "South Station", False),
    ],
)
def test_near_identical_names(one, other, warned):
    legs = [("Hub", 0, one, 30), (one, 60, "Hub", 90), ("Hub", 0, other, 30), (other, 60, "Hub", 90)]
    assert len(warnings(*legs)) == warned
    assert warnings(*legs, stations=(Station(one, same_as=other),)) == []


@pytest.mark.parametrize(("leaves", "warned"), [(33, False), (34, True), (35, False)])
def test_turns_missed_by_a_minute(leaves, warned):
    assert len(warnings(("A", 0, "B", 30), ("B", leaves, "A", 90))) == warned


def test_a_missed_turn_is_no_matter_where_a_train_stands_ready():
    assert warnings(("A", 0, "B", 10), ("A", 0, "B", 30), ("B", 34, "A", 90)) == []


def test_a_turn_missed_over_midnight_when_cyclic():
    (warning,) = warnings(("A", 1400, "B", 1439), ("B", 3, "A", 40), rules=Rules(cyclic=True))
    assert "t0 arrives 23:59 and t1 leaves 00:03" in warning
