"""A fleet as the planner gives it, or as a run has it."""

import re
from collections.abc import Mapping

from engine.errors import InputError, Problem
from engine.limits import MAX_UNITS_OF_A_TYPE
from engine.problem.instance import Instance


def parse_fleet(text: str) -> dict[str, int]:
    """`T1=14,T2=3` as counts by type. Only a comma after a count ends an item, since a type's name may hold one."""
    fleet: dict[str, int] = {}
    for item in filter(str.strip, re.findall(r"[\s,]*(.*?=\s*-?\d+\s*(?=,|$)|.*)", text, re.DOTALL)):
        name, _, count = (part.strip() for part in item.rpartition("="))
        if not name or len(count) > 12 or not count.removeprefix("-").isdecimal():
            raise InputError(f"Write the fleet as TYPE=N,TYPE=N with whole numbers; '{item.strip()}' is not that.")
        if name in fleet:
            raise InputError(f"The fleet names the type {name} twice.")
        fleet[name] = int(count)
    return fleet


def checked_fleet(instance: Instance, fleet: Mapping[str, int]) -> dict[str, int]:
    """With every type of the instance, in order; one that is left out has no units."""
    problems = []
    for name, count in fleet.items():
        unit = instance.type_by_name.get(name)
        if unit is None:
            problems.append(f"There is no unit type '{name}'. The types are {', '.join(instance.type_by_name)}.")
        elif count < 0:
            problems.append(f"The fleet has a negative count of {name}: {count}.")
        elif not count <= MAX_UNITS_OF_A_TYPE or count != int(count):
            problems.append(f"The count of {name} must be a whole number up to {MAX_UNITS_OF_A_TYPE:,}, not {count}.")
        elif unit.available is not None and count > unit.available:
            problems.append(f"The fleet has {count} of {name}, but only {unit.available} are available.")
    if problems:
        raise InputError(map(Problem, problems))
    return {unit.name: int(fleet.get(unit.name, 0)) for unit in instance.unit_types}


def room_for_spares(instance: Instance, fleet: Mapping[str, int], most: int) -> list[int]:
    """Per type, up to `most` spares, but no more than can be had."""
    return [most if u.available is None else min(most, u.available - fleet[u.name]) for u in instance.unit_types]
