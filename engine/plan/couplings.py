"""Where a plan joins and parts its trains, and which units run empty together."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from engine.plan.movements import Movement, Movements, PartKey, Wait
from engine.plan.plan import Plan
from engine.problem.instance import Instance

QUICK_MINUTES = 15


@dataclass(frozen=True)
class Part:
    """The units of a train that come from one train, or go on to one."""

    trip: str | None
    """That other train, if it is a trip."""
    train: str
    """In words: `trip 12`, `the empty run from A to B`, `the start of the day` or `the end of the day`."""
    duties: tuple[int, ...]
    """By position in the plan: those that run the train that is coupled or uncoupled."""
    minutes: float | None
    """From the one train's arrival to the other's departure. None at the start or end of an open day."""


@dataclass(frozen=True)
class Coupling:
    """A train that leaves in several parts joined, or that is parted on arrival."""

    kind: Literal["coupling", "uncoupling"]
    station: str
    time: int
    """The train's departure for a coupling, its arrival for an uncoupling. In a cyclic plan, within the period."""
    trip: str | None
    """None for an empty train."""
    train: str
    parts: tuple[Part, ...]
    ordered: bool
    """The timetable orders it, by `next_trip`."""

    @property
    def count(self) -> int:
        return len(self.parts) - 1

    @property
    def minutes(self) -> float | None:
        """The least time that any part has."""
        return min((part.minutes for part in self.parts if part.minutes is not None), default=None)


@dataclass(frozen=True)
class EmptyTrain:
    origin: str
    destination: str
    departure: int
    """In a cyclic plan, within the period."""
    arrival: int
    km: float | None
    duties: tuple[int, ...]


def list_couplings(instance: Instance, plan: Plan) -> list[Coupling]:
    """Couplings and uncouplings, by station and time."""
    return sorted(_couplings(Movements(instance, plan)), key=lambda c: (c.station, c.time, c.train))


def count_couplings(movements: Movements) -> tuple[int, int]:
    """The couplings, and the uncouplings."""
    arriving, departing = movements.parts
    return sum(map(len, departing.values())) - len(departing), sum(map(len, arriving.values())) - len(arriving)


def quick_changes(instance: Instance, plan: Plan, minutes: float = QUICK_MINUTES) -> list[Coupling]:
    """The trains that are joined or parted within `minutes`, where the timetable does not order it."""
    return [
        c for c in list_couplings(instance, plan) if not c.ordered and c.minutes is not None and c.minutes <= minutes
    ]


def empty_trains(instance: Instance, plan: Plan) -> list[EmptyTrain]:
    """By departure."""
    if not any(duty.empty_runs for duty in plan.duties):
        return []
    movements = Movements(instance, plan)
    units: dict[object, tuple[Movement, list[int]]] = {}
    for index, duty in enumerate(movements.of_duty):
        for movement in (movement for movement in duty if movement.leg):
            units.setdefault(movement.train, (movement, []))[1].append(index)
    trains = []
    for run, duties in units.values():
        departure = movements.in_period(run.departure)
        arrival = departure + run.arrival - run.departure
        trains.append(EmptyTrain(run.origin, run.destination, departure, arrival, run.km, tuple(duties)))
    return sorted(trains, key=lambda train: (train.departure, train.origin, train.destination))


def _couplings(movements: Movements) -> Iterator[Coupling]:
    for joined, trains in ((True, movements.parts.departing), (False, movements.parts.arriving)):
        yield from (_coupling(movements, parts, joined) for parts in trains.values() if len(parts) > 1)


def _coupling(movements: Movements, by_part: dict[PartKey, list[Wait]], joined: bool) -> Coupling:
    firsts, parts = [waits[0] for waits in by_part.values()], []
    for first, waits in zip(firsts, by_part.values(), strict=True):
        other = first.before if joined else first.after
        title = other.title if other else f"the {'start' if joined else 'end'} of the day"
        duties = tuple(wait.later_duty if joined else wait.duty for wait in waits)
        parts.append(Part(_trip(other), title, duties, None if first.seconds is None else first.seconds / 60))
    train = firsts[0].after if joined else firsts[0].before
    assert train
    links = ((w.before and w.before.trip, _trip(w.after)) for w in firsts)
    ordered = all(trip and onward in movements.instance.next_trips(trip) for trip, onward in links)
    station, time = (train.origin, train.departure) if joined else (train.destination, train.arrival)
    kind: Literal["coupling", "uncoupling"] = "coupling" if joined else "uncoupling"
    return Coupling(kind, station, movements.in_period(time), _trip(train), train.title, tuple(parts), ordered)


def _trip(movement: Movement | None) -> str | None:
    return movement.trip.name if movement and movement.trip else None
