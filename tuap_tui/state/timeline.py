"""A plan laid out on one clock, for the Plan pane."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from statistics import median

from engine.export import working_steps
from engine.plan import Plan, Step, TripLoad, day_of, measure, trip_loads
from engine.problem import WEEKDAYS, Instance, Trip
from tuap_tui.shortening import ShortNames, type_labels

_EARLY_SHARE = 0.05
_NEAR_SECONDS = 3600
"""An empty run this close to a day's trips is shown with that day."""


@dataclass(frozen=True, slots=True)
class UnitRow:
    duty: int
    name: str
    label: str
    """The name, with a very long type shortened."""
    unit_type: str
    steps: tuple[Step, ...]
    trips: tuple[Step, ...]


@dataclass(frozen=True)
class Window:
    """The time in which a day, or the whole plan, has trains on the move."""

    start: int
    end: int
    busy: int
    """When the service begins in earnest, after the last trains of the night."""

    @classmethod
    def of(cls, steps: Sequence[Step]) -> "Window":
        starts = sorted(step.start for step in steps) or [0]
        end = max((step.end for step in steps), default=0)
        return cls(starts[0], max(end, starts[0] + 60), starts[int(len(starts) * _EARLY_SHARE)])


@dataclass(frozen=True)
class TripFilter:
    """Blank parts match everything."""

    unit_type: str = ""
    units: tuple[str, ...] = ()
    line: str = ""
    station: str = ""
    other_station: str = ""
    """With `station`, only the trips between the two."""
    day: str = ""
    """The day of a week that is in view. It hides no unit, and Escape does not drop it."""

    def __str__(self) -> str:
        between = " – ".join(filter(None, [self.station, self.other_station]))
        parts = (("type", self.unit_type), ("unit", ", ".join(self.units)), ("line", self.line), ("station", between))
        return ", ".join(f"{name} {value}" for name, value in parts if value)

    def passes(self, trip: Trip) -> bool:
        """Whether it is on the line and at the stations, on whichever day."""
        ends = ("", trip.origin, trip.destination)
        return self.line in ("", line_of(trip)) and self.station in ends and self.other_station in ends

    def admits(self, trip: Trip) -> bool:
        return self.passes(trip) and self.day in ("", day_of(trip.name))


def line_of(trip: Trip) -> str:
    return trip.line_name or trip.line


class Timeline:
    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.plan, self.names = instance, plan, ShortNames(instance)
        self.loads: dict[str, TripLoad] = {load.trip: load for load in trip_loads(instance, plan)}
        self.runs_short = any(load.missing for load in self.loads.values())
        self.measures = measure(instance, plan)
        self.longest_train = max(map(len, plan.duties_of_trip.values()), default=0)
        labels = type_labels(instance.type_by_name)
        self.units = [
            UnitRow(
                index,
                name,
                name if duty.unit else labels[duty.unit_type] + name.removeprefix(duty.unit_type),
                duty.unit_type,
                tuple(steps),
                tuple(step for step in steps if step.trip is not None),
            )
            for index, (name, duty, steps) in enumerate(
                zip(plan.unit_names, plan.duties, working_steps(instance, plan), strict=True)
            )
        ]
        types = list(instance.type_by_name)
        self._listed = sorted(self.units, key=lambda unit: (types.index(unit.unit_type), _in_counting_order(unit.name)))
        self.kinds = {step.kind for unit in self.units for step in unit.steps}
        self.step_of = {step.trip: step for unit in self.units for step in unit.trips}
        self._changes: dict[str, Counter[int]] = {name: Counter() for name in instance.type_by_name}
        moves = [(unit, step) for unit in self.units for step in unit.steps if step.kind in ("trip", "empty")]
        for unit, step in moves:
            self._changes[unit.unit_type][step.start] += 1
            self._changes[unit.unit_type][step.end] -= 1
        self.windows = {"": Window.of([step for _, step in moves])}
        """By day of the week, and under the empty name for the whole plan."""
        empty = [step for _, step in moves if step.trip is None]
        for day in WEEKDAYS if instance.week else ():
            if steps := [step for name, step in self.step_of.items() if day_of(name or "") == day]:
                trips = Window.of(steps)
                near = (
                    s for s in empty if trips.start - _NEAR_SECONDS <= s.end and s.start <= trips.end + _NEAR_SECONDS
                )
                self.windows[day] = Window.of([*steps, *near])
        self.usual_seconds = median(trip.arrival - trip.departure for trip in instance.trips)
        self.usual_cells = median(map(len, self.names.numbers.values()))
        """The length of a usual train number."""

    def trip(self, step: Step) -> Trip:
        return self.instance.trip_by_name[step.trip or ""]

    def kept(self, only: TripFilter) -> list[UnitRow]:
        """The units that the filter lets through."""
        units = [u for u in self._listed if only.unit_type in ("", u.unit_type) and u.name in (only.units or [u.name])]
        if not (only.line or only.station):
            return units
        return [unit for unit in units if any(only.passes(self.trip(step)) for step in unit.trips)]

    def trips(self, only: TripFilter) -> list[Trip]:
        trips = [trip for trip in self.instance.trips if only.admits(trip)]
        if not (only.unit_type or only.units):
            return trips
        worked = {step.trip for unit in self.kept(only) for step in unit.trips}
        return [trip for trip in trips if trip.name in worked]

    def levels(self, unit_types: Sequence[str], day: str = "") -> list[tuple[int, int]]:
        """Each time at which the number of these units on the move changes, and the new number."""
        times = sorted({time for name in unit_types for time in self._changes[name]})
        steps = (sum(self._changes[name][time] for name in unit_types) for time in times)
        window = self.windows[day]
        return [level for level in zip(times, accumulate(steps), strict=True) if window.start <= level[0] <= window.end]


def _in_counting_order(name: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name.casefold())


def seats_under_way(instance: Instance) -> list[tuple[int, int]]:
    """Each time at which the seats needed on running trips change, and the new number."""
    changes: Counter[int] = Counter()
    for trip in instance.dated.trips:
        seats = sum(instance.demand(trip))
        changes[trip.departure] += seats
        changes[max(trip.arrival, trip.departure + 1)] -= seats
    times = sorted(changes)
    return list(zip(times, accumulate(changes[time] for time in times), strict=True))
