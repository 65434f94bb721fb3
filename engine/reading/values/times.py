"""Times of day as people and spreadsheets write them."""

import re
from collections.abc import Iterable

from engine.errors import InputError
from engine.limits import MAX_CLOCK_HOURS
from engine.problem.times import DAY
from engine.reading.values.cells import CellError, FormattedCell, NumberCell, fold, quoted, read_text
from engine.reading.values.dates import Dates, split_date

_CLOCK = re.compile(
    r"(?P<hours>\d{1,2}|[1-9]\d\d(?=:))(?: ?[:.hu] ?(?P<minutes>\d\d)(?:[:.](?P<seconds>\d\d)(?P<part>[.,]\d+)?)?)?"
    r" ?(?:(?P<half>[ap])\.? ?m?\.?|(?P<word>h|hrs?|u|uur|uhr))?(?: ?\(?\+(?P<days>[1-9])d?\)?)?",
    re.ASCII,
)
_DIGITS = re.compile(r"(\d{1,2})(\d\d)", re.ASCII)
_DAY_FRACTION = re.compile(r"[012](?:[.,]\d+)?", re.ASCII)
_LONG_FRACTION = re.compile(r"[012][.,]\d{4,}", re.ASCII)
_SHOWN_AS_CLOCK = re.compile(r"\d{3,4}|\d\d\.\d\d|\d\d?[:hu]\d\d(:\d\d)?", re.ASCII)
_MOST_DATES = 3
_AM_OR_PM = re.compile("[ap]")


def parse_time(text: str) -> int:
    """Seconds after midnight, from forms such as 7:05, 07.05, 0705, 7:05 AM and 25:10."""
    try:
        return read_clock(text)
    except CellError as error:
        raise InputError(str(error)) from None


def read_clock(text: str) -> int:
    match = _match_clock(text)
    unreadable = CellError(f"{quoted(text)} is not a time. Write it as HH:MM, such as 07:05 or 25:10.")
    if not match or not (match["minutes"] or match["half"] or match["word"]):
        raise unreadable
    hours, minutes, seconds = (int(match[part] or 0) for part in ("hours", "minutes", "seconds"))
    if minutes > 59 or seconds > 59 or (match["half"] and hours > 12) or (match["half"], hours) == ("p", 0):
        raise unreadable
    if match["half"]:
        hours = hours % 12 + (12 if match["half"] == "p" else 0)
    seconds += round(float("0." + match["part"][1:])) if match["part"] else 0
    total = int(match["days"] or 0) * DAY + hours * 3600 + minutes * 60 + seconds
    if total > MAX_CLOCK_HOURS * 3600:
        raise CellError(f"{quoted(text)} is later than the limit of {MAX_CLOCK_HOURS}:00.")
    return total


def has_am_or_pm(cell: str) -> bool:
    match = _AM_OR_PM.search(fold(cell)) and _match_clock(_time_in(cell))
    return bool(match and match["half"])


def may_be_am_or_pm(cell: str) -> bool:
    """Whether this is a time such as 1:30, which on a 12-hour clock comes twice a day."""
    match = _match_clock(_time_in(cell))
    return bool(match and not match["half"] and not match["word"] and 1 <= int(match["hours"]) <= 12)


def _match_clock(text: str) -> re.Match[str] | None:
    plain = fold(text)
    if digits := _DIGITS.fullmatch(plain):
        plain = f"{digits[1]}:{digits[2]}"
    return _CLOCK.fullmatch(plain)


def _time_in(cell: str) -> str:
    return read_text(split_date(cell)[1]).removeprefix("'")


class TimeReader:
    """Reads a table's times together, since 0.25 or a date means something only beside the others."""

    def __init__(self, cells: Iterable[str]) -> None:
        distinct = set(cells)
        self._fractions = any(_LONG_FRACTION.fullmatch(cell) for cell in distinct)
        self._dates = Dates(split_date(cell)[0] for cell in distinct)
        self.first_date = self._dates.first
        """As it is written."""

    def day_of(self, cell: str) -> int | None:
        """Days after the first date, for a cell that has a date."""
        written = split_date(cell)[0]
        return self._dates.days[written] if written in self._dates.real else None

    def read(self, cell: str) -> int:
        if isinstance(cell, FormattedCell) and not _SHOWN_AS_CLOCK.fullmatch(cell):
            cell = cell.number
        if self._fractions and _DAY_FRACTION.fullmatch(cell):
            seconds = float(cell.replace(",", ".")) * DAY
            # A fraction cut to a few decimals misses the minute by a few seconds.
            slack = DAY * 10.0 ** -max(len(cell) - 2, 4) / 2
            minute = round(seconds / 60) * 60
            return minute if abs(seconds - minute) <= slack else round(seconds)
        written, time = split_date(cell)
        if written:
            if (days := self._dates.days.get(written)) is None:
                raise CellError(f"{quoted(written)} is not a date, or not in the order of the other dates.")
            if days >= _MOST_DATES:
                raise CellError(f"{quoted(cell)} is {days} days after the start. Give one day's timetable.")
            return days * DAY + read_clock(time)
        if isinstance(cell, NumberCell) and "." in cell:
            raise CellError(
                f"The number {cell} could be hours and minutes, decimal hours or part of a day. "
                "Format the cell as a time, or write it as HH:MM."
            )
        return read_clock(_time_in(cell))
