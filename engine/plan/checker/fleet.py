"""`available`, and the fleet that a result states."""

from collections.abc import Iterator

from engine.plan.checker.subject import Breach, Subject


def breaches(subject: Subject) -> Iterator[Breach]:
    used, stated = subject.plan.fleet(subject.instance), subject.fleet
    for unit in subject.instance.unit_types:
        has = f"The plan has {used[unit.name]} units of {unit.name}"
        if unit.available is not None and used[unit.name] > unit.available:
            yield Breach("available", (), (), f"{has}, but only {unit.available} are available.")
        if stated is not None and used[unit.name] != stated.get(unit.name, 0):
            yield Breach("fleet", (), (), f"{has}, not {stated.get(unit.name, 0)}.")
