from datetime import datetime, time, timedelta

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.errors import InputError
from engine.problem.instance import Rules, Trip, clock
from engine.reading import load_instance

HEADER = ["trip", "from", "departure", "to", "arrival", "demand", "max_length", "km"]
ROW = [101, "A", time(6, 10), "B", timedelta(hours=24, minutes=20), 820, 300, 1.125]


@pytest.fixture
def workbook(tmp_path):
    def write(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "plan.xlsx")
        return tmp_path / "plan.xlsx"

    return write


def test_typed_cells_away_from_the_corner(workbook):
    rules = [["Settings"], ["key", "value"], ["Turn time", 7.5, "agreed"], ["cyclic", True]]
    instance = load_instance(workbook(Ritten=[[], [], [None, None, *HEADER], [None, None, *ROW]], Rules=rules, Memo=[]))
    assert instance.trips == (Trip("101", "A", "B", 22_200, 87_600, 820, 300, km=1.125),)
    assert instance.rules == Rules(7.5, True)
    assert "'Memo'" in instance.notes[0]


@pytest.mark.parametrize("departure", [time(6, 10), 0.2569444444, 610, "6.10", datetime(2027, 3, 1, 6, 10)])
def test_time_cells(workbook, departure):
    path = workbook(Sheet1=[HEADER, [*ROW[:2], departure, *ROW[3:]]], Sheet2=[["Memo"]])
    assert clock(load_instance(path).trips[0].departure) == "06:10"


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        (2, 6.1, "decimal hours"),
        (7, "#REF!", "#REF!"),
        (7, "=A1*2", "never calculated"),
        (5, time(1), "not a number"),
    ],
)
def test_doubtful_cells_are_refused_where_they_stand(workbook, column, value, message):
    row = [*ROW[:column], value, *ROW[column + 1 :]]
    with pytest.raises(InputError, match=f"plan.xlsx, sheet trips, row 3, column {HEADER[column]}: .*{message}"):
        load_instance(workbook(trips=[[], [None, *HEADER], [None, *row]]))


def test_a_stray_far_cell_is_refused_before_memory_runs_out(workbook):
    path = workbook(trips=[HEADER, ROW])
    book = openpyxl.load_workbook(path)
    book.active["XFD1048576"] = 1
    book.save(path)
    with pytest.raises(InputError, match="stray cells"):
        load_instance(path)


def test_two_possible_sheets_are_not_guessed_between(workbook):
    with pytest.raises(InputError, match="Monday, Sunday"):
        load_instance(workbook(Monday=[HEADER, ROW], Sunday=[HEADER, ROW]))


@settings(max_examples=30)
@given(st.integers(0, 4500), st.binary(max_size=8))
def test_whatever_the_bytes_an_instance_or_an_input_error(workbook, at, junk):
    path = workbook(trips=[HEADER, ROW])
    content = path.read_bytes()
    path.write_bytes(content[:at] + junk + content[at + 4 :])
    try:
        outcome = load_instance(path).trips
    except InputError as error:
        outcome = error.problems
    assert outcome
