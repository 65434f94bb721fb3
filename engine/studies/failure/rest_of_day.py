"""The task of replanning what has not left when a unit fails.

Units enter it on an *entry*: a train from off the network that arrives where and when they are next free. In a cyclic
timetable each of tomorrow's first trains is an *exit*, and together the exits must get nearly all their units.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.methods.model.task import OFF_NETWORK, Limits, Task
from engine.plan.assignment import Assignment, Handover, Leg, Move
from engine.plan.movements import Movement
from engine.problem.compositions import Ints
from engine.problem.instance import Instance
from engine.problem.records import Trip
from engine.problem.times import DAY
from engine.problem.trains import Train
from engine.studies.failure.courses import Course

_LONG_AGO = -1000 * DAY


class Way(NamedTuple):
    """One unit from one train of the task to the next. None is the start, or the end, of the day."""

    before: int | None
    after: int | None
    legs: tuple[Leg, ...] = ()


class RestOfDay:
    def __init__(
        self, instance: Instance, trains: Sequence[Train], courses: Sequence[Course], failed: int, time: int
    ) -> None:
        self.instance, self.courses, self._failed, self._time = instance, courses, failed, time
        self.has_formations = Task(instance, tuple(trains), "shortage").has_formations
        self.trains = [self._on_the_clock(train) for train in trains if train.departure >= time]
        self.shifts = {train.trips[-1].name: train.arrival - train.trips[-1].arrival for train in trains}
        """From the clock of a train's last trip to today's."""
        self._number = {train.trips[0].name: j for j, train in enumerate(self.trains)}
        self._given: dict[int, Ints] = {}
        self._must_split: set[int] = set()
        self._exits: dict[Movement, int] = {}
        self.entries: dict[int, list[int]] = {}
        """The units that each entry brings."""
        self.fresh: dict[str, list[int]] = defaultdict(list)
        """Under formation rules, by place: units that have not left yet, and can be coupled at will."""
        last = courses[failed].last
        self.partners = [n for n, course in enumerate(courses) if last and course.last == last and n != failed]
        """The units that are still coupled to the failed one."""
        self._add_exits()
        self._add_entries()
        self.trains = [replace(train, onward=tuple(self._links(train))) for train in self.trains]
        self._entry_of = {index: j for j, units in self.entries.items() for index in units}
        self.planned = [list(self._ways(course, self._entry_of.get(n))) for n, course in enumerate(courses)]
        """Each unit's ways in the base plan."""

    def task(self, lost: int) -> tuple[Task, Limits]:
        """`lost` of tomorrow's duties may go without a unit."""
        one_day = replace(self.instance, rules=replace(self.instance.rules, cyclic=False))
        owed = sum(course.tomorrow is not None for course in self.courses) - lost
        task = Task(
            one_day,
            tuple(self.trains),
            "shortage",
            self._given,
            (tuple(self._exits.values()), owed),
            self.assignment(self.planned).counts,
            not_before=self._time,
            must_split=frozenset(self._must_split),
        )
        stock = {**self.fresh, OFF_NETWORK: list(self._entry_of)}
        return task, Limits(stock={place: self._counts(units) for place, units in stock.items()})

    def carrying_on(self, stopped: Collection[int]) -> list[list[Way]]:
        """The base plan, but for the units that go no further."""
        ways = list(self.planned)
        for index in stopped:
            ways[index] = [Way(self._entry_of[index], None)] if index in self._entry_of else []
        return ways

    def assignment(self, ways: Sequence[Sequence[Way]]) -> Assignment:
        """From each unit's ways."""
        counts = np.zeros((len(self.trains), len(self.instance.unit_types)), dtype=np.int64)
        for j, units in self.entries.items():
            counts[j] = self._counts(units)
        takers: dict[Way, list[int]] = defaultdict(list)
        for index, own in enumerate(ways):
            for way in own:
                takers[way].append(index)
                if way.after is not None:
                    counts[way.after, self.courses[index].unit_type] += 1
        if self.has_formations:
            handovers = (
                Handover(way.before, way.after, self._counts(units), way.legs) for way, units in takers.items()
            )
            starts = (Handover(None, j, self._counts(units)) for j, units in self.entries.items())
            ends = (Handover(j, None, tuple(counts[j].tolist())) for j in self._exits.values() if counts[j].any())
            return Assignment(counts, (), (*starts, *handovers, *ends))
        moves = [
            Move(way.before, self.courses[index].unit_type, leg.run)
            for way, units in takers.items()
            for leg, index in itertools.product(way.legs, units)
            if way.before is not None
        ]
        return Assignment(counts, tuple(moves))

    def _counts(self, units: Collection[int]) -> tuple[int, ...]:
        counts = Counter(self.courses[index].unit_type for index in units)
        return tuple(counts[k] for k in range(len(self.instance.unit_types)))

    def _on_the_clock(self, train: Train) -> Train:
        """The task does not repeat, so a cyclic train's trips get the times at which they run today."""
        trips, time = [], train.departure
        for trip in train.trips if self.instance.rules.cyclic else ():
            time += (trip.departure - time) % self.instance.period
            trips.append(replace(trip, departure=time, arrival=(time := time + trip.arrival - trip.departure)))
        return replace(train, trips=tuple(trips) or train.trips)

    def _add_exits(self) -> None:
        groups: dict[Movement, list[int]] = defaultdict(list)
        for index, course in enumerate(self.courses):
            if course.tomorrow:
                groups[course.tomorrow].append(index)
        for first, units in groups.items():
            j = self._exits[first] = len(self.trains)
            self._given[j] = np.array(list(itertools.product(*(range(n + 1) for n in self._counts(units)))))
            trips = self._stand_in(first.trip, j) if first.trip and self.instance.previous_trips(first.trip) else ()
            place, leaves = self.instance.place(first.origin), first.departure
            self.trains.append(Train(trips, place, OFF_NETWORK, leaves, leaves + 1, leaves + 1))

    def _add_entries(self) -> None:
        groups: dict[tuple[Movement | None, str, int], list[int]] = defaultdict(list)
        for index, course in enumerate(self.courses):
            if course.place is not None and index != self._failed:
                # Only under formation rules does it matter that units of different types are together.
                groups[course.last, course.place, 0 if self.has_formations else course.unit_type].append(index)
        for (last, place, _), units in groups.items():
            if last is None and self.has_formations:
                self.fresh[place] = units
            elif not self._held_up(units[0], place):
                j = len(self.trains)
                self.entries[j], self._given[j] = units, np.array([self._counts(units)])
                self.trains.append(self._entry(self.courses[units[0]], place, j))
                if len(units) < self.courses[units[0]].coupled:
                    self._must_split.add(j)

    def _held_up(self, index: int, place: str) -> bool:
        """Where nothing may be uncoupled, the failed unit's train stays with it."""
        course = self.courses[index]
        linked = course.last and course.last.trip and course.last.trip.next_trip
        today = course.done.trips or course.done.empty_runs
        return index in self.partners and bool(today) and not linked and not self.instance.at(place).coupling

    def _entry(self, course: Course, place: str, j: int) -> Train:
        if (last := course.last) is None:
            return Train((), OFF_NETWORK, place, _LONG_AGO, 0, 0, may_run_empty=False)
        # An empty run belongs to the trip before it, so only one of today's trips can be followed by a new one.
        may_run_empty = bool(last.trip and course.done.trips)
        arrival = last.arrival if self.has_formations or not may_run_empty else max(last.arrival, self._time)
        ready = max(last.arrival + self.instance.turn_seconds(last.destination), last.departure + 1)
        entry = Train((), OFF_NETWORK, place, _LONG_AGO, arrival, ready, may_run_empty)
        linked = replace(entry, onward=self.instance.next_trips(last.trip) if last.trip else ())
        if last.trip and any(self._links(linked)):
            return replace(linked, trips=self._stand_in(last.trip, j), ready=max(last.arrival, last.departure + 1))
        return entry

    def _stand_in(self, trip: Trip, j: int) -> tuple[Trip]:
        """A link needs a trip at each end. It gets another name, since the task may hold the same trip of today."""
        return (replace(trip, name=f"{trip.name}\n{j}"),)

    def _links(self, train: Train) -> Iterator[str]:
        """Those of the trains that it runs on as which are still to leave."""
        for name in train.onward:
            exits = [j for first, j in self._exits.items() if first.train == name]
            for j in [*([self._number[name]] if name in self._number else ()), *exits]:
                wait = self.trains[j].departure - train.arrival
                if wait >= 0 and (wait < self.instance.period or not self.instance.rules.cyclic):
                    yield self.trains[j].trips[0].name

    def _ways(self, course: Course, before: int | None) -> Iterator[Way]:
        legs: list[Leg] = []
        for movement in course.ahead:
            if movement.leg:
                legs.append(Leg(movement.leg.run, movement.departure, movement.leg.number))
            elif movement.trip and movement.trip.name in self._number:
                yield Way(before, before := self._number[movement.trip.name], tuple(legs))
                legs = []
        if before is not None or course.tomorrow:
            yield Way(before, self._exits[course.tomorrow] if course.tomorrow else None, tuple(legs))
