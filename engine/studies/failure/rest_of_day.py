"""A plan cut at a moment: what has run, where each unit is, and the trains still to come."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from engine.methods.model.task import Limits, Task
from engine.plan.assignment import Assignment, Move
from engine.plan.measures import start_places
from engine.plan.plan import Duty, EmptyLeg, Plan
from engine.problem.instance import Instance
from engine.problem.records import EmptyRun
from engine.problem.times import DAY
from engine.problem.trains import Train

_OFF_NETWORK = ""
"""Where the trains without trips come from and go to. No station has this name."""
_LONG_AGO = -1000 * DAY


@dataclass
class _Course:
    """One unit's day, split at the moment of the failure."""

    unit_type: int
    trips: list[str]
    legs: list[EmptyLeg]
    entry: Train | None = None
    ahead: list[int] = field(default_factory=list)
    """Its entry, and then its trains in the base plan, as numbered in the task."""
    runs_ahead: dict[int, EmptyRun] = field(default_factory=dict)


class RestOfDay:
    """The task of replanning what has not left by `time`.

    Each unit enters it on a train without trips, which arrives where and when the unit is next free. In a
    cyclic timetable, tomorrow's duties are trains without trips that leave it; all but one must get a unit.
    """

    def __init__(self, instance: Instance, trains: list[Train], base: Plan, failed: int, time: int) -> None:
        self._instance, self._base, self._failed, self._time = instance, base, failed, time
        types = {unit.name: k for k, unit in enumerate(instance.unit_types)}
        one_of = np.eye(len(types), dtype=np.int64)
        by_first_trip = {train.trips[0].name: train for train in trains}
        self._days = [[by_first_trip[t] for t in duty.trips if t in by_first_trip] for duty in base.duties]
        self._places = start_places(instance, base)
        self._trains = [train for train in trains if train.departure >= time]
        number = {train.trips[0].name: j for j, train in enumerate(self._trains)}
        self._courses = [self._split(index, types[duty.unit_type]) for index, duty in enumerate(base.duties)]
        given, exits = {}, []
        for index, course in enumerate(self._courses):
            if course.entry is None:
                continue
            given[len(self._trains)] = one_of[[course.unit_type]] * (index != failed)
            course.ahead = [len(self._trains)] + [
                number[t.trips[0].name] for t in self._days[index] if t.departure >= time
            ]
            self._trains.append(course.entry)
            legs = {leg.after: leg for leg in base.duties[index].empty_runs if leg not in course.legs}
            for j in course.ahead:
                last = self._trains[j].trips[-1].name if self._trains[j].trips else next(reversed(course.trips), None)
                if last in legs:
                    course.runs_ahead[j] = EmptyRun(
                        legs[last].origin, legs[last].destination, legs[last].minutes, legs[last].km
                    )
            if instance.rules.cyclic:
                given[len(self._trains)] = np.vstack([0 * one_of[0], one_of[course.unit_type]])
                course.ahead.append(len(self._trains))
                exits.append(len(self._trains))
                self._trains.append(self._exit(index))
        one_day = replace(instance, rules=replace(instance.rules, cyclic=False))
        keep = self._assignment(without=None).counts
        self.task = Task(one_day, tuple(self._trains), "shortage", given, (tuple(exits), len(exits) - 1), keep)
        self.limits = Limits(stock={_OFF_NETWORK: tuple(base.fleet(instance).values())})
        self.unchanged = self._assignment(without=failed)
        """Everyone else carries on, which is always possible."""

    def plan(self, assignment: Assignment) -> Plan:
        """Hands the trains to units so that few of them leave their duties."""
        units = [replace(course, trips=list(course.trips), legs=list(course.legs)) for course in self._courses]
        role = list(range(len(units)))
        """Whose duty each unit is working: one that stands in for another carries on with that duty."""
        waiting: dict[tuple[str, int], dict[int, int]] = defaultdict(dict)
        entering = {course.ahead[0]: index for index, course in enumerate(self._courses) if course.ahead}
        moves: dict[int, list[Move]] = defaultdict(list)
        for move in assignment.moves:
            moves[move.train].append(move)
        for j in sorted(range(len(self._trains)), key=lambda j: self._trains[j].departure):
            train = self._trains[j]
            aboard = [entering[j]] if j in entering and entering[j] != self._failed else []
            for k, count in enumerate([] if j in entering else assignment.counts[j].tolist()):
                if count:
                    aboard += self._take(waiting[train.origin, k], j, k, count, role)
            for index in aboard:
                units[index].trips += [trip.name for trip in train.trips]
            for move in moves[j]:
                fitting = [index for index in aboard if units[index].unit_type == move.unit_type]
                index = max(fitting, key=lambda index: self._courses[role[index]].runs_ahead.get(j) == move.run)
                aboard.remove(index)
                units[index].legs.append(self._leg(units[index], train, move.run))
                place = self._instance.place(move.run.destination)
                waiting[place, move.unit_type][index] = train.ready_after(move.run, self._instance)
            for index in aboard:
                waiting[train.destination, units[index].unit_type][index] = train.ready
        pairs = zip(self._base.duties, units, strict=True)
        return Plan(tuple(Duty(duty.unit_type, tuple(unit.trips), tuple(unit.legs)) for duty, unit in pairs))

    def _take(self, waiting: dict[int, int], j: int, k: int, count: int, role: list[int]) -> list[int]:
        departure = self._trains[j].departure

        def next_needed(index: int) -> tuple[bool, float]:
            ahead = self._courses[role[index]].ahead
            times = (self._trains[n].departure for n in ahead)
            return j in ahead, min((time for time in times if time >= departure), default=np.inf)

        taken = sorted((index for index, ready in waiting.items() if ready <= departure), key=next_needed)[-count:]
        strangers = [index for index in taken if j not in self._courses[role[index]].ahead]
        absent = [
            index
            for index, duty in enumerate(role)
            if index not in taken and self._courses[duty].unit_type == k and j in self._courses[duty].ahead
        ]
        for stranger, index in zip(strangers, absent, strict=False):
            role[stranger], role[index] = role[index], role[stranger]
        for index in taken:
            del waiting[index]
        return taken

    def _leg(self, unit: _Course, train: Train, run: EmptyRun) -> EmptyLeg:
        last = self._instance.trip_by_name[unit.trips[-1]]
        arrived = (
            train.arrival if train.trips else next(t for day in self._days for t in day if t.trips[-1] is last).arrival
        )
        return EmptyLeg(
            last.name,
            run.origin,
            run.destination,
            last.arrival + train.arrival - arrived,
            run.minutes,
            run.km,
        )

    def _assignment(self, without: int | None) -> Assignment:
        counts = np.zeros((len(self._trains), len(self._instance.unit_types)), dtype=np.int64)
        moves = []
        for index, course in enumerate(self._courses):
            if index != without:
                counts[course.ahead, course.unit_type] += 1
                moves += [Move(j, course.unit_type, run) for j, run in course.runs_ahead.items()]
        return Assignment(counts, tuple(moves))

    def _split(self, index: int, unit_type: int) -> _Course:
        """A train that has left runs to its end, and so does an empty run."""
        past = [train for train in self._days[index] if train.departure < self._time]
        arrivals = {train.trips[-1].name: train.arrival for train in past}
        legs = [
            leg for leg in self._base.duties[index].empty_runs if arrivals.get(leg.after or "", self._time) < self._time
        ]
        course = _Course(unit_type, [trip.name for train in past for trip in train.trips], legs)
        if past and not (legs and legs[-1].after == course.trips[-1]):
            free = max(past[-1].arrival, self._time)
            course.entry = Train((), _OFF_NETWORK, past[-1].destination, _LONG_AGO, free, past[-1].ready)
        elif past or self._places[index] is not None:
            place, ready = self._after(index, past[-1]) if past else self._morning(index)
            course.entry = Train((), _OFF_NETWORK, place, _LONG_AGO, ready, ready, may_run_empty=False)
        return course

    def _after(self, index: int, train: Train) -> tuple[str, int]:
        for leg in self._base.duties[index].empty_runs:
            if leg.after == train.trips[-1].name:
                run = EmptyRun(leg.origin, leg.destination, leg.minutes)
                return self._instance.place(leg.destination), train.ready_after(run, self._instance)
        return train.destination, train.ready

    def _morning(self, index: int) -> tuple[str, int]:
        if not self._instance.rules.cyclic:
            return self._days[index][0].origin, 0
        previous = {duty.next_duty: n for n, duty in enumerate(self._base.duties)}
        index, nights = previous[index], 1
        while not self._days[index]:
            index, nights = previous[index], nights + 1
        place, ready = self._after(index, self._days[index][-1])
        return place, ready - nights * DAY

    def _exit(self, index: int) -> Train:
        nights = 0
        while not nights or not self._days[index]:
            index, nights = self._base.duties[index].next_duty or 0, nights + 1
        departure = self._days[index][0].departure + nights * DAY
        return Train((), self._days[index][0].origin, _OFF_NETWORK, departure, departure + 1, departure + 1)
