"""Between the handovers of an assignment, and the way that each unit takes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache

from engine.plan.assignment import Handover, Leg
from engine.plan.movements import Movements
from engine.plan.plan import Plan
from engine.problem.instance import Instance
from engine.problem.trains import Train


@dataclass(eq=False, slots=True)
class Unit:
    """A unit as its duty is being formed."""

    unit_type: int
    trains: list[int] = field(default_factory=list)
    legs: dict[int | None, tuple[Leg, ...]] = field(default_factory=dict)
    """By the train that they follow, or None before the first."""
    tomorrow: "Unit | None" = None


def units_along(handovers: Iterable[Handover]) -> list[Unit]:
    """A unit for each duty, with the idle duties of waits that pass over a whole period."""
    leaving: dict[tuple[int | None, int], list[Handover]] = defaultdict(list)
    beginning: list[tuple[Handover, int]] = []
    types_in = cache(lambda counts: [k for k, count in enumerate(counts) for _ in range(count)])
    for handover in handovers:
        for k in types_in(handover.counts):
            leaving[handover.before, k].append(handover)
            if handover.before is None or handover.periods:
                beginning.append((handover, k))
    units: list[Unit] = []
    begun: dict[tuple[Handover, int], list[Unit]] = defaultdict(list)
    nights: list[tuple[Unit, Handover]] = []
    for first, k in beginning:
        unit, handover = Unit(k, legs={None: first.legs} if first.before is None else {}), first
        while (j := handover.after) is not None and not (unit.trains and handover.periods):
            unit.trains.append(j)
            handover = leaving[j, k].pop()
            if handover.legs:
                unit.legs[j] = handover.legs
        units.append(unit)
        begun[first, k].append(unit)
        if handover.after is not None:
            nights.append((unit, handover))
    for unit, handover in nights:
        for _ in range(handover.periods - 1):
            unit.tomorrow = Unit(unit.unit_type)
            unit = unit.tomorrow
            units.append(unit)
        unit.tomorrow = begun[handover, unit.unit_type].pop()
    return units


def handovers_of(instance: Instance, trains: Sequence[Train], plan: Plan) -> tuple[Handover, ...]:
    """Those among `trains`."""
    movements = Movements(instance, plan)
    by_first: dict[object, int] = {train.trips[0].name: j for j, train in enumerate(trains)}
    by_last: dict[object, int] = {train.trips[-1].name: j for j, train in enumerate(trains)}
    type_number = {unit.name: k for k, unit in enumerate(instance.unit_types)}
    found: dict[Handover, list[int]] = defaultdict(lambda: [0] * len(type_number))
    for way in movements.ways:
        before, after = way.before and way.before.train, way.after and way.after.train
        if (before is None or before in by_last) and (after is None or after in by_first) and (before or after):
            legs = tuple(Leg(run.leg.run, run.departure, run.leg.number) for run in way.runs if run.leg)
            handover = Handover(by_last.get(before), by_first.get(after), (), legs, way.shift // movements.period)
            found[handover][type_number[plan.duties[way.duty].unit_type]] += 1
    return tuple(handover._replace(counts=tuple(counts)) for handover, counts in found.items())
