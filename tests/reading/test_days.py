"""Days of operation: in words, as ticks and as dates."""

import pytest

from engine.errors import InputError
from engine.reading import load_instance
from engine.reading.values.cells import CellError
from engine.reading.values.days import DayReader

WEEK = "MoTuWeThFrSaSu"
SPELLINGS = {
    "MoTuWeThFr": "Mo|Tu|We|Th|Fr; Mon-Fri; Mondays to Fridays; ma-vr; ma t/m vr; Mo – Fr; lun-ven; "
    "du lundi au vendredi; lunes a viernes; L-V; M-F; 1111100; 12345; 1-5; MTWTF--; MTWTF; YYYYYNN; "
    "weekdays; werkdagen; daily except Sat, Sun",
    "SaSu": "Sa, Su; Sat & Sun; za/zo; Sa+So; weekends; 0000011; 6,7; sáb y dom; SaSu; .....SS",
    WEEK: "daily; täglich; dagelijks; tous les jours; Mo-Su; 1111111; MTWTFSS",
    "MoWeFr": "MWF; Mo-We-Fr; 1.3.5..; Mon Wed Fri; mo, mi, fr",
    "MoFrSaSu": "Fri-Mon",
    "MoTuWeThFrSu": "except Saturday; sauf samedi; Mo-Fr, So",
    "Th": "Thurs.; Thursdays only; jeudi; Donnerstag; giovedì",
}


@pytest.mark.parametrize("days", SPELLINGS)
def test_days_as_people_write_them(days):
    cells = SPELLINGS[days].split("; ")
    assert {cell: "".join(DayReader([cell]).read(cell)) for cell in cells} == dict.fromkeys(cells, days)


@pytest.mark.parametrize("cell", ["S", "T", "M,T", "MTWTFS", "ma", "di", "do"])
def test_an_ambiguous_spelling_is_said_to_be_so(cell):
    with pytest.raises(CellError, match="ambiguous"):
        DayReader([cell]).read(cell)


@pytest.mark.parametrize("cell", ["holidays", "Mon-", "8", "0000000", "Mo-Fr*", "werktags", "Mon-Fri except 25 Dec"])
def test_what_is_no_days_is_refused(cell):
    with pytest.raises(CellError):
        DayReader([cell]).read(cell)


def test_the_rest_of_the_column_settles_a_doubt():
    assert DayReader(["ma", "wo-vr"]).read("ma") == ("Mo",)
    assert DayReader(["ma", "lu-ve"]).read("ma") == ("Tu",)
    assert DayReader(["1111100", "11", "1"]).read("1") == ("Su",)
    with pytest.raises(CellError, match="ambiguous"):
        DayReader(["M-F", "S"]).read("S")


@pytest.fixture
def read(folder):
    def load(header, *rows, **options):
        lines = [f"from,to,max_units,demand,trip,departure,arrival,{header}", *(f"A,A,1,9,{row}" for row in rows)]
        return load_instance(folder({"trips.csv": "\n".join(lines)}), **options)

    return load


def days_of(instance):
    return {trip.name: "".join(trip.days) for trip in instance.trips}


@pytest.mark.parametrize(
    ("header", "ticks", "days"),
    [
        ("M,T,W,T,F,S,S", "1,0,0,1,0,0,1", "MoThSu"),
        ("ma,di,wo,do,vr,za,zo", "ja,nee,,✓,-,,X", "MoThSu"),
        ("Sunday,Monday,Tuesday", "TRUE,FALSE,Tu", "TuSu"),
        ("Mon-Fri,Sat,Sun", "x,,x", "MoTuWeThFrSu"),
    ],
)
def test_a_column_of_ticks_for_each_day(read, header, ticks, days):
    assert days_of(read(header, f"1,7:00,8:00,{ticks}")) == {"1": days}
    assert days_of(read(header, f"1,7:00,8:00,{ticks}", columns={"days": ""})) == {"1": ""}


@pytest.mark.parametrize(("ticks", "message"), [(",", "No day is ticked"), ("300,x", "column Sat: '300' is neither")])
def test_ticks_that_say_nothing_are_refused(read, ticks, message):
    with pytest.raises(InputError, match=message):
        read("Sat,Sun", f"1,7:00,8:00,{ticks}")


def test_a_blank_days_column_still_makes_a_week(read):
    assert len(read("days", "1,7:00,8:00,").dated.trips) == 7


@pytest.mark.parametrize("header", ["date", "Day"])
@pytest.mark.parametrize(
    "dates", [("2027-03-02", "2027-03-05"), ("02/03/2027", "05/03/2027"), ("3/2/27", "Fri 3/5/27")]
)
def test_dates_become_weekdays_and_like_rows_one(read, header, dates):
    assert days_of(read(header, *(f"1,7:00,8:00,{date}" for date in dates))) == {"1": "TuFr"}


def test_dated_times_over_a_week_become_weekdays(read):
    instance = read("note", "1,2027-03-01 07:00,2027-03-01 08:00,", "2,2027-03-07 23:00,2027-03-08 01:00,")
    assert [(t.days, t.departure // 3600, t.arrival // 3600) for t in instance.trips] == [
        (("Mo",), 7, 8),
        (("Su",), 23, 25),
    ]


def test_a_day_and_its_night_are_one_day(read):
    instance = read("date", "1,7:00,8:00,2027-03-07", "2,0:30,1:00,2027-03-08")
    assert [(trip.days, trip.departure / 3600) for trip in instance.trips] == [((), 7), ((), 24.5)]


def test_more_than_a_week_of_dates_is_refused(read):
    with pytest.raises(InputError, match="row 3, column date: This is 7 days after"):
        read("date", "1,7:00,8:00,2027-03-01", "2,7:00,8:00,2027-03-08")


def test_one_number_with_other_times_at_the_weekend_keeps_its_links(read):
    rows = ["1,7:00,8:00,Mo-Fr,2", "1,9:00,10:00,Sa-Su,2", "2,8:01,9:00,Mo-Fr,", "2,10:01,11:00,Sa,"]
    trips = read("days,next_trip", *rows).dated.trip_by_name
    assert len(trips) == 13
    assert [trips[name].next_trip for name in ("1@Fr", "1@Sa", "1@Su")] == ["2@Fr", "2@Sa", None]


def test_one_number_twice_on_a_day_is_a_duplicate(read):
    with pytest.raises(InputError, match="duplicate"):
        read("days", "1,7:00,8:00,Mo-Fr", "1,7:30,8:30,Fr-Sa")
