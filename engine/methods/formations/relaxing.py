"""The same task under fewer rules, whose bound holds where the exact model is too large or is not at hand."""

from collections.abc import Iterator
from dataclasses import replace

from engine.methods.model.task import Task


def looser_tasks(task: Task) -> Iterator[tuple[Task, bool]]:
    """Ever looser, each with whether its units may also regroup on an empty run."""
    instance = task.instance
    stations = tuple(replace(s, stabling_length=None) if instance.at(s.name).depot else s for s in instance.stations)
    if stations != instance.stations:
        instance = replace(instance, stations=stations)
        yield replace(task, instance=instance), False
    stations = tuple(replace(s, coupling=True) if instance.at(s.name).depot else s for s in stations)
    stations = tuple(replace(s, coupling_minutes=0) if instance.at(s.name).depot else s for s in stations)
    instance = replace(instance, stations=stations, rules=replace(instance.rules, coupling_cost=0))
    if instance != task.instance or instance.empty_runs or task.max_couplings is not None:
        yield replace(task, instance=instance, max_couplings=None), True
    rules = replace(instance.rules, coupling=True, coupling_minutes=0, empty_run_cost=0)
    stations = tuple(replace(station, coupling=None, coupling_minutes=None) for station in stations)
    yield replace(task, instance=replace(instance, rules=rules, stations=stations), max_couplings=None), False
