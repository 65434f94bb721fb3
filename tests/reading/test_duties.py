import pytest
import xlsxwriter

from engine import load_instance, solve
from engine.errors import InputError
from engine.export import export
from engine.reading import read_duties, write_instance
from engine.reading.counts import loads_on_board

TRIPS = "trip,from,departure,to,arrival,demand,max_length"


def named(rows):
    return [(row.unit, row.type, row.trip) for row in rows]


def test_a_duties_table_keeps_each_row_for_messages(folder):
    rows = read_duties(folder({"plan.csv": "Our plan\nDiagram;Type;Train\nD1;long;007\n\nD1;;8\n"}) / "plan.csv")
    assert named(rows) == [("D1", "long", "007"), ("D1", None, "8")]
    assert [(row.file, row.row) for row in rows] == [("plan.csv", 3), ("plan.csv", 5)]


@pytest.mark.parametrize(
    ("column", "cell", "types"),
    [("unit_type", "T1", ["T1", "T1"]), ("type", "T1|T2", ["T1", "T2"]), ("composition", "T2 + 1 T1", ["T2", "T1"])],
)
def test_a_unit_column_in_the_trips(folder, column, cell, types):
    home = folder({"trips.csv": f"{TRIPS},unit,{column}\n1,A,7:00,B,8:00,9,300,a|b,{cell}\n2,B,9:00,A,9:30,9,300,,\n"})
    assert named(read_duties(home)) == [("a", types[0], "1"), ("b", types[1], "1")]


def test_a_duties_file_in_the_folder_comes_first_and_is_no_stray(folder):
    home = folder({"trips.csv": f"{TRIPS}\n1,A,7:00,B,8:00,9,300\n", "duties.csv": "unit,trip,day\nX,1,Sat-Sun\n"})
    assert [(row.unit, row.day) for row in read_duties(home)] == [("X", "Sa"), ("X", "Su")]
    assert not any("duties" in note for note in load_instance(home).notes)


@pytest.mark.parametrize("name", ["out", "out.xlsx"])
def test_duties_are_written_with_their_instance(folder, tmp_path, name):
    instance = load_instance(folder({"trips.csv": f"{TRIPS}\n007,A,7:00,B,8:00,9,300\n"}))
    write_instance(instance, tmp_path / name, duties=[("=1", "T2", "007")])
    assert named(read_duties(tmp_path / name)) == [("=1", "T2", "007")]


def test_a_week_s_time_cells_count_from_monday(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "week.xlsx") as book:
        sheet = book.add_worksheet("Duties")
        sheet.write_row(0, 0, ["Unit", "Trip", "Departure"])
        sheet.write(1, 0, "a")
        sheet.write(1, 2, 4.25, book.add_format({"num_format": '"Fr "hh:mm'}))
    assert read_duties(tmp_path / "week.xlsx")[0].departure == 102 * 3600


def test_types_that_do_not_match_the_units_are_refused(folder):
    with pytest.raises(InputError, match=r"row 2, column type: .*one type for each"):
        read_duties(folder({"duties.csv": "unit,type,trip\na|b|c,S|L,1\n"}))


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_the_exported_duties_read_back(folder, tmp_path, name):
    trips = f"{TRIPS}\n1,A,7:00,B,8:00,9,300\n2,A,23:00,B,24:30,9,300\n"
    home = folder({"trips.csv": trips, "empty_runs.csv": "from,to,minutes\nB,A,30\n", "rules.toml": "cyclic = true"})
    export(solve(load_instance(home), "optimal"), tmp_path / name)
    rows = read_duties(tmp_path / name)
    assert [(row.type, row.trip, row.departure) for row in rows] == [
        ("T2", "1", None),
        ("T2", None, 8 * 3600),
        ("T2", "2", None),
        ("T2", None, 24.5 * 3600),
    ]
    assert {row.next_unit for row in rows} == {rows[0].unit}


@pytest.mark.parametrize(
    ("on", "off", "loads"),
    [
        ([150, 140, 0], [0, 40, 250], [150, 250, 0]),
        ([150, 140, None], [None, 40, None], [150, 250, 0]),
        ([100, 100, 0], [0, 50, 50], [100, 100, 0]),
        ([10, 0, 30, 0], [0, 20, 0, 20], [20, 0, 30, 10]),
    ],
)
def test_loads_from_counts(on, off, loads):
    assert loads_on_board(on, off) == loads
