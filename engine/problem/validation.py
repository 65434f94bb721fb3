"""What makes an instance unfit to solve, wherever it came from."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from numbers import Integral, Real

from engine import limits
from engine.errors import InputError, Problem
from engine.problem.instance import DAY, Instance, Rules, Trip, UnitType, clock

LONGEST_OVERNIGHT_WAIT = DAY // 2


@dataclass(frozen=True)
class Fault:
    """A problem by table and position in it, for a reader to turn into a file and row."""

    cause: str
    table: str
    index: int | None = None
    column: str | None = None


@dataclass(frozen=True)
class _Range:
    most: float
    whole: bool = False
    positive: bool = False
    optional: bool = False

    def complaint(self, value: object) -> str | None:
        if value is None:
            return None if self.optional else "is missing"
        # Plain types are tried first, since checks against abstract classes are slow.
        if not isinstance(value, int | float) and not isinstance(value, Real):
            return f"must be a number, not {value!r}"
        number: float = value  # type: ignore[assignment]
        if isinstance(value, bool) or number != number:
            return f"must be a number, not {value}"
        if number < 0:
            return f"is {value}, but cannot be negative"
        if number > self.most:
            return f"is {value}, above the limit of {self.most:,}"
        if self.positive and number == 0:
            return "must be more than 0"
        if self.whole and not isinstance(value, int) and not isinstance(value, Integral):
            return f"must be a whole number, not {value}"
        return None


_MAX_LENGTH = _Range(limits.MAX_LENGTH, positive=True, optional=True)
_MAX_UNITS = _Range(limits.MAX_UNIT_COUNT, whole=True, positive=True, optional=True)
_KM = _Range(limits.MAX_KM, optional=True)
_RANGES = {
    "trips": {
        "demand": _Range(limits.MAX_DEMAND, whole=True),
        "demand_first": _Range(limits.MAX_DEMAND, whole=True),
        "max_length": _MAX_LENGTH,
        "max_units": _MAX_UNITS,
        "km": _KM,
    },
    "units": {
        "cost": _Range(limits.MAX_COST, positive=True),
        "seats": _Range(limits.MAX_SEATS, whole=True),
        "seats_first": _Range(limits.MAX_SEATS, whole=True),
        "length": _Range(limits.MAX_LENGTH, positive=True),
        "available": _Range(limits.MAX_UNIT_COUNT, whole=True, optional=True),
    },
    "rules": {
        "turn_minutes": _Range(limits.MAX_MINUTES),
        "max_units": _MAX_UNITS,
        "max_length": _MAX_LENGTH,
        "demand_factor": _Range(limits.MAX_DEMAND_FACTOR, positive=True),
    },
    "stations": {"turn_minutes": _Range(limits.MAX_MINUTES, optional=True)},
    "empty_runs": {"minutes": _Range(limits.MAX_MINUTES), "km": _KM},
}
_TIME = _Range(limits.MAX_CLOCK_HOURS * 3600, whole=True)


def validate(instance: Instance, *, allow_unservable: bool = False) -> None:
    """Raise `InputError` with everything that is wrong. `allow_unservable` lets trips run short of seats."""
    if faults := find_faults(instance, allow_unservable=allow_unservable):
        raise InputError(Problem(fault.cause) for fault in faults)


def find_faults(
    instance: Instance,
    *,
    allow_unservable: bool = False,
    unread_trips: Collection[int] = (),
    fleet_unread: bool = False,
) -> list[Fault]:
    """Every fault. A reader names what it could not read, so that one mistake is not reported twice."""
    if len(instance.trips) > limits.MAX_TRIPS:
        return [Fault(f"There are {len(instance.trips):,} trips; the limit is {limits.MAX_TRIPS:,}.", "trips")]
    fleet_faults = [*rule_faults(instance.rules), *unit_faults(instance.unit_types)]
    trip_faults = list(_trip_faults(instance))
    unsound = {*unread_trips, *(fault.index for fault in trip_faults if fault.index is not None)}
    links, link_faults = _links(instance, unsound)
    faults = [*fleet_faults, *trip_faults, *link_faults, *_station_faults(instance), *_run_faults(instance)]
    if not fleet_faults and not fleet_unread:
        faults += _unlimited_trips(instance, unsound)
        faults += _unservable_trains(instance, _trains(instance, links, unsound), allow_unservable)
    return faults


def rule_faults(rules: Rules) -> Iterator[Fault]:
    for key, allowed in _RANGES["rules"].items():
        if complaint := allowed.complaint(getattr(rules, key)):
            yield Fault(f"The rule {key} {complaint}.", "rules", column=key)
    if rules.cyclic not in (True, False):
        yield Fault(f"The rule cyclic must be true or false, not {rules.cyclic!r}.", "rules", column="cyclic")


def _number_faults(table: str, records: Sequence[object], subjects: Sequence[str]) -> Iterator[Fault]:
    for column, allowed in _RANGES[table].items():
        values = [getattr(record, column) for record in records]
        # Columns hold few distinct values, so each is judged once.
        if any(allowed.complaint(value) for _, value in {(type(value), value) for value in values}):
            for index, value in enumerate(values):
                if complaint := allowed.complaint(value):
                    yield Fault(f"{subjects[index]}: {column} {complaint}.", table, index, column)


def _name_faults(table: str, column: str, kind: str, names: Sequence[str]) -> Iterator[Fault]:
    seen: set[str] = set()
    for index, name in enumerate(names):
        if not isinstance(name, str) or not name.strip():
            yield Fault(f"{kind} number {index + 1} needs a name, as text.", table, index, column)
        elif name in seen:
            yield Fault(f"{kind} {name} is a duplicate: each name may be listed once.", table, index, column)
        seen.add(name)


def unit_faults(units: Sequence[UnitType]) -> Iterator[Fault]:
    if not units:
        yield Fault("There are no unit types.", "units")
    if len(units) > limits.MAX_UNIT_TYPES:
        yield Fault(f"There are {len(units):,} unit types; the limit is {limits.MAX_UNIT_TYPES}.", "units")
    yield from _name_faults("units", "type", "Unit type", [unit.name for unit in units])
    yield from _number_faults("units", units, [f"Unit type {unit.name}" for unit in units])


def _trip_faults(instance: Instance) -> Iterator[Fault]:
    trips = instance.trips
    if not trips:
        yield Fault("There are no trips.", "trips")
    yield from _name_faults("trips", "trip", "Trip", [trip.name for trip in trips])
    yield from _number_faults("trips", trips, [f"Trip {trip.name}" for trip in trips])
    bad_times = {time for trip in trips for time in (trip.departure, trip.arrival)}
    bad_times = {time for time in bad_times if _TIME.complaint(time)}
    for index, trip in enumerate(trips):
        if not trip.origin or not trip.destination:
            column = "to" if trip.origin else "from"
            yield Fault(f"Trip {trip.name} has no '{column}' station.", "trips", index, column)
        if trip.departure in bad_times or trip.arrival in bad_times:
            column = "departure" if trip.departure in bad_times else "arrival"
            cause = f"must be a whole second from 00:00 to {limits.MAX_CLOCK_HOURS}:00"
            yield Fault(f"Trip {trip.name}: {column} {cause}.", "trips", index, column)
        elif trip.arrival < trip.departure:
            cause = f"arrives at {clock(trip.arrival)}, before it leaves at {clock(trip.departure)}"
            yield Fault(f"Trip {trip.name} {cause}.", "trips", index, "arrival")
        for name in trip.types:
            if name not in instance.type_by_name:
                known = ", ".join(map(str, instance.type_by_name))
                cause = f"allows the unknown unit type '{name}'. The types are {known}"
                yield Fault(f"Trip {trip.name} {cause}.", "trips", index, "types")


def _served_places(instance: Instance) -> set[str]:
    names = {name for trip in instance.trips for name in (trip.origin, trip.destination)}
    return {instance.place(name) for name in names}


def _station_faults(instance: Instance) -> Iterator[Fault]:
    stations = instance.stations
    if not stations:
        return
    yield from _name_faults("stations", "station", "Station", [station.name for station in stations])
    yield from _number_faults("stations", stations, [f"Station {station.name}" for station in stations])
    served = _served_places(instance)
    for index, station in enumerate(stations):
        if instance.trips and instance.place(station.name) not in served:
            names = f"it or '{station.same_as}'" if station.same_as else "it"
            cause = f"Station '{station.name}' is unknown: no trip starts or ends at {names}."
            yield Fault(cause, "stations", index, "station")


def _run_faults(instance: Instance) -> Iterator[Fault]:
    runs = instance.empty_runs
    if not runs:
        return
    subjects = [f"The empty run from {run.origin} to {run.destination}" for run in runs]
    yield from _number_faults("empty_runs", runs, subjects)
    served = _served_places(instance)
    seen: set[tuple[str, str]] = set()
    for index, run in enumerate(runs):
        for column, name in (("from", run.origin), ("to", run.destination)):
            if instance.trips and instance.place(name) not in served:
                cause = f"{subjects[index]} names the unknown station '{name}': no trip starts or ends there."
                yield Fault(cause, "empty_runs", index, column)
        if (run.origin, run.destination) in seen:
            yield Fault(f"{subjects[index]} is a duplicate: list it once.", "empty_runs", index, "from")
        seen.add((run.origin, run.destination))


def link_complaint(instance: Instance, trip: Trip, following: Trip) -> str | None:
    """Why the train of `trip` cannot run on as `following`, if it cannot."""
    if instance.place(trip.destination) != instance.place(following.origin):
        elsewhere = f"its next_trip {following.name} leaves from {following.origin}"
        return f"arrives at {trip.destination}, but {elsewhere}"
    wait = following.departure - trip.arrival
    if wait >= 0 or (instance.rules.cyclic and wait % DAY < LONGEST_OVERNIGHT_WAIT):
        return None
    advice = (
        "To run on as the next day's trip it would wait 12 hours or more"
        if instance.rules.cyclic
        else "A train runs on into the next day only when the rule cyclic is true"
    )
    return (
        f"arrives at {clock(trip.arrival)}, after its next_trip {following.name} leaves at "
        f"{clock(following.departure)}. {advice}"
    )


def _links(instance: Instance, unsound: Collection[int]) -> tuple[dict[int, int], list[Fault]]:
    """The `next_trip` links that hold, by position, and the faults of those that do not."""
    trips = instance.trips
    position = {trip.name: index for index, trip in enumerate(trips)}
    links: dict[int, int] = {}
    claimed: dict[int, int] = {}
    causes: list[tuple[int, str]] = []
    for index, trip in enumerate(trips):
        if trip.next_trip is None:
            continue
        target = position.get(trip.next_trip)
        if target is None:
            causes.append((index, f"has the unknown next_trip '{trip.next_trip}'"))
        elif target in claimed:
            other = trips[claimed[target]].name
            causes.append((index, f"has the next_trip {trip.next_trip}, but so has trip {other}"))
        else:
            claimed[target] = index
            links[index] = target
    for loop in _loops(links):
        names = [trips[index].name for index in loop]
        path = " → ".join([*names[:8], *(["…"] if len(names) > 8 else []), names[0]])
        causes.append((loop[0], f"is in a loop of next_trip: {path}"))
        for index in loop:
            del links[index]
    for index, target in list(links.items()):
        if index in unsound or target in unsound:
            del links[index]
        elif complaint := link_complaint(instance, trips[index], trips[target]):
            causes.append((index, complaint))
            del links[index]
    return links, [Fault(f"Trip {trips[i].name} {cause}.", "trips", i, "next_trip") for i, cause in causes]


def _loops(links: dict[int, int]) -> list[list[int]]:
    loops = []
    unvisited = dict(links)
    for start in links:
        path, index = [], start
        while index in unvisited:
            path.append(index)
            index = unvisited.pop(index)
        if path and index == start:
            loops.append(path)
    return loops


def _is_limited(instance: Instance, trip: Trip) -> bool:
    return instance.max_length(trip) is not None or instance.max_units(trip) is not None


def _unlimited_trips(instance: Instance, unsound: Collection[int]) -> list[Fault]:
    trips = instance.trips
    found = [i for i, trip in enumerate(trips) if not _is_limited(instance, trip) and i not in unsound]
    advice = "Give a max_length column, or set the rule max_length or max_units (--set max_length=300)."
    if len(found) > 1 and not any(_is_limited(instance, trip) for trip in trips):
        return [Fault(f"No trip has a max_length or max_units. {advice}", "trips", column="max_length")]
    return [
        Fault(f"Trip {trips[i].name} has neither max_length nor max_units. {advice}", "trips", i, "max_length")
        for i in found
    ]


def _trains(instance: Instance, links: dict[int, int], unsound: Collection[int]) -> Iterator[list[int]]:
    """Each through train, and each trip that stands alone, where all its trips are fit to be judged."""
    continued = set(links.values())
    for index in range(len(instance.trips)):
        if index not in continued and index not in unsound:
            train = [index]
            while train[-1] in links:
                train.append(links[train[-1]])
            if all(_is_limited(instance, instance.trips[i]) for i in train):
                yield train


def _unservable_trains(instance: Instance, trains: Iterator[list[int]], allowed: bool) -> Iterator[Fault]:
    # NumPy is loaded only now, to keep it out of the app's start.
    from engine.problem.seating import Seating

    seating = Seating(instance)
    for train in trains:
        trips = [instance.trips[index] for index in train]
        try:
            if seating.is_servable(trips) or allowed:
                continue
        except InputError as too_many_compositions:
            # Once is enough: each further count would be slow, and the remedy is the same.
            yield Fault(str(too_many_compositions), "trips", train[0], "max_length")
            return
        column, cause = seating.explain(trips)
        yield Fault(cause, "trips", train[0], column)
