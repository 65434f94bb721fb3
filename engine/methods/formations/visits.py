"""The stands at service stations that a fleet needs in each period.

Which unit gets which stand is left to servicing. A rotation's time is made up of its services and the stretches
between them, so every serviced plan has at least so many stands, and a model that asks for them keeps a valid bound.
"""

from itertools import pairwise

from engine.methods.model.task import Task
from engine.problem.rules.service import needs_service


def service_seconds(task: Task) -> dict[int, int]:
    """How long a service takes, for each type whose services the model is sure to see."""
    instance = task.instance
    names = {station.name for station in instance.stations if instance.at(station.name).service}
    names |= set(map(instance.place, names))
    if task.goal != "fleet" or task.given or not names:
        return {}
    # The model has such a run leave as late as it can, and has no stand between trips that run on.
    if any(instance.at(run.origin).depot and run.destination in names for run in instance.empty_runs):
        return {}
    if any(train.onward and train.destination in names for train in task.trains):
        return {}
    unseen = [instance.turn_seconds(name) + instance.coupling_seconds(name) for name in names]
    for before, after in (pair for train in task.trains for pair in pairwise(train.trips)):
        unseen += [(after.departure - before.arrival) % instance.period] * (before.destination in names)
    seconds = {k: round(unit.service_minutes * 60) for k, unit in enumerate(instance.unit_types) if needs_service(unit)}
    return {k: length for k, length in seconds.items() if length > max(unseen)}
