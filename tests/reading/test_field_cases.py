"""Small inputs in the shape of planners' files, each with its right result."""

from pathlib import Path

import pytest

from engine import load_instance, solve
from engine.errors import InputError

FIELD = Path(__file__).parent / "field"
UNITS = {
    "arrival-day": 2,
    "date-column": 1,
    "day-ticks": 1,
    "days-column": 1,
    "family-dash": 2,
    "minutes-by-value": 1,
    "minutes-of-day": 1,
    "printed-timetable": 3,
    "row-per-leg": 2,
    "row-per-stop": 2,
    "run-within-a-place": 1,
    "time-twice": 1,
    "times-only": 1,
    "turn-seconds": 1,
    "units-in-stock": 2,
}


@pytest.mark.parametrize(("case", "units"), UNITS.items())
def test_the_cheapest_fleet(case, units):
    assert len(solve(load_instance(FIELD / case), "optimal").plan.duties) == units


@pytest.mark.parametrize("name", ["formula-without-value", "spill-error"])
def test_a_bad_cell_beside_the_table_changes_nothing(name):
    assert solve(load_instance(FIELD / "workbooks" / f"{name}.xlsx"), "optimal").cost == 610_000


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ("demand-percent", r"'demand \(%\)' holds percentages"),
        ("workbooks/formula-saved-as-zero.xlsx", "row 2, column demand: .*never calculated"),
        ("workbooks/error-without-address.xlsx", "row 3, column max_units: .*#REF!"),
    ],
)
def test_what_cannot_be_trusted_is_refused(case, message):
    with pytest.raises(InputError, match=message):
        load_instance(FIELD / case)
