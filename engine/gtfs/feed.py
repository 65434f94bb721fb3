"""A feed, read once, that can then be asked about any date and choice of routes."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches
from pathlib import Path

import polars as pl

from engine.errors import InputError, Problem
from engine.gtfs.archive import Archive, open_archive
from engine.gtfs.calendar import Calendar
from engine.gtfs.checks import note_strays, one_row_each, refuse, whole_numbers
from engine.gtfs.schedule import read_frequencies, read_trips
from engine.gtfs.stops import Stops

_BASIC_MODES = {0: "tram", 1: "metro", 2: "rail", 3: "bus", 4: "ferry", 5: "cable tram", 6: "aerial lift"}
_BASIC_MODES |= {7: "funicular", 11: "trolleybus", 12: "monorail"}
_MODES_BY_HUNDRED = {1: "rail", 2: "coach", 3: "rail", 4: "metro", 5: "metro", 6: "metro", 7: "bus"}
_MODES_BY_HUNDRED |= {
    8: "trolleybus",
    9: "tram",
    10: "ferry",
    12: "ferry",
    13: "aerial lift",
    14: "funicular",
}


@dataclass(frozen=True)
class Route:
    id: str
    short_name: str
    long_name: str
    route_type: int

    @property
    def name(self) -> str:
        repeated = f" {self.short_name} " in f" {self.long_name} "
        return (self.long_name if repeated else f"{self.short_name} {self.long_name}".strip()) or self.id

    @property
    def mode(self) -> str:
        return _BASIC_MODES.get(self.route_type) or _MODES_BY_HUNDRED.get(self.route_type // 100, "other")

    @property
    def is_rail(self) -> bool:
        return self.mode in ("tram", "metro", "rail")


@dataclass(frozen=True)
class ServiceDay:
    date: date
    trips: int


def open_feed(path: str | Path, *, encoding: str | None = None) -> "Feed":
    """Read a GTFS zip or folder. Nothing is kept open."""
    with open_archive(Path(path), encoding) as archive:
        return Feed(Path(path), archive)


class Feed:
    """Wherever routes are asked for, they are ids or names; none means all rail routes."""

    def __init__(self, path: Path, archive: Archive) -> None:
        self.path = path
        self.name = path.resolve().name if path.is_dir() else path.stem
        self.routes = _read_routes(archive)
        self.agencies = tuple(
            archive.table("agency.txt", (), ["agency_name"])["agency_name"].unique(maintain_order=True)
        )
        self.stops = Stops(archive)
        self.frequencies = read_frequencies(archive)
        self._calendar = Calendar(archive)
        self._trips = read_trips(archive, self.frequencies)
        strays = self._trips.filter(~pl.col("route_id").is_in([route.id for route in self.routes]))
        refuse(strays, "trips.txt", "route_id", "The route {} is not in routes.txt.")
        undated = self._trips.filter(~pl.col("service_id").is_in(self._calendar.service_ids.implode()))
        note_strays(undated, "trip_id", "trips whose service is in no calendar", archive.notes)
        self.notes = tuple(dict.fromkeys(archive.notes))

    def dates(self, routes: Sequence[str] = ()) -> list[ServiceDay]:
        """Every date on which the routes run, in order, with its number of trips."""
        chosen = [route.id for route in self.select_routes(routes)]
        trips = self._trips.filter(pl.col("route_id").is_in(chosen), pl.col("first").is_not_null())
        per_service = trips.group_by("service_id").agg(trips=pl.col("runs").sum())
        return [ServiceDay(*pair) for pair in self._calendar.trips_by_date(per_service).items()]

    def busiest_date(self, routes: Sequence[str] = ()) -> date:
        """The earliest of the dates with the most trips."""
        days = self.dates(routes)
        if not days:
            cause = "These routes have no trips on any date. Check the feed's calendar and stop times."
            raise InputError(Problem(cause, self.path.name))
        return max(days, key=lambda day: day.trips).date

    def trips_by_route(self, day: date) -> dict[Route, int]:
        """Every route, rail or not, with its number of trips on `day`."""
        trips = self.trips_on(day).filter(pl.col("first").is_not_null())
        counts = dict(trips.group_by("route_id").agg(pl.col("runs").sum()).iter_rows())
        return {route: counts.get(route.id, 0) for route in self.routes}

    def trips_on(self, day: date) -> pl.DataFrame:
        """The rows of `schedule.read_trips` whose service runs on `day`."""
        services = pl.Series(list(self._calendar.services(day)), dtype=pl.String)
        return self._trips.filter(pl.col("service_id").is_in(services.implode()))

    def select_routes(self, routes: Sequence[str] = ()) -> list[Route]:
        if not routes:
            if rail := [route for route in self.routes if route.is_rail]:
                return rail
            modes = ", ".join(sorted({route.mode for route in self.routes})) or "none"
            cause = f"The feed has no rail routes (it has: {modes}). Name routes to import them anyway."
            raise InputError(Problem(cause, self.path.name))
        by_id = {route.id: [route] for route in self.routes}
        found = {wanted: by_id.get(wanted.strip()) or self._named(wanted) for wanted in routes}
        if unknown := [wanted for wanted in found if not found[wanted]]:
            raise InputError(self._unknown_route(wanted) for wanted in unknown)
        return list(dict.fromkeys(route for matches in found.values() for route in matches))

    def _named(self, wanted: str) -> list[Route]:
        name = wanted.strip().casefold()
        routes = [
            r for r in self.routes if name in map(str.casefold, filter(None, (r.id, r.short_name, r.long_name, r.name)))
        ]
        # Bus 1 is not meant where there is also a metro line 1.
        return [route for route in routes if route.is_rail] or routes

    def _unknown_route(self, wanted: str) -> Problem:
        names = sorted({name for route in self.routes for name in (route.id, route.short_name) if name})
        examples = get_close_matches(wanted, names, n=5) or names[:10]
        return Problem(f"There is no route '{wanted}'. Some that exist: {', '.join(examples)}.", self.path.name)


def _read_routes(archive: Archive) -> tuple[Route, ...]:
    table = archive.table("routes.txt", ("route_id", "route_type"), ("route_short_name", "route_long_name"))
    table = one_row_each(whole_numbers(table, "routes.txt", "route_type"), "routes.txt", "route_id")
    columns = table.select("route_id", "route_short_name", "route_long_name", "route_type")
    return tuple(Route(*row) for row in columns.iter_rows())
