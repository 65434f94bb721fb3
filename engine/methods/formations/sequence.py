"""Which step a problem with formations gets next. It depends on the size of its model, so the worker decides."""

from engine.methods.formations.problem import TINY_TRAINS, Problem
from engine.methods.model.task import Task

SMALL_TRAINS, MEDIUM_TRAINS = 150, 500


def proves_first(task: Task) -> bool:
    return len(task.trains) <= (TINY_TRAINS if task.max_changes is None else SMALL_TRAINS)


def next_step(problem: Problem, attempt: int) -> str:
    """Fresh plans gain most where only the fleet costs; local changes, where running costs too."""
    task, trains = problem.task, len(problem.task.trains)
    number = max(0, attempt - (task.goal == "fleet"))
    only_fleet = task.goal == "fleet" and not (task.scale.by_distance or problem.scope.counts_empty_trains)
    opening, cycle = ["round", "bound"], ["improve", "region", "improve", "improve", "round", "improve", "prove"]
    if proves_first(task):
        opening, cycle = ["prove", "round", "improve"], ["prove", "round"]
    elif number != 1 and problem.rough:
        cycle = opening = ["pump"]
    elif trains <= SMALL_TRAINS:
        cycle = ["round", "prove", "improve", "round"]
    elif only_fleet and trains <= MEDIUM_TRAINS:
        cycle = ["round", "round", "improve", "round", "round", "prove"]
    elif only_fleet:
        cycle = ["round", "region", "improve", "region", "round", "region", "improve", "prove"]
    return opening[number] if number < len(opening) else cycle[(number - len(opening)) % len(cycle)]
