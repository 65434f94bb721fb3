from datetime import date
from random import Random

import pytest

from engine.gtfs import open_feed
from engine.problem import DAY, WEEKDAYS
from engine.reading import load_instance, write_instance

OUT, BACK = "A 07:00, B 08:00", "B 08:30, A 09:30"
WEDNESDAY = date(2027, 3, 17)


def period(days, start="20270301", end="20270430"):
    return f"{days} {start} {end}"


def rows(preview):
    return {trip.name: "".join(trip.days) for trip in preview.instance.trips}


def test_a_train_that_runs_alike_has_one_row(make_feed, imported, tmp_path):
    services = {"W": period("1111100"), "S": period("0000011")}
    trips = (f"a number=1: {OUT}", f"b number=1 service=S: {OUT}", f"c number=2: {BACK}")
    preview = imported(make_feed(*trips, services=services), week=True, date=WEDNESDAY)
    assert rows(preview) == {"a": "MoTuWeThFrSaSu", "c": "MoTuWeThFr"}
    assert (preview.report.date, preview.report.warnings) == (date(2027, 3, 15), ())
    write_instance(preview.instance, tmp_path / "week")
    assert load_instance(tmp_path / "week").dated.trips == preview.instance.dated.trips


def test_a_week_is_its_seven_days(make_feed, imported):
    random = Random(13)
    for _ in range(3):
        services = {name: period(f"1{random.randrange(64):06b}") for name in "WXYZ"} | {"W": period("1" * 7)}
        trips = ["always: D 05:00, C 06:00"]
        for number in range(14):
            hour, (origin, destination) = random.randint(6, 8), random.sample("AB", 2)
            calls = f"{origin} {hour}:00, {destination} {hour}:59"
            trips.append(f"t{number} service={random.choice('WXYZ')}: {calls}")
        transfers = "from_trip_id,to_trip_id,transfer_type\n" + "\n".join(f"t{n},t{n + 1},4" for n in range(13))
        feed = make_feed(*trips, services=services, transfers=transfers)

        def trains(instance, day=None):
            def run(trip):
                return trip.origin, trip.destination, trip.departure % DAY

            of_day = [trip for trip in instance.trips if day is None or trip.name.endswith(day)]
            return {(run(t), frozenset(run(instance.trip_by_name[n]) for n in instance.next_trips(t))) for t in of_day}

        week = imported(feed, week=True, date=WEDNESDAY, demand=1).instance.dated
        for number in random.sample(range(7), 3):
            day = imported(feed, date=date(2027, 3, 15 + number), demand=1).instance
            assert trains(week, WEEKDAYS[number]) == trains(day)


def test_a_night_train_listed_on_both_days_runs_once_a_night(make_feed, imported):
    services = {"W": period("1111100"), "N": period("0111110")}
    feed = make_feed("late: A 24:30, B 25:00", "early service=N: A 00:30, B 01:00", services=services)
    assert rows(imported(feed, week=True, date=WEDNESDAY)) == {"late": "MoTuWeThFr"}


def test_a_holiday_is_warned_of_and_avoided(make_feed, imported):
    holiday = "service_id,date,exception_type\nW,20270303,2\nS,20270303,1"
    services = {"W": period("1111100"), "S": period("0000011")}
    feed = make_feed(
        f"a: {OUT}", f"b: {BACK}", "c service=S: A 10:00, B 11:00", services=services, calendar_dates=holiday
    )
    (warning,) = imported(feed, week=True, date=date(2027, 3, 7)).report.warnings
    assert "holiday: Wednesday 2027-03-03 has 1 trip, where a typical Wednesday has 2" in warning
    assert "no typical day" in imported(feed, date=date(2027, 3, 3)).report.warnings[0]
    assert "quiet day" in imported(feed, date=date(2027, 3, 7)).report.warnings[0]
    default = imported(feed, week=True).report
    assert (default.date, default.warnings) == (date(2027, 3, 8), ())


@pytest.mark.parametrize(
    ("last", "first", "day"), [("20270317", "20270318", "Thursday"), ("20270320", "20270321", "Sunday")]
)
def test_a_change_of_timetable_is_warned_of(make_feed, imported, last, first, day):
    services = {"W": period("1" * 7, end=last), "N": period("1" * 7, start=first)}
    feed = make_feed(f"old: {OUT}", "new service=N: A 07:20, B 08:20", services=services)
    (warning,) = imported(feed, week=True, date=WEDNESDAY).report.warnings
    assert f"changes in this week, by {day}" in warning
    assert not imported(feed, week=True, date=date(2027, 3, 24)).report.warnings


@pytest.mark.parametrize(("route", "busiest"), [("R", date(2027, 3, 1)), ("S", date(2027, 3, 15))])
def test_only_two_timetables_of_one_route_are_an_overlap(make_feed, route, busiest):
    services = {"W": period("1111100", end="20270331"), "N": period("1111100", start="20270315")}
    trips = (f"old: {OUT}", f"new service=N route={route}: A 07:30, B 08:30")
    feed = make_feed(*trips, services=services, routes=[("R", "Main", 2), ("S", "Seaside", 2)])
    assert open_feed(feed).busiest_date() == busiest
