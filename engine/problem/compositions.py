"""Which trains may run a trip. Length, unit count, allowed types, families and fixed trains all live here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from hashlib import blake2b

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError
from engine.limits import MAX_COMPOSITIONS
from engine.problem.instance import Instance
from engine.problem.records import Trip

Ints = NDArray[np.int64]
LENGTH_TOLERANCE = 1e-6


@dataclass(frozen=True)
class TrainLimits:
    """What bounds a train on one trip, or on all trips of a through train."""

    max_length: float | None
    max_units: int | None
    allowed: tuple[int, ...]
    fixed: frozenset[tuple[int, ...]] = frozenset()
    """The counts that its trips fix. With two or more, no train fits."""


@dataclass(frozen=True)
class _Case:
    """The compositions of every length limit from the longest of them up to the next longer train."""

    longest: float
    next_longer: float
    rows: Ints


class Catalogue:
    """Lists compositions as rows of counts per unit type. Trips with the same choice share one array."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.seats: Ints = np.array([(u.seats, u.seats_first) for u in instance.unit_types], dtype=np.int64)
        self._with_standing: Ints = self.seats + np.array([(u.standing, 0) for u in instance.unit_types])
        self._fitting: dict[TrainLimits, Ints] = {}
        self._cases: dict[TrainLimits, list[_Case]] = {}
        self._by_demand: dict[tuple[int, frozenset[tuple[bool, int, int]]], Ints] = {}
        self._offers: dict[tuple[int, bool], Ints] = {}
        self._by_mask: dict[tuple[int, bytes], Ints] = {}
        self._distinct: dict[bytes, Ints] = {}

    def limits(self, trips: Sequence[Trip]) -> TrainLimits:
        instance = self.instance
        lengths = [length for trip in trips if (length := instance.max_length(trip)) is not None]
        counts = [count for trip in trips if (count := instance.max_units(trip)) is not None]
        allowed = range(len(instance.unit_types))
        lists = [trip.types for trip in trips if trip.types]
        return TrainLimits(
            min(lengths, default=None),
            min(counts, default=None),
            tuple(k for k in allowed if all(instance.unit_types[k].name in names for names in lists))
            if lists
            else tuple(allowed),
            frozenset(tuple(map(t.composition.count, instance.type_by_name)) for t in trips if t.composition),
        )

    def seats_on(self, trip: Trip) -> Ints:
        """A row for each type: what it offers in each class, with standing places where they count."""
        return self._with_standing if self.instance.may_stand(trip) else self.seats

    def fitting(self, trips: Sequence[Trip]) -> Ints:
        """Every train of at least one unit that may run all of `trips`, whatever its seats."""
        return self._within(self.limits(trips), trips[0])

    def serving(self, trips: Sequence[Trip]) -> Ints:
        """The fitting trains that seat everyone, those longer than needed included."""
        fitting = self.fitting(trips)
        key = (id(fitting), frozenset((self.instance.may_stand(t), *self.instance.demand(t)) for t in trips))
        if key not in self._by_demand:
            serves = np.ones(len(fitting), dtype=bool)
            for trip in trips:
                (standard, first), offers = self.instance.demand(trip), self._offered(fitting, trip)
                serves &= (offers[0] >= standard) & (offers[1] >= first)
            self._by_demand[key] = self._chosen(fitting, serves)
        return self._by_demand[key]

    def missing_seats(self, trips: Sequence[Trip], compositions: Ints) -> Ints:
        """For each composition, the seats it lacks, summed over both classes and over `trips`."""
        missing = np.zeros(len(compositions), dtype=np.int64)
        for trip in trips:
            missing += np.maximum(self.instance.demand(trip) - compositions @ self.seats_on(trip), 0).sum(axis=1)
        return missing

    def _offered(self, fitting: Ints, trip: Trip) -> Ints:
        """A row for each class: the seats of each composition."""
        key = id(fitting), self.instance.may_stand(trip)
        if key not in self._offers:
            self._offers[key] = np.ascontiguousarray((fitting @ self.seats_on(trip)).T)
        return self._offers[key]

    def _chosen(self, fitting: Ints, mask: NDArray[np.bool_]) -> Ints:
        key = id(fitting), np.packbits(mask).tobytes()
        if key not in self._by_mask:
            rows = fitting[mask]
            self._by_mask[key] = self._distinct.setdefault(blake2b(rows.tobytes()).digest(), rows)
        return self._by_mask[key]

    def _within(self, limits: TrainLimits, example: Trip) -> Ints:
        if limits not in self._fitting:
            room = np.inf if limits.max_length is None else limits.max_length + LENGTH_TOLERANCE
            cases = self._cases.setdefault(replace(limits, max_length=None), [])
            case = next((case for case in cases if case.longest <= room < case.next_longer), None)
            if case is None:
                case = self._fixed(limits, room) if limits.fixed else self._enumerate(limits, room, example)
                cases.append(case)
            self._fitting[limits] = case.rows
        return self._fitting[limits]

    def _fixed(self, limits: TrainLimits, room: float) -> _Case:
        units, fixed = self.instance.unit_types, np.array(list(limits.fixed), dtype=np.int64)
        used, length = np.flatnonzero(fixed[0]).tolist(), float(fixed[0] @ [unit.length for unit in units])
        if length > room:
            return _Case(0, length, fixed[:0])
        fits = len(fixed) == 1 and (limits.max_units is None or fixed.sum() <= limits.max_units)
        fits = fits and set(used) <= set(limits.allowed) and len({units[k].family for k in used}) == 1
        return _Case(length, np.inf, fixed[: int(fits)])

    def _enumerate(self, limits: TrainLimits, room: float, example: Trip) -> _Case:
        units = self.instance.unit_types
        most = np.inf if limits.max_units is None else limits.max_units
        found = [np.zeros((0, len(units)), dtype=np.int64)]
        count, longest, next_longer = 0, 0.0, np.inf
        for family in dict.fromkeys(units[k].family for k in limits.allowed):
            trains, lengths = [np.zeros((1, len(units)), dtype=np.int64)], [np.zeros(1)]
            for k in (k for k in limits.allowed if units[k].family == family):
                rows, length = np.concatenate(trains), np.concatenate(lengths)
                # Each round adds one more unit of this type to the trains that have room for it.
                while len(rows):
                    may_grow, length = rows.sum(axis=1) < most, length + units[k].length
                    next_longer = length[may_grow & (length > room)].min(initial=next_longer)
                    fits = may_grow & (length <= room)
                    rows, length = rows[fits], length[fits]
                    rows[:, k] += 1
                    trains.append(rows)
                    lengths.append(length)
                    count, longest = count + len(rows), length.max(initial=longest)
                    if count > MAX_COMPOSITIONS:
                        raise InputError(
                            f"Trip {example.name} can be formed in more than {MAX_COMPOSITIONS:,} ways, which is "
                            "the limit. Set max_units, lower max_length or offer fewer unit types."
                        )
            found += trains[1:]
        return _Case(longest, next_longer, np.concatenate(found))
