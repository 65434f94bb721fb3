"""Each unit's trips and empty runs on one clock, and how it passes from each train to the next.

Any plan can be followed, however faulty, as long as its trips are known.
"""

from collections import defaultdict
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from engine.plan.plan import Duty, EmptyLeg, Plan
from engine.problem.instance import Instance
from engine.problem.records import Trip
from engine.problem.rules.in_use import COUPLING_RULES, rules_in_use

GRACE_SECONDS = 59
"""How late an empty run that leaves at once may be."""
TrainKey = str | tuple[str, str, int, int]
"""A trip's name, or an empty train's origin, destination, departure within the period and number."""
PartKey = tuple[TrainKey, int] | None
"""The train at the other end of a wait, and the seconds between the two departures, which tell its periods apart."""


def timing_matters(instance: Instance) -> bool:
    """Whether a rule or a price depends on which units stay together, or on when an empty run leaves."""
    return not {*COUPLING_RULES, "coupling_cost", "empty_run_cost", "stabling_length"}.isdisjoint(
        rules_in_use(instance)
    )


class Movement(NamedTuple):
    """A trip or an empty run, on the clock of its duty."""

    train: TrainKey
    origin: str
    destination: str
    departure: int
    arrival: int
    trip: Trip | None
    leg: EmptyLeg | None = None

    @property
    def km(self) -> float | None:
        return self.trip.km if self.trip else self.leg.km if self.leg else None

    @property
    def title(self) -> str:
        return f"trip {self.train}" if self.trip else f"the empty run from {self.origin} to {self.destination}"


class Wait(NamedTuple):
    """A unit between two trains. None is the start, or the end, of an open day."""

    duty: int
    before: Movement | None
    after: Movement | None
    later_duty: int
    """The duty that `after` belongs to."""
    shift: int = 0
    """Whole periods, in seconds, that bring the times of `after` onto the clock of `duty`."""

    @property
    def seconds(self) -> int | None:
        return self.after.departure + self.shift - self.before.arrival if self.before and self.after else None


class Way(NamedTuple):
    """A unit from one trip to its next, as a `Wait` is, with the empty runs between them on the clock of `duty`."""

    duty: int
    before: Movement | None
    runs: tuple[Movement, ...]
    after: Movement | None
    later_duty: int
    shift: int


class Parts(NamedTuple):
    """For each train, the waits of its units, part by part."""

    arriving: dict[TrainKey, dict[PartKey, list[Wait]]]
    departing: dict[TrainKey, dict[PartKey, list[Wait]]]


class Movements:
    """With `one_day`, a cyclic plan is followed only to the end of each duty."""

    def __init__(self, instance: Instance, plan: Plan, *, one_day: bool = False) -> None:
        self.instance, self.plan = instance.dated, plan
        self.period, self.start = self.instance.period, min(trip.departure for trip in self.instance.trips)
        following = [-1 if duty.next_duty is None else duty.next_duty for duty in plan.duties]
        self.repeats = instance.rules.cyclic and not one_day and sorted(following) == list(range(len(following)))
        self._following = following
        self._trips = {
            t.name: Movement(t.name, t.origin, t.destination, t.departure, t.arrival, t) for t in self.instance.trips
        }
        self.of_duty = [self._of(duty) for duty in plan.duties]

    def in_period(self, time: int) -> int:
        """The same moment in the period that runs from the first departure, if the timetable repeats."""
        return self.start + (time - self.start) % self.period if self.instance.rules.cyclic else time

    @cached_property
    def waits(self) -> list[Wait]:
        """Duty by duty, in order. The night belongs to the duty before it."""
        waits = []
        for index, movements in enumerate(self.of_duty):
            if movements:
                if not self.repeats:
                    waits.append(Wait(index, None, movements[0], index))
                waits += [Wait(index, before, after, index) for before, after in pairwise(movements)]
                waits.append(self.last_wait(index))
        return waits

    def last_wait(self, index: int) -> Wait:
        """After the last movement of a duty that has any."""
        if not self.repeats:
            return Wait(index, self.of_duty[index][-1], None, index)
        later, shift = self._following[index], self.period
        while not self.of_duty[later]:
            later, shift = self._following[later], shift + self.period
        return Wait(index, self.of_duty[index][-1], self.of_duty[later][0], later, shift)

    @cached_property
    def ways(self) -> list[Way]:
        """Duty by duty, in order."""
        onward = {id(wait.before): wait for wait in self.waits if wait.before and wait.before.leg}
        ways = []
        for first in (wait for wait in self.waits if not wait.before or wait.before.trip):
            wait, shift, runs = first, first.shift, []
            while (run := wait.after) and run.leg:
                runs.append(
                    run._replace(departure=run.departure + shift, arrival=run.arrival + shift) if shift else run
                )
                wait = onward[id(run)]
                shift += wait.shift
            ways.append(Way(first.duty, first.before, tuple(runs), wait.after, wait.later_duty, shift))
        return ways

    @cached_property
    def parts(self) -> Parts:
        parts = Parts(defaultdict(dict), defaultdict(dict))
        for wait in self.waits:
            before, after = wait.before, wait.after
            apart = after.departure + wait.shift - before.departure if before and after else 0
            if before:
                parts.arriving[before.train].setdefault(after and (after.train, apart), []).append(wait)
            if after:
                parts.departing[after.train].setdefault(before and (before.train, apart), []).append(wait)
        return parts

    @cached_property
    def span(self) -> tuple[int, int]:
        """The period of a plan that repeats. Else from midnight to midnight, or as much longer as the plan needs."""
        if self.repeats:
            return self.start, self.start + self.period
        times = [time for duty in self.of_duty for m in duty for time in (m.departure - 60, m.arrival + 60)]
        return min([0, *times]), max([self.period, *times])

    def stand(self, wait: Wait) -> tuple[str, int, int]:
        """Where a wait is spent, from when and until when."""
        station = wait.before.destination if wait.before else wait.after.origin if wait.after else ""
        start = wait.before.arrival if wait.before else self.span[0]
        return station, start, wait.after.departure + wait.shift if wait.after else self.span[1]

    def _of(self, duty: Duty) -> list[Movement]:
        trips = [self._trips[name] for name in duty.trips]
        if self.instance.rules.cyclic:
            self._place_in_period(trips)
        if not duty.empty_runs:
            return trips
        legs: dict[str | None, list[EmptyLeg]] = {}
        for leg in duty.empty_runs:
            legs.setdefault(leg.after, []).append(leg)
        movements = [self._empty(leg, 0) for leg in legs.get(None, ())]
        for name, movement in zip(duty.trips, trips, strict=True):
            movements.append(movement)
            if name in legs:
                shift = movement.departure - self._trips[name].departure
                movements += [self._empty(leg, shift) for leg in legs.pop(name)]
        return movements

    def _place_in_period(self, trips: list[Movement]) -> None:
        """A trip leaves within the period, but a through train runs on as soon as it can."""
        before = None
        for n, movement in enumerate(trips):
            earliest = self.start
            if (
                before
                and before.trip
                and before.trip.next_trip
                and self.instance.through(before.trip) == movement.train
            ):
                earliest = before.arrival
            if shift := -((movement.departure - earliest) // self.period) * self.period:
                trips[n] = movement._replace(departure=movement.departure + shift, arrival=movement.arrival + shift)
            before = trips[n]

    def _empty(self, leg: EmptyLeg, shift: int) -> Movement:
        train = (leg.origin, leg.destination, self.in_period(leg.departure + shift), leg.number)
        return Movement(train, leg.origin, leg.destination, leg.departure + shift, leg.arrival + shift, None, leg)
