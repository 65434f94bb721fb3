"""An instance as the planner wrote it. Times are seconds after the service day's midnight."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import cached_property
from math import ceil
from operator import attrgetter

DAY = 24 * 3600


@dataclass(frozen=True, slots=True)
class Trip:
    """One train from one station to another. `arrival` is never before `departure`, and may pass 24:00."""

    name: str
    origin: str
    destination: str
    departure: int
    arrival: int
    demand: int
    max_length: float | None = None
    line: str = ""
    km: float | None = None
    demand_first: int = 0
    max_units: int | None = None
    types: tuple[str, ...] = ()
    """Allowed unit types; empty allows all."""
    next_trip: str | None = None

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        # Whole timetables go to the solver processes, and this is several times quicker than the default.
        return Trip, _trip_values(self)


_trip_values = attrgetter(*(entry.name for entry in fields(Trip)))


@dataclass(frozen=True, slots=True)
class UnitType:
    """A kind of unit on offer. Types that name no family form one family together."""

    name: str
    cost: float
    seats: int
    length: float
    seats_first: int = 0
    available: int | None = None
    family: str = ""


@dataclass(frozen=True, slots=True)
class Rules:
    turn_minutes: float = 5
    cyclic: bool = False
    max_units: int | None = None
    max_length: float | None = None
    demand_factor: float = 1


@dataclass(frozen=True, slots=True)
class Station:
    name: str
    turn_minutes: float | None = None
    same_as: str | None = None


@dataclass(frozen=True, slots=True)
class EmptyRun:
    origin: str
    destination: str
    minutes: float
    km: float | None = None


THESIS_UNIT_TYPES = (
    UnitType("T1", 230_000, 500, 100),
    UnitType("T2", 190_000, 360, 75),
    UnitType("T3", 330_000, 640, 125),
)
"""Hamers (2019), Table 1."""


@dataclass(frozen=True)
class Instance:
    """A timetable, the unit types on offer and the rules. Change one with `dataclasses.replace`."""

    name: str
    trips: tuple[Trip, ...]
    unit_types: tuple[UnitType, ...] = THESIS_UNIT_TYPES
    rules: Rules = Rules()
    stations: tuple[Station, ...] = ()
    empty_runs: tuple[EmptyRun, ...] = ()
    label: str = ""
    """Shown beside the name wherever data is not real: "synthetic" or "modelled demand"."""
    description: str = ""
    """Where the data comes from, with credit."""
    notes: tuple[str, ...] = field(default=(), compare=False)
    """What the reader assumed, for the planner to see."""

    @property
    def title(self) -> str:
        return f"{self.name} ({self.label})" if self.label else self.name

    @cached_property
    def trip_by_name(self) -> dict[str, Trip]:
        return {trip.name: trip for trip in self.trips}

    @cached_property
    def type_by_name(self) -> dict[str, UnitType]:
        return {unit.name: unit for unit in self.unit_types}

    def by_type(self, counts: Iterable[int]) -> dict[str, int]:
        """Counts in the order of `unit_types`, by name."""
        return {unit.name: int(count) for unit, count in zip(self.unit_types, counts, strict=True)}

    def demand(self, trip: Trip) -> tuple[int, int]:
        """Standard and first-class seats needed, after `demand_factor`."""
        if self.rules.demand_factor == 1:
            return trip.demand, trip.demand_first
        return ceil(trip.demand * self._factor), ceil(trip.demand_first * self._factor)

    def max_length(self, trip: Trip) -> float | None:
        return self.rules.max_length if trip.max_length is None else trip.max_length

    def max_units(self, trip: Trip) -> int | None:
        return self.rules.max_units if trip.max_units is None else trip.max_units

    def place(self, station: str) -> str:
        """The one name shared by all stations that `same_as` joins."""
        return self._places.get(station, station)

    def turn_seconds(self, station: str) -> int:
        """The station's own turn time, else the longest stated for its place, else the rule's."""
        minutes = self._own_turns.get(station)
        if minutes is None:
            minutes = self._place_turns.get(self.place(station), self.rules.turn_minutes)
        return round(minutes * 60)

    @cached_property
    def _factor(self) -> Fraction:
        # Exact, since 100 * 1.1 in floats rounds up to 111.
        return Fraction(str(self.rules.demand_factor))

    @cached_property
    def _places(self) -> dict[str, str]:
        parent: dict[str, str] = {}

        def root(name: str) -> str:
            while name in parent:
                name = parent[name]
            return name

        for station in self.stations:
            if station.same_as and root(station.name) != root(station.same_as):
                parent[root(station.name)] = root(station.same_as)
        return {name: root(name) for name in parent}

    @cached_property
    def _own_turns(self) -> dict[str, float]:
        return {s.name: s.turn_minutes for s in self.stations if s.turn_minutes is not None}

    @cached_property
    def _place_turns(self) -> dict[str, float]:
        turns: dict[str, float] = {}
        for name, minutes in self._own_turns.items():
            place = self.place(name)
            turns[place] = max(minutes, turns.get(place, 0))
        return turns


def clock(seconds: int) -> str:
    """`HH:MM`, or `HH:MM:SS` where there are seconds. Hours may pass 24."""
    hours, rest = divmod(seconds, 3600)
    text = f"{hours:02}:{rest // 60:02}"
    return f"{text}:{rest % 60:02}" if rest % 60 else text
