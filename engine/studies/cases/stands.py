"""Where units are as the day begins, counted so that a plan fits if it needs no more of any count.

There is a count for each place and type: a slot. In a cyclic timetable, a unit may still be on its way when its
place's first trains leave. Each such moment is a deadline, with its own counts of the units that are there before it.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.methods.model.task import Deadline, Limits
from engine.plan.assignment import Assignment
from engine.plan.measures import start_places
from engine.plan.plan import Plan
from engine.problem.compositions import Ints
from engine.problem.instance import Instance
from engine.problem.trains import Train
from engine.solver.matrix import Floats
from engine.studies.cases.plans import seats_assignment


class Failures:
    """Cases that are each one unit short of `units`. Their counts are not written out, which saves slots² numbers."""

    def __init__(self, units: Ints, slots: Ints, slot_of_count: Ints) -> None:
        self.units, self.slots = units, slots
        self._slot_of_count = np.where(units > 0, slot_of_count, -1)

    def case(self, n: int) -> tuple[int, ...]:
        return tuple((self.units - (self._slot_of_count == self.slots[n])).tolist())

    def cases(self) -> Iterator[tuple[int, ...]]:
        return map(self.case, range(len(self.slots)))

    def total(self, rows: NDArray[Any]) -> Floats:
        """For each row of values by count, and each case: the sum over the counts that the failure lowers."""
        total: Floats = rows[:, self.slots].astype(float)
        of_deadlines = np.flatnonzero(self._slot_of_count != np.arange(len(self.units)))
        for count in of_deadlines[self._slot_of_count[of_deadlines] >= 0]:
            total[:, self.slots == self._slot_of_count[count]] += rows[:, [count]]
        return total


class Stands:
    def __init__(self, instance: Instance, trains: Sequence[Train], base: Plan) -> None:
        self._instance, self._trains = instance, trains
        self._types = {unit.name: k for k, unit in enumerate(instance.unit_types)}
        depots = {instance.place(station.name) for station in instance.stations if station.depot}
        self.places = sorted({train.origin for train in trains} | depots)
        self._number = {place: n for n, place in enumerate(self.places)}
        self.slot_count = len(self.places) * len(self._types)
        late = list(self._late_units(seats_assignment(instance, trains, base))) if instance.rules.cyclic else []
        self.deadlines = tuple(sorted({deadline for deadline, _ in late}))
        of_deadlines = [self.slot(place, name) for place, _ in self.deadlines for name in self._types]
        self._slot_of_count = np.array([*range(self.slot_count), *of_deadlines])
        self.base = self.counts(self.slots_of(base))
        """The base plan's units."""
        early = self.base[self.slot_count :].reshape(-1, len(self._types))
        for n, (place, time) in enumerate(self.deadlines):
            early[n] -= sum(units for ready, units in late if ready.place == place and ready.time >= time)

    def slot(self, place: str, unit_type: str) -> int:
        return self._number[place] * len(self._types) + self._types[unit_type]

    def slots_of(self, plan: Plan) -> list[int]:
        pairs = zip(start_places(self._instance, plan), plan.duties, strict=True)
        return [self.slot(place or self.places[0], duty.unit_type) for place, duty in pairs]

    def counts(self, slots: Sequence[int]) -> Ints:
        """The counts for units that stand in these slots from the start."""
        return np.bincount(np.array(slots, dtype=np.int64), minlength=self.slot_count).take(self._slot_of_count)

    def failures(self, units: Ints, slots: Ints) -> Failures:
        """What is left of `units` when, in each of `slots` in turn, the unit that is ready first fails."""
        return Failures(units, slots, self._slot_of_count)

    def worth(self, prices: Floats) -> Floats:
        """From rows of prices for each count, rows of prices for a unit in each slot."""
        return self.failures(np.ones_like(self.base), np.arange(self.slot_count)).total(prices)

    def need(self, plan: Plan, assignment: Assignment) -> Ints:
        need = self.counts(self.slots_of(plan))
        early = need[self.slot_count :].reshape(-1, len(self._types))
        arrivals = list(self._arrivals(assignment)) if self.deadlines else []
        for n, (place, time) in enumerate(self.deadlines):
            changes = [(ready, 0, -units) for there, ready, units in arrivals if there == place]
            changes += [(t.departure, 1, assignment.counts[j]) for j, t in enumerate(self._trains) if t.origin == place]
            in_order = [units for when, _, units in sorted(changes, key=lambda change: change[:2]) if when < time]
            early[n] = np.cumsum(in_order, axis=0).max(axis=0, initial=0)
        return need

    def limits(self, units: Sequence[int]) -> Limits:
        size = len(self._types)
        rows = [tuple(units[at : at + size]) for at in range(0, len(units), size)]
        return Limits(stock=dict(zip(self.places, rows, strict=False)), early=tuple(rows[len(self.places) :]))

    def fleet(self, units: Sequence[int]) -> list[int]:
        totals: list[int] = np.reshape(units[: self.slot_count], (-1, len(self._types))).sum(axis=0).tolist()
        return totals

    def by_place(self, units: Ints) -> dict[str, dict[str, int]]:
        rows = zip(self.places, units.reshape(-1, len(self._types)).tolist(), strict=False)
        return {place: {n: c for n, c in zip(self._types, row, strict=True) if c} for place, row in rows if any(row)}

    def _arrivals(self, assignment: Assignment) -> Iterator[tuple[str, int, Ints]]:
        """Where and when units are ready after each train, or after the empty run that follows it."""
        staying, one_of = assignment.counts.copy(), np.eye(len(self._types), dtype=np.int64)
        for j, k, run in assignment.moves:
            staying[j, k] -= 1
            yield self._instance.place(run.destination), self._trains[j].ready_after(run, self._instance), one_of[k]
        for train, units in zip(self._trains, staying, strict=True):
            if units.any():
                yield train.destination, train.ready, units

    def _late_units(self, assignment: Assignment) -> Iterator[tuple[Deadline, Ints]]:
        period = self._instance.period
        first_departure = {train.origin: train.departure for train in reversed(self._trains)}
        for place, ready, units in self._arrivals(assignment):
            for time in range(ready - period, first_departure[place], -period):
                yield Deadline(place, time), units
