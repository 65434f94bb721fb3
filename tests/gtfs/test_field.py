"""Feeds in the shape of public bug reports, each with its right fleet and what must be said of it."""

from datetime import date
from pathlib import Path

import pytest

from engine import apply_changes, solve
from engine.problem import find_warnings

FIELD = Path(__file__).parent / "field"


@pytest.fixture
def field(imported):
    def preview(case, **options):
        demand = {} if "loads" in options else {"demand": 50}
        options = {"units": FIELD / case / "units.csv", "max_length": 300} | demand | options
        return imported(next((FIELD / case).glob("feed*")), **options)

    return preview


@pytest.mark.parametrize(
    ("case", "options", "units", "said"),
    [
        ("same-train-twice", {}, 1, "t3 into t1"),
        ("periods-overlap", {}, 1, "2027-03-31 when two timetables overlap"),
        ("periods-overlap", {"date": date(2027, 3, 31)}, 1, "Two timetable periods overlap"),
        ("late-copy", {"date": date(2027, 3, 10)}, 1, "t2 into t1"),
        ("rows-repeated", {}, 1, "repeat an earlier row of trips.txt: 2"),
        ("stay-seated", {}, 1, "t1 to t2"),
        ("train-splits", {}, 2, "t1 to t2; t1 to t3"),
        ("portions", {"link_portions": True}, 2, "east and west from Aston to Brill"),
        ("cut-at-border", {}, 1, "t1 to t2 at Brill"),
        ("replacement-bus", {}, 1, "1 replacement bus trip"),
        ("bus-trip", {}, 1, "b1 (by its own route_type)"),
        ("platform-names", {}, 1, "Brill Platform 1 and Brill Platform 2 as Brill"),
        ("tram-and-train", {}, 2, "Brill (tram)"),
        ("clock-wraps", {}, 2, "start again at midnight"),
        ("zip-in-zip", {}, 1, "Read rail.zip"),
        ("bad-bus-row", {"strict": True}, 1, "1 bus trip"),
        ("unknown-stop", {}, 1, "lost (stop_times.txt, row 7, column stop_id: The stop 'Z' is not in stops.txt)"),
        ("boardings", {"loads": FIELD / "boardings" / "loads.csv"}, 3, "boardings and alightings"),
    ],
)
def test_the_fleet_and_the_report(field, case, options, units, said):
    preview = field(case, **options)
    assert solve(preview.instance).fleet == {"U": units}
    assert said in "\n".join(preview.report.lines())


@pytest.mark.parametrize(
    ("case", "switch"),
    [
        ("same-train-twice", "keep_duplicates"),
        ("stay-seated", "no_links"),
        ("cut-at-border", "no_links"),
        ("replacement-bus", "keep_buses"),
        ("bus-trip", "keep_buses"),
        ("platform-names", "keep_platforms"),
        ("tram-and-train", "mix_modes"),
    ],
)
def test_each_step_can_be_turned_off(field, case, switch):
    assert solve(field(case, **{switch: True}).instance).fleet == {"U": 1 if switch == "mix_modes" else 2}


def test_portions_that_are_too_long_together_are_named(field):
    (warning,) = field("portions", demand=150).report.warnings
    assert "east and west need 400, and the limit is 300" in warning


def test_trains_of_several_days(field):
    assert solve(apply_changes(field("four-day-train").instance, {"cyclic": "true"})).fleet == {"U": 8}
    assert any("cyclic" in warning.cause for warning in find_warnings(field("two-day-train").instance))
