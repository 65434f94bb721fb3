"""Short fingerprints that tell whether two results are about the same thing, whatever it is called."""

import hashlib

from engine.problem.instance import Instance


def timetable_id(instance: Instance) -> str:
    """Equal where the same trips run between the same stations at the same times."""
    return _digest(sorted((t.name, t.origin, t.destination, t.departure, t.arrival) for t in instance.trips))


def instance_id(instance: Instance) -> str:
    """Equal where the whole problem is the same, so that one run's bound holds for the other."""
    trips = sorted(instance.trips, key=lambda trip: trip.name)
    return _digest((trips, instance.unit_types, instance.rules, instance.stations, instance.empty_runs))


def _digest(value: object) -> str:
    # 300 and 300.0 are the same length limit.
    text = repr(value).replace(".0,", ",").replace(".0)", ")")
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]
