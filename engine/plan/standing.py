"""The length that stands at each place through the period."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from engine.plan.movements import Movements, Wait
from engine.plan.plan import Plan
from engine.problem.instance import Instance


class Stand(NamedTuple):
    """One unit at one place, within the period."""

    place: str
    start: int
    end: int
    wait: Wait


class Level(NamedTuple):
    """What stands from `time` until the next level."""

    time: int
    length: float
    units: int


@dataclass(frozen=True)
class Standing:
    place: str
    limit: float | None
    """Its `stabling_length`."""
    levels: tuple[Level, ...]
    """The first is at the start of the period."""
    end: int

    @property
    def peak(self) -> Level:
        """The first moment with the most length."""
        return max(self.levels, key=lambda level: level.length)


def standing_lengths(instance: Instance, plan: Plan) -> list[Standing]:
    """Every place where a unit stands, the one with the most length first."""
    movements = Movements(instance, plan)
    return lengths_of(movements, stands_of(movements))


def stands_of(movements: Movements) -> list[Stand]:
    """A stand that passes the end of a cyclic period goes on at its start."""
    (first, last), stands = movements.span, []
    for wait in movements.waits:
        station, start, end = movements.stand(wait)
        if movements.repeats:
            # Only in a faulty plan can a stand outlast a rotation of all the duties.
            seconds = min(end - start, (len(movements.plan.duties) + 1) * movements.period)
            start, end = movements.in_period(start), movements.in_period(start) + seconds
        while start < end:
            stands.append(Stand(movements.instance.place(station), start, min(end, last), wait))
            start, end = first, first + end - last
    return stands


def lengths_of(movements: Movements, stands: Iterable[Stand]) -> list[Standing]:
    instance, (first, last) = movements.instance, movements.span
    changes: dict[str, list[tuple[int, float, int]]] = defaultdict(list)
    for place, start, end, wait in stands:
        length = instance.type_by_name[movements.plan.duties[wait.duty].unit_type].length
        changes[place] += [(start, length, 1), (end, -length, -1)]
    places = []
    for place, events in changes.items():
        levels, length, units = {first: Level(first, 0, 0)}, 0.0, 0
        for time, more, step in sorted(event for event in events if event[0] < last):
            length, units = length + more, units + step
            levels[time] = Level(time, abs(round(length, 6)), units)
        places.append(Standing(place, instance.at(place).stabling_length, tuple(levels.values()), last))
    return sorted(places, key=lambda found: (-found.peak.length, found.place))
