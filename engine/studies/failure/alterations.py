"""What a replan changes, trip by trip and unit by unit."""

from dataclasses import dataclass, replace

from engine.plan.measures import trip_loads
from engine.plan.plan import Duty, Plan
from engine.problem.instance import Instance


@dataclass(frozen=True)
class TripChange:
    trip: str
    before: dict[str, int]
    after: dict[str, int]
    missing: int


@dataclass(frozen=True)
class UnitChange:
    unit: str
    dropped: tuple[str, ...]
    added: tuple[str, ...]


def changes_between(
    instance: Instance, base: Plan, plan: Plan
) -> tuple[tuple[TripChange, ...], tuple[UnitChange, ...]]:
    """`plan` has the duties of `base`, unit for unit."""
    trip_changes = tuple(
        TripChange(load.trip, base.composition(load.trip), load.composition, load.missing)
        for load in sorted(trip_loads(instance, plan), key=lambda load: instance.trip_by_name[load.trip].departure)
        if load.composition != base.composition(load.trip)
    )
    unit_changes = tuple(
        UnitChange(
            name,
            tuple(t for t in old.trips if t not in new.trips),
            tuple(t for t in new.trips if t not in old.trips),
        )
        for name, old, new in zip(base.unit_names, base.duties, plan.duties, strict=True)
        if _work(old) != _work(new)
    )
    return trip_changes, unit_changes


def _work(duty: Duty) -> object:
    return duty.trips, [replace(leg, number=0) for leg in duty.empty_runs]
