"""The Train Unit Assignment Problem: read an instance, `solve` it, study the result.

The names below are the public API. They load on first use, so that `import engine` costs nothing and a
solver process loads only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from engine.breakdowns.availability_study import availability
    from engine.breakdowns.incident import breakdown
    from engine.breakdowns.least_shortage import shortage
    from engine.breakdowns.results import AvailabilityStudy, Incident, Shortage, SparesStudy
    from engine.breakdowns.spares_study import spares
    from engine.errors import InputError, NoPlanError, NoPlanExistsError, NoPlanFoundError, TuapError
    from engine.generator import generate
    from engine.insight.changes import apply_changes
    from engine.insight.differences import difference
    from engine.insight.suggestions import suggest
    from engine.insight.sweeps import sweep
    from engine.insight.why import explain
    from engine.methods import compare, solve
    from engine.plan.checker import check_plan
    from engine.plan.plan import Duty, Plan
    from engine.problem.instance import EmptyRun, Instance, Rules, Station, Trip, UnitType
    from engine.reading import load_instance, write_instance
    from engine.results import Comparison, Progress, Result, Run
    from engine.storage.saved import load, save

_HOMES = {
    "breakdowns.availability_study": "availability",
    "breakdowns.incident": "breakdown",
    "breakdowns.least_shortage": "shortage",
    "breakdowns.results": "AvailabilityStudy Incident Shortage SparesStudy",
    "breakdowns.spares_study": "spares",
    "errors": "InputError NoPlanError NoPlanExistsError NoPlanFoundError TuapError",
    "generator": "generate",
    "insight.changes": "apply_changes",
    "insight.differences": "difference",
    "insight.suggestions": "suggest",
    "insight.sweeps": "sweep",
    "insight.why": "explain",
    "methods": "compare solve",
    "plan.checker": "check_plan",
    "plan.plan": "Duty Plan",
    "problem.instance": "EmptyRun Instance Rules Station Trip UnitType",
    "reading": "load_instance write_instance",
    "results": "Comparison Progress Result Run",
    "storage.saved": "load save",
}
__all__ = [
    "AvailabilityStudy",
    "Comparison",
    "Duty",
    "EmptyRun",
    "Incident",
    "InputError",
    "Instance",
    "NoPlanError",
    "NoPlanExistsError",
    "NoPlanFoundError",
    "Plan",
    "Progress",
    "Result",
    "Rules",
    "Run",
    "Shortage",
    "SparesStudy",
    "Station",
    "Trip",
    "TuapError",
    "UnitType",
    "apply_changes",
    "availability",
    "breakdown",
    "check_plan",
    "compare",
    "difference",
    "explain",
    "generate",
    "load",
    "load_instance",
    "save",
    "shortage",
    "solve",
    "spares",
    "suggest",
    "sweep",
    "write_instance",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"engine.{module}"), name)
    raise AttributeError(f"module 'engine' has no attribute '{name}'")
