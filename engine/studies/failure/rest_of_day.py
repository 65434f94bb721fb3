"""The task of replanning what has not left when a unit fails.

Units enter it on an *entry*: a train from off the network that arrives where and when they are next free. In a cyclic
timetable each of tomorrow's first trains is an *exit*, and together the exits must get nearly all their units.
"""

import itertools
import math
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
        self.instance, self.courses, self.failed, self._time = instance, courses, failed, time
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
        self.trains = [replace(train, onward=self._links(train.onward, train.arrival)) for train in self.trains]
        entering = [n for n, course in enumerate(courses) if course.place is not None and n != failed]
        # No other unit may take the failed one's place in a split or join, so its link stays, with no unit on it.
        entering += [failed] * bool(self._onward(failed) and last and last.trip and not last.trip.recouple)
        formations = Task(instance, tuple(self.trains), "shortage").has_formations
        self.has_formations = formations or any(map(self._onward, entering))
        self._add_entries(entering)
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

    def taking_over(self, spare: int) -> list[list[Way]] | None:
        """The base plan with `spare` on the failed unit's duty, if it is of that type and stands in its way."""
        ways, own = self.carrying_on([self.failed]), self.planned[self.failed]
        course, first = self.courses[spare], own[0].after if own else None
        if first is None or (course.unit_type, course.place) != (
            self.courses[self.failed].unit_type,
            self.trains[first].origin,
        ):
            return None
        ways[spare] = [Way(self._entry_of.get(spare), first), *own[1:]]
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
            starts = (Handover(None, j, self._counts(units)) for j, units in self.entries.items() if units)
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

    def _add_entries(self, entering: list[int]) -> None:
        groups: dict[tuple[Movement | None, str, int], list[int]] = defaultdict(list)
        for index in entering:
            course, place = self.courses[index], self.courses[index].place or ""
            if course.last is None and self.has_formations and not self._fills_a_siding(index, place):
                self.fresh[place].append(index)
            elif not self._held_up(index, place):
                # Only under formation rules does it matter that units of different types are together.
                groups[course.last, place, 0 if self.has_formations else course.unit_type].append(index)
        for (_, place, _), aboard in groups.items():
            j, units = len(self.trains), [index for index in aboard if index != self.failed]
            self.entries[j], self._given[j] = units, np.array([self._counts(units)])
            self.trains.append(self._entry(aboard[0], place, j))
            if len(units) < self.courses[aboard[0]].coupled:
                self._must_split.add(j)

    def _fills_a_siding(self, index: int, place: str) -> bool:
        """A fresh unit that is not used drops out of the task. An entry keeps it in, but must part at no cost."""
        station = self.instance.at(place)
        parts_freely = station.coupling and not station.coupling_minutes
        return bool(self.courses[index].ahead and station.stabling_length is not None and parts_freely)

    def _held_up(self, index: int, place: str) -> bool:
        """Where nothing may be uncoupled, the failed unit's train stays with it."""
        course = self.courses[index]
        linked = course.last and course.last.trip and course.last.trip.next_trip
        today = course.done.trips or course.done.empty_runs
        return index in self.partners and bool(today) and not linked and not self.instance.at(place).coupling

    def _entry(self, index: int, place: str, j: int) -> Train:
        course = self.courses[index]
        if (last := course.last) is None:
            return Train((), OFF_NETWORK, place, _LONG_AGO, 0, 0, may_run_empty=False)
        # An empty run belongs to the trip before it, so only one of today's trips can be followed by a new one.
        may_run_empty = bool(last.trip and course.done.trips)
        arrival = last.arrival if self.has_formations or not may_run_empty else max(last.arrival, self._time)
        ready = max(last.arrival + self.instance.turn_seconds(last.destination), last.departure + 1)
        if last.trip and (onward := self._onward(index)):
            trips, ready = self._stand_in(last.trip, j), max(last.arrival, last.departure + 1)
            return Train(trips, OFF_NETWORK, place, _LONG_AGO, arrival, ready, may_run_empty, onward)
        return Train((), OFF_NETWORK, place, _LONG_AGO, arrival, ready, may_run_empty)

    def _onward(self, index: int) -> tuple[str, ...]:
        last = self.courses[index].last
        return self._links(self.instance.next_trips(last.trip), last.arrival) if last and last.trip else ()

    def _stand_in(self, trip: Trip, j: int) -> tuple[Trip]:
        """A link needs a trip at each end. It gets another name, since the task may hold the same trip of today."""
        return (replace(trip, name=f"{trip.name}\n{j}"),)

    def _links(self, names: Sequence[str], arrival: int) -> tuple[str, ...]:
        """Of the trips that a train runs on as, those whose very next run is still to leave."""
        runs = [self._number[name] for name in names if name in self._number]
        runs += [j for first, j in self._exits.items() if first.train in names] if names else []
        longest = self.instance.period if self.instance.rules.cyclic else math.inf
        return tuple(self.trains[j].trips[0].name for j in runs if 0 <= self.trains[j].departure - arrival < longest)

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
