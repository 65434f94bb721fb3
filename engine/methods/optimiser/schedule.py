"""Which steps a problem gets, in which order. The workers take them in turn."""

import itertools
import math
from collections.abc import Callable, Iterator

from engine.methods.annealing.market import may_anneal
from engine.methods.formations.steps import run_formation_step
from engine.methods.model.task import Kind, Order, Task
from engine.methods.optimiser import annealed, smaller_problems
from engine.methods.optimiser.annealed import HUGE_TRAINS, LARGE_TRAINS
from engine.methods.optimiser.cautious import caution_suffices
from engine.methods.optimiser.steps import TILE_TRAINS, kept_for, run_step
from engine.methods.peak import find_peak
from engine.problem.instance import Instance
from engine.solver.child import Channel

TINY_TRAINS = 60
"""Up to here the whole MIP is the quickest way."""
SMALL_SIZE = 400
_MEDIUM_SIZE = 1900
_LP_TRAINS_A_SECOND = 250
"""Of a huge LP. One that cannot end in time would only take a worker from the plan."""
_SEVERAL_TYPES = 6
"""From here annealing seldom meets the target fleet in every type, and the pump does."""
_MANY_TYPES = 10

Job = Callable[[Channel, Order], None]


def _send_peak(channel: Channel, order: Order) -> None:
    task = kept_for(channel, order).task
    channel.send(find_peak(task.instance, task.trains))


_JOBS: dict[Kind, Job] = {
    "peak": _send_peak,
    "anneal": annealed.anneal,
    "estimate": annealed.estimate,
    "busiest day": smaller_problems.bound_week,
    "by days": smaller_problems.plan_week,
    "all types": smaller_problems.bound_many_types,
    "few types": smaller_problems.plan_few_types,
    "no sidings": smaller_problems.plan_without_sidings,
    "cautious": smaller_problems.plan_with_caution,
}


def size_of(instance: Instance, trains: int) -> float:
    """In trains of a three-type model without empty runs that would be as much work."""
    return trains * max(1, len(instance.unit_types) / 3) * (2 if instance.empty_runs else 1)


def job_for(task: Task, kind: Kind) -> Job:
    if kind == "first" and _needs_caution(task):
        return _JOBS["cautious"]
    return _JOBS.get(kind, run_formation_step if task.has_formations else run_step)


def schedule(task: Task, *, resumed: bool = False, seconds: float = math.inf) -> Iterator[Kind]:
    """`resumed` is for a problem that has had a step, and has a bound, already. `seconds` are those that are left."""
    if _needs_caution(task):
        return itertools.cycle(("cautious", "cautious", "form"))
    if task.has_formations:
        start: list[Kind] = ["no sidings", "first", "no sidings", "bound"] if has_only_sidings(task) else []
        return itertools.chain(start, itertools.repeat("form"))
    if task.goal == "shortage":
        return itertools.cycle(_running_short(len(task.trains), resumed))
    opening, cycle = _buying(task, seconds)
    if opening and task.instance.empty_runs:
        opening.insert(0, "first")
    return itertools.chain(opening, itertools.cycle(cycle))


def has_only_sidings(task: Task) -> bool:
    """Whether only sidings and depots keep it from the flow model, and that model is soon solved."""
    fits = len(task.trains) > TINY_TRAINS and size_of(task.instance, len(task.trains)) <= _MEDIUM_SIZE
    return fits and task.goal == "fleet" and not smaller_problems.without_sidings(task).has_formations


def _needs_caution(task: Task) -> bool:
    """In an open day no unit must run empty, so the model with formations soon has a plan."""
    instance = task.instance
    is_large = size_of(instance, len(task.trains)) > _MEDIUM_SIZE and bool(instance.empty_runs)
    return is_large and instance.rules.cyclic and task.has_formations and caution_suffices(task)


def _running_short(trains: int, resumed: bool) -> list[Kind]:
    if trains <= TINY_TRAINS:
        return ["prove", "fresh"]
    if trains <= SMALL_SIZE:
        # A sketch's plan is as good as the pump's, unless there may be one that misses no seat.
        return ["prove", "near"] if resumed else ["near", "prove"]
    turn: list[Kind] = ["local", "local", "near"]
    return [*turn * (1 if trains <= 2 * SMALL_SIZE else 4), "fresh", "prove"]


def _buying(task: Task, seconds: float) -> tuple[list[Kind], list[Kind]]:
    """The first steps, and those that then go round."""
    instance, trains = task.instance, len(task.trains)
    size = size_of(instance, trains)
    if len(instance.unit_types) >= _MANY_TYPES and size > SMALL_SIZE / 4:
        return ["few types", "few types", "all types"], [*_times("few types", 5), "swap", "local", "prove"]
    if trains <= TINY_TRAINS:
        return [], ["prove", "fresh"]
    # Running costs leave little to the pump, and much to gain from many small changes.
    priced = task.scale.by_distance
    pieces = _times("local", 8) if priced else _times("region", 1 + trains // 1000)
    if instance.week and size > _MEDIUM_SIZE:
        days: list[Kind] = ["by days", *pieces, "swap"]
        return ["busiest day", "by days"], [*days * 3, "bound", *days * 3, "prove"]
    if may_anneal(task) and (trains > HUGE_TRAINS or not priced):
        return _annealing(trains, size, seconds, priced=priced, types=len(instance.unit_types))
    if trains > HUGE_TRAINS:
        all_over = pieces * 10 if priced else _times("tile", 1 + trains // TILE_TRAINS)
        return [*all_over * (2 if seconds < trains / _LP_TRAINS_A_SECOND else 0), "bound"], [*all_over, "swap"]
    if priced:
        turn: list[Kind] = [*pieces * (1 + trains // 300), "swap"]
        if size <= SMALL_SIZE:
            return ["bound", "fleet", "fresh"], ["prove", "relink", *turn]
        opening: list[Kind] = ["bound", "fleet", "cut", "fresh" if size <= _MEDIUM_SIZE else "relink"]
        return opening, ["relink", *turn * 3, "relink", *turn * 3, "prove"]
    if size <= _MEDIUM_SIZE:
        return ["fleet", "bound"], ["fresh", "fresh", "near", "relink", "fresh", "near", "fresh", "prove"]
    # At this size the bound is close after the LP and its cuts, and plans are what is lacking.
    turn = ["fresh", "near", *pieces, "relink"]
    return ["bound", *_times("fresh", 4), "cut"], [*turn * 2, "swap", "fleet", *turn, "prove"]


def _annealing(trains: int, size: float, seconds: float, *, priced: bool, types: int) -> tuple[list[Kind], list[Kind]]:
    """Where annealing gives the plans, the other steps are for the bound and for what it cannot reach."""
    if trains > HUGE_TRAINS:
        lp: list[Kind] = ["price"] * (seconds > trains / _LP_TRAINS_A_SECOND)
        all_over = _times("local", 80) if priced else _times("tile", 1 + trains // TILE_TRAINS)
        return ["anneal", "estimate", "anneal", "anneal", *lp], [*all_over, "swap", "anneal"]
    few = _times("anneal", 3)
    if size <= SMALL_SIZE:
        return ["fleet"], ["fresh", "anneal", "anneal", "prove"]
    if size <= _MEDIUM_SIZE and types >= _SEVERAL_TYPES:
        return ["fleet", "bound"], ["fresh", "fresh", "anneal", "near", "relink", "fresh", "anneal", "fresh", "prove"]
    if size <= _MEDIUM_SIZE:
        return ["anneal", "fleet"], [*few, "fresh", "fresh", "anneal", "relink", "fresh", "near", "prove"]
    opening: list[Kind] = ["anneal", "estimate", *few, "price"] if trains > LARGE_TRAINS else ["anneal", "price", *few]
    return [*opening, "cut"], [*few, "swap", *few, "region", *few, "fleet", "relink", *few, "fresh", "prove"]


def _times(kind: Kind, count: int) -> list[Kind]:
    return [kind] * count
