"""The moves at a station, between the trains that arrive and those that leave.

A train falls into parts on arrival, each part waits on a line of its own kind, and a departing train is made up of
parts. So couplings are counted exactly, in a size that is linear in the trips. A part is ready after the turn time and
the coupling time; a whole train may instead pass straight to a departure that lies between the two.
"""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice, product
from typing import NamedTuple

from engine.methods.formations.groups import Group, partitions, singles, subgroups
from engine.methods.formations.moves import Line, Move, Port
from engine.methods.formations.places import NEVER, Departure, Places
from engine.methods.formations.scope import Scope, TooLargeError, runs_in_groups
from engine.methods.formations.visits import service_seconds
from engine.methods.model.task import Task
from engine.problem.records import EmptyRun


class Way(NamedTuple):
    """The first departure on a line that an arriving train can make whole, and the first that its parts can."""

    line: Line
    whole: int
    parted: int
    stand: int = 0
    """The longest service that fits in before `parted`."""


class Arrival(NamedTuple):
    place: str
    ways: tuple[Way, ...]
    train: int | None = None
    """Only where its units may run empty."""


def _has_no_choice(arrival: Arrival) -> bool:
    return len(arrival.ways) == 1 and arrival.train is None and not arrival.ways[0].stand


class Stations:
    """Gathers the moves. Each is added when a train first needs it."""

    def __init__(self, task: Task, scope: Scope, places: Places) -> None:
        self.task, self.scope, self.places = task, scope, places
        self.moves: list[Move] = []
        self.runs_in_groups = runs_in_groups(task, scope, places)
        self.run_empty: Callable[[Port, int, int], None] = lambda port, train, delay: None
        """Adds the runs that a group may make, so many seconds after its train has arrived."""
        self.carried = cache(self._groups_from_depot)
        self.services = [] if scope.loose_runs else sorted(set(service_seconds(task).values()))
        self._made: set[Port] = set()
        self._allowed = [frozenset(groups) for groups in scope.compositions]
        self._groups: dict[str, list[Group]] = {}
        self._divisions = cache(self._divisions_of)
        onward = {name for train in task.trains for name in train.onward}
        self._continued = {j for j, train in enumerate(task.trains) if train.trips and train.trips[0].name in onward}

    def add(self, move: Move) -> None:
        self.moves.append(move)
        if len(self.moves) > self.scope.most_moves:
            raise TooLargeError

    def arrival(
        self, place: str, arrives: int, ready: int, may_leave_empty: int | None, train: int | None = None
    ) -> Arrival:
        lines = [(Line("trips", place), ready)]
        if may_leave_empty is not None and self.places.departures.get(Line("depot", place)):
            lines.append((Line("depot", place), may_leave_empty))
        first, extra = self.places.next_departure, self.places[place].extra
        ways = [Way(line, first(line, time), first(line, time + extra)) for line, time in lines]
        for seconds in self.services if self.task.instance.at(place).service else ():
            for line, _ in lines:
                time = first(line, arrives + seconds)
                same = [way for way in ways if (way.line, way.parted) == (line, time)]
                ways = [way for way in ways if way not in same]
                ways.append(Way(line, same[0].whole if same else time, time, seconds))
        usable = tuple(way for way in ways if way.whole != NEVER)
        return Arrival(place, usable or (() if self.places.cyclic else (ways[0],)), train)

    def waiting(self, line: Line, time: int, group: Group) -> tuple[Port, ...]:
        time, periods = self.places.within(time)
        parts = (group,) if self.places[line.place].keeps_parts else singles(group)
        return tuple(Port(line, time, part, periods) for part in parts)

    def landing(self, arrival: Arrival, group: Group, *, parted: bool = False) -> tuple[Port, ...]:
        """Where a train of these units goes."""
        place = self.places[arrival.place]
        if self.scope.loose_runs and arrival.train is not None:
            return self._loose_landing(arrival, group, parted=parted)
        runs_whole = arrival.train is not None and self.runs_in_groups
        if not (place.keeps_parts or runs_whole or any(way.whole != way.parted for way in arrival.ways)):
            return tuple(port for unit in singles(group) for port in self.part(arrival, unit))
        if not place.couples and _has_no_choice(arrival):
            return self.part(arrival, group)
        port = Port(Line("arrived", arrival.place, (arrival, parted)), 0, group)
        if self._is_new(port):
            time = self._time_of(arrival)
            for gives, stand in () if parted else self._whole_ways(arrival, group):
                self.add(Move((port,), gives, group, time, stand=stand))
            if not parted and arrival.train is not None:
                self.run_empty(port, arrival.train, 0)
            for parts in self.partitions(arrival.place, group, as_groups=runs_whole) if place.couples else ():
                if len(parts) > 1 or parted:
                    gives = tuple(port for part in parts for port in self.part(arrival, part))
                    self.add(Move((port,), gives, group, time, couplings=(len(parts) - 1) * place.keeps_parts))
            if parted and not place.couples:
                self.add(Move((port,), self.part(arrival, group), group, time))
        return (port,)

    def part(self, arrival: Arrival, group: Group) -> tuple[Port, ...]:
        if _has_no_choice(arrival):
            return self.waiting(arrival.ways[0].line, arrival.ways[0].parted, group)
        port = Port(Line("parted", arrival.place, arrival), 0, group)
        if self._is_new(port):
            place, loose = self.places[arrival.place], self.scope.loose_runs and arrival.train is not None
            for way in arrival.ways if place.couples or not loose else ():
                gives = self.waiting(way.line, way.parted, group)
                self.add(Move((port,), gives, group, self._time_of(arrival), stand=way.stand))
            for delay in () if arrival.train is None else {place.extra, 0 if loose else place.extra}:
                self.run_empty(port, arrival.train or 0, delay)
        return (port,)

    def regrouping(self, arrival: Arrival, unit: Group) -> tuple[Port, ...]:
        """After a loose run: ready with no coupling time, in any groups."""
        ways = tuple(way._replace(parted=way.whole) for way in arrival.ways)
        if not self.places[arrival.place].keeps_parts:
            return self.part(Arrival(arrival.place, ways), unit)
        line = Line("parted", arrival.place, ways)
        if self._is_new(Port(line, 0, ())):
            for way, group in product(ways, self._groups_at(arrival.place)):
                units = tuple(Port(line, 0, single) for single in singles(group))
                self.add(Move(units, self.waiting(way.line, way.whole, group), group, way.whole))
        return (Port(line, 0, unit),)

    def leaving(self, departure: Departure, group: Group) -> tuple[Port, ...]:
        """Where a train of these units comes from."""
        line = self._line_of(departure)
        place = self.places[line.place]
        if not place.extra and not (place.keeps_parts and place.couples):
            return self.waiting(line, departure.time, group)
        port = self.gate(departure, group)
        for parts in self.partitions(line.place, group):
            takes = tuple(Port(line, departure.time, part) for part in parts)
            self.add(Move(takes, (port,), group, departure.time, couplings=(len(parts) - 1) * place.keeps_parts))
        return (port,)

    def gate(self, departure: Departure, group: Group) -> Port:
        return Port(Line("leaving", self._line_of(departure).place, departure), 0, group)

    def partitions(self, place: str, group: Group, *, as_groups: bool = False) -> Iterator[tuple[Group, ...]]:
        """Where units wait one by one, only the parts that run empty together need telling apart."""
        if self.places[place].keeps_parts or as_groups:
            yield from self._divisions(group)
        else:
            yield singles(group)

    def _is_new(self, port: Port) -> bool:
        known = len(self._made)
        self._made.add(port)
        return len(self._made) > known

    def _whole_ways(self, arrival: Arrival, group: Group) -> Iterator[tuple[tuple[Port, ...], int]]:
        for way in arrival.ways:
            yield self.waiting(way.line, way.parted, group), way.stand
            for departure, periods in self.places.departures_between(way.line, way.whole, way.parted):
                if group in self._groups_of(departure) and departure.what not in self._continued:
                    yield (self.gate(departure, group)._replace(periods=periods),), 0

    def _loose_landing(self, arrival: Arrival, group: Group, *, parted: bool) -> tuple[Port, ...]:
        port, time = Port(Line("arrived", arrival.place, arrival), 0, group), self._time_of(arrival)
        self.add(Move((port,), self.landing(arrival._replace(train=None), group, parted=parted), group, time))
        units = tuple(port for unit in singles(group) for port in self.part(arrival, unit))
        self.add(Move((port,), units, group, time, empty_trains=1))
        return (port,)

    def _groups_at(self, place: str) -> list[Group]:
        if place not in self._groups:
            trains = {self._allowed[j] for j, train in enumerate(self.task.trains) if train.origin == place}
            groups = {part for group in frozenset().union(*trains) for part in subgroups(group)}
            self._groups[place] = sorted({*groups, *singles((1,) * len(self.task.instance.unit_types))})
        return self._groups[place]

    def _divisions_of(self, group: Group) -> list[tuple[Group, ...]]:
        found = list(islice(partitions(group, self.scope.parts), self.scope.most_moves + 1))
        if len(found) > self.scope.most_moves:
            raise TooLargeError
        return found

    def _time_of(self, arrival: Arrival) -> int:
        if arrival.train is not None:
            return self.task.trains[arrival.train].arrival
        return min((way.whole for way in arrival.ways), default=0)

    def _line_of(self, departure: Departure) -> Line:
        if isinstance(departure.what, int):
            return Line("trips", self.task.trains[departure.what].origin)
        return Line("depot", self.task.instance.place(departure.what.origin))

    def _groups_of(self, departure: Departure) -> frozenset[Group]:
        return self._allowed[departure.what] if isinstance(departure.what, int) else self.carried(departure.what)

    def _groups_from_depot(self, run: EmptyRun) -> frozenset[Group]:
        """Only what is of use where the run goes, or was one train's part when it came."""
        station = self.task.instance.place(run.destination)
        anything = self.scope.convoys and self.places[station].couples and self.runs_in_groups
        anything |= self.places[self.task.instance.place(run.origin)].limit is not None
        trains = {self._allowed[j] for j, train in enumerate(self.task.trains) if anything or train.origin == station}
        divide = subgroups if self.runs_in_groups else singles
        groups = frozenset(part for group in frozenset().union(*trains) for part in divide(group))
        return groups if self.scope.parts is None else groups & self.scope.parts
