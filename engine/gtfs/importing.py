"""One date or week of a feed as an instance, with a report."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from engine.errors import InputError, Problem
from engine.gtfs.blocks.reading import Blocks, block_duties
from engine.gtfs.dates import week_of
from engine.gtfs.demand import find_demand, warn_of_long_trains
from engine.gtfs.feed import Feed
from engine.gtfs.journeys import Journey, in_order
from engine.gtfs.options import DEFAULT_MAX_LENGTH, ImportOptions, check_options
from engine.gtfs.provenance import describe_source
from engine.gtfs.report import Findings, ImportPreview, ImportReport
from engine.gtfs.routes import REPLACEMENT_BUS, Route
from engine.gtfs.steps.duplicates import drop_night_copies, merge_duplicates
from engine.gtfs.steps.links import link_blocks, link_numbers, link_transfers, warn_of_rings
from engine.gtfs.steps.portions import Portions, note_portions
from engine.gtfs.steps.selection import Selection, note_faulty_rows, select_journeys
from engine.gtfs.steps.stations import name_stations
from engine.gtfs.steps.week import fold_week
from engine.limits import MAX_KM
from engine.problem.instance import THESIS_UNIT_TYPES, Instance
from engine.problem.records import Trip, UnitType
from engine.problem.times import DAY, WEEKDAYS
from engine.problem.validation import validate
from engine.problem.weeks import dated_name
from engine.reading.loading import THESIS_TYPES_NOTE, load_unit_types

_KM_SOURCES = {
    "shapes": "km is measured along the feed's shapes for {}.",
    "stops": "km is measured in straight lines between the stops for {}, so it falls short on winding track.",
    "": "km is left empty for {}, whose first or last stop has no coordinates.",
}


def preview_import(feed: Feed, options: ImportOptions | None = None) -> ImportPreview:
    """The instance that the options give, checked but not written."""
    options = options or ImportOptions()
    check_options(options)
    findings = Findings(feed.notes)
    note_faulty_rows(feed.faults, options, findings)
    routes = _routes(feed, options)
    dates = _dates(feed, options, routes, findings)
    selections = {day: select_journeys(feed, day, set(routes), options, findings) for day in dates}
    if not any(selection.journeys for selection in selections.values()):
        raise _no_service(feed, dates, routes, list(selections.values()), findings)
    dates_of = feed.dates_of(routes)
    findings.warnings += dates_of.week_warnings(dates[0]) if options.week else dates_of.day_warnings(dates[0])
    if options.max_length is None:
        findings.notes.append(f"No length limit was given, so trains may be {DEFAULT_MAX_LENGTH} long.")

    trains = _Trains(feed, {day: selection.journeys for day, selection in selections.items()}, options, findings)
    sample = Trip("", "", "", 0, 0, 0, options.max_length or DEFAULT_MAX_LENGTH)
    name = f"{feed.name}-{'week-' * options.week}{dates[0]}"
    instance = Instance(name, (sample,), _unit_types(options, findings.notes))
    demand = find_demand(feed, instance, trains.rows, options, findings.notes)
    trips = _trips(feed, trains.rows, demand.seats, sample.max_length, findings)
    description = f"{describe_source(feed, dates[0], week=options.week)} {demand.description}"
    instance = replace(instance, trips=tuple(trips.values()), label=demand.label, description=description)
    validate(instance, allow_unservable=options.allow_unservable)
    warn_of_long_trains(instance, trips, trains.coupled, findings)
    duties = block_duties(instance, trains.blocks, findings.notes)

    per_route = Counter(journey.listing.route for journeys in trains.days.values() for journey in journeys)
    others: Counter[Route] = Counter()
    for day in dates:
        others.update({route: n for route, n in feed.trips_by_route(day).items() if n and route.id not in routes})
    report = ImportReport(
        dates[0],
        {route: per_route[route] for route in feed.routes if route in per_route},
        dict(others),
        tuple(dict.fromkeys(name for selection in selections.values() for name in selection.without_stops)),
        tuple(dict.fromkeys(name for selection in selections.values() for name in selection.at_excluded_stops)),
        tuple(journey.name for journey in trains.rows if journey not in demand.seats),
        demand.unused,
        trains.block_links,
        tuple(trains.broken_blocks),
        (demand.description, *findings.sentences(warnings=False)),
        findings.sentences(warnings=True),
        {kind: tuple(cases) for kind, cases in findings.cases.items()},
        options.week,
    )
    return ImportPreview(replace(instance, notes=tuple(report.lines())), report, tuple(duties))


class _Trains:
    """The journeys of each date, merged and linked into the trains that run."""

    def __init__(
        self, feed: Feed, days: dict[datetime.date, list[Journey]], options: ImportOptions, findings: Findings
    ) -> None:
        stations = name_stations(feed.stops, [j for journeys in days.values() for j in journeys], options, findings)
        if not options.keep_duplicates:
            days = {day: merge_duplicates(journeys, findings) for day, journeys in days.items()}
            drop_night_copies(days, feed.calendar, findings)
        self.block_links, self.broken_blocks = 0, dict[str, None]()
        coupled: list[tuple[Journey, ...]] = []
        for day, journeys in days.items():
            if not options.no_links:
                link_transfers(journeys, feed.schedule.links, findings)
                link_numbers(journeys, findings)
            if options.blocks:
                linked, breaks = link_blocks(journeys)
                self.block_links += len(linked)
                self.broken_blocks |= dict.fromkeys(breaks)
            warn_of_rings(journeys, findings)
            portions = Portions(journeys, feed.stops)
            note_portions(portions, feed.stops, findings, linked=options.link_portions)
            if options.link_portions:
                days[day] = portions.linked(stations)
            else:
                coupled += [stretch.journeys for stretch in portions.stretches]
        self.days = days
        row_of = fold_week(days) if options.week else {j: j for journeys in days.values() for j in journeys}
        self.rows = in_order(list(dict.fromkeys(row_of.values())))
        self.coupled = list(dict.fromkeys(tuple(row_of[journey] for journey in group) for group in coupled))
        self.blocks = self._blocks(row_of)
        if options.blocks and not self.blocks:
            findings.notes.append("These trips have no block_id, so next_trip is not filled.")

    def _blocks(self, row_of: Mapping[Journey, Journey]) -> Blocks:
        blocks: dict[tuple[str, str], list[str]] = defaultdict(list)
        for date, journeys in self.days.items():
            day = WEEKDAYS[date.weekday()]
            for journey in (journey for journey in journeys if not journey.repeats):
                row = row_of[journey]
                for block in {whole.listing.block for whole in journey.portions or [journey]} - {""}:
                    blocks[day, block].append(dated_name(row.name, day) if row.days else row.name)
        return blocks


def _routes(feed: Feed, options: ImportOptions) -> list[str]:
    named = [route.id for route in feed.routes if route.mode == REPLACEMENT_BUS]
    extra = named if options.keep_buses and not options.routes else []
    rail = [] if extra and not any(route.is_rail for route in feed.routes) else feed.select_routes(options.routes)
    return [*(route.id for route in rail), *extra]


def _dates(feed: Feed, options: ImportOptions, routes: Sequence[str], findings: Findings) -> list[datetime.date]:
    day = options.date or feed.busiest_date(routes)
    if options.date is None:
        dates = feed.dates_of(routes)
        if options.week:
            findings.notes.append("No date was given, so the busiest week that has no holiday or change is sought.")
            return week_of(dates.best_week())
        passed = "" if day == dates.ranked[0] else f", but for those like {dates.ranked[0]} when two timetables overlap"
        findings.notes.append(f"No date was given, so the busiest is used{passed}.")
    return week_of(day) if options.week else [day]


def _no_service(
    feed: Feed, days: Sequence[datetime.date], routes: Sequence[str], found: Sequence[Selection], findings: Findings
) -> InputError:
    when = f"on {days[0]}" if len(days) == 1 else f"in the week from {days[0]}"
    if any(selection.at_excluded_stops for selection in found):
        return InputError(f"Every trip {when} starts or ends at an excluded stop.")
    if "buses" in findings.cases:
        return InputError(
            f"Every trip {when} is a bus, such as {next(iter(findings.cases['buses']))}. See --keep-buses."
        )
    busiest = feed.busiest_date(routes)
    dates = [service.date for service in feed.dates(routes)]
    nearest = sorted(sorted(dates, key=lambda other: abs(other - days[0]))[:3])
    cause = (
        f"There is no service {when}. These routes run on {len(dates):,} dates from {dates[0]} to "
        f"{dates[-1]}. The nearest are {', '.join(map(str, nearest))}; the busiest is {busiest}."
    )
    return InputError(Problem(cause, feed.path.name))


def _unit_types(options: ImportOptions, notes: list[str]) -> tuple[UnitType, ...]:
    if options.units is None:
        notes.append(THESIS_TYPES_NOTE)
        return THESIS_UNIT_TYPES
    return load_unit_types(Path(options.units), options.columns, options.encoding, notes)


def _trips(
    feed: Feed,
    journeys: Sequence[Journey],
    seats: Mapping[Journey, tuple[int, int]],
    max_length: float | None,
    findings: Findings,
) -> dict[Journey, Trip]:
    trips, sources = {}, Counter[str]()
    for journey in journeys:
        route, (standard, first) = journey.listing.route, seats.get(journey, (0, 0))
        km, source = feed.distances.measure(journey.listing.shape, journey.stops) or (None, "")
        sources[source] += 1
        trips[journey] = Trip(
            journey.name,
            journey.origin,
            journey.destination,
            journey.departure,
            journey.arrival,
            standard,
            max_length,
            route.id,
            km and min(km, MAX_KM),
            first,
            next_trip="|".join(after.name for after in journey.onward) or None,
            days=journey.days,
            line_name="" if route.label == route.id else route.label,
        )
    for source, count in sources.most_common():
        findings.notes.append(
            _KM_SOURCES[source].format("every trip" if len(sources) == 1 else f"{count:,} of the trips")
        )
    text = (
        "With {count} of more than a day ({examples}), earlier days' trains are still under way, and an open plan "
        "leaves them out. Plan with --set cyclic=true."
    )
    findings.add("long_trips", (j.name for j in journeys if j.arrival - j.departure > DAY), text, warn=True)
    return trips
