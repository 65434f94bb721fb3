"""Each trip's train: its seats, `max_length`, `max_units`, `types`, `family` and `composition`."""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from engine.plan.checker.subject import Breach, Subject
from engine.plan.plan import describe_units
from engine.problem.instance import Instance
from engine.problem.records import Trip


class _Train(NamedTuple):
    types: tuple[str, ...]
    seats: int
    standing: int
    seats_first: int
    length: float
    families: int


def breaches(subject: Subject) -> Iterator[Breach]:
    instance, plan, shortage = subject.instance, subject.plan, subject.shortage

    @cache
    def train_of(types: tuple[str, ...]) -> _Train:
        units = [instance.type_by_name[name] for name in types]
        seats, standing = sum(u.seats for u in units), sum(u.standing for u in units)
        first, length = sum(u.seats_first for u in units), sum(u.length for u in units)
        return _Train(types, seats, standing, first, length, len({u.family for u in units}))

    total, types = 0, [duty.unit_type for duty in plan.duties]
    for trip in instance.trips:
        duties = plan.duties_of_trip.get(trip.name, [])
        train = train_of(tuple([types[index] for index in duties]))
        standard, first = instance.demand(trip)
        places = train.seats + (train.standing if train.standing and instance.may_stand(trip) else 0)
        missing = max(0, standard - places) + max(0, first - train.seats_first)
        total += missing
        if shortage is None and not duties:
            yield subject.breach("cover", [trip.name], duties, f"Trip {trip.name} has no unit.")
        elif shortage is None and missing:
            yield subject.breach("demand", [trip.name], duties, f"Trip {trip.name} is {missing} seats short.")
        for rule, cause in _beyond_limits(instance, trip, train):
            yield subject.breach(rule, [trip.name], duties, f"Trip {trip.name} {cause}.")
    if shortage is not None and total != shortage:
        yield Breach("demand", (), (), f"The plan is {total} seats short, not {shortage}.")


def _beyond_limits(instance: Instance, trip: Trip, train: _Train) -> Iterator[tuple[str, str]]:
    if (max_length := instance.max_length(trip)) is not None and train.length > max_length + 1e-6:
        yield "max_length", f"is {train.length:g} long, over its limit of {max_length:g}"
    if (max_units := instance.max_units(trip)) is not None and len(train.types) > max_units:
        yield "max_units", f"has {len(train.types)} units, over its limit of {max_units}"
    if trip.types and (barred := sorted(set(train.types) - set(trip.types))):
        yield "types", f"does not allow {', '.join(barred)}"
    if train.families > 1:
        yield "family", "couples units of different families"
    if trip.composition and train.types and sorted(train.types) != sorted(trip.composition):
        has, fixed = describe_units(Counter(train.types)), describe_units(Counter(trip.composition))
        yield "composition", f"runs with {has}, but its composition is fixed as {fixed}"
