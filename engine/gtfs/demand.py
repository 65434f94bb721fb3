"""Demand for a feed's trips: from a table of loads, or modelled."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from engine.errors import InputError, Problem
from engine.generator.peaks import peak_share
from engine.gtfs.journeys import Journey
from engine.limits import MAX_DEMAND
from engine.problem.records import Trip
from engine.reading.sources import Source
from engine.reading.tables.headers import choices_for
from engine.reading.tables.schema import LOADS, simplify
from engine.reading.tables.table import Table

Seats = tuple[int, int]
"""Standard and first class."""


@dataclass(frozen=True)
class MatchedLoads:
    seats: dict[str, Seats]
    """By trip name, for the trips that have a load."""
    unused: tuple[str, ...]
    matched_by: str


def modelled_demand(trips: Sequence[Trip], peak: int) -> dict[str, Seats]:
    """A commuter profile: fullest towards a trip's busier end in the morning, and away in the evening."""
    traffic = Counter(station for trip in trips for station in (trip.origin, trip.destination))
    seats = {}
    for trip in trips:
        inbound = (traffic[trip.destination], trip.destination) >= (traffic[trip.origin], trip.origin)
        share = peak_share(trip.arrival if inbound else trip.departure, inbound=inbound)
        seats[trip.name] = (round(peak * share), 0)
    return seats


def match_loads(
    journeys: Sequence[Journey],
    path: Path,
    columns: Mapping[str, str],
    encoding: str | None,
    notes: list[str],
) -> MatchedLoads:
    """Matches the whole table by one kind of name, since one train's number can be another's trip id."""
    table = Source(path).table(LOADS, choices_for(LOADS, columns, [LOADS]), encoding, notes)
    peaks = _peaks(table)
    if len(peaks) < len(table.rows):
        notes.append(f"{table.file}: a trip with several rows gets its highest load.")
    candidates = [_by_id(journeys, peaks), _by_number(journeys, peaks)]
    if re.search("train|trein|short", simplify(table.headers["trip"])):
        candidates.reverse()
    best = min(candidates, key=lambda candidate: len(candidate.unused))
    if not best.seats:
        cause = (
            f"No load matches a trip of this date and these routes. "
            f"The loads name {', '.join(list(peaks)[:3]) or 'none'}; "
            f"the feed's trips are such as {', '.join(journey.trip_id for journey in journeys[:3])}."
        )
        raise InputError(Problem(cause, table.file))
    return best


def _peaks(table: Table) -> dict[str, Seats]:
    peaks: dict[str, Seats] = {}
    for index, (name, standard, first) in enumerate(table.records("trip", "demand", "demand_first")):
        for column, load in (("demand", standard), ("demand_first", first)):
            if not 0 <= (load or 0) <= MAX_DEMAND:
                table.refuse(f"The load {load} cannot be negative or above {MAX_DEMAND:,}.", index, column)
        if standard is not None or first is not None:
            peaks[name] = _highest([peaks.get(name, (0, 0)), (standard or 0, first or 0)])
    if table.problems:
        raise InputError(sorted(table.problems, key=lambda problem: problem.row or 0))
    return peaks


def _highest(loads: Sequence[Seats]) -> Seats:
    return max(standard for standard, _ in loads), max(first for _, first in loads)


def _by_id(journeys: Sequence[Journey], peaks: Mapping[str, Seats]) -> MatchedLoads:
    return _match(journeys, peaks, lambda j: (j.trip.name, j.trip_id), str, "trip id")


def _by_number(journeys: Sequence[Journey], peaks: Mapping[str, Seats]) -> MatchedLoads:
    def numbers(journey: Journey) -> tuple[str, ...]:
        # The number may follow a line's name, as in "RE 11 - 2153", or stand in for the headsign.
        digits = re.findall(r"(?<=\D)\d+$", journey.short_name)
        if not journey.short_name:
            digits = [text for text in (journey.headsign, journey.trip_id) if text.isdigit()][:1]
        return journey.short_name, *digits

    # Spreadsheets drop leading zeros.
    return _match(journeys, peaks, numbers, lambda name: "".join(name.casefold().split()).lstrip("0"), "train number")


def _match(
    journeys: Sequence[Journey],
    peaks: Mapping[str, Seats],
    names_of: Callable[[Journey], Sequence[str]],
    plain: Callable[[str], str],
    matched_by: str,
) -> MatchedLoads:
    loads: dict[str, list[Seats]] = {}
    for name, load in peaks.items():
        loads.setdefault(plain(name), []).append(load)
    seats, used = {}, set()
    for journey in journeys:
        key = next((plain(name) for name in names_of(journey) if name and plain(name) in loads), None)
        if key is not None:
            seats[journey.trip.name] = _highest(loads[key])
            used.add(key)
    return MatchedLoads(seats, tuple(name for name in peaks if plain(name) not in used), matched_by)
