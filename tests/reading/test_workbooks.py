import zipfile
from dataclasses import replace
from datetime import datetime, time, timedelta

import openpyxl
import pytest
from hypothesis import given, settings, strategies as st

from engine.errors import InputError
from engine.problem.records import Rules, Trip
from engine.problem.times import clock
from engine.reading import load_instance, sources
from engine.reading.tables import parsing
from engine.reading.tables.schema import TRIPS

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


def merge(path, *ranges, sheet=1):
    """Edits the XML, since openpyxl would make an object for each cell of a range."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    merges = "".join(f'<mergeCell ref="{cells}"/>' for cells in ranges)
    name = f"xl/worksheets/sheet{sheet}.xml"
    parts[name] = parts[name].replace(b"</sheetData>", f"</sheetData><mergeCells>{merges}</mergeCells>".encode())
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def formatted(path, **formats):
    book = openpyxl.load_workbook(path)
    for cell, code in formats.items():
        book.active[cell].number_format = code
    book.save(path)
    return path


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


def test_a_merged_value_holds_for_each_of_its_rows(workbook):
    trips = [[*HEADER, "types"], [*ROW, "L"], [102, None, *ROW[2:6], 999], [103, "B", *ROW[2:7]]]
    units = [["type", "cost", "seats", "length", "family"], ["S", 1, 200, 50, "Flirt"], ["L", 2, 500]]
    path = workbook(trips=trips, units=units, rules=[["turn_minutes", None, 4], ["max_units"]])
    merge(path, "B2:B3", "G2:G3", "H2:H3", "I2:I3")
    merge(path, "D2:D3", "E2:E3", sheet=2)
    instance = load_instance(merge(path, "A1:B1", "A2:B2", "C1:C2", sheet=3))
    assert instance.trips[1] == replace(instance.trips[0], name="102")
    assert [(trip.km, trip.types) for trip in instance.trips] == [(1.125, ("L",)), (1.125, ("L",)), (None, ())]
    assert [(unit.length, unit.family) for unit in instance.unit_types] == [(50, "Flirt")] * 2
    assert instance.rules == Rules(4, max_units=4)


def test_merged_titles_headers_subheadings_and_totals(workbook):
    rows = [
        ["Demand"],
        [],
        ["Trip", "Departure", None, "Arrival", None, "Demand", "Max length", "km"],
        [None, "Station", "Time", "Station", "Time", None, "m"],
        ["Block 7"],
        ROW,
        ["Total", *[None] * 4, 820],
    ]
    path = merge(workbook(trips=rows), "A1:XFD2", "A3:A4", "B3:C3", "D3:E3", "F3:F4", "A5:H5", "A7:E7", "G6:G7")
    assert load_instance(path).trips == (Trip("101", "A", "B", 22_200, 87_600, 820, 300, km=1.125),)


def test_a_record_that_is_two_rows_high_counts_once(workbook):
    path = workbook(trips=[[*HEADER, "note"], [*ROW, "one"], [*[None] * 8, "two"]])
    assert len(load_instance(merge(path, *(f"{c}2:{c}3" for c in "ABCDEFGH"))).trips) == 1


def test_a_value_merged_across_columns(workbook):
    header = ["trip", "from", "to", "departure", "arrival", "max_length", "demand", "demand_first"]
    rows = [header, ["ring", "A", None, "7:00", "8:00", 300, 400]]
    assert load_instance(merge(workbook(trips=rows), "B2:C2")).trips[0].destination == "A"
    with pytest.raises(InputError, match=r"row 2, column demand_first: .*merged cell under 'demand'"):
        load_instance(merge(workbook(trips=rows), "B2:C2", "G2:H2"))


def test_a_huge_range_costs_only_the_cells_of_the_table(workbook):
    path = merge(workbook(trips=[HEADER, ROW, [102, *ROW[1:7]]]), "H2:XFD1048576")
    assert [trip.km for trip in load_instance(path).trips] == [1.125, 1.125]


def test_overlapping_ranges_are_refused(workbook):
    with pytest.raises(InputError, match="row 3: Two merged ranges overlap"):
        load_instance(merge(workbook(trips=[HEADER, ROW, ROW]), "H2:H3", "G3:H3"))


@pytest.mark.parametrize(
    ("number", "code", "name"),
    [
        (7, "000", "007"),
        (1234, "000", "1234"),
        (7, '"IC "00;@', "IC 07"),
        (712, r"[Blue]00\-00", "07-12"),
        (7.5, "000", "7.5"),
        (1234, "#,##0", "1234"),
    ],
)
def test_a_name_is_read_as_its_format_shows_it(workbook, number, code, name):
    path = formatted(workbook(trips=[HEADER, [number, *ROW[1:]]]), A2=code, F2=code)
    (trip,) = load_instance(path).trips
    assert (trip.name, trip.demand) == (name, 820)


@pytest.mark.parametrize(
    ("number", "code", "expected"),
    [
        (15, "0000", "00:15"),
        (0, "0000", "00:00"),
        (7.05, "00.00", "07:05"),
        (8.1, "00.00", "08:10"),
        (5, r"00\:00", "00:05"),
    ],
)
def test_a_number_that_is_formatted_as_a_clock(workbook, number, code, expected):
    path = formatted(workbook(trips=[HEADER, [*ROW[:2], number, *ROW[3:]]]), C2=code)
    assert clock(load_instance(path).trips[0].departure) == expected


@pytest.mark.parametrize(("number", "code"), [(7.5, "0.00"), (7.5, '00.00" h"'), (7.125, "00.00")])
def test_a_format_that_may_show_decimal_hours_is_no_clock(workbook, number, code):
    with pytest.raises(InputError, match="decimal hours"):
        load_instance(formatted(workbook(trips=[HEADER, [*ROW[:2], number, *ROW[3:]]]), C2=code))


def test_minutes_as_time_cells(workbook):
    tables = {"trips": [HEADER, ROW], "empty_runs": [["from", "to", "minutes"], ["B", "A", time(1, 15)]]}
    instance = load_instance(workbook(**tables, rules=[["turn_minutes", time(0, 7, 30)]]))
    assert (instance.empty_runs[0].minutes, instance.rules.turn_minutes) == (75, 7.5)
    with pytest.raises(InputError, match="Write 300 or 5"):
        load_instance(workbook(**tables, rules=[["turn_minutes", time(5, 0)]]))


def test_too_many_rows_are_refused_before_they_are_read(workbook, monkeypatch):
    few = replace(TRIPS, max_rows=20)
    rows = [HEADER, *([number, *ROW[1:]] for number in range(20)), *[["Source: counts"]] * 30]
    assert len(sources.Source(workbook(trips=rows)).table(few, {}, None, []).rows) == 20
    monkeypatch.setattr(parsing, "Body", None)
    with pytest.raises(InputError, match="more than 20 trips"):
        sources.Source(workbook(Sheet1=[HEADER, *[ROW] * 30], Sheet2=[])).table(few, {}, None, [])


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
