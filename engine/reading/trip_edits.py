"""What-ifs on single trips: a value changed, or a trip cancelled. In a week, `101@Tu` is that day's trip alone."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from engine.errors import InputError
from engine.problem.fields import Field
from engine.problem.instance import Instance
from engine.problem.records import Trip
from engine.problem.rules.depots import known_places
from engine.problem.times import DAY, WEEKDAYS
from engine.problem.weeks import date_trips, fold_trips
from engine.reading.values.cells import NOTHING
from engine.reading.values.days import DayReader
from engine.reading.values.formations import read_composition, read_types
from engine.reading.values.names import known_name
from engine.reading.values.times import read_clock
from engine.reading.values.typed import read_value


def rows_named(instance: Instance, name: str) -> tuple[Instance, list[Trip]]:
    """The rows that `name` stands for. To name one day of a trip, the instance gets a row for each of its days."""
    rows = [trip for trip in instance.trips if name in (trip.name, trip.days and trip.name.rpartition("@")[0])]
    plain, _, day = name.rpartition("@")
    whole = instance.trip_by_name.get(plain)
    if not rows and whole and day in (whole.days or WEEKDAYS) and any(trip.days for trip in instance.trips):
        # Setting that day apart keeps folding from making the rows one again.
        dated = date_trips(instance.trips, cyclic=True)
        marked = [replace(trip, line=f"{trip.line}@") if trip.name == name else trip for trip in dated]
        trips = [replace(trip, line=whole.line) if trip.name == name else trip for trip in fold_trips(marked)]
        instance = replace(instance, trips=tuple(trips))
        rows = [instance.trip_by_name.get(name) or instance.trip_by_name[plain]]
    if not rows:
        raise InputError(f"There is no trip '{name}'.")
    return instance, rows


def with_trip_value(instance: Instance, name: str, field: Field, text: str) -> Instance:
    """Raises `CellError` for a value that cannot be read."""
    instance, rows = rows_named(instance, name)
    changed = {trip.name: replace(trip, **{field.attribute: _value(instance, trip, field, text)}) for trip in rows}
    return replace(instance, trips=tuple(changed.get(trip.name, trip) for trip in instance.trips))


def _value(instance: Instance, trip: Trip, field: Field, text: str) -> Any:
    text, types = text.strip(), list(instance.type_by_name)
    if field.kind == "time":
        day, _, time = text.partition(" ")
        if day in WEEKDAYS and len(trip.days) == 1:
            return (WEEKDAYS.index(day) - WEEKDAYS.index(trip.days[0])) % 7 * DAY + read_clock(time)
        return read_clock(text)
    if field.default == () and text.lower() in ("", *NOTHING):
        return WEEKDAYS if field.kind == "days" and trip.days else ()
    if field.kind == "days":
        return DayReader([text]).read(text)
    if field.kind in ("types", "composition"):
        return (read_types if field.kind == "types" else read_composition)(text, types)
    if field.name in ("from", "to"):
        return known_name(text, {end for other in instance.trips for end in (other.origin, other.destination)})
    return read_value(field, text)


def without_trips(instance: Instance, names: Collection[str]) -> Instance:
    """Also without the links to them, and without the stations and empty runs that only they gave a meaning."""
    cancelled: set[str] = set()
    for name in names:
        instance = rows_named(instance, name)[0]
    for name in names:
        cancelled.update(trip.name for trip in rows_named(instance, name)[1])
    trips = []
    for trip in (trip for trip in instance.trips if trip.name not in cancelled):
        onward = [name for name in instance.next_trips(trip) if name not in cancelled]
        if len(onward) < len(instance.next_trips(trip)):
            trips.append(replace(trip, next_trip="|".join(onward) or None, recouple=trip.recouple and bool(onward)))
        else:
            trips.append(trip)
    known = known_places(replace(instance, trips=tuple(trips)))
    runs = (
        run for run in instance.empty_runs if known >= {instance.place(run.origin), instance.place(run.destination)}
    )
    stations = (station for station in instance.stations if instance.place(station.name) in known)
    return replace(instance, trips=tuple(trips), stations=tuple(stations), empty_runs=tuple(runs))
