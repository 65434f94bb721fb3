"""Each duty names a known type and known trips, once each."""

from collections import Counter
from collections.abc import Iterator

from engine.plan.checker.subject import Breach, Subject
from engine.plan.plan import Plan
from engine.problem.instance import Instance


def unknown(instance: Instance, plan: Plan) -> Iterator[Breach]:
    """Nothing else can be checked in a plan that has any of these."""
    for name, duty in zip(plan.unit_names, plan.duties, strict=True):
        if duty.unit_type not in instance.type_by_name:
            yield Breach("duty", (), (name,), f"Unit {name} is of the unknown type {duty.unit_type}.")
        for trip in duty.trips:
            if trip not in instance.trip_by_name:
                yield Breach("duty", (trip,), (name,), f"Unit {name} runs the unknown trip {trip}.")


def breaches(subject: Subject) -> Iterator[Breach]:
    plan = subject.plan
    for name, duty in zip(plan.unit_names, plan.duties, strict=True):
        if len(set(duty.trips)) < len(duty.trips):
            for trip in (trip for trip, count in Counter(duty.trips).items() if count > 1):
                yield Breach("duty", (trip,), (name,), f"Unit {name} runs trip {trip} twice.")
    for name, count in Counter(plan.unit_names).items():
        if count > 1:
            yield Breach("duty", (), (name,), f"Unit {name} has {count} duties.")
