"""Hands the trains of a replan to units, so that few of them leave their duties."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from engine.methods.model.task import OFF_NETWORK
from engine.plan.assignment import Assignment, Handover, Leg, Move
from engine.plan.plan import EmptyLeg, Plan
from engine.studies.failure.rest_of_day import RestOfDay, Way

Ways = list[list[Way]]
"""For each unit."""


def ways_of(rest: RestOfDay, assignment: Assignment) -> Ways:
    return _Dispatcher(rest).run(assignment) if assignment.handovers is None else _along(rest, assignment.handovers)


def plan_of(rest: RestOfDay, ways: Ways) -> Plan:
    """The duties of the base plan, unit for unit."""
    duties, numbers = [], _numbers(rest, ways)
    for course, own in zip(rest.courses, ways, strict=True):
        trips, legs = list(course.done.trips), list(course.done.empty_runs)
        for way in own:
            after = trips[-1] if trips else None
            for leg in way.legs:
                run, leaves = leg.run, leg.departure - (rest.shifts[after] if after else 0)
                legs.append(EmptyLeg(after, run.origin, run.destination, leaves, run.minutes, run.km, numbers[leg]))
            if way.after is not None and rest.trains[way.after].destination != OFF_NETWORK:
                trips += [trip.name for trip in rest.trains[way.after].trips]
        duties.append(replace(course.done, trips=tuple(trips), empty_runs=tuple(legs)))
    return Plan(tuple(duties))


def with_planned_units(rest: RestOfDay, ways: Ways, j: int) -> Ways | None:
    """Gives train `j` to waiting units that suit it better: its own, or else those needed last. None if none does."""
    train, ways, swapped = rest.trains[j], list(ways), False

    def leaves(way: Way) -> float:
        return math.inf if way.after is None else rest.trains[way.after].departure

    def suitability(index: int) -> tuple[bool, float]:
        ahead = [way for way in rest.planned[index] if leaves(way) >= train.departure]
        return any(way.after == j for way in ahead), min(map(leaves, ahead), default=math.inf)

    def wait(index: int) -> tuple[list[Way], Way, list[Way]] | None:
        own = ways[index] or [Way(None, None)]
        n = sum(leaves(way) < train.departure for way in own)
        if n == len(own) or own[n].legs or index == rest.failed:
            return None
        before = None if (came := own[n].before) is None else rest.trains[came]
        there = (before.destination if before else rest.courses[index].place) == train.origin
        return (own[:n], own[n], own[n + 1 :]) if there and (not before or before.ready <= train.departure) else None

    aboard = [n for n, own in enumerate(ways) if any(way.after == j for way in own)]
    for stranger in (n for n in aboard if not suitability(n)[0]):
        alike = (n for n, course in enumerate(rest.courses) if course.unit_type == rest.courses[stranger].unit_type)
        unit = max((n for n in alike if (w := wait(n)) and w[1].after != j), key=suitability, default=stranger)
        if suitability(unit) > suitability(stranger) and (one := wait(unit)) and (two := wait(stranger)):
            for index, (past, now, _), (_, taken, later) in ((unit, one, two), (stranger, two, one)):
                ways[index] = [way for way in (*past, Way(now.before, taken.after), *later) if way != Way(None, None)]
            swapped = True
    return ways if swapped else None


def _numbers(rest: RestOfDay, ways: Ways) -> dict[Leg, int]:
    """A new empty train must not pass for one that ran at the same time of an earlier period."""
    period = rest.instance.period
    taken = {(leg.run, leg.departure % period, leg.number) for course in rest.courses for leg in course.done.empty_runs}
    numbers = {}
    for leg in dict.fromkeys(leg for own in ways for way in own for leg in way.legs):
        numbers[leg] = leg.number
        while (key := (leg.run, leg.departure % period, numbers[leg])) in taken:
            numbers[leg] += 1
        taken.add(key)
    return numbers


def _along(rest: RestOfDay, handovers: Sequence[Handover]) -> Ways:
    """The handovers fix the types. Among units of a type, each goes to those that the base plan sent the same way."""
    ways: Ways = [[] for _ in rest.courses]
    aboard: dict[int | str, list[int]] = defaultdict(list)
    aboard.update({j: list(units) for j, units in rest.entries.items()})
    aboard.update({place: list(units) for place, units in rest.fresh.items()})
    leaving: dict[int | str, list[tuple[Way, int]]] = defaultdict(list)
    for before, after, counts, legs, _ in handovers:
        origin = rest.instance.place(legs[0].run.origin) if legs else rest.trains[after or 0].origin
        units = [(Way(before, after, legs), k) for k, n in enumerate(counts) for _ in range(n)]
        leaving[origin if before is None else before] += units
    planned = [{way.after for way in own} for own in rest.planned]
    for source in sorted(leaving, key=lambda s: -math.inf if isinstance(s, str) else rest.trains[s].departure):
        free, waiting = aboard[source], leaving[source]
        for as_planned in (True, False):
            for way, k in list(waiting):
                fitting = (n for n in free if rest.courses[n].unit_type == k)
                if (n := next((n for n in fitting if way.after in planned[n] or not as_planned), None)) is not None:
                    free.remove(n)
                    waiting.remove((way, k))
                    ways[n].append(way)
                    if way.after is not None and rest.trains[way.after].destination != OFF_NETWORK:
                        aboard[way.after].append(n)
    return ways


class _Dispatcher:
    """Where any unit that is ready will do. One that stands in for another carries on with that unit's duty."""

    def __init__(self, rest: RestOfDay) -> None:
        self._rest, self._trains = rest, rest.trains
        self._types = [course.unit_type for course in rest.courses]
        self._ahead = [[way.after for way in own if way.after is not None] for own in rest.planned]
        self._runs = [{way.before: way.legs[0].run for way in own if way.legs} for own in rest.planned]
        self._role = list(range(len(rest.courses)))
        """Whose duty each unit is working."""

    def run(self, assignment: Assignment) -> Ways:
        instance = self._rest.instance
        ways: Ways = [[] for _ in self._role]
        waiting: dict[tuple[str, int], dict[int, int]] = defaultdict(dict)
        moves: dict[int, list[Move]] = defaultdict(list)
        for move in assignment.moves:
            moves[move.train].append(move)
        for j, train in sorted(enumerate(self._trains), key=lambda item: item[1].departure):
            aboard = list(self._rest.entries.get(j, ()))
            for k, count in enumerate([] if aboard else assignment.counts[j].tolist()):
                for index in self._take(waiting[train.origin, k], j, k, count) if count else ():
                    ways[index][-1] = ways[index][-1]._replace(after=j)
                    aboard += [index] * (train.destination != OFF_NETWORK)
            for move in moves[j]:
                fitting = [index for index in aboard if self._types[index] == move.unit_type]
                index = max(fitting, key=lambda index: self._runs[self._role[index]].get(j) == move.run)
                aboard.remove(index)
                ways[index].append(Way(j, None, (Leg(move.run, train.arrival),)))
                ready = train.ready_after(move.run, instance)
                waiting[instance.place(move.run.destination), move.unit_type][index] = ready
            for index in aboard:
                ways[index].append(Way(j, None))
                waiting[train.destination, self._types[index]][index] = train.ready
        return ways

    def _take(self, waiting: dict[int, int], j: int, k: int, count: int) -> list[int]:
        departure, role, ahead = self._trains[j].departure, self._role, self._ahead

        def suitability(index: int) -> tuple[bool, float, int]:
            times = (self._trains[n].departure for n in ahead[role[index]])
            next_needed = min((time for time in times if time >= departure), default=math.inf)
            # Spares come last in the plan, and are the last to be called on.
            return j in ahead[role[index]], next_needed, -index

        taken = sorted((index for index, ready in waiting.items() if ready <= departure), key=suitability)[-count:]
        strangers = [index for index in taken if j not in ahead[role[index]]]
        absent = [n for n, duty in enumerate(role) if n not in taken and self._types[duty] == k and j in ahead[duty]]
        for stranger, index in zip(strangers, absent, strict=False):
            role[stranger], role[index] = role[index], role[stranger]
        for index in taken:
            del waiting[index]
        return taken
