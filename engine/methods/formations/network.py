"""Every move that the rules allow.

A train falls into parts on arrival, each part waits on a line of its own kind, and a departing train is made up of
parts. So couplings are counted exactly, in a size that is linear in the trips. A part is ready after the turn time and
the coupling time; a whole train may instead pass straight to a departure that lies between the two.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice, product
from typing import NamedTuple

from engine.methods.formations.groups import Group, partitions, shares, singles, subgroups
from engine.methods.formations.moves import Call, Convoy, Line, Move, Port
from engine.methods.formations.places import NEVER, Departure, Places
from engine.methods.model.task import Task
from engine.problem.records import EmptyRun


class TooLargeError(Exception):
    """The scope has more moves than it may."""


@dataclass(frozen=True)
class Scope:
    """The choices that a model offers. With all of them it is exact; with fewer it only gives plans."""

    compositions: Sequence[Sequence[Group]]
    """For each train."""
    runs: frozenset[EmptyRun]
    counts_parts: bool
    """Whether couplings are counted, rather than only timed and placed."""
    counts_empty_trains: bool
    parts: frozenset[Group] | None = None
    """The groups that a train may fall into or be made of; None for all."""
    convoys: bool = True
    most_moves: int = 10**9
    loose_runs: bool = False
    """Units run empty one by one and regroup on arrival, and only the first run after a trip is paid for.

    That is no longer a plan, but it bounds one, in a far smaller model.
    """


class _Way(NamedTuple):
    """The first departure on a line that an arriving train can make whole, and the first that its parts can."""

    line: Line
    whole: int
    parted: int


class _Arrival(NamedTuple):
    place: str
    ways: tuple[_Way, ...]
    train: int | None = None
    """Only where its units may run empty."""


def runs_in_groups(task: Task, scope: Scope, places: Places) -> bool:
    """Whether it matters which units run empty together. If not, they run one by one."""
    ends = {
        place for run in task.instance.empty_runs for place in map(task.instance.place, (run.origin, run.destination))
    }
    strict = any(places[place].keeps_parts or places[place].extra for place in ends)
    return (scope.counts_empty_trains or strict) and not scope.loose_runs


def all_moves(task: Task, scope: Scope, places: Places) -> list[Move]:
    return _Network(task, scope, places).moves


class _Network:
    def __init__(self, task: Task, scope: Scope, places: Places) -> None:
        self._task, self._instance, self._scope, self._places = task, task.instance, scope, places
        self._trains = task.trains
        self.moves: list[Move] = []
        self._made: set[Port] = set()
        self._allowed = [frozenset(groups) for groups in scope.compositions]
        self._runs_in_groups = runs_in_groups(task, scope, places)
        self._runs = {place: [run for run in runs if run in scope.runs] for place, runs in places.runs.items()}
        self._groups: dict[str, list[Group]] = {}
        self._queued: dict[str, dict[Group, int]] = defaultdict(dict)
        self._divisions = cache(self._divisions_of)
        self._carried = cache(self._groups_from_depot)
        self._number = {train.trips[0].name: j for j, train in enumerate(task.trains) if train.trips}
        self._onward = [self._links_of(j) for j in range(len(self._trains))]
        self._before: dict[int, list[int]] = defaultdict(list)
        for j, links in enumerate(self._onward):
            for later, _ in links:
                self._before[later].append(j)
        self._add_trains()
        self._add_queued_runs()
        self._add_runs_from_depots()

    def _add(self, move: Move) -> None:
        self.moves.append(move)
        if len(self.moves) > self._scope.most_moves:
            raise TooLargeError

    def _is_new(self, port: Port) -> bool:
        known = len(self._made)
        self._made.add(port)
        return len(self._made) > known

    # Trains

    def _add_trains(self) -> None:
        for j, train in enumerate(self._trains):
            calls = tuple(self._calls(j))
            ready = max(train.arrival + self._turn(j), train.ready) if train.onward else train.ready
            arrival = self._arrival(train.destination, ready, max(train.arrival, train.departure + 1), self._may_run(j))
            for group in self._scope.compositions[j]:
                if not any(group):
                    self._add(Move((), (), group, train.departure, j))
                    continue
                takes = (
                    self._joined(j, group) if j in self._before else self._leaving(Departure(train.departure, j), group)
                )
                if self._onward[j]:
                    gives = self._split(j, arrival, group)
                else:
                    gives = self._landing(arrival, group, parted=j in self._task.must_split)
                self._add(Move(takes, gives, group, train.departure, j, calls=calls))

    def _turn(self, j: int) -> int:
        return self._instance.turn_seconds(self._trains[j].trips[-1].destination)

    def _may_run(self, j: int) -> int | None:
        train = self._trains[j]
        return j if train.may_run_empty and self._places.runs.get(train.destination) else None

    def _calls(self, j: int) -> Iterator[Call]:
        train, place = self._trains[j], self._instance.place
        if j in self._task.given:
            yield from (Call(train.origin, train.departure, False), Call(train.destination, train.arrival, True))
            return
        time = train.departure
        for trip in train.trips:
            time += (trip.departure - time) % self._places.period if self._places.cyclic else trip.departure - time
            yield Call(place(trip.origin), time, False)
            time += trip.arrival - trip.departure
            yield Call(place(trip.destination), time, True)

    # Arriving

    def _arrival(self, place: str, ready: int, may_leave_empty: int | None, train: int | None = None) -> _Arrival:
        lines = [(Line("trips", place), ready)]
        if may_leave_empty is not None and self._places.departures.get(Line("depot", place)):
            lines.append((Line("depot", place), may_leave_empty))
        first, extra = self._places.next_departure, self._places[place].extra
        ways = [_Way(line, first(line, time), first(line, time + extra)) for line, time in lines]
        usable = tuple(way for way in ways if way.whole != NEVER)
        return _Arrival(place, usable or (() if self._places.cyclic else (ways[0],)), train)

    def _waiting(self, line: Line, time: int, group: Group) -> tuple[Port, ...]:
        time, periods = self._places.within(time)
        parts = (group,) if self._places[line.place].keeps_parts else singles(group)
        return tuple(Port(line, time, part, periods) for part in parts)

    def _landing(self, arrival: _Arrival, group: Group, *, parted: bool = False) -> tuple[Port, ...]:
        """Where a train of these units goes."""
        place = self._places[arrival.place]
        if self._scope.loose_runs and arrival.train is not None:
            return self._loose_landing(arrival, group, parted=parted)
        runs_whole = arrival.train is not None and self._runs_in_groups
        if not (place.keeps_parts or runs_whole or any(way.whole != way.parted for way in arrival.ways)):
            return tuple(port for unit in singles(group) for port in self._part(arrival, unit))
        port = Port(Line("arrived", arrival.place, (arrival, parted)), 0, group)
        if self._is_new(port):
            time = self._time_of(arrival)
            for gives in () if parted else self._whole_ways(arrival, group):
                self._add(Move((port,), gives, group, time))
            if not parted and arrival.train is not None:
                self._add_runs(port, arrival.train, 0)
            for parts in self._partitions(arrival.place, group, as_groups=runs_whole) if place.couples else ():
                if len(parts) > 1 or parted:
                    gives = tuple(port for part in parts for port in self._part(arrival, part))
                    self._add(Move((port,), gives, group, time, couplings=(len(parts) - 1) * place.keeps_parts))
            if parted and not place.couples:
                self._add(Move((port,), self._part(arrival, group), group, time))
        return (port,)

    def _loose_landing(self, arrival: _Arrival, group: Group, *, parted: bool) -> tuple[Port, ...]:
        port, time = Port(Line("arrived", arrival.place, arrival), 0, group), self._time_of(arrival)
        self._add(Move((port,), self._landing(arrival._replace(train=None), group, parted=parted), group, time))
        units = tuple(port for unit in singles(group) for port in self._part(arrival, unit))
        self._add(Move((port,), units, group, time, empty_trains=1))
        return (port,)

    def _regrouping(self, arrival: _Arrival, unit: Group) -> tuple[Port, ...]:
        """After a loose run: ready with no coupling time, in any groups."""
        ways = tuple(way._replace(parted=way.whole) for way in arrival.ways)
        if not self._places[arrival.place].keeps_parts:
            return self._part(_Arrival(arrival.place, ways), unit)
        line = Line("parted", arrival.place, ways)
        if self._is_new(Port(line, 0, ())):
            for way, group in product(ways, self._groups_at(arrival.place)):
                units = tuple(Port(line, 0, single) for single in singles(group))
                self._add(Move(units, self._waiting(way.line, way.whole, group), group, way.whole))
        return (Port(line, 0, unit),)

    def _groups_at(self, place: str) -> list[Group]:
        if place not in self._groups:
            trains = {self._allowed[j] for j, train in enumerate(self._trains) if train.origin == place}
            self._groups[place] = sorted({part for group in frozenset().union(*trains) for part in subgroups(group)})
        return self._groups[place]

    def _whole_ways(self, arrival: _Arrival, group: Group) -> Iterator[tuple[Port, ...]]:
        for way in arrival.ways:
            yield self._waiting(way.line, way.parted, group)
            for departure, periods in self._places.departures_between(way.line, way.whole, way.parted):
                if group in self._groups_of(departure) and departure.what not in self._before:
                    yield (self._gate(departure, group)._replace(periods=periods),)

    def _partitions(self, place: str, group: Group, *, as_groups: bool = False) -> Iterator[tuple[Group, ...]]:
        """Where units wait one by one, only the parts that run empty together need telling apart."""
        if self._places[place].keeps_parts or as_groups:
            yield from self._divisions(group)
        else:
            yield singles(group)

    def _divisions_of(self, group: Group) -> list[tuple[Group, ...]]:
        found = list(islice(partitions(group, self._scope.parts), self._scope.most_moves + 1))
        if len(found) > self._scope.most_moves:
            raise TooLargeError
        return found

    def _part(self, arrival: _Arrival, group: Group) -> tuple[Port, ...]:
        if len(arrival.ways) == 1 and arrival.train is None:
            return self._waiting(arrival.ways[0].line, arrival.ways[0].parted, group)
        port = Port(Line("parted", arrival.place, arrival), 0, group)
        if self._is_new(port):
            place, loose = self._places[arrival.place], self._scope.loose_runs and arrival.train is not None
            for way in arrival.ways if place.couples or not loose else ():
                self._add(Move((port,), self._waiting(way.line, way.parted, group), group, self._time_of(arrival)))
            for delay in () if arrival.train is None else {place.extra, 0 if loose else place.extra}:
                self._add_runs(port, arrival.train or 0, delay)
        return (port,)

    def _time_of(self, arrival: _Arrival) -> int:
        if arrival.train is not None:
            return self._trains[arrival.train].arrival
        return min((way.whole for way in arrival.ways), default=0)

    # Leaving

    def _line_of(self, departure: Departure) -> Line:
        if isinstance(departure.what, int):
            return Line("trips", self._trains[departure.what].origin)
        return Line("depot", self._instance.place(departure.what.origin))

    def _groups_of(self, departure: Departure) -> frozenset[Group]:
        return self._allowed[departure.what] if isinstance(departure.what, int) else self._carried(departure.what)

    def _gate(self, departure: Departure, group: Group) -> Port:
        return Port(Line("leaving", self._line_of(departure).place, departure), 0, group)

    def _leaving(self, departure: Departure, group: Group) -> tuple[Port, ...]:
        """Where a train of these units comes from."""
        line = self._line_of(departure)
        place = self._places[line.place]
        if not place.extra and not (place.keeps_parts and place.couples):
            return self._waiting(line, departure.time, group)
        port = self._gate(departure, group)
        for parts in self._partitions(line.place, group):
            takes = tuple(Port(line, departure.time, part) for part in parts)
            self._add(Move(takes, (port,), group, departure.time, couplings=(len(parts) - 1) * place.keeps_parts))
        return (port,)

    # Splits and joins that the timetable orders

    def _links_of(self, j: int) -> list[tuple[int, int]]:
        """The trains that `j` runs on as, each with the periods by which it is later."""
        train = self._trains[j]
        later = [self._number[name] for name in train.onward]
        period = self._places.period
        return [(n, -((self._trains[n].departure - train.arrival) // period) * self._places.cyclic) for n in later]

    def _recouples(self, j: int) -> bool:
        return bool(self._trains[j].trips) and self._trains[j].trips[-1].recouple

    def _with_rest(
        self, place: str, group: Group, recoupling: tuple[bool, ...], *, as_groups: bool = False
    ) -> Iterator[tuple[tuple[Group, ...], tuple[Group, ...], int]]:
        """What each link gets, the parts of the rest, and the couplings that this takes."""
        for linked, rest in shares(group, recoupling):
            if not any(rest) or (any(recoupling) and self._places[place].couples):
                for parts in self._partitions(place, rest, as_groups=as_groups):
                    yield linked, parts, (sum(map(any, linked)) + len(parts) - 1) * self._scope.counts_parts

    def _split(self, j: int, arrival: _Arrival, group: Group) -> tuple[Port, ...]:
        port, links = Port(Line("arrived", arrival.place, j), 0, group), self._onward[j]
        as_groups = arrival.train is not None and self._runs_in_groups
        recoupling = (self._recouples(j),) * len(links)
        for linked, parts, couplings in self._with_rest(arrival.place, group, recoupling, as_groups=as_groups):
            gives = [
                Port(Line("link", arrival.place, (j, later)), 0, part, periods)
                for (later, periods), part in zip(links, linked, strict=True)
                if any(part)
            ]
            gives += [port for part in parts for port in self._part(arrival, part)]
            self._add(Move((port,), tuple(gives), group, self._trains[j].arrival, couplings=couplings))
        return (port,)

    def _joined(self, j: int, group: Group) -> tuple[Port, ...]:
        train, earlier = self._trains[j], self._before[j]
        port = self._gate(Departure(train.departure, j), group)
        for linked, parts, couplings in self._with_rest(train.origin, group, tuple(map(self._recouples, earlier))):
            takes = [
                Port(Line("link", train.origin, (before, j)), 0, part)
                for before, part in zip(earlier, linked, strict=True)
                if any(part)
            ]
            takes += [Port(Line("trips", train.origin), train.departure, part) for part in parts]
            self._add(Move(tuple(takes), (port,), group, train.departure, couplings=couplings))
        return (port,)

    # Empty runs

    def _after_run(self, run: EmptyRun, leaves: int, not_before: int, *, first: bool) -> _Arrival | None:
        """None where the run leads nowhere. Only a unit's `first` run may be followed by one out of a depot."""
        arrives = leaves + run.seconds
        ready = max(arrives + self._instance.turn_seconds(run.destination), not_before)
        arrival = self._arrival(
            self._instance.place(run.destination), ready, max(arrives, not_before) if first else None
        )
        makes_room = self._places[self._instance.place(run.origin)].limit is not None
        return arrival if arrival.ways and (makes_room or arrival.ways[0].whole != NEVER) else None

    def _run(self, takes: tuple[Port, ...], group: Group, run: EmptyRun, arrival: _Arrival, time: int) -> Move:
        # Arrivals that differ only by whole periods share their moves.
        periods = self._places.within(min(way.whole for way in arrival.ways))[1]
        shift = periods * self._places.period
        ways = tuple(_Way(way.line, way.whole - shift, way.parted - shift) for way in arrival.ways)
        ports = (self._regrouping if self._scope.loose_runs else self._landing)(arrival._replace(ways=ways), group)
        gives = tuple(port._replace(periods=port.periods + periods) for port in ports)
        calls = (Call(arrival.place, time + run.seconds, True),)
        return Move(takes, gives, group, time, calls=calls, run=run, empty_trains=not self._scope.loose_runs)

    def _add_runs(self, port: Port, j: int, delay: int) -> None:
        """A run leaves at once. Unless its arrival time matters, the units join a queue and share later runs' moves."""
        train = self._trains[j]
        place, leaves = train.destination, self._not_before(train.arrival + delay)
        away, queues = Call(place, leaves, False), False
        for run in self._runs[place]:
            if self._may_queue(run) and leaves > train.departure:
                queues = True
            elif arrival := self._after_run(run, leaves, train.departure + 1, first=True):
                move = self._run((port,), port.group, run, arrival, leaves)
                self._add(move._replace(calls=(away, *move.calls), leaves=leaves))
        if queues:
            time, periods = self._places.within(leaves)
            self._queued[place][port.group] = min(time, self._queued[place].get(port.group, NEVER))
            queue = Port(Line("queue", place), time, port.group, periods)
            self._add(Move((port,), (queue,), port.group, leaves, calls=(away,), leaves=leaves))

    def _not_before(self, time: int) -> int:
        return time if self._task.not_before is None else max(time, self._task.not_before)

    def _may_queue(self, run: EmptyRun) -> bool:
        return self._places[self._instance.place(run.destination)].limit is None

    def _add_queued_runs(self) -> None:
        """Of the arrivals that reach the same departures by one run, only the last needs a move."""
        times: dict[str, set[int]] = defaultdict(set)
        for train in self._trains:
            delays = (0, self._places[train.destination].extra)
            times[train.destination].update(
                self._places.within(self._not_before(train.arrival + delay))[0] for delay in delays
            )
        for place, groups in self._queued.items():
            for run in filter(self._may_queue, self._runs[place]):
                later = None
                for time in sorted(times[place], reverse=True):
                    arrival = self._after_run(run, time, time, first=True)
                    if arrival and arrival != later:
                        for group in (group for group, first in groups.items() if first <= time):
                            self._add(self._run((Port(Line("queue", place), time, group),), group, run, arrival, time))
                    later = arrival

    def _groups_from_depot(self, run: EmptyRun) -> frozenset[Group]:
        """Only what is of use where the run goes, or was one train's part when it came."""
        station = self._instance.place(run.destination)
        anything = self._scope.convoys and self._places[station].couples and self._runs_in_groups
        anything |= self._places[self._instance.place(run.origin)].limit is not None
        trains = {self._allowed[j] for j, train in enumerate(self._trains) if anything or train.origin == station}
        divide = subgroups if self._runs_in_groups else singles
        groups = frozenset(part for group in frozenset().union(*trains) for part in divide(group))
        return groups if self._scope.parts is None else groups & self._scope.parts

    def _add_runs_from_depots(self) -> None:
        for line, departures in list(self._places.departures.items()):
            for departure in departures if line.kind == "depot" else ():
                time, run = departure
                assert isinstance(run, EmptyRun)
                if time < self._not_before(time) or run not in self._scope.runs:
                    continue
                if (arrival := self._after_run(run, time, time, first=False)) is None:
                    continue
                away = Call(line.place, time, False)
                for group in sorted(self._carried(run)):
                    takes = (Port(line, time, group),) if self._scope.loose_runs else self._leaving(departure, group)
                    move = self._run(takes, group, run, arrival, time)
                    self._add(move._replace(calls=(away, *move.calls), leaves=time))
                priced = self._scope.counts_parts or self._scope.counts_empty_trains
                if priced and self._runs_in_groups and self._scope.convoys:
                    self._add_convoy(Convoy(run, time), line, arrival)

    def _may_end_full(self, depot: str) -> bool:
        return not self._places.cyclic and self._places[depot].limit is not None

    def _add_convoy(self, convoy: Convoy, depot: Line, arrival: _Arrival) -> None:
        run, time = convoy
        aboard, counts = Line("convoy", depot.place, convoy), self._scope.counts_parts
        couples, may_end = self._places[arrival.place].couples, self._may_end_full(depot.place)
        if not (couples or may_end):
            return
        calls = (Call(depot.place, time, False), Call(arrival.place, time + run.seconds, True))
        for group in sorted(self._carried(run)):
            units = tuple(Port(aboard, 0, unit) for unit in singles(group))
            load = Move((), units, group, time, calls=calls, run=run, leaves=time, convoy=convoy)
            if len(units) == 1 or self._places[depot.place].keeps_parts:
                self._add(load._replace(takes=(Port(depot, time, group),), couplings=counts))
            if len(units) == 1 and not self._places.cyclic:
                self._add(load)
            if len(units) == 1 and may_end:
                ending = self._waiting(Line("trips", arrival.place), NEVER, group)
                self._add(Move(units, ending, group, time, convoy=convoy, ends=True))
            if couples and (len(units) == 1 or counts):
                self._add(Move(units, self._part(arrival, group), group, time, couplings=counts, convoy=convoy))
