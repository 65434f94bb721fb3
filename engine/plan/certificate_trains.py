"""The certificate's own reading of the trains and their compositions, so that it does not lean on the model's."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.problem.instance import Instance
from engine.problem.records import Trip, UnitType

Ints = NDArray[np.int64]
_LENGTH_GRACE = 2e-6
"""More than the checker allows: a composition too many can only weaken the bound."""


@dataclass(frozen=True, eq=False)
class Chain:
    """Trips that one unchanged train runs."""

    trips: tuple[Trip, ...]
    origin: str
    destination: str
    departure: int
    arrival: int
    ready: int
    compositions: Ints
    most_units: int


class _Kind(NamedTuple):
    """A train's limits, but for its length."""

    allowed: tuple[bool, ...]
    most_units: float
    fixed: tuple[str, ...]


def chains_of(instance: Instance) -> list[Chain]:
    chains = []
    for kind, group in _by_kind(instance).items():
        lengths = [min(instance.max_length(trip) or math.inf for trip in trips) for trips in group]
        formed = _formed(instance.unit_types, kind, max(lengths))
        length_of = formed @ np.array([unit.length for unit in instance.unit_types], dtype=float)
        most_units = int(formed.sum(axis=1).max(initial=0))
        known: dict[object, Ints] = {}
        for trips, length in zip(group, lengths, strict=True):
            if (key := (length, *((instance.demand(t), instance.may_stand(t)) for t in trips))) not in known:
                fits = length_of <= length + _LENGTH_GRACE
                for trip in trips:
                    seats = formed @ np.array([instance.seats(unit, trip) for unit in instance.unit_types])
                    fits &= (seats >= instance.demand(trip)).all(axis=1)
                known[key] = formed[fits]
            ends = instance.place(trips[0].origin), instance.place(trips[-1].destination)
            chains.append(Chain(trips, *ends, *_times(instance, trips), known[key], most_units))
    return chains


def _by_kind(instance: Instance) -> dict[_Kind, list[tuple[Trip, ...]]]:
    following = {trip.name: name for trip in instance.trips if trip.next_trip and (name := instance.through(trip))}
    later = set(following.values())
    groups = defaultdict(list)
    for first in (trip for trip in instance.trips if trip.name not in later):
        trips = [first]
        while trips[-1].name in following:
            trips.append(instance.trip_by_name[following[trips[-1].name]])
        allowed = tuple(all(unit.name in t.types for t in trips if t.types) for unit in instance.unit_types)
        most = min(instance.max_units(trip) or math.inf for trip in trips)
        groups[_Kind(allowed, most, max(trip.composition for trip in trips))].append(tuple(trips))
    return groups


def _times(instance: Instance, trips: tuple[Trip, ...]) -> tuple[int, int, int]:
    """When the train leaves, when it arrives, and when its units may leave again."""
    now = trips[0].departure
    for trip in trips:
        wait = trip.departure - now
        now += (wait % instance.period if instance.rules.cyclic else wait) + trip.arrival - trip.departure
    return trips[0].departure, now, now + (0 if trips[-1].next_trip else instance.turn_seconds(trips[-1].destination))


def _formed(units: tuple[UnitType, ...], kind: _Kind, length: float) -> Ints:
    """Every train of one family and at least one unit, as a count for each type."""
    if kind.fixed:
        return np.array([[kind.fixed.count(unit.name) for unit in units]])

    def counts(k: int, family: str, room: float, places: float) -> Iterator[tuple[int, ...]]:
        if k == len(units):
            yield ()
            return
        usable = kind.allowed[k] and units[k].family == family
        for n in range(int(min(places, room / units[k].length)) + 1 if usable else 1):
            yield from ((n, *rest) for rest in counts(k + 1, family, max(0, room - n * units[k].length), places - n))

    families = dict.fromkeys(unit.family for unit in units)
    rows = [row for family in families for row in counts(0, family, length + _LENGTH_GRACE, kind.most_units)]
    return np.array([row for row in rows if any(row)], dtype=np.int64).reshape(-1, len(units))
