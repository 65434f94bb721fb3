"""Which of a feed's trips an instance's trips are."""

import re
from collections.abc import Hashable, Iterator
from datetime import date

import polars as pl

from engine.errors import InputError, Problem
from engine.gtfs.dates import week_of
from engine.gtfs.feed import Feed
from engine.gtfs.journeys import Journey, build_journeys
from engine.gtfs.provenance import source_date
from engine.problem.instance import Instance
from engine.problem.times import WEEKDAYS

_ROW_SUFFIX = re.compile(rf"( \((?:{'|'.join(WEEKDAYS)})\))+$")


def match_trips(feed: Feed, instance: Instance) -> dict[str, tuple[str, Journey]]:
    """By dated name: the day of the week, and the feed's trip. Names are trip ids, or else train numbers.

    A week's row is named after one day's trip, and stands for those with the same stops and times on its other days.
    """
    instance = instance.dated
    weekdays = {trip.name: trip.name[-2:] if instance.week else instance.rules.day for trip in instance.trips}
    names = {name: name[:-3] if instance.week else name for name in weekdays}
    names = {name: _ROW_SUFFIX.sub("", plain) if weekdays[name] else plain for name, plain in names.items()}
    wanted = list({*names.values(), *(name.rpartition("@")[0] for name in names.values())} - {""})
    named = feed.trips.filter(pl.col("trip_id").is_in(wanted))
    by_number = named.is_empty()
    if by_number:
        named = feed.trips.filter(pl.col("trip_short_name").is_in(wanted))
    day = _date(feed, instance, named)
    on_routes = pl.col("route_id").is_in(named["route_id"].implode()) & (pl.col("calls") > 1)
    days = week_of(day) if any(weekdays.values()) else [day]
    running = {WEEKDAYS[d.weekday()]: build_journeys(feed, feed.trips_on(d).filter(on_routes)).journeys for d in days}

    def keys(journey: Journey) -> Iterator[Hashable]:
        yield journey.listing.short_name if by_number else journey.name
        yield feed.stops.top(journey.stops[0]).id, journey.departure, journey.arrival, journey.listing.route.id

    known = {(on, key): j for on, journeys in running.items() for j in reversed(journeys) for key in keys(j)}
    matched = {}
    for name, plain in names.items():
        on = weekdays[name] or WEEKDAYS[day.weekday()]
        alike = next((known[other, plain] for other in (on, *running) if (other, plain) in known), None)
        if journey := next((known[on, key] for key in (keys(alike) if alike else ()) if (on, key) in known), None):
            matched[name] = on, journey
    return matched


def _date(feed: Feed, instance: Instance, named: pl.DataFrame) -> date:
    """That of the import, or else one on which most of the trips run."""
    counts = feed.calendar.trips_by_date(named.group_by("service_id").agg(trips=pl.len().cast(pl.Int64)))
    if not counts:
        cause = f"It has none of the trips of {instance.name}, such as {instance.trips[0].name}. Is it the right feed?"
        raise InputError(Problem(cause, feed.path.name))
    imported = source_date(instance)
    if imported and (imported in counts or (instance.week and not counts.keys().isdisjoint(week_of(imported)))):
        return imported
    return max(counts, key=lambda day: counts[day])
