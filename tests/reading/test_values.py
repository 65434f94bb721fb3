import pytest

from engine.errors import InputError
from engine.problem.records import Rules
from engine.problem.times import clock
from engine.reading import apply_overrides, parse_time
from engine.reading.values.cells import CellError
from engine.reading.values.numbers import CURRENCIES, NumberReader
from engine.reading.values.times import TimeReader


@pytest.mark.parametrize(
    ("expected", "forms"),
    [
        ("07:05", ["7:05", "07.05", "0705", "705", "7:05 AM", "7:05a.m.", "7h05", "7.05 uur", "０７：０５"]),
        ("19:05:30", ["19:05:30", "7:05:30 pm", "19:05:29.999"]),
        ("00:20", ["12:20 AM", "0:20"]),
        ("12:00", ["12 pm", "12:00 PM"]),
        ("25:10", ["25:10", "2510", "01:10+1"]),
    ],
)
def test_times(expected, forms):
    assert {clock(parse_time(form)) for form in forms} == {expected}


@pytest.mark.parametrize("text", ["", "7", "7.5", "7:60", "13:00 pm", "-7:05", "noon", "337:00", "7,05"])
def test_unreadable_times(text):
    with pytest.raises(InputError):
        parse_time(text)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["0.25", "0.256944", "1.013889"], ["06:00", "06:10", "24:20"]),
        (["0.25", "6.10"], ["00:25", "06:10"]),
        (["2027-03-01 23:40", "2027-03-02T00:20:00"], ["23:40", "24:20"]),
        (["1899-12-30 06:10:00", "1900-01-01 00:20:00"], ["06:10", "24:20"]),
    ],
)
def test_times_that_depend_on_their_neighbours(cells, expected):
    assert [clock(TimeReader(cells).read(cell)) for cell in cells] == expected


@pytest.mark.parametrize(
    "text",
    [
        "230000.0",
        "€ 230.000,00",
        "$230,000",
        "230 000 EUR",
        "CHF 230'000.-",
        "2,30,000",
        "2.3E+05",
        "230.000",
    ],
)
def test_money_is_read_and_stays_whole(text):
    value = NumberReader([text], units=CURRENCIES).read(text)
    assert (value, type(value)) == (230_000, int)


@pytest.mark.parametrize(
    ("others", "context", "expected"),
    [
        (["12.5"], {}, 1.15),
        (["12,5"], {}, 1150),
        ([], {"whole": True}, 1150),
        ([], {"table_marks": {","}}, 1150),
        ([], {"comma_separated": True}, 1.15),
    ],
)
def test_context_settles_a_doubtful_mark(others, context, expected):
    assert NumberReader(["1.150", *others], **context).read("1.150") == expected


@pytest.mark.parametrize("context", [{}, {"cells": ["1,5", "1.5"]}, {"whole": True, "table_marks": {"."}}])
def test_a_mark_that_nothing_settles_is_refused(context):
    with pytest.raises(CellError, match="ambiguous"):
        NumberReader(**context).read("1.150")


@pytest.mark.parametrize("text", ["nan", "inf", "230k", "300 ft", "1.2.3", "12 5", "100-200", "(5)", "50%"])
def test_what_is_not_a_number(text):
    with pytest.raises(CellError):
        NumberReader(units={"m"}).read(text)


def test_overrides():
    pairs = {"turn-minutes": "7,5", "cyclic": "Yes", "max_units": "none", "max_length": "300 m"}
    assert apply_overrides(Rules(max_units=2), pairs | {"demand_factor": "110%"}) == Rules(7.5, True, None, 300, 1.1)


def test_bad_overrides_are_all_refused_by_name():
    with pytest.raises(InputError) as raised:
        apply_overrides(Rules(), {"turn_minuts": "5", "cyclic": "maybe", "max_units": "2.5", "max_length": "-1"})
    names = ["Did you mean turn_minutes", "cyclic", "max_units", "max_length"]
    assert all(name in problem.cause for name, problem in zip(names, raised.value.problems, strict=True))


@pytest.mark.parametrize("key", ["max_length", "max_units"])
def test_a_limit_that_may_be_in_thousands_is_refused(key):
    with pytest.raises(InputError, match="ambiguous"):
        apply_overrides(Rules(), {key: "1.000"})
