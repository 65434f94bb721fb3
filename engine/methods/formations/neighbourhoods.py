"""A model with what the search needs around it: which columns belong to which trains, and which lie near them."""

from collections.abc import Mapping

import numpy as np

from engine.methods.formations.goals import tidiness
from engine.methods.formations.groups import Group
from engine.methods.formations.handovers import assignment_from
from engine.methods.formations.model import Formations
from engine.methods.formations.moves import Move
from engine.methods.model.geography import Geography
from engine.methods.model.solutions import ZERO
from engine.plan.assignment import Assignment, Move as EmptyMove
from engine.solver.matrix import Floats, Indices, Mask, Matrix

_CELL_SECONDS = 1800
_CELLS_AROUND = 4


class Neighbourhoods:
    def __init__(self, model: Formations, geography: Geography) -> None:
        self.model, trains = model, model.task.trains
        self.geography = geography
        self.tidiness = tidiness(model)
        self.choices = np.array([column for columns in model.of_train for column in columns], dtype=np.int64)
        """The columns that give a train its composition, and below, each one's train."""
        self.owner = np.repeat(np.arange(len(trains)), [len(columns) for columns in model.of_train])
        groups: dict[Group, int] = {}
        self.group_of = np.array([groups.setdefault(move.units, len(groups)) for move in model.moves], dtype=np.int64)
        self.size_of = np.array([sum(group) for group in groups], dtype=np.int64)[self.group_of]
        self._numbers: dict[str, int] = {}
        self._others = np.array([c for c, move in enumerate(model.moves) if move.train is None], dtype=np.int64)
        others = [model.moves[column] for column in self._others.tolist()]
        self._span = max(train.arrival for train in trains) - model.places.start
        self._cell_count = (model.places.period if model.places.cyclic else self._span) // _CELL_SECONDS + 1
        self._from = self._cells([((m.takes or m.gives)[0].line.place, m.time) for m in others])
        self._to = self._cells([(m.gives[0].line.place, m.time + (m.run.seconds if m.run else 0)) for m in others])
        self._leaves = self._cells([(train.origin, train.departure) for train in trains])
        self._arrives = self._cells([(train.destination, train.arrival) for train in trains])
        self._depots = [number for place, number in self._numbers.items() if model.places[place].is_depot]

    def _cells(self, calls: list[tuple[str, int]]) -> Indices:
        places = np.array([self._numbers.setdefault(place, len(self._numbers)) for place, _ in calls], dtype=np.int64)
        times = np.array([time for _, time in calls], dtype=np.int64) - self.model.places.start
        times = times % self.model.places.period if self.model.places.cyclic else times.clip(0, self._span)
        return places * self._cell_count + times // _CELL_SECONDS

    def used(self, values: Floats) -> dict[Move, int]:
        counts = values[: len(self.model.moves)].round().astype(np.int64)
        return {self.model.moves[column]: int(counts[column]) for column in np.flatnonzero(counts)}

    def fixed_at(self, matrix: Matrix, used: Mapping[Move, int]) -> Matrix | None:
        """None if the model lacks one of the moves."""
        counts, number = np.zeros(len(self.model.moves)), self.model.number
        if not all(move in number for move in used):
            return None
        counts[[number[move] for move in used]] = list(used.values())
        return matrix.fixing(np.arange(len(counts)), counts)

    def assignment(self, values: Floats) -> Assignment:
        return assignment_from(self.model, values)

    def likeliest(self, values: Floats) -> Assignment:
        """Each train's likeliest composition. Its moves only name the empty runs that `values` makes."""
        moves, counts = self.model.moves, np.zeros((len(self.model.of_train), len(self.model.fleet)), dtype=np.int64)
        for at in np.argsort(values[self.choices], kind="stable").tolist():
            counts[self.owner[at]] = moves[self.choices[at]].units
        runs = {run for column in np.flatnonzero(values[: len(moves)] > ZERO) if (run := moves[column].run)}
        return Assignment(counts, tuple(EmptyMove(0, 0, run) for run in runs))

    def by_train(self, amounts: Floats) -> Floats:
        """For each train: the amounts of its own columns, and a share of those of the moves where and when it calls."""
        size = len(self._numbers) * self._cell_count
        in_cell = np.bincount(self._from, amounts[self._others], size)
        calls = np.bincount(self._leaves, minlength=size) + np.bincount(self._arrives, minlength=size)
        share = in_cell / np.maximum(calls, 1)
        own = np.bincount(self.owner, amounts[self.choices], len(self._leaves))
        return np.asarray(own + share[self._leaves] + share[self._arrives])

    def firmness(self, values: Floats) -> Floats:
        """For each train, the share of its likeliest composition."""
        shares = np.zeros(len(self.model.of_train))
        np.maximum.at(shares, self.owner, values[self.choices])
        return shares

    def columns_near(self, trains: Mask) -> Mask:
        """Of the moves: the trains' own, and those at their stations and at depots at about the same time."""
        called = np.zeros((len(self._numbers), self._cell_count), dtype=bool)
        called.flat[self._leaves[trains]] = called.flat[self._arrives[trains]] = True
        called[self._depots] = called.any(axis=0)
        # In a cyclic plan a change must be undone later, which may take an empty run at night.
        reach = _CELLS_AROUND * (6 if self.model.places.cyclic and self.model.runs_in_groups else 1)
        hot = np.logical_or.reduce([np.roll(called, step, axis=1) for step in range(-reach, reach + 1)]).ravel()
        near = np.zeros(len(self.model.moves), dtype=bool)
        near[self._others] = hot[self._from] | hot[self._to]
        near[self.choices] = trains[self.owner]
        return near

    def columns_at(self, moves: Mask) -> Mask:
        """The moves between trains, all day, at the places of `moves`."""
        chosen, touched = moves[self._others], np.zeros(len(self._numbers), dtype=bool)
        origins, destinations = self._from // self._cell_count, self._to // self._cell_count
        touched[origins[chosen]] = touched[destinations[chosen]] = True
        near = np.zeros(len(self.model.moves), dtype=bool)
        near[self._others] = touched[origins] | touched[destinations]
        return near

    def holding(self, matrix: Matrix, values: Floats, free: Mask) -> Matrix:
        """The matrix with all but the `free` moves as they are in `values`. Those that are fractional stay free."""
        counts = values[: len(free)]
        held = np.flatnonzero(~free & (abs(counts - counts.round()) < ZERO))
        return matrix.fixing(held, counts[held].round())
