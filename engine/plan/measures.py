"""What a plan amounts to, for screens and reports."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import pairwise

from engine.plan.plan import EmptyLeg, Plan
from engine.problem.instance import Instance
from engine.problem.records import Trip


@dataclass(frozen=True)
class Measures:
    unit_km: float | None
    """None unless every trip has `km`."""
    unit_minutes: float
    seat_use: float
    """The share of the seats hauled that are taken, weighted by km where there are km, else by minutes."""
    couplings: int
    """Times in a day that units which came separately are joined."""
    uncouplings: int
    empty_runs: int
    """Counted per unit, like the two figures below."""
    empty_minutes: float
    empty_km: float | None


@dataclass(frozen=True)
class TripLoad:
    """A trip's seats against its demand, over both classes."""

    trip: str
    composition: dict[str, int]
    seats: int
    demand: int
    missing: int

    @property
    def cancelled(self) -> bool:
        return not self.composition


@dataclass(frozen=True)
class Stabling:
    """The units of one type at one place, as the day begins and as it ends."""

    place: str
    unit_type: str
    morning: int
    evening: int


def trip_loads(instance: Instance, plan: Plan) -> list[TripLoad]:
    loads = []
    for trip in instance.trips:
        composition = plan.composition(trip.name)
        seats = sum(instance.type_by_name[name].seats * n for name, n in composition.items())
        first = sum(instance.type_by_name[name].seats_first * n for name, n in composition.items())
        demand, demand_first = instance.demand(trip)
        missing = max(0, demand - seats) + max(0, demand_first - first)
        loads.append(TripLoad(trip.name, composition, seats + first, demand + demand_first, missing))
    return loads


def short_trips(instance: Instance, plan: Plan) -> list[TripLoad]:
    """The trips that run short or are cancelled, the worst first."""
    loads = [load for load in trip_loads(instance, plan) if load.missing or load.cancelled]
    return sorted(loads, key=lambda load: -load.missing)


def measure(instance: Instance, plan: Plan) -> Measures:
    in_km = all(trip.km is not None for trip in instance.trips)
    unit_km = unit_minutes = taken = hauled = 0.0
    for trip, load in zip(instance.trips, trip_loads(instance, plan), strict=True):
        units, minutes = sum(load.composition.values()), (trip.arrival - trip.departure) / 60
        unit_km += units * (trip.km or 0)
        unit_minutes += units * minutes
        weight = (trip.km or 0) if in_km else minutes
        taken += weight * (load.demand - load.missing)
        hauled += weight * load.seats
    sources: dict[str, set[str | None]] = defaultdict(set)
    onward: dict[str, set[str | None]] = defaultdict(set)
    for duty in plan.duties:
        for before, after in pairwise([None, *duty.trips, None]):
            if after is not None:
                sources[after].add(before)
            if before is not None:
                onward[before].add(after)
    legs = [leg for duty in plan.duties for leg in duty.empty_runs]
    return Measures(
        unit_km=round(unit_km, 1) if in_km else None,
        unit_minutes=round(unit_minutes, 1),
        seat_use=taken / hauled if hauled else 0.0,
        couplings=sum(len(trips) - 1 for trips in sources.values()),
        uncouplings=sum(len(trips) - 1 for trips in onward.values()),
        empty_runs=len(legs),
        empty_minutes=round(sum(leg.minutes for leg in legs), 1),
        empty_km=None if any(leg.km is None for leg in legs) else round(sum(leg.km or 0 for leg in legs), 1),
    )


def start_places(instance: Instance, plan: Plan) -> list[str | None]:
    """For each duty, where its unit stands, or is bound, as the day begins. None for a unit with no work."""
    places = [instance.place(instance.trip_by_name[d.trips[0]].origin) if d.trips else None for d in plan.duties]
    for rotation in plan.rotations():
        # Twice round, since a rotation's last duties may take their place from its first.
        for index, following in reversed(list(pairwise(rotation * 2))):
            places[index] = places[index] or places[following]
    return places


def end_places(instance: Instance, plan: Plan) -> list[str | None]:
    """For each duty, where its unit spends the night, after any empty run."""
    places = start_places(instance, plan)
    for index, duty in enumerate(plan.duties):
        if duty.trips:
            ends = {leg.after: leg.destination for leg in duty.empty_runs}
            last = duty.trips[-1]
            places[index] = instance.place(ends.get(last, instance.trip_by_name[last].destination))
    return places


def stabling(instance: Instance, plan: Plan) -> list[Stabling]:
    types = [duty.unit_type for duty in plan.duties]
    morning = Counter(zip(start_places(instance, plan), types, strict=True))
    evening = Counter(zip(end_places(instance, plan), types, strict=True))
    places = sorted({place for place, _ in morning | evening if place is not None})
    return [
        Stabling(place, unit.name, morning[place, unit.name], evening[place, unit.name])
        for place in places
        for unit in instance.unit_types
        if morning[place, unit.name] or evening[place, unit.name]
    ]


def units_in_service(instance: Instance, plan: Plan) -> dict[str, list[tuple[int, int]]]:
    """Per type: each time at which the number of units on trips or empty runs changes, and the new number."""
    changes: dict[str, Counter[int]] = {unit.name: Counter() for unit in instance.unit_types}
    for duty in plan.duties:
        spans: list[Trip | EmptyLeg] = [
            *(instance.trip_by_name[name] for name in duty.trips),
            *duty.empty_runs,
        ]
        for span in spans:
            changes[duty.unit_type][span.departure] += 1
            changes[duty.unit_type][span.arrival] -= 1
    steps: dict[str, list[tuple[int, int]]] = {}
    for name, counter in changes.items():
        level, steps[name] = 0, []
        for time in sorted(counter):
            level += counter[time]
            steps[name].append((time, level))
    return steps
