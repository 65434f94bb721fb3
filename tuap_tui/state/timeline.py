"""A plan laid out on one clock, for the duty diagram."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from engine.plan import EmptyLeg, Plan, TripLoad, measure, trip_loads
from engine.problem import DAY, Instance, Trip, trains_of
from tuap_tui.shortening import type_labels


@dataclass(frozen=True, slots=True)
class Span:
    start: int
    end: int
    trip: Trip
    empty_run: EmptyLeg | None = None
    """Set where this is not the trip itself, but the empty run after it."""


@dataclass(frozen=True, slots=True)
class UnitRow:
    duty: int
    name: str
    label: str
    """The name, with a very long type shortened."""
    unit_type: str
    trips: tuple[Span, ...]
    empty_runs: tuple[Span, ...]


@dataclass(frozen=True)
class TripFilter:
    """Blank parts match everything."""

    unit_type: str = ""
    line: str = ""
    station: str = ""

    def __str__(self) -> str:
        parts = (("type", self.unit_type), ("line", self.line), ("station", self.station))
        return ", ".join(f"{name} {value}" for name, value in parts if value)

    def admits(self, trip: Trip) -> bool:
        return self.line in ("", trip.line) and self.station in ("", trip.origin, trip.destination)

    def keeps(self, unit: UnitRow) -> bool:
        if self.unit_type not in ("", unit.unit_type):
            return False
        return not (self.line or self.station) or any(self.admits(span.trip) for span in unit.trips)


class Timeline:
    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.plan = instance, plan
        self.loads: dict[str, TripLoad] = {load.trip: load for load in trip_loads(instance, plan)}
        self.measures = measure(instance, plan)
        self.longest_train = max(map(len, plan.duties_of_trip.values()), default=0)
        spans, labels = _trip_spans(instance), type_labels(instance.type_by_name)
        self.units = [
            UnitRow(
                index,
                name,
                labels[duty.unit_type] + name.removeprefix(duty.unit_type),
                duty.unit_type,
                tuple(spans[trip] for trip in duty.trips),
                tuple(_after(spans[leg.after or ""], leg) for leg in duty.empty_runs),
            )
            for index, (name, duty) in enumerate(zip(plan.unit_names, plan.duties, strict=True))
        ]
        self.start = min(span.start for span in spans.values())
        self.end = max(span.end for span in [*spans.values(), *(s for unit in self.units for s in unit.empty_runs)])
        self._changes: dict[str, Counter[int]] = {name: Counter() for name in instance.type_by_name}
        for unit in self.units:
            for span in (*unit.trips, *unit.empty_runs):
                self._changes[unit.unit_type][span.start] += 1
                self._changes[unit.unit_type][span.end] -= 1
        self.in_service = {name: self.levels([name]) for name in instance.type_by_name}
        self.all_in_service = self.levels(list(instance.type_by_name))

    def levels(self, unit_types: Sequence[str]) -> list[tuple[int, int]]:
        """Each time at which the number of these units on the move changes, and the new number."""
        times = sorted({time for name in unit_types for time in self._changes[name]})
        steps = (sum(self._changes[name][time] for name in unit_types) for time in times)
        return list(zip(times, accumulate(steps), strict=True))


def seats_under_way(instance: Instance) -> list[tuple[int, int]]:
    """Each time at which the seats needed on running trips change, and the new number."""
    changes: Counter[int] = Counter()
    for trip in instance.trips:
        seats = sum(instance.demand(trip))
        changes[trip.departure] += seats
        changes[max(trip.arrival, trip.departure + 1)] -= seats
    times = sorted(changes)
    return list(zip(times, accumulate(changes[time] for time in times), strict=True))


def _trip_spans(instance: Instance) -> dict[str, Span]:
    """In a cyclic plan a train lies in the 24 hours from the first departure, whatever its own clock says."""
    spans = {}
    for train in trains_of(instance):
        time = train.departure
        for trip in train.trips:
            start = time + (trip.departure - time) % DAY if instance.rules.cyclic else trip.departure
            time = start + trip.arrival - trip.departure
            spans[trip.name] = Span(start, time, trip)
    return spans


def _after(span: Span, leg: EmptyLeg) -> Span:
    shift = span.start - span.trip.departure
    return Span(leg.departure + shift, leg.arrival + shift, span.trip, leg)
