"""Hands units to trains where any ready unit will do, keeping coupled units together."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from engine.plan.assignment import Assignment, Leg
from engine.plan.movements import timing_matters
from engine.plan.yard import Unit, Yard
from engine.problem.instance import Instance
from engine.problem.records import EmptyRun
from engine.problem.trains import Train

_Arrival = tuple[str, int, EmptyRun | None, list[int]]
"""Some of a train's units: the place where they are next ready, when, by which empty run, and their types."""


class Dispatcher:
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
        self._leaving: Counter[tuple[EmptyRun, int]] = Counter()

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
                    legs = (self._leg(run, train.arrival),)
                    for unit in group:
                        unit.legs[j] = legs
                if (j, share) in self._morning:
                    self._carry_over(group, self._morning[j, share], self._days(ready)[0])
                else:
                    self._yards[place].expect(group, ready)
        if self._day_end is not None:
            self._join_nights()
        else:
            for unit in self._units:
                unit.legs.pop(unit.trains[-1], None)
        return self._units

    def _leg(self, run: EmptyRun, departure: int) -> Leg:
        slot = run, departure % self._instance.period
        self._leaving[slot] += 1
        return Leg(run, departure, self._leaving[slot] - 1 if self._leaving[slot] > 1 and self._apart else 0)

    @cached_property
    def _apart(self) -> bool:
        """Whether units of two trips must not share an empty train."""
        return timing_matters(self._instance)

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
