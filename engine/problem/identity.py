"""Short fingerprints that tell whether two results are about the same thing, whatever it is called."""

import hashlib
from functools import cache
from typing import Any

from engine.problem.fields import Field, fields_of
from engine.problem.instance import Instance
from engine.problem.records import EmptyRun, Rules, Station, Trip, UnitType

_ALWAYS_SHOWN = {Trip: 13, UnitType: 7, Rules: 5, Station: 3, EmptyRun: 4}
"""The fields of format 1. Later ones count only where they are set, so that saved fingerprints stay true."""


def timetable_id(instance: Instance) -> str:
    """Equal where the same trips run between the same stations at the same times."""
    return _digest(
        repr(sorted((t.name, t.origin, t.destination, t.departure, t.arrival) for t in instance.dated.trips))
    )


def instance_id(instance: Instance) -> str:
    """Equal where the whole problem is the same, so that one run's bound holds for the other."""
    instance = instance.dated
    trips = ", ".join(map(_shown, sorted(instance.trips, key=lambda trip: trip.name)))
    units, stations, runs = (
        f"({', '.join(map(_shown, rows))}{',' * (len(rows) == 1)})"
        for rows in (instance.unit_types, instance.stations, instance.empty_runs)
    )
    return _digest(f"([{trips}], {units}, {_shown(instance.rules)}, {stations}, {runs})")


def _shown(record: Any) -> str:
    text = [
        f"{entry.attribute}={value!r}"
        for entry, always in _layout(record.__class__)
        if (value := getattr(record, entry.attribute)) != entry.default or always
    ]
    return f"{type(record).__name__}({', '.join(text)})"


@cache
def _layout(record: type) -> list[tuple[Field, bool]]:
    return [(entry, n < _ALWAYS_SHOWN[record]) for n, entry in enumerate(fields_of(record))]


def _digest(text: str) -> str:
    # 300 and 300.0 are the same length limit.
    return hashlib.sha256(text.replace(".0,", ",").replace(".0)", ")").encode(errors="replace")).hexdigest()[:16]
