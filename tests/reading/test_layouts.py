"""Rows that are no records, records that lost their shape, and headers on two rows."""

import pytest

from engine.errors import InputError
from engine.problem.records import Trip
from engine.reading import UnmatchedColumnsError, load_instance

HEADER = "trip,from,departure,to,arrival,demand,max_length\n"
FIRST, SECOND = "101,A,07:00,B,08:00,400,300\n", "102,B,09:00,A,10:00,600,300\n"
EXPECTED = (Trip("101", "A", "B", 25_200, 28_800, 400, 300), Trip("102", "B", "A", 32_400, 36_000, 600, 300))


@pytest.mark.parametrize(
    "remark",
    [
        "Source: counts 2026",
        "Source: counts, March 2026, by hand",
        "Morning,,,,,,",
        "Avondspits 16-19",
        "School holidays excluded",
        "* estimated",
        "Counted in the spring of 2026",
        ",,Evening peak,,,,",
    ],
)
def test_a_remark_is_skipped_with_a_note(folder, remark):
    instance = load_instance(folder({"trips.csv": f"{HEADER}{remark}\n{FIRST}{SECOND}\n{remark}\n"}))
    assert instance.trips == EXPECTED
    assert any("remark" in note and "in row 2" in note and "in row 6" in note for note in instance.notes)


@pytest.mark.parametrize(
    "row",
    [
        "103",
        "IC 103,,,,,,",
        "Morning,A,,,,,",
        ",A,,,,,",
        ",,,,,450,",
        ",,,,,thousands,",
        "103;A;11:00;B;12:00;400;300",
        "103 A 11:00 B 12:00 400 300",
        "Note: new,A,11:00,B,,400,300",
    ],
)
def test_a_trip_with_missing_cells_stays_an_error(folder, row):
    with pytest.raises(InputError, match="row 3"):
        load_instance(folder({"trips.csv": f"{HEADER}{FIRST}{row}\n{SECOND}"}))


@pytest.mark.parametrize("names", [("out", "back", "extra"), ("Morning 1", "Morning 2", "Morning 3")])
def test_a_lone_word_that_is_like_the_other_names_is_a_trip(folder, names):
    trips = HEADER + FIRST.replace("101", names[0]) + SECOND.replace("102", names[1]) + names[2]
    with pytest.raises(InputError, match="row 4, column from: The cell is empty"):
        load_instance(folder({"trips.csv": trips}))


def test_two_days_under_subheadings_are_not_made_one(folder):
    with pytest.raises(InputError, match="row 4: 'Saturday' seems to begin another day"):
        load_instance(folder({"trips.csv": f"{HEADER}Friday\n{FIRST}Saturday\n{SECOND}"}))


def test_the_other_tables_may_have_footnotes_too(folder):
    files = {
        "trips.csv": HEADER + FIRST,
        "units.csv": "type,cost,seats,length\nT1,5,600,100\nSource: the maker\n",
        "stations.csv": "station,turn_minutes\nA,7\nBron: ProRail\n",
    }
    instance = load_instance(folder(files))
    assert (len(instance.unit_types), len(instance.stations)) == (1, 1)
    with pytest.raises(InputError, match="row 3, column cost"):
        load_instance(folder({"units.csv": "type,cost,seats,length\nT1,5,600,100\nFlirt\n"}))


def trips_ending_in(header, *endings):
    rows = [f"{number},A,B,07:00,08:00,{ending}" for number, ending in enumerate(endings)]
    return {"trips.csv": "\n".join([f"trip,from,to,departure,arrival,{header}", *rows])}


@pytest.mark.parametrize(
    ("header", "split", "sound"),
    [
        ("max_length,demand,note", "300,1,150", "300,400"),
        ("max_length,demand,note", "300,1,150", "300,400,busy"),
        ("max_length,demand,note", "300,1,150", "300,1,200"),
        ("max_length,demand,", "300,1,150,", "300,400,"),
        ("demand,max_length,note", "1,150,300", "400,300,"),
        ("demand,max_length,km", "1,150,300", "400,300"),
        ("demand,max_length,km", "1,150,300,", "400,300,12"),
        ("demand,max_length,km", "1,050,300", "400,300,12"),
        ("demand,max_length,km,note", "400,300,12,5,", "400,300,14,"),
    ],
)
def test_a_number_split_by_its_comma_is_refused(folder, header, split, sound):
    with pytest.raises(InputError, match=r"row 2.*(one number or two cells|Put quotes)"):
        load_instance(folder(trips_ending_in(header, split, sound)))


def test_a_cost_split_by_its_comma_is_refused(folder):
    units = "type,seats,length,cost,note\nX,500,100,232,500\nY,500,100,190000\n"
    with pytest.raises(InputError, match="row 2, column cost: '232,500'"):
        load_instance(folder({"trips.csv": HEADER + FIRST, "units.csv": units}))


@pytest.mark.parametrize(
    ("header", "endings", "demands"),
    [
        ("demand,max_length", ["5,300", "400,300"], [5, 400]),
        ("demand,max_length,max_units", ["5,300,2", "400,300,"], [5, 400]),
        ("demand,max_length,note", ["60,300,2026", "400,300"], [60, 400]),
        ("demand,max_length,note", ["60,300,,,", "400,300"], [60, 400]),
        ("max_length,demand,capacity", ["300,5,640", "300,400,500"], [5, 400]),
        ("max_length,demand,note", ["300,1.0,150", "300,400"], [1, 400]),
    ],
)
def test_neighbouring_numbers_are_not_taken_for_a_split_one(folder, header, endings, demands):
    assert [trip.demand for trip in load_instance(folder(trips_ending_in(header, *endings))).trips] == demands


def test_costs_in_thousands_are_not_taken_for_split_ones(folder):
    units = "type,cost,seats,length,built\nX,230,500,100,2010\nY,90,80,50\n"
    instance = load_instance(folder({"trips.csv": HEADER + FIRST, "units.csv": units}))
    assert [unit.cost for unit in instance.unit_types] == [230, 90]


@pytest.mark.parametrize(
    "header",
    [
        "Trip,Departure,,Arrival,,Demand,Max length\n,Station,Time,Station,Time,,(m)\n",
        "Plan 2027\n,Vertrek,,Aankomst,,,\nRit,Station,Tijd,Station,Tijd,Reizigers,Max lengte\n",
        "Trip,From,From,To,To,Seats,Max\n,station,time,station,time,needed,length\n",
    ],
)
def test_a_header_on_two_rows(folder, header):
    repeated = "".join(header.splitlines(keepends=True)[-2:])
    assert load_instance(folder({"trips.csv": header + FIRST + repeated + SECOND})).trips == EXPECTED


def test_a_row_of_units_for_ignored_columns_only(folder):
    trips = HEADER.replace("\n", ",mass,full\n") + ",,,,,,,tonnes,%\n" + FIRST + SECOND
    assert load_instance(folder({"trips.csv": trips})).trips == EXPECTED


def test_an_unknown_unit_on_the_lower_header_row_is_not_dropped(folder):
    header = "Trip,Departure,,Arrival,,Demand,Max length\n,Station,Time,Station,Time,,ft\n"
    with pytest.raises(UnmatchedColumnsError, match="Max length ft"):
        load_instance(folder({"trips.csv": header + FIRST}))


def test_seats_are_the_demand_only_where_nothing_else_could_be(folder):
    alone = load_instance(folder(trips_ending_in("max_length,Seats,note", "300,900,busy")))
    assert alone.trips[0].demand == 900
    assert any("read the column 'Seats' as 'demand'" in note for note in alone.notes)
    assert load_instance(folder(trips_ending_in("max_length,Seats,Passengers", "300,900,400"))).trips[0].demand == 400
    with pytest.raises(UnmatchedColumnsError, match="'demand' is missing"):
        load_instance(folder(trips_ending_in("max_length,Seats,Counted", "300,900,400")))
