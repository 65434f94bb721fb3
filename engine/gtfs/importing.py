"""One date of a feed as an instance, with a report."""

import datetime
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import polars as pl

from engine.errors import InputError, Problem
from engine.gtfs.demand import Seats, match_loads, modelled_demand
from engine.gtfs.feed import Feed
from engine.gtfs.journeys import Journey, block_links, build_journeys
from engine.gtfs.report import ImportPreview, ImportReport
from engine.limits import MAX_DEMAND, MAX_TRIPS
from engine.problem.instance import THESIS_UNIT_TYPES, Instance
from engine.problem.records import Rules, UnitType
from engine.problem.seating import Seating
from engine.problem.validation import rule_faults, validate
from engine.reading.loading import THESIS_TYPES_NOTE, load_unit_types
from engine.reading.tables.headers import check_column_choices
from engine.reading.tables.schema import LOADS, UNITS

DEFAULT_MAX_LENGTH = 300
MODELLED = "modelled demand"
_DEFAULT_PEAK_FILL = 0.8
# SNCF, for one, lists coaches on rail routes, and marks them only in the ids of their stops.
_ROAD_STOP = r"(?i)(OCECar|\bbus\b|\bcoach\b)"


@dataclass(frozen=True)
class ImportOptions:
    """At most one of `loads`, `demand` and `peak`. With none, demand is modelled."""

    date: datetime.date | None = None
    """The busiest by default."""
    routes: Sequence[str] = ()
    """Ids or names. All rail routes by default."""
    loads: Path | None = None
    demand: int | None = None
    """The same number of seats for every trip."""
    peak: int | None = None
    """Seats at the height of the modelled profile. By default 80% of what the longest train holds."""
    max_length: float | None = None
    units: Path | None = None
    blocks: bool = False
    """Fill `next_trip` from `block_id`."""
    exclude_stops: str = ""
    """Leave out trips that start or end at a stop whose id contains this text."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """Headers of the loads and units tables, as for `load_instance`."""
    encoding: str | None = None
    allow_unservable: bool = False


@dataclass(frozen=True)
class _Demand:
    seats: Mapping[str, Seats]
    description: str
    label: str = MODELLED
    unused: tuple[str, ...] = ()


def preview_import(feed: Feed, options: ImportOptions | None = None) -> ImportPreview:
    """The instance that the options give, checked but not written."""
    options = options or ImportOptions()
    _check(options)
    notes = list(feed.notes)
    day = options.date or feed.busiest_date(options.routes)
    if options.date is None:
        notes.append("No date was given, so the busiest is used.")
    if options.max_length is None:
        notes.append(f"No length limit was given, so trains may be {DEFAULT_MAX_LENGTH} long.")
    chosen = {route.id for route in feed.select_routes(options.routes)}
    scheduled = feed.trips_on(day).filter(pl.col("route_id").is_in(list(chosen)))
    timed = scheduled.filter(pl.col("first").is_not_null(), pl.col("runs") > 0)
    if timed.is_empty():
        raise _no_service(feed, day, options.routes)
    excluded = _ends_at(options.exclude_stops) if options.exclude_stops else pl.lit(False)
    kept = timed.filter(~excluded)
    _check_size(kept, day)
    _note_road_stops(kept, notes)

    journeys = build_journeys(feed, kept, options.max_length or DEFAULT_MAX_LENGTH, notes)
    instance = Instance(f"{feed.name}-{day}", tuple(j.trip for j in journeys), _unit_types(options, notes))
    demand = _demand(instance, journeys, options, notes)
    links, breaks = block_links(journeys) if options.blocks else ({}, [])
    if options.blocks and not any(journey.block for journey in journeys):
        notes.append("These trips have no block_id, so next_trip is not filled.")
    trips = []
    for trip in instance.trips:
        standard, first = demand.seats.get(trip.name, (0, 0))
        trips.append(replace(trip, demand=standard, demand_first=first, next_trip=links.get(trip.name)))

    per_route = Counter(trip.line for trip in trips)
    report = ImportReport(
        day,
        {route: per_route[route.id] for route in feed.routes if route.id in per_route},
        {route: n for route, n in feed.trips_by_route(day).items() if n and route.id not in chosen},
        tuple(scheduled.filter(pl.col("first").is_null())["trip_id"]),
        tuple(timed.filter(excluded)["trip_id"]),
        tuple(trip.name for trip in trips if trip.name not in demand.seats),
        demand.unused,
        len(links),
        tuple(breaks),
        (demand.description, *notes),
    )
    agencies = f" ({', '.join(feed.agencies[:5])})" if feed.agencies else ""
    description = f"From the GTFS feed {feed.path.name}{agencies} for {day}. {demand.description}"
    instance = replace(
        instance, trips=tuple(trips), label=demand.label, description=description, notes=tuple(report.lines())
    )
    validate(instance, allow_unservable=options.allow_unservable)
    return ImportPreview(instance, report)


def _check(options: ImportOptions) -> None:
    check_column_choices(options.columns, [LOADS, UNITS])
    causes = [fault.cause for fault in rule_faults(Rules(max_length=options.max_length))]
    if sum(source is not None for source in (options.loads, options.demand, options.peak)) > 1:
        causes.append("Give one source of demand: a loads table, a constant or a peak.")
    for name, seats in (("demand", options.demand), ("peak", options.peak)):
        if seats is not None and not 0 <= seats <= MAX_DEMAND:
            causes.append(f"The {name} must be from 0 to {MAX_DEMAND:,} seats, not {seats}.")
    if causes:
        raise InputError(map(Problem, causes))


def _no_service(feed: Feed, day: datetime.date, routes: Sequence[str]) -> InputError:
    busiest = feed.busiest_date(routes)
    dates = [service.date for service in feed.dates(routes)]
    nearest = sorted(sorted(dates, key=lambda other: abs(other - day))[:3])
    cause = (
        f"There is no service on {day}. These routes run on {len(dates):,} dates from {dates[0]} to "
        f"{dates[-1]}. The nearest are {', '.join(map(str, nearest))}; the busiest is {busiest}."
    )
    return InputError(Problem(cause, feed.path.name))


def _check_size(trips: pl.DataFrame, day: datetime.date) -> None:
    count = trips["runs"].sum()
    if count > MAX_TRIPS:
        raise InputError(f"There are {count:,} trips on {day}; the limit is {MAX_TRIPS:,}. Choose fewer routes.")
    if not count:
        raise InputError(f"Every trip on {day} starts or ends at an excluded stop.")


def _stop_id(end: str) -> pl.Expr:
    return pl.col(end).struct.field("stop_id")


def _ends_at(text: str) -> pl.Expr:
    return pl.any_horizontal(_stop_id(end).str.contains(text, literal=True) for end in ("first", "last"))


def _note_road_stops(trips: pl.DataFrame, notes: list[str]) -> None:
    marks = trips.select(_stop_id("first").str.extract(_ROAD_STOP)).to_series().drop_nulls()
    if len(marks):
        notes.append(
            f"{len(marks):,} trips may be buses: they start at stops with '{marks[0]}' in the id. "
            "Exclude stops with that text to leave them out."
        )


def _unit_types(options: ImportOptions, notes: list[str]) -> tuple[UnitType, ...]:
    if options.units is None:
        notes.append(THESIS_TYPES_NOTE)
        return THESIS_UNIT_TYPES
    return load_unit_types(Path(options.units), options.columns, options.encoding, notes)


def _demand(instance: Instance, journeys: Sequence[Journey], options: ImportOptions, notes: list[str]) -> _Demand:
    trips = instance.trips
    if options.loads is not None:
        path = Path(options.loads)
        loads = match_loads(journeys, path, options.columns, options.encoding, notes)
        covered = f"{len(loads.seats):,} of {len(trips):,} trips"
        return _Demand(loads.seats, f"Loads from {path.name} match {covered} by {loads.matched_by}.", "", loads.unused)
    if options.demand is not None:
        seats = {trip.name: (options.demand, 0) for trip in trips}
        return _Demand(seats, f"Demand is modelled, not counted: {options.demand:,} seats on every trip.")
    peak = options.peak
    if peak is None:
        peak = round(Seating(instance).most_seats(trips[:1]) * _DEFAULT_PEAK_FILL)
    description = f"Demand is modelled, not counted: morning and evening peaks of up to {peak:,} seats."
    return _Demand(modelled_demand(trips, peak), description)
