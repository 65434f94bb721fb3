from dataclasses import replace

import pytest

from engine import EmptyRun, InputError, solve
from engine.studies import TripEdit, parse_moment, solve_edited
from tests.support.tiny import at, instance, trip

DAY = instance(
    trip("a", "AB", "06:00", "07:00", next_trip="b"),
    trip("b", "BC", "07:00", "08:00"),
    trip("other", "DE", "06:00", "07:00"),
    empty_runs=[EmptyRun("C", "A", 60)],
)
WEEK = instance(
    trip("a", "AB", "06:00", "07:00", days=("Mo", "Tu")), trip("b", "BA", "08:00", "09:00", days=("Mo", "Tu"))
)


@pytest.mark.parametrize(
    ("edit", "text", "cost", "changed"),
    [
        (TripEdit("other", demand=150), "Trip other: demand 50 → 150", 27, ("other",)),
        (TripEdit("other", composition={"S": 2}), "Trip other: train free → 2 S", 30, ("other",)),
        (
            TripEdit("other", departure=at("06:30")),
            "Trip other: departure 06:00 → 06:30, arrival 07:00 → 07:30",
            20,
            (),
        ),
        (TripEdit("other", cancel=True), "Trip other cancelled", 10, ()),
        (TripEdit("b", cancel=True), "Trip b cancelled", 20, ()),
    ],
)
def test_an_edit_is_solved_near_the_present_plan(edit, text, cost, changed):
    run = solve_edited(solve(DAY), edit)
    assert (run.changes, run.cost, run.changed_trips, run.faults()) == ((text,), cost, changed, [])


def test_in_a_week_one_day_or_every_day_is_edited():
    for form in (WEEK, WEEK.dated):
        for name, demands in (("a@Tu", [50, 150]), ("a", [150, 150])):
            edited = TripEdit(name, demand=150).applied_to(form).dated
            assert [edited.trip_by_name[f"a@{day}"].demand for day in ("Mo", "Tu")] == demands
    moved = TripEdit("a@Tu", departure=parse_moment(WEEK, "tue 05:30"))
    assert moved.describe(WEEK).startswith("Trip a@Tu: departure Tu 06:00 → Tu 05:30")
    with pytest.raises(InputError, match="before Tu 00:00"):
        replace(moved, departure=at("23:00")).applied_to(WEEK)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (TripEdit("z", demand=1), "no trip 'z'"),
        (TripEdit("a", demand=50), "changes nothing"),
        (TripEdit("a", demand=-1), "demand"),
        (TripEdit("other", arrival=at("05:00")), "before it leaves"),
        (TripEdit("a", composition={"X": 1}), "no unit type 'X'"),
    ],
)
def test_a_bad_edit_is_refused(edit, cause):
    with pytest.raises(InputError, match=cause):
        edit.applied_to(DAY)


@pytest.mark.parametrize(("timetable", "text"), [(WEEK, "07:30"), (WEEK, "T 07:30"), (WEEK, "Tu"), (DAY, "Tu 07:30")])
def test_a_moment_has_a_day_only_in_a_week(timetable, text):
    with pytest.raises(InputError):
        parse_moment(timetable, text)
