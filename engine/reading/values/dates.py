"""The dates in front of a table's times. Only the days between them matter."""

import re
from collections.abc import Iterable
from datetime import date

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH_NUMBERS = {name: str(n) for n, name in enumerate(_MONTHS, 1)} | {"mrt": "3", "maa": "3", "mei": "5", "okt": "10"}
_DATED = re.compile(
    r"(?P<date>\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?(?:[-/.]\d\d?[-/.]|[- ][A-Za-z]{3,9}[- ])(?:\d{4}|\d\d))"
    r"(?:,?\s+|[Tt])(?P<time>\d.*)"
)
# Excel keeps a time as a moment on its day zero, which libraries put on either of two dates.
_EXCEL_DAY_ZERO = date(1899, 12, 31)
_EXCEL_1904_DAY_ZERO = date(1904, 1, 1)


def split_date(cell: str) -> tuple[str, str]:
    """The date as it is written, or nothing, and the time."""
    match = _DATED.fullmatch(cell) if len(cell) > 8 else None
    return (match["date"], match["time"]) if match else ("", cell)


def date_in(cell: str) -> str:
    """The date in a cell that holds one, with or without a weekday before it or a time after it."""
    text = re.sub(r"^[^\W\d]{2,10}\.?,? (?=\d\d?[-/. ]+\w+[-/. ]+\d|\d{4}-)", "", cell)
    text = re.sub(r"^(20\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", text)
    text = re.sub(r"^([A-Za-z]{3,9}) (\d\d?),? (\d{4})$", r"\2 \1 \3", text)
    return split_date(text)[0] or split_date(f"{text} 0:00")[0]


class Dates:
    """Reads all of a table's dates day first, or all month first.

    Dates that are a day apart in one order are a month apart in the other, so where the orders disagree at
    most one of them gives a day's or a week's timetable.
    """

    def __init__(self, written: Iterable[str]) -> None:
        texts = sorted(set(written) - {""})
        readings = [{text: day for text in texts if (day := _parse(text, order))} for order in (True, False)]
        dates = min(readings, key=lambda reading: (-len(reading), max(_days(reading).values(), default=0)))
        self.days = _days(dates)
        """Days after the start, for each date that exists."""
        self.real = {text for text, day in dates.items() if _is_real(day)}
        """The dates that are more than Excel's day zero."""
        self.first = min(sorted(self.real), key=dates.__getitem__, default=None)
        self.first_day = dates[self.first] if self.first else None


def _is_real(day: date) -> bool:
    return day.year > _EXCEL_1904_DAY_ZERO.year


def _parse(text: str, day_first: bool) -> date | None:
    parts = re.split(r"[-/. ]", text)
    if len(parts[0]) == 4:
        year, month, day = parts
    elif parts[1].isalpha():
        day, month, year = parts[0], _MONTH_NUMBERS.get(parts[1][:3].lower(), ""), parts[2]
    else:
        day, month, year = parts if day_first else (parts[1], parts[0], parts[2])
    try:
        return date(int(year) + 2000 * (len(year) == 2), int(month), int(day))
    except ValueError:
        return None


def _days(dates: dict[str, date]) -> dict[str, int]:
    first = min(filter(_is_real, dates.values()), default=_EXCEL_DAY_ZERO)

    def start(day: date) -> date:
        return first if _is_real(day) else _EXCEL_1904_DAY_ZERO if day.year == 1904 else _EXCEL_DAY_ZERO

    return {text: max((day - start(day)).days, 0) for text, day in dates.items()}
