"""Turns any method's compositions into duties, keeping coupled units together, and duties back again."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from engine.plan.assignment import Assignment, Move
from engine.plan.plan import Duty, EmptyLeg, Plan
from engine.plan.yard import Unit, Yard
from engine.problem.instance import Instance
from engine.problem.records import EmptyRun
from engine.problem.trains import Train

_Arrival = tuple[str, int, EmptyRun | None, list[int]]
"""Some of a train's units: the place where they are next ready, when, by which empty run, and their types."""


def form_plan(instance: Instance, trains: Sequence[Train], assignment: Assignment) -> Plan:
    """The plan with the fewest units."""
    units = _Dispatcher(instance, trains, assignment).run()
    units.sort(key=lambda unit: (unit.unit_type, unit.trains[0] if unit.trains else len(trains)))
    index = {unit: n for n, unit in enumerate(units)}
    duties = []
    for unit in units:
        legs = [
            EmptyLeg(last.name, run.origin, run.destination, last.arrival, run.minutes, run.km)
            for j, run in unit.runs.items()
            if (last := trains[j].trips[-1]) and (unit.tomorrow or j != unit.trains[-1])
        ]
        names = tuple(trip.name for j in unit.trains for trip in trains[j].trips)
        next_duty = index[unit.tomorrow] if unit.tomorrow else None
        duties.append(Duty(instance.unit_types[unit.unit_type].name, names, tuple(legs), next_duty))
    return Plan(tuple(duties))


def with_idle_units(instance: Instance, plan: Plan, fleet: Mapping[str, int]) -> Plan:
    """Adds an empty duty for each unit of `fleet` that the plan does not need."""
    duties = list(plan.duties)
    for name in (Counter(fleet) - Counter(plan.fleet(instance))).elements():
        duties.append(Duty(name, (), next_duty=len(duties) if instance.rules.cyclic else None))
    return Plan(tuple(duties))


def assignment_of(instance: Instance, trains: Sequence[Train], plan: Plan) -> Assignment:
    number = {train.trips[-1].name: j for j, train in enumerate(trains)}
    type_number = {unit.name: k for k, unit in enumerate(instance.unit_types)}
    counts = np.zeros((len(trains), len(type_number)), dtype=np.int64)
    moves = []
    for duty in plan.duties:
        k = type_number[duty.unit_type]
        counts[[number[name] for name in duty.trips if name in number], k] += 1
        moves += [Move(number[leg.after], k, leg.run) for leg in duty.empty_runs if leg.after is not None]
    return Assignment(counts, tuple(moves))


class _Dispatcher:
    """Plays the day through, train by train. `trains` must be in order of departure."""

    def __init__(self, instance: Instance, trains: Sequence[Train], assignment: Assignment) -> None:
        self._instance, self._trains = instance, trains
        self._types = [[k for k, n in enumerate(row) for _ in range(n)] for row in assignment.counts.tolist()]
        self._day_end = trains[0].departure + instance.period if instance.rules.cyclic and trains else None
        moves: dict[int, dict[EmptyRun, list[int]]] = defaultdict(dict)
        for move in assignment.moves:
            moves[move.train].setdefault(move.run, []).append(move.unit_type)
        self._arrivals = [self._split(j, moves.get(j, {})) for j in range(len(trains))]
        self._yards: dict[str, Yard] = defaultdict(Yard)
        self._units: list[Unit] = []
        self._morning: dict[tuple[int, int], list[Unit]] = {}
        """The units that yesterday's run of a train brings in, by train and share."""
        self._stabled: dict[Unit, str] = {}

    def run(self) -> list[Unit]:
        """Every unit, with its trains."""
        self._lay_up()
        for j, train in enumerate(self._trains):
            units = self._yards[train.origin].take(self._types[j], train.departure)
            for unit in units:
                unit.trains.append(j)
            for share, (place, ready, run, types) in enumerate(self._arrivals[j]):
                group = [_pop(units, k) for k in types]
                if run:
                    for unit in group:
                        unit.runs[j] = run
                if (j, share) in self._morning:
                    self._carry_over(group, self._morning[j, share], self._days(ready)[0])
                else:
                    self._yards[place].expect(group, ready)
        if self._day_end is not None:
            self._join_nights()
        return self._units

    def _split(self, j: int, moves: dict[EmptyRun, list[int]]) -> list[_Arrival]:
        train = self._trains[j]
        staying = list(self._types[j])
        shares: list[_Arrival] = []
        for run, types in moves.items():
            shares.append((self._instance.place(run.destination), train.ready_after(run, self._instance), run, types))
            for k in types:
                staying.remove(k)
        return [*shares, (train.destination, train.ready, None, staying)] if staying else shares

    def _days(self, ready: int) -> tuple[int, int]:
        """How many days later a unit is ready, and at what time of that day."""
        days = 0 if self._day_end is None else (ready - self._day_end) // self._instance.period + 1
        return days, ready - days * self._instance.period

    def _new_unit(self, unit_type: int) -> Unit:
        self._units.append(Unit(unit_type))
        return self._units[-1]

    def _lay_up(self) -> None:
        """Each place starts with its largest excess of departures over arrivals, type by type."""
        changes: dict[tuple[str, int], list[tuple[int, int]]] = defaultdict(list)
        for j, train in enumerate(self._trains):
            for k in self._types[j]:
                changes[train.origin, k].append((train.departure, 1))
            for share, (place, ready, _, types) in enumerate(self._arrivals[j]):
                days, time = self._days(ready)
                for k in types:
                    changes[place, k].append((time, -1))
                if days:
                    self._morning[j, share] = [self._new_unit(k) for k in types]
                    self._yards[place].expect(list(self._morning[j, share]), time)
        for (place, k), events in changes.items():
            level = most = 0
            for _, change in sorted(events):
                level += change
                most = max(most, level)
            units = self._yards[place].stabled[k] = [self._new_unit(k) for _ in range(most)]
            self._stabled.update(dict.fromkeys(units, place))

    def _carry_over(self, group: list[Unit], morning: list[Unit], days: int) -> None:
        for unit, successor in zip(group, morning, strict=True):
            for _ in range(days - 1):
                unit.tomorrow = self._new_unit(unit.unit_type)
                unit = unit.tomorrow
            unit.tomorrow = successor

    def _join_nights(self) -> None:
        """The units left at a place take over its stabled units' duties, group by group."""
        leaving: dict[tuple[str, int], list[Unit]] = defaultdict(list)
        for unit, place in self._stabled.items():
            leaving[place, unit.trains[0]].append(unit)
        for (place, _), group in sorted(leaving.items(), key=lambda item: -len(item[1])):
            evening = self._yards[place].take(sorted(unit.unit_type for unit in group), np.inf)
            for unit in group:
                _pop(evening, unit.unit_type).tomorrow = unit


def _pop(units: list[Unit], unit_type: int) -> Unit:
    return units.pop([unit.unit_type for unit in units].index(unit_type))
