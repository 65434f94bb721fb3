"""Stands at service stations, which a large plan must provide for: adding them afterwards costs far more.

How many a type needs is only an estimate, so a model that asks for them gives no bound.
"""

from engine.methods.model.task import Task
from engine.problem.records import UnitType
from engine.problem.rules.service import needs_service

_FEW_TRAINS = 100
"""Up to here, servicing can try enough other plans itself."""
_MARGIN = 1.25
"""Services seldom fall just as an interval ends."""


def service_seconds(task: Task) -> int | None:
    """How long such a stand is, or None if the task's models have none."""
    minutes = [unit.service_minutes for unit in task.instance.unit_types if needs_service(unit)]
    return round(max(minutes) * 60) if minutes and task.goal == "fleet" and len(task.trains) > _FEW_TRAINS else None


def visits_needed(task: Task, unit: UnitType) -> tuple[float, float]:
    """In a period: for each unit of the fleet, and for each km."""
    by_time = _MARGIN * task.instance.period / 3600 / unit.service_hours if unit.service_hours else 0
    return by_time, _MARGIN / unit.service_km if unit.service_km else 0
