"""One task as a solver process holds it from step to step: its models, built when they are first needed."""

import contextlib
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from engine.methods.formations.goals import build
from engine.methods.formations.groups import Group
from engine.methods.formations.moves import Move
from engine.methods.formations.neighbourhoods import Neighbourhoods
from engine.methods.formations.network import Scope, TooLargeError
from engine.methods.formations.relaxing import looser_tasks
from engine.methods.formations.scopes import MOST_MOVES, is_exact, narrowed, narrower_scopes, nearest_runs, whole_scope
from engine.methods.model.geography import Geography
from engine.methods.model.task import Task
from engine.plan.assignment import Assignment
from engine.problem.compositions import Ints
from engine.problem.records import EmptyRun
from engine.solver.matrix import Floats, Mask

_REGION_COMPOSITIONS = 14


class Problem:
    def __init__(self, task: Task, *, count_parts: bool = False, loose_runs: bool = False) -> None:
        self.task = task
        scope = whole_scope(task)
        self.scope = replace(scope, counts_parts=scope.counts_parts or count_parts, loose_runs=loose_runs)
        self.geography = Geography(task.trains)
        self.relaxed: dict[str, tuple[Floats, Floats]] = {}
        """By limits: the optimum of the main model's LP, and the reduced costs there."""
        self.neighbourhood = 50.0
        """How many trains a small MIP can take, as experience shows."""

    @property
    def unit(self) -> float:
        """How much of the objective one small unit stands for."""
        if self.task.goal == "fleet":
            return max(1, min(self.task.scale.weights))
        return max(1, min(unit.seats + unit.seats_first for unit in self.task.instance.unit_types))

    @cached_property
    def whole(self) -> Neighbourhoods | None:
        """The model with every choice, unless that is too large."""
        return self.fitting(self.scope, MOST_MOVES)

    @property
    def exact(self) -> Neighbourhoods | None:
        """The model whose bounds hold for every plan."""
        return self.whole if is_exact(self.task, self.scope) else None

    @cached_property
    def bounding(self) -> Neighbourhoods | None:
        """The exact model, or else the strongest relaxation of it that is not too large."""
        looser = (Problem(task, loose_runs=loose).exact for task, loose in looser_tasks(self.task))
        return self.exact or next(filter(None, looser), None)

    @cached_property
    def main(self) -> Neighbourhoods | None:
        """The widest model that can be solved in good time."""
        first = [()] * len(self.task.trains) if self.task.first is None else _one_each(self.task.first)
        scopes = narrower_scopes(self.task, self.scope, first)
        return self.whole or next(filter(None, (self.fitting(scope, MOST_MOVES // 2) for scope in scopes)), None)

    def fitting(self, scope: Scope, most: int, extra: Iterable[Move] = ()) -> Neighbourhoods | None:
        with contextlib.suppress(TooLargeError):
            if sum(map(len, scope.compositions)) <= most:
                return Neighbourhoods(build(self.task, replace(scope, most_moves=most), extra), self.geography)
        return None

    def around(self, assignment: Assignment, free: Mask, moves: Iterable[Move] = ()) -> Neighbourhoods:
        """A model in which only the `free` trains may have another composition."""
        task, place = self.task, self.task.instance.place
        places = {end for j in np.flatnonzero(free) for end in (task.trains[j].origin, task.trains[j].destination)}
        places |= {place(station.name) for station in task.instance.stations if station.depot and places}
        runs = {run for run in nearest_runs(task, 8) if {place(run.origin), place(run.destination)} <= places}
        most = (free * _REGION_COMPOSITIONS).tolist()
        scope = narrowed(self.scope, most, _one_each(assignment.counts), runs | runs_of(assignment))
        return Neighbourhoods(build(task, replace(scope, most_parts=3 if free.any() else 6), moves), self.geography)

    def opening_scopes(self) -> Iterable[Scope]:
        """Ever wider ones for a first plan, which the narrowest nearly always gives in an open day."""
        task, scope = self.task, self.scope
        count, kept = len(task.trains), [list[Group]() for _ in task.trains]
        for j, train in enumerate(task.trains):
            given = (task.near or {}).get(train.trips[0].name) if train.trips else None
            first = None if task.first is None else tuple(task.first[j].tolist())
            usable = [group for group in (given, first) if group in scope.compositions[j]]
            kept[j] = [group for group in usable[:1] if group] or list(scope.compositions[j][:1])
        instance = task.instance
        must_move = instance.rules.cyclic or any(station.stabling_length is not None for station in instance.stations)
        yield replace(narrowed(scope, [0] * count, kept, nearest_runs(task, 2) if must_move else ()), most_parts=6)
        if instance.empty_runs:
            yield narrowed(scope, [0] * count, kept, instance.empty_runs)


def _one_each(counts: Ints) -> list[list[Group]]:
    return [[tuple(row)] for row in counts.tolist()]


def runs_of(assignment: Assignment) -> set[EmptyRun]:
    legs = (leg.run for handover in assignment.handovers or () for leg in handover.legs)
    return {*legs, *(move.run for move in assignment.moves)}
