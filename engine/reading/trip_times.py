"""A trip's departure and arrival, each read in the light of the other."""

from engine.problem.times import DAY, clock
from engine.reading.tables.table import Table
from engine.reading.values.cells import quoted
from engine.reading.values.times import has_am_or_pm, may_be_am_or_pm

LONGEST_TRIP_OVER_MIDNIGHT = DAY // 2
_HALF_DAY = DAY // 2


def trip_times(table: Table, notes: list[str]) -> list[tuple[int, int]]:
    """Each trip's departure and an arrival that is not before it. A pair with a problem gets harmless times."""
    if not table.rows:
        return []
    written = list(zip(table.time_cells["departure"], table.time_cells["arrival"], strict=True))
    pairs = list(table.records("departure", "arrival"))
    _share_am_and_pm(table, written, pairs, notes)
    times = []
    for index, (departure, arrival) in enumerate(pairs):
        if departure is None or arrival is None:
            departure = arrival = 0
        elif arrival < departure:
            duration = (arrival - departure) % DAY
            if cause := _objection(table, written[index], departure, arrival):
                table.refuse(cause, index, "arrival")
                duration = 0
            arrival = departure + duration
        times.append((departure, arrival))
    return times


def _objection(table: Table, written: tuple[str, str], departure: int, arrival: int) -> str | None:
    """Why an arrival before its departure cannot be on the next day."""
    leaves, arrives = map(table.times.day_of, written)
    if leaves is not None and arrives is not None and arrives < leaves:
        return f"The arrival {quoted(written[1])} is dated before the departure {quoted(written[0])}."
    if (arrival - departure) % DAY > LONGEST_TRIP_OVER_MIDNIGHT:
        return (
            f"The arrival {clock(arrival)} is before the departure {clock(departure)}. On the next "
            "day it would make the trip longer than 12 hours; if it is, write the time past 24:00."
        )
    return None


def _share_am_and_pm(
    table: Table, written: list[tuple[str, str]], pairs: list[tuple[int, int]], notes: list[str]
) -> None:
    """Where only one of a trip's times has AM or PM, the other is in the half that keeps it under 12 hours."""
    distinct = {*table.time_cells["departure"], *table.time_cells["arrival"]}
    marked = set(filter(has_am_or_pm, distinct))
    unmarked = set(filter(may_be_am_or_pm, distinct)) if marked else set()
    if not unmarked:
        return
    found: dict[str, str] = {}
    for index, cells in enumerate(written):
        pair = pairs[index]
        if None in pair:
            continue
        where = f"{table.file}, row {table.rows[index]}"
        if unmarked.issuperset(cells):
            found.setdefault("unmarked", f"{where}: read times without AM or PM on the 24-hour clock.")
        elif not marked.isdisjoint(cells) and not unmarked.isdisjoint(cells):
            end = int(cells[1] in unmarked)
            other_half = pair[end] + (_HALF_DAY if pair[end] % DAY < _HALF_DAY else -_HALF_DAY)
            moved = (pair[0], other_half) if end else (other_half, pair[1])
            if _duration(*moved) < _HALF_DAY <= _duration(*pair):
                pairs[index] = moved
                example = f"{quoted(cells[end])} beside {quoted(cells[1 - end])} as {clock(other_half)}"
                found.setdefault("moved", f"{where}: read {example}, and others alike.")
    notes += found.values()


def _duration(departure: int, arrival: int) -> int:
    return arrival - departure if arrival >= departure else (arrival - departure) % DAY
