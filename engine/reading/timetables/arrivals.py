"""A trip's times where its row gives a duration, or the day on which it arrives."""

import re

from engine.problem.times import DAY, WEEKDAYS
from engine.reading.tables.table import Table
from engine.reading.trip_times import trip_times
from engine.reading.values.cells import NOTHING, CellError, fold, quoted
from engine.reading.values.dates import Dates, date_in
from engine.reading.values.days import days_named
from engine.reading.values.flags import is_flag, read_flag

_NUMBERED = re.compile(r"(?P<plus>[djt]? ?\+ ?)?(?:day |dag |tag |jour )?(?P<days>\d\d?)(?: ?(?:d|days?))?", re.ASCII)
_IN_WORDS = {
    **dict.fromkeys(["same day", "same", "zelfde dag", "gleicher tag", "meme jour", "même jour", *NOTHING], 0),
    **dict.fromkeys(["next day", "next", "volgende dag", "folgetag", "lendemain", "giorno dopo", "día siguiente"], 1),
}


def settle_times(table: Table, dates: Dates | None, notes: list[str]) -> None:
    """Leaves every row with a departure, and an arrival that is not before it."""
    if "duration" in table.values and "arrival" not in table.values:
        departures = [departure or 0 for departure in table.column("departure")]
        table.values["departure"], table.headers["arrival"] = departures, table.headers["duration"]
        table.values["arrival"] = [d + round((m or 0) * 60) for d, m in table.records("departure", "duration")]
        notes.append(f"{table.file}: worked out each arrival from {quoted(table.headers['duration'])}.")
        return
    if "arrival_day" in table.values or "departure_day" in table.values:
        _add_days(table, dates, notes)
    times = trip_times(table, notes)
    table.values["departure"], table.values["arrival"] = [time for time, _ in times], [time for _, time in times]


def departure_day_as_days(table: Table) -> None:
    """A day of departure that is a weekday or a date says when the trip runs."""
    cells = {cell for cell in table.column("departure_day") if cell}
    if cells and "days" not in table.values and all(days_named(cell) or date_in(cell) for cell in cells):
        table.values["days"], table.headers["days"] = table.values.pop("departure_day"), table.headers["departure_day"]


def _add_days(table: Table, dates: Dates | None, notes: list[str]) -> None:
    columns = {"departure_day": "departure", "arrival_day": "arrival"}
    cells = {fold(cell or "") for name in columns if name in table.values for cell in table.values[name]}
    first = int(
        all((found := _NUMBERED.fullmatch(cell)) and not found["plus"] and int(found["days"]) for cell in cells)
    )
    if first and not _counts_from_one(table):
        first = 0
    moved = 0
    for index in range(len(table.rows)):
        for name, column in columns.items():
            cell, times = table.values[name][index] if name in table.values else None, table.values[column]
            if cell is None or times[index] is None:
                continue
            try:
                days = _days_later(table, index, cell, dates) - first
            except CellError as error:
                table.refuse(str(error), index, name)
                continue
            # 25:10 on the next day is still 25:10.
            if times[index] < DAY and days:
                times[index] += days * DAY
                moved += 1
    how = ", with day 1 as the first" * first
    notes.append(f"{table.file}: moved {moved:,} of the times to the later day that their row gives{how}.")


def _counts_from_one(table: Table) -> bool:
    """Whether a 1, in a column with no 0 and no plus sign, is the day of departure itself."""
    if "departure_day" in table.values:
        return True
    rows = table.records("arrival_day", "departure", "arrival")
    ones = [(leaves, arrives) for day, leaves, arrives in rows if day.endswith("1") and None not in (leaves, arrives)]
    if ones and len({arrives >= leaves for leaves, arrives in ones}) == 1:
        return bool(ones[0][1] >= ones[0][0])
    if table.rows:
        cause = "It is unclear whether day 1 is the day of departure. Write +0 for that day, and +1 for the next."
        table.refuse(cause, 0, "arrival_day")
    return False


def _days_later(table: Table, index: int, cell: str, dates: Dates | None) -> int:
    text = fold(cell)
    if numbered := _NUMBERED.fullmatch(text):
        return int(numbered["days"])
    if text in _IN_WORDS or is_flag(text):
        return _IN_WORDS[text] if text in _IN_WORDS else int(read_flag(text))
    leaves: int | None = table.values["date"][index] if dates else None
    if dates and leaves is not None and dates.days.get(date_in(cell), -1) >= leaves:
        return dates.days[date_in(cell)] - leaves
    days, arrives = table.values["days"][index] if "days" in table.values else None, days_named(cell)
    if days and len(days) == len(arrives) == 1:
        return (WEEKDAYS.index(arrives[0]) - WEEKDAYS.index(days[0])) % 7
    raise CellError(f"{quoted(cell)} is no day on or after the departure. Write +1 for the next day.")
