"""A fleet as the planner gives it, or as a run has it."""

import re
from collections.abc import Iterable, Mapping

from engine.errors import InputError, Problem
from engine.limits import MAX_UNITS_OF_A_TYPE
from engine.plan.checker import check_plan
from engine.problem.instance import Instance
from engine.results import Run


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


def require_types(instance: Instance, names: Iterable[str]) -> None:
    checked_fleet(instance, dict.fromkeys(names, 0))


def require_plan_for(instance: Instance, run: Run) -> None:
    if faults := check_plan(instance, run.plan):
        raise InputError(f"The run is not a plan for {instance.name} as it stands: {faults[0]}")


def base_fleet(instance: Instance, base: Run | Mapping[str, int]) -> dict[str, int]:
    if isinstance(base, Run):
        require_plan_for(instance, base)
    fleet = checked_fleet(instance, base.fleet if isinstance(base, Run) else base)
    if not any(fleet.values()):
        raise InputError("The fleet has no units, so none can fail.")
    return fleet


def room_for_spares(instance: Instance, fleet: Mapping[str, int], most: int) -> list[int]:
    """Per type, up to `most` spares, but no more than can be had."""
    return [most if u.available is None else min(most, u.available - fleet[u.name]) for u in instance.unit_types]
