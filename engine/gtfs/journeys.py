"""One day's GTFS trips as the instance's trips, still without demand."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import polars as pl

from engine.errors import InputError, Problem
from engine.gtfs.feed import Feed
from engine.gtfs.schedule import STOP_TIMES
from engine.problem.records import Trip
from engine.problem.times import DAY, clock
from engine.reading.trip_times import LONGEST_TRIP_OVER_MIDNIGHT
from engine.reading.values.cells import CellError, quoted, tidy
from engine.reading.values.times import read_clock


@dataclass(frozen=True)
class Journey:
    """A trip with the other names that the feed knows it by."""

    trip: Trip
    trip_id: str
    short_name: str
    headsign: str
    block: str


def build_journeys(feed: Feed, trips: pl.DataFrame, max_length: float, notes: list[str]) -> list[Journey]:
    """In order of departure. A trip in frequencies.txt gives one journey a run, named `id@time`."""
    rows = list(trips.iter_rows(named=True))
    problems: list[Problem] = []
    times = [_times(row, problems) for row in rows]
    ends = [row[end] for row in rows for end in ("first", "last")]
    problems += [
        Problem(f"The stop {quoted(end['stop_id'])} is not in stops.txt.", STOP_TIMES, end["row"], "stop_id")
        for end in ends
        if end["stop_id"] not in feed.stops
    ]
    if problems:
        raise InputError(sorted(problems, key=lambda problem: problem.row or 0))
    stations = feed.stops.station_names({end["stop_id"] for end in ends}, notes)
    periods: dict[str, list[range]] = defaultdict(list)
    for trip_id, *period in feed.frequencies.select("trip_id", "start_time", "end_time", "headway_secs").rows():
        periods[trip_id].append(range(*period))
    instants = feed.frequencies.filter("instant").join(trips, "trip_id", "semi").sort("row")
    if not instants.is_empty():
        cases = ", ".join(f"row {row} ({trip_id})" for row, trip_id in instants.select("row", "trip_id").rows()[:10])
        notes.append(f"In frequencies.txt, a period that ends when it starts is read as one run: {cases}.")

    def journeys() -> Iterator[Journey]:
        for row, (departure, arrival) in zip(rows, times, strict=True):
            trip_id = tidy(row["trip_id"])
            origin, destination = stations[row["first"]["stop_id"]], stations[row["last"]["stop_id"]]
            repeats = periods.get(row["trip_id"])
            starts = {f"{trip_id}@{clock(start)}": start for period in repeats or () for start in period}
            for name, start in (starts if repeats else {trip_id: departure}).items():
                end = start + arrival - departure
                trip = Trip(name, origin, destination, start, end, 0, max_length, row["route_id"])
                # The runs of one pattern are many trains, so its block says nothing about any of them.
                block = "" if repeats else row["block_id"]
                yield Journey(trip, trip_id, row["trip_short_name"], row["trip_headsign"], block)

    return sorted(journeys(), key=lambda j: (j.trip.departure, j.trip.arrival, j.trip.name))


def _times(row: dict[str, Any], problems: list[Problem]) -> tuple[int, int]:
    departure = _time(row["first"], "departure_time", "arrival_time", problems)
    arrival = _time(row["last"], "arrival_time", "departure_time", problems)
    if departure is None or arrival is None:
        return 0, 0
    if arrival >= departure:
        return departure, arrival
    # Against the reference, some feeds go from 23:59 to 00:00.
    duration = (arrival - departure) % DAY
    if duration > LONGEST_TRIP_OVER_MIDNIGHT:
        cause = f"Trip {row['trip_id']} arrives at {clock(arrival)}, before it leaves at {clock(departure)}."
        problems.append(Problem(cause, STOP_TIMES, row["last"]["row"], "arrival_time"))
    return departure, departure + duration


def _time(stop: dict[str, Any], column: str, fallback: str, problems: list[Problem]) -> int | None:
    column = column if stop[column] or not stop[fallback] else fallback
    try:
        return read_clock(stop[column])
    except CellError as error:
        cause = str(error) if stop[column] else "A trip's first and last stop need a time."
        problems.append(Problem(cause, STOP_TIMES, stop["row"], column))
        return None


def block_links(journeys: list[Journey]) -> tuple[dict[str, str], list[str]]:
    """Each trip's successor in its block, and the trips whose successor leaves elsewhere or too early."""
    links: dict[str, str] = {}
    breaks: list[str] = []
    latest: dict[str, Trip] = {}
    for journey in (journey for journey in journeys if journey.block):
        trip = journey.trip
        if before := latest.get(journey.block):
            if before.destination == trip.origin and before.arrival <= trip.departure:
                links[before.name] = trip.name
            else:
                breaks.append(before.name)
        latest[journey.block] = trip
    return links, breaks
