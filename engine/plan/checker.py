"""Checks a plan against the instance as written. It shares no logic with the methods, on purpose."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from engine.errors import SolverError
from engine.plan.plan import Duty, EmptyLeg, Plan
from engine.problem.instance import Instance
from engine.problem.records import Trip
from engine.problem.times import DAY, clock


class _Work(NamedTuple):
    """A trip in a unit's sequence. `shift` moves the trip's own times onto the sequence's clock."""

    trip: Trip
    shift: int
    leg: EmptyLeg | None


def check_plan(
    instance: Instance,
    plan: Plan,
    *,
    shortage: int | None = None,
    fleet: Mapping[str, int] | None = None,
    one_day: bool = False,
) -> list[str]:
    """Every fault of `plan`; none means it is valid.

    With `shortage`, trips may run short or be cancelled, but by exactly that many seats. With `fleet`, it
    has just those units. With `one_day`, a plan for a cyclic timetable need not repeat.
    """
    if unknown := list(_unknown_names(instance, plan)):
        return unknown
    faults = [*_fleet_faults(instance, plan, fleet), *_train_faults(instance, plan, shortage)]
    start = min(trip.departure for trip in instance.trips)
    days = [_day(instance, duty, start) for duty in plan.duties]
    listed = {(run.origin, run.destination, run.minutes, run.km) for run in instance.empty_runs}
    through = {trip.next_trip for trip in instance.trips}
    for name, duty, day in zip(plan.unit_names, plan.duties, days, strict=True):
        found = [*_leg_faults(instance, duty, listed), *_through_faults(instance, duty, through)]
        found += filter(None, (_connection_fault(instance, *pair) for pair in pairwise(day)))
        faults += [f"Unit {name}: {fault}" for fault in found]
    if instance.rules.cyclic and not one_day:
        faults += _night_faults(instance, plan, days)
    return faults


def require_valid(faults: list[str]) -> None:
    if faults:
        raise SolverError(f"A plan failed the independent check and was withheld: {faults[0]}")


def _unknown_names(instance: Instance, plan: Plan) -> Iterator[str]:
    for name, duty in zip(plan.unit_names, plan.duties, strict=True):
        if duty.unit_type not in instance.type_by_name:
            yield f"Unit {name} is of the unknown type {duty.unit_type}."
        for trip in duty.trips:
            if trip not in instance.trip_by_name:
                yield f"Unit {name} runs the unknown trip {trip}."
        if len(set(duty.trips)) < len(duty.trips):
            yield f"Unit {name} runs a trip twice."


def _fleet_faults(instance: Instance, plan: Plan, fleet: Mapping[str, int] | None) -> Iterator[str]:
    used = Counter(duty.unit_type for duty in plan.duties)
    for unit in instance.unit_types:
        if unit.available is not None and used[unit.name] > unit.available:
            yield f"The plan has {used[unit.name]} units of {unit.name}, but only {unit.available} are available."
        if fleet is not None and used[unit.name] != fleet.get(unit.name, 0):
            yield f"The plan has {used[unit.name]} units of {unit.name}, not {fleet.get(unit.name, 0)}."


def _train_faults(instance: Instance, plan: Plan, shortage: int | None) -> Iterator[str]:
    trains = defaultdict(list)
    for duty in plan.duties:
        for name in duty.trips:
            trains[name].append(instance.type_by_name[duty.unit_type])
    total = 0
    for trip in instance.trips:
        units = trains[trip.name]
        standard, first = instance.demand(trip)
        missing = max(0, standard - sum(u.seats for u in units)) + max(0, first - sum(u.seats_first for u in units))
        total += missing
        if shortage is None and not units:
            yield f"Trip {trip.name} has no unit."
        elif shortage is None and missing:
            yield f"Trip {trip.name} is {missing} seats short."
        length, max_length = sum(u.length for u in units), instance.max_length(trip)
        if max_length is not None and length > max_length + 1e-6:
            yield f"Trip {trip.name} is {length:g} long, over its limit of {max_length:g}."
        if (max_units := instance.max_units(trip)) is not None and len(units) > max_units:
            yield f"Trip {trip.name} has {len(units)} units, over its limit of {max_units}."
        if trip.types and (barred := sorted({u.name for u in units} - set(trip.types))):
            yield f"Trip {trip.name} does not allow {', '.join(barred)}."
        if len(units) > 1 and len({u.family for u in units}) > 1:
            yield f"Trip {trip.name} couples units of different families."
    if shortage is not None and total != shortage:
        yield f"The plan is {total} seats short, not {shortage}."


def _day(instance: Instance, duty: Duty, start: int) -> list[_Work]:
    legs = {leg.after: leg for leg in duty.empty_runs}
    day: list[_Work] = []
    for name in duty.trips:
        trip, shift = instance.trip_by_name[name], 0
        if instance.rules.cyclic:
            # A trip runs in the 24 hours from the first departure; a through train runs on as soon as it can.
            onward = day and day[-1].trip.next_trip == name
            earliest = day[-1].trip.arrival + day[-1].shift if onward else start
            shift = -((trip.departure - earliest) // DAY) * DAY
        day.append(_Work(trip, shift, legs.get(name)))
    return day


def _leg_faults(instance: Instance, duty: Duty, listed: set[tuple[str, str, float, float | None]]) -> Iterator[str]:
    if len({leg.after for leg in duty.empty_runs}) < len(duty.empty_runs):
        yield "two empty runs follow one trip."
    for leg in duty.empty_runs:
        route = f"the empty run from {leg.origin} to {leg.destination}"
        if leg.after not in duty.trips:
            yield f"{route} follows {leg.after}, which is not in the duty."
            continue
        trip = instance.trip_by_name[leg.after]
        if (leg.origin, leg.destination, leg.minutes, leg.km) not in listed:
            yield f"{route} in {leg.minutes:g} minutes is not listed."
        if instance.place(leg.origin) != instance.place(trip.destination) or leg.departure < trip.arrival:
            yield f"{route} leaves before trip {trip.name} has brought the unit there."
        if trip.next_trip is not None:
            yield f"{route} interrupts the through train {trip.name}."


def _through_faults(instance: Instance, duty: Duty, through: set[str | None]) -> Iterator[str]:
    for before, after in pairwise([None, *duty.trips, None]):
        expected = None if before is None else instance.trip_by_name[before].next_trip
        if expected is not None and after != expected:
            yield f"it must run on from trip {before} as trip {expected}."
        elif after is not None and after in through and after != expected:
            yield f"it joins the through train {after} on the way."


def _connection_fault(instance: Instance, before: _Work, after: _Work) -> str | None:
    trip, departure = before.trip, after.trip.departure + after.shift
    station, ready = trip.destination, trip.arrival
    if trip.next_trip != after.trip.name:
        if before.leg:
            station, ready = before.leg.destination, before.leg.arrival
        ready += instance.turn_seconds(station)
    if instance.place(station) != instance.place(after.trip.origin):
        return f"after trip {trip.name} it is at {station}, but trip {after.trip.name} leaves from {after.trip.origin}."
    if departure < ready + before.shift:
        return (
            f"after trip {trip.name} it is ready at {clock(ready)}, "
            f"too late for trip {after.trip.name} at {clock(after.trip.departure)}."
        )
    return None


def _night_faults(instance: Instance, plan: Plan, days: list[list[_Work]]) -> Iterator[str]:
    following = [-1 if duty.next_duty is None else duty.next_duty for duty in plan.duties]
    if sorted(following) != list(range(len(following))):
        yield "The plan does not repeat: each duty must follow exactly one other."
        return
    for index, day in enumerate(days):
        name, later, nights = plan.unit_names[index], following[index], 1
        if plan.duties[later].unit_type != plan.duties[index].unit_type:
            yield f"Unit {name} is followed by a duty of another type."
        if not day:
            continue
        while not days[later]:
            later, nights = following[later], nights + 1
        first = days[later][0]
        if fault := _connection_fault(instance, day[-1], first._replace(shift=first.shift + nights * DAY)):
            yield f"Unit {name}, overnight: {fault}"
