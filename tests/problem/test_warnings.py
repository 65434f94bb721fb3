import pytest

from engine.problem.instance import Instance
from engine.problem.records import EmptyRun, Rules, Station, Trip, UnitType
from engine.problem.warnings import find_warnings
from engine.reading import load_instance
from engine.reading.bundled import bundled_folders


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


@pytest.mark.parametrize(("turn", "warned"), [(30, True), (5, False), (None, False)])
def test_two_turn_times_for_one_place(turn, warned):
    stations = (Station("B", 5), Station("Quay", turn, "B"))
    found = warnings(("A", 0, "B", 30), ("Quay", 90, "A", 120), stations=stations)
    assert ["'B' 5 min and 'Quay' 30 min" in warning for warning in found] == [True] * warned


EVENING = [("A", 1350, "B", 1390), ("B", 1400, "A", 1445)]


def test_a_last_train_written_as_the_first():
    (warning,) = warnings(*EVENING, ("A", 15, "B", 60))
    assert "t2 at 00:15" in warning
    assert "write 24:15" in warning


@pytest.mark.parametrize(
    ("legs", "rules"),
    [
        ([("A", 1455, "B", 1500)], Rules()),
        ([("A", 15, "B", 60)], Rules(cyclic=True)),
        ([("A", 15, "B", 60), ("B", 360, "A", 400)], Rules()),
        ([("A", 270, "B", 300)], Rules()),
    ],
    ids=["written past 24:00", "cyclic", "needs no more trains", "a morning train"],
)
def test_early_trains_that_are_no_slip(legs, rules):
    assert warnings(*EVENING, *legs, rules=rules) == []


def alarms_about_midnight(sources):
    return [s for s in sources if any("after midnight" in w.cause for w in find_warnings(load_instance(s)))]


def test_no_bundled_timetable_has_a_last_train_as_its_first():
    assert alarms_about_midnight(bundled_folders()) == []


def test_no_real_timetable_has_a_last_train_as_its_first(shared):
    assert alarms_about_midnight(path for path in (shared / "instances").iterdir() if path.is_dir()) == []


def warned(trips, **parts):
    return " ".join(warning.cause for warning in find_warnings(Instance("", tuple(trips), **parts)))


def ring(name, minute, **more):
    return Trip(name, "A", "A", minute * 60, (minute + 30) * 60, 10, 300, **more)


def test_a_ring_line_with_no_layover():
    assert "adds trains at: A (1 more train)" in warned([ring("1", 420), ring("2", 450)])
    assert not warned([ring("1", 420, next_trip="2"), ring("2", 450)])
    assert not warned([ring("1", 420), ring("2", 455)])


def test_a_fixed_train_that_is_too_small():
    trip = Trip("1", "A", "A", 0, 60, 530, composition=("T1",))
    assert "too few seats on: 1 (30 short)" in warned([trip])


def test_a_trip_of_days_in_one_open_day():
    trip = Trip("1", "A", "A", 0, 50 * 3600, 10, 300)
    assert "1 (50 hours)" in warned([trip])
    assert not warned([trip], rules=Rules(cyclic=True))


def test_turns_are_judged_day_by_day():
    def trips(day):
        return [
            Trip("1", "A", "B", 25_200, 28_800, 1, 300, days=("Tu",)),
            Trip("2", "B", "A", 29_040, 32_400, 1, 300, days=(day,)),
        ]

    assert "1@Tu arrives Tu 08:00" in warned(trips("Tu"))
    assert not warned(trips("We"))


def test_the_parts_of_a_split_need_no_turn():
    trips = [ring("1", 420, next_trip="2|3"), ring("2", 454), ring("3", 454)]
    assert not warned(trips)


@pytest.mark.parametrize(
    ("parts", "text"),
    [
        ({"unit_types": (UnitType("u", 1, 50, 50, standing=9),)}, "standing, since"),
        ({"rules": Rules(standing_minutes=20)}, "no unit type has standing places"),
        ({"stations": (Station("Yard", depot=True),)}, "the depot Yard"),
        ({"stations": (Station("A", service=True),)}, "service at stations"),
        ({"rules": Rules(empty_run_cost=5)}, "empty_run_cost"),
        ({"rules": Rules(day="Mo")}, "the trips have no days"),
    ],
)
def test_a_rule_with_no_effect(parts, text):
    assert text in warned([ring("1", 420)], **parts)
