"""Times of day as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from datetime import date

from engine.errors import InputError
from engine.limits import MAX_CLOCK_HOURS
from engine.problem.instance import DAY
from engine.reading.cells import CellError, NumberCell, fold, quoted, read_text

_CLOCK = re.compile(
    r"(?P<hours>\d{1,2})(?: ?[:.hu] ?(?P<minutes>\d\d)(?:[:.](?P<seconds>\d\d)(?P<part>[.,]\d+)?)?)?"
    r" ?(?:(?P<half>[ap])\.? ?m?\.?|(?P<word>h|hrs?|u|uur|uhr))?(?: ?\(?\+(?P<days>[12])d?\)?)?",
    re.ASCII,
)
_DIGITS = re.compile(r"(\d{1,2})(\d\d)", re.ASCII)
_DAY_FRACTION = re.compile(r"[012](?:[.,]\d+)?", re.ASCII)
_LONG_FRACTION = re.compile(r"[012][.,]\d{4,}", re.ASCII)
_DATED = re.compile(r"(\d{4})-(\d\d)-(\d\d)[ Tt](.+)", re.ASCII)
# Excel keeps a time as a moment on its day zero, which libraries put on either of two dates.
_EXCEL_DAY_ZERO = date(1899, 12, 31)
_EXCEL_1904_DAY_ZERO = date(1904, 1, 1)


def parse_time(text: str) -> int:
    """Seconds after midnight, from forms such as 7:05, 07.05, 0705, 7:05 AM and 25:10."""
    try:
        return read_clock(text)
    except CellError as error:
        raise InputError(str(error)) from None


def read_clock(text: str) -> int:
    plain = fold(text)
    if digits := _DIGITS.fullmatch(plain):
        plain = f"{digits[1]}:{digits[2]}"
    match = _CLOCK.fullmatch(plain)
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


class TimeReader:
    """Reads a table's times together, since 0.25 or a date means something only beside the others."""

    def __init__(self, cells: Iterable[str]) -> None:
        distinct = set(cells)
        self._fractions = any(_LONG_FRACTION.fullmatch(cell) for cell in distinct)
        dates = {day for cell in distinct if (day := _date_of(cell)) and day.year > 1904}
        self.first_date = min(dates, default=None)

    def read(self, cell: str) -> int:
        if self._fractions and _DAY_FRACTION.fullmatch(cell):
            seconds = float(cell.replace(",", ".")) * DAY
            # A fraction cut to a few decimals misses the minute by a few seconds.
            slack = DAY * 10.0 ** -max(len(cell) - 2, 4) / 2
            minute = round(seconds / 60) * 60
            return minute if abs(seconds - minute) <= slack else round(seconds)
        if day := _date_of(cell):
            zero = _EXCEL_1904_DAY_ZERO if day.year == 1904 else _EXCEL_DAY_ZERO
            start = self.first_date if self.first_date and day.year > 1904 else zero
            days = max((day - start).days, 0)
            if days * 24 >= MAX_CLOCK_HOURS:
                raise CellError(f"{quoted(cell)} is {days} days after the start. Give one day's timetable.")
            return days * DAY + read_clock(cell[11:])
        if isinstance(cell, NumberCell) and "." in cell:
            raise CellError(
                f"The number {cell} could be hours and minutes, decimal hours or part of a day. "
                "Format the cell as a time, or write it as HH:MM."
            )
        return read_clock(read_text(cell).removeprefix("'"))


def _date_of(cell: str) -> date | None:
    if match := _DATED.fullmatch(cell):
        try:
            return date(int(match[1]), int(match[2]), int(match[3]))
        except ValueError:
            return None
    return None
