"""One task as a solver process holds it from step to step: its models, built when they are first needed."""

import contextlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from engine.methods.formations.goals import build
from engine.methods.formations.groups import Group
from engine.methods.formations.model import Formations
from engine.methods.formations.moves import Move
from engine.methods.formations.narrowing import (
    MOST_MOVES,
    Widths,
    is_exact,
    narrowed,
    narrower_scopes,
    nearest_runs,
    ranked_groups,
    whole_scope,
)
from engine.methods.formations.neighbourhoods import Neighbourhoods
from engine.methods.formations.pumping import Pump
from engine.methods.formations.relaxing import looser_tasks
from engine.methods.formations.scope import Scope, TooLargeError, places_for, runs_in_groups
from engine.methods.formations.visits import service_seconds
from engine.methods.model.geography import Geography
from engine.methods.model.task import Task
from engine.plan.assignment import Assignment
from engine.problem.records import EmptyRun
from engine.solver.assembly import Assembler
from engine.solver.builder import Builder
from engine.solver.matrix import Floats, Mask

TINY_TRAINS = 40
"""Up to here the whole MIP is the quickest way."""
_DIVE_TRAINS = 120
_REGION_GROUPS = 10
_ROUGH_WIDTHS = ((12, 16), (12, 4), (8, 4), (6, 3), (4, 2))
_NARROW_WIDTHS = ((6, 3),)
_MOST_ROUGH_MOVES, _MOST_PRICED_MOVES = 110_000, 600_000
"""For `FirstOrder`. The second takes about 1 GB."""
_THRIFT = 4
"""Servicing reworks the empty trains and couplings of a pump's plan, but it cannot take a unit away."""


class Problem:
    def __init__(self, task: Task, *, count_parts: bool = False, loose_runs: bool = False) -> None:
        self.task = task
        scope = whole_scope(task)
        self.scope = replace(
            scope,
            counts_parts=scope.counts_parts or count_parts,
            loose_runs=loose_runs,
            ample_service=len(task.trains) > TINY_TRAINS and not loose_runs and bool(service_seconds(task)),
        )
        self.geography = Geography(task.trains)
        self.relaxed: dict[str, tuple[Floats, Floats]] = {}
        """By limits: the optimum of the main model's LP, and the reduced costs there."""
        self.priced_bound: float | None = None
        """Once rough prices have been sought. It is 0 where they gave none."""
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

    @cached_property
    def exact(self) -> Neighbourhoods | None:
        """The model whose bounds hold for every plan."""
        if not is_exact(self.task) or self.whole is None:
            return None
        return self.fitting(self._exact_scope, MOST_MOVES) if self.scope.ample_service else self.whole

    def only_to_price(self) -> Formations | None:
        """The exact model where it is too large for HiGHS, but not for rough prices. It is not kept."""
        with contextlib.suppress(TooLargeError):
            if self.task.goal == "fleet" and is_exact(self.task) and self.whole is None:
                return build(self.task, replace(self._exact_scope, most_moves=_MOST_PRICED_MOVES), builder=Assembler())
        return None

    @property
    def _exact_scope(self) -> Scope:
        return replace(self.scope, ample_service=False)

    @cached_property
    def bounding(self) -> Neighbourhoods | None:
        """The exact model, or else the strongest relaxation of it that is not too large."""
        looser = (Problem(task, loose_runs=loose).exact for task, loose in looser_tasks(self.task))
        return self.exact or next(filter(None, looser), None)

    @cached_property
    def main(self) -> Neighbourhoods | None:
        """The widest model that can be solved in good time."""
        scopes = narrower_scopes(self.task, self.scope)
        return self.whole or next(filter(None, (self.fitting(scope, MOST_MOVES // 3) for scope in scopes)), None)

    @cached_property
    def rough(self) -> Neighbourhoods | None:
        """A wide model to pump, where the whole one is too large."""
        return None if not self._may_pump or self.whole else self._to_pump(_ROUGH_WIDTHS)

    def narrow_pump(self) -> Pump | None:
        """For a first plan where HiGHS is slow to round: with service, or where many groups must run empty."""
        is_slow = self.scope.ample_service or (self._must_move and len(self.task.trains) > _DIVE_TRAINS)
        space = self._to_pump(_NARROW_WIDTHS) if is_slow else None
        return Pump(space, self.unit, _THRIFT) if space else None

    @cached_property
    def pump(self) -> Pump | None:
        return Pump(self.rough, self.unit, _THRIFT if self.scope.ample_service else 1) if self.rough else None

    def _to_pump(self, widths: Widths) -> Neighbourhoods | None:
        scopes = narrower_scopes(self.task, self.scope, widths) if self._may_pump else ()
        return next(filter(None, (self.fitting(scope, _MOST_ROUGH_MOVES, Assembler()) for scope in scopes)), None)

    @cached_property
    def _may_pump(self) -> bool:
        """Elsewhere HiGHS rounds better, and limits that tie all trains together are beyond rough optima."""
        task = self.task
        return task.goal == "fleet" and task.is_free and runs_in_groups(task, self.scope, places_for(task, self.scope))

    def fitting(self, scope: Scope, most: int, builder: Builder | None = None) -> Neighbourhoods | None:
        with contextlib.suppress(TooLargeError):
            if sum(map(len, scope.compositions)) <= most:
                model = build(self.task, replace(scope, most_moves=most), builder=builder)
                return Neighbourhoods(model, self.geography)
        return None

    def with_depots(self, assignment: Assignment) -> Neighbourhoods | None:
        """A model with just these compositions and empty runs, and all the runs to and from depots."""
        kept: list[Group] = list(map(tuple, assignment.counts.tolist()))
        at, own = self.task.instance.at, runs_of(assignment)
        runs = [run for run in self.scope.runs if run in own or at(run.origin).depot or at(run.destination).depot]
        return self.fitting(narrowed(self.scope, (), [False] * len(kept), kept, runs), MOST_MOVES)

    def around(
        self, assignment: Assignment, free: Mask, moves: Iterable[Move] = (), random: np.random.Generator | None = None
    ) -> Neighbourhoods:
        """A model in which only the `free` trains may have another composition."""
        task, place = self.task, self.task.instance.place
        places = {end for j in np.flatnonzero(free) for end in (task.trains[j].origin, task.trains[j].destination)}
        places |= {place(station.name) for station in task.instance.stations if station.depot and places}
        runs = {run for run in nearest_runs(task, 6) if {place(run.origin), place(run.destination)} <= places}
        kept: list[Group] = list(map(tuple, assignment.counts.tolist()))
        groups = {handover.counts for handover in assignment.handovers or ()}
        if free.any():
            groups = {kept[j] for j in np.flatnonzero(free)}
            unused = [group for group in self._ranked if group not in groups][:_REGION_GROUPS]
            order = random.permutation(len(unused)) if random else range(len(unused))
            groups |= {unused[n] for n in order[: max(2, _REGION_GROUPS - len(groups))]}
        scope = narrowed(self.scope, groups, free.tolist(), kept, runs | runs_of(assignment))
        return Neighbourhoods(build(task, scope, moves), self.geography)

    @cached_property
    def _ranked(self) -> list[Group]:
        return ranked_groups(self.task)

    @property
    def _must_move(self) -> bool:
        instance = self.task.instance
        return instance.rules.cyclic or any(station.stabling_length is not None for station in instance.stations)

    def opening_scopes(self) -> Iterator[Scope]:
        """For a first plan. One composition a train nearly always gives one, unless units must get back."""
        task, instance, count = self.task, self.task.instance, len(self.task.trains)
        kept: list[Group | None] = []
        for j, train in enumerate(task.trains):
            given = (task.near or {}).get(train.trips[0].name) if train.trips else None
            first = None if task.first is None else tuple(task.first[j].tolist())
            kept.append(next((group for group in (given, first) if group in self.scope.compositions[j]), None))
        runs = nearest_runs(task, 2) if self._must_move else set()
        strict = instance.rules.cyclic and not all(instance.at(train.origin).coupling for train in task.trains)
        if not strict:
            yield narrowed(self.scope, (), [False] * count, kept, runs)
        yield narrowed(self.scope, self._ranked[:3], [True] * count, [None] * count, runs)


def runs_of(assignment: Assignment) -> set[EmptyRun]:
    legs = (leg.run for handover in assignment.handovers or () for leg in handover.legs)
    return {*legs, *(move.run for move in assignment.moves)}
