"""The integer program over a scope's moves: a column for each move, and a balance for each group on each line."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import pairwise
from operator import mul

import numpy as np

from engine.methods.formations.groups import Group
from engine.methods.formations.moves import Convoy, Line, Move
from engine.methods.formations.network import all_moves
from engine.methods.formations.places import Places
from engine.methods.formations.scope import Scope, places_for, runs_in_groups
from engine.methods.model.task import Limits, Task
from engine.problem.records import EmptyRun, Trip
from engine.solver.builder import Builder
from engine.solver.matrix import Indices, Matrix

_Event = tuple[int, bool, int]
"""On one line and for one group: the time, whether it is taken off rather than put on, and by which move."""


@dataclass
class Stock:
    """Columns that hold groups at one place as the period begins, with the group of each."""

    waiting: dict[tuple[Line, Group], int] = field(default_factory=dict)
    others: list[tuple[int, Group, int]] = field(default_factory=list)
    """Moves under way: the column, its units, and how many periods' starts they pass."""


class Formations:
    """The rules. A goal then adds its objective and its own rows, and closes the model."""

    def __init__(self, task: Task, scope: Scope, extra: Iterable[Move] = (), builder: Builder | None = None) -> None:
        self.task, self.scope = task, scope
        self.places = places_for(task, scope)
        self.runs_in_groups = runs_in_groups(task, scope, self.places)
        self.builder = builder or Builder()
        self.moves, events = _usable(list(dict.fromkeys([*all_moves(task, scope, self.places), *extra])), self.places)
        self.of_train: list[list[int]] = [[] for _ in task.trains]
        self.stock: dict[str, Stock] = defaultdict(Stock)
        self.couplings: list[tuple[int, float]] = []
        self.empty_trains: list[tuple[int, float]] = []
        self.standing: dict[str, list[tuple[int, int]]] = {}
        """For each place with a limit: a time, and the column of the length that then stands there."""
        self.balances: list[int] = []
        self.sums: list[int] = []
        """The rows of the groups on their lines, and those that add up the units."""
        self._add_moves()
        self._add_balances(events)
        self._add_convoys()
        self.fleet = self._add_fleet()
        self._add_stabling()
        self._add_owed()

    def close(self) -> None:
        self.matrix = self.builder.matrix()
        del self.builder

    @cached_property
    def number(self) -> dict[Move, int]:
        return {move: column for column, move in enumerate(self.moves)}

    def within(self, limits: Limits) -> Matrix:
        matrix = self.matrix
        if limits.fleet is not None:
            matrix = matrix.capping(self.fleet, np.array(limits.fleet, dtype=float))
        if limits.stock is not None:
            for place, columns in self.by_place.items():
                matrix = matrix.capping(columns, np.array(limits.stock.get(place, 0), dtype=float))
        return matrix

    def ways_of(self, move: Move) -> Sequence[Trip | EmptyRun]:
        return [move.run] if move.run else () if move.train is None else self.task.trains[move.train].trips

    def _add_moves(self) -> None:
        for column, move in enumerate(self.moves):
            self.builder.column(upper=None if move.train is None else 1, whole=True)
            if move.train is not None:
                self.of_train[move.train].append(column)
            if move.couplings:
                self.couplings.append((column, move.couplings))
            if move.empty_trains:
                self.empty_trains.append((column, 1))
            for port in move.gives:
                if port.periods:
                    self.stock[port.line.place].others.append((column, port.group, port.periods))
            if move.convoy and not move.takes:
                self.stock[move.calls[0].place].others.append((column, move.units, 1))

    def _add_balances(self, events: dict[tuple[Line, Group], list[_Event]]) -> None:
        """Departures with no arrival between them share a node."""
        builder = self.builder
        for (line, group), listed in events.items():
            nodes: list[list[tuple[int, float]]] = []
            taking = True
            for _, takes, column in sorted(listed):
                if not nodes or (taking and not takes):
                    nodes.append([])
                nodes[-1].append((column, -1 if takes else 1))
                taking = takes
            for node, following in pairwise(nodes):
                node.append((wait := builder.column(), -1))
                following.append((wait, 1))
            if line.lasts:
                first = self.stock[line.place].waiting[line, group] = builder.column()
                nodes[0].append((first, 1))
                nodes[-1].append((first if self.places.cyclic else builder.column(), -1))
            self.balances += [builder.require(node, "==") for node in nodes]

    def _add_convoys(self) -> None:
        """A convoy's first part in and first part out take no coupling."""
        convoys: dict[Convoy, list[tuple[int, Move]]] = defaultdict(list)
        for column, move in enumerate(self.moves):
            if move.convoy:
                convoys[move.convoy].append((column, move))
        most = sum(max(map(sum, groups), default=0) for groups in self.scope.compositions) if convoys else 0
        for convoy, moves in convoys.items():
            runs = self.builder.column(upper=1, whole=True)
            loads = [(column, not move.takes) for column, move in moves if move.run]
            unloads = [(column, move.ends) for column, move in moves if not move.run]
            for side, station in ((loads, convoy.run.origin), (unloads, convoy.run.destination)):
                parts = self._parts_of_convoy(side, most)
                couples = self.places[self.task.instance.place(station)].couples
                self.builder.require([*parts, (runs, -most if couples else -1)], "<=")
                self.builder.require([*parts, (runs, -1)], ">=")
            self.empty_trains.append((runs, 1))
            self.couplings += [(runs, -2)] * self.scope.counts_parts

    def _parts_of_convoy(self, moves: list[tuple[int, bool]], most: int) -> list[tuple[int, float]]:
        """Each move is a part, but the units that begin, or end, an open day are one part together."""
        parts = [(column, 1.0) for column, together in moves if not together]
        if units := [(column, 1.0) for column, together in moves if together]:
            parts.append((part := self.builder.column(upper=1, whole=True), 1))
            self.builder.require([*units, (part, -most)], "<=")
            self.couplings += [(part, 1)] * self.scope.counts_parts
        return parts

    def _add_fleet(self) -> Indices:
        builder, types = self.builder, len(self.task.instance.unit_types)
        self.by_place: dict[str, Indices] = {}
        for place, stock in self.stock.items():
            held = [*((column, group, 1) for (_, group), column in stock.waiting.items()), *stock.others]
            self.by_place[place] = builder.columns(types)
            for k, total in enumerate(self.by_place[place].tolist()):
                units = [(c, group[k] * n) for c, group, n in held if group[k]]
                self.sums.append(builder.require([*units, (total, -1)], "=="))
        fleet = builder.columns(types, whole=self.task.goal == "fleet")
        for k, total in enumerate(fleet.tolist()):
            units = [(columns[k], 1) for columns in self.by_place.values()]
            self.sums.append(builder.require([*units, (total, -1)], "=="))
        return fleet

    def presence(self, places: Collection[str]) -> Iterator[tuple[str, int | None, int, Group, int]]:
        """What comes and goes at these places: where, when, by which column, which units, and how often they count.

        With no time, they stand there as the period begins.
        """
        for place in places:
            yield from ((place, None, c, group, 1) for (_, group), c in self.stock[place].waiting.items())
        for column, move in enumerate(self.moves if places else ()):
            for port in move.gives:
                if port.periods and port.line.is_at_station and port.line.place in places:
                    yield port.line.place, None, column, port.group, port.periods
            if move.convoy and not move.takes and move.calls[0].place in places:
                yield move.calls[0].place, None, column, move.units, 1
            for call in move.calls:
                if call.place in places:
                    (time, periods), sign = self.places.within(call.time), 1 if call.arrives else -1
                    yield call.place, time, column, move.units, sign
                    if periods:
                        yield call.place, None, column, move.units, -periods * sign

    def _add_stabling(self) -> None:
        """The length that stands at a place is what stood there as the period began, and what has come and gone."""
        called = dict.fromkeys([*self.stock, *(call.place for move in self.moves for call in move.calls)])
        limited = [name for name in called if self.places[name].limit is not None]
        length_of = cache(lambda group: sum(map(mul, group, (unit.length for unit in self.task.instance.unit_types))))
        first: dict[str, list[tuple[int, float]]] = defaultdict(list)
        changes: dict[str, dict[tuple[int, bool], list[tuple[int, float]]]] = defaultdict(lambda: defaultdict(list))
        for place, time, column, group, count in self.presence(limited):
            (first[place] if time is None else changes[place][time, count < 0]).append(
                (column, count * length_of(group))
            )
        for place in limited:
            self.standing[place] = self._add_levels(first[place], changes[place])

    def _add_levels(
        self, first: list[tuple[int, float]], changes: dict[tuple[int, bool], list[tuple[int, float]]]
    ) -> list[tuple[int, int]]:
        """A level for each moment at which the length may peak: after an arrival, and before the next departure."""
        levels, terms = [], first
        times = sorted({time for time, _ in changes})
        # In a cyclic plan, the start of the period is the same moment as its end.
        rising, since = not self.places.cyclic, 0
        for time in [*times, None]:
            if rising and (time is None or (time, True) in changes):
                levels.append((since, level := self.builder.column()))
                self.builder.require([*terms, (level, -1)], "==")
                terms, rising = [(level, 1.0)], False
            if time is not None:
                terms += [*changes.get((time, False), ()), *changes.get((time, True), ())]
                rising, since = ((time, False) in changes or rising), time
        if not levels:
            levels.append((since, level := self.builder.column()))
            self.builder.require([*terms, (level, -1)], "==")
        return levels

    def _add_owed(self) -> None:
        trains, units = self.task.owed
        if trains:
            self.builder.require([(c, sum(self.moves[c].units)) for j in trains for c in self.of_train[j]], ">=", units)


def _usable(moves: list[Move], places: Places) -> tuple[list[Move], dict[tuple[Line, Group], list[_Event]]]:
    """Leaves out each move that needs a group which nothing brings, or brings one which nothing takes."""
    numbers: dict[tuple[Line, Group], int] = {}
    ports = [
        (numbers.setdefault((port.line, port.group), len(numbers)), port.time, takes, column)
        for column, move in enumerate(moves)
        for takes, side in ((True, move.takes), (False, move.gives))
        for port in side
    ]
    line, time, takes, column = np.array(ports, dtype=np.int64).reshape(-1, 4).T
    open_ended = np.array([key[0].lasts and not places.cyclic for key in numbers], dtype=bool)
    alive = np.ones(len(moves), dtype=bool)
    while True:
        sides = (np.bincount(line, alive[column] & (takes == side), len(numbers)) > 0 for side in (0, 1))
        dead = column[~(np.logical_and(*sides) | open_ended)[line]]
        if not alive[dead].any():
            break
        alive[dead] = False
    events: list[list[_Event]] = [[] for _ in numbers]
    kept, renumbered = alive[column], np.cumsum(alive) - 1
    for n, *event in zip(*(a[kept].tolist() for a in (line, time, takes, renumbered[column])), strict=True):
        events[n].append((event[0], bool(event[1]), event[2]))
    listed = {key: found for key, found in zip(numbers, events, strict=True) if found}
    return [move for move, lives in zip(moves, alive.tolist(), strict=True) if lives], listed
