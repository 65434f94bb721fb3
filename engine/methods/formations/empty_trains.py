"""Empty trains: those that leave as soon as a trip has arrived, and those out of a depot."""

from collections import defaultdict

from engine.methods.formations.groups import Group, singles
from engine.methods.formations.moves import Call, Convoy, Line, Move, Port
from engine.methods.formations.places import NEVER
from engine.methods.formations.stations import Arrival, Stations
from engine.problem.records import EmptyRun


class EmptyTrains:
    def __init__(self, stations: Stations) -> None:
        self._stations, self._scope, self._places = stations, stations.scope, stations.places
        self._task, self._instance, self._trains = stations.task, stations.task.instance, stations.task.trains
        runs = self._places.runs
        self._runs = {place: [run for run in runs[place] if run in self._scope.runs] for place in runs}
        self._queued: dict[str, dict[Group, int]] = defaultdict(dict)

    def add_after_trip(self, port: Port, j: int, delay: int) -> None:
        """A run leaves at once. Unless its arrival time matters, the units join a queue and share later runs' moves."""
        train = self._trains[j]
        place, leaves = train.destination, self._not_before(train.arrival + delay)
        away, queues = Call(place, leaves, False), False
        for run in self._runs[place]:
            if self._may_queue(run) and leaves > train.departure:
                queues = True
            elif arrival := self._after_run(run, leaves, train.departure + 1, first=True):
                move = self._run((port,), port.group, run, arrival, leaves)
                self._stations.add(move._replace(calls=(away, *move.calls), leaves=leaves))
        if queues:
            time, periods = self._places.within(leaves)
            self._queued[place][port.group] = min(time, self._queued[place].get(port.group, NEVER))
            queue = Port(Line("queue", place), time, port.group, periods)
            self._stations.add(Move((port,), (queue,), port.group, leaves, calls=(away,), leaves=leaves))

    def add_queued(self) -> None:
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
                            self._stations.add(
                                self._run((Port(Line("queue", place), time, group),), group, run, arrival, time)
                            )
                    later = arrival

    def add_from_depots(self) -> None:
        for line, departures in list(self._places.departures.items()):
            for departure in departures if line.kind == "depot" else ():
                time, run = departure
                assert isinstance(run, EmptyRun)
                if time < self._not_before(time) or run not in self._scope.runs:
                    continue
                if (arrival := self._after_run(run, time, time, first=False)) is None:
                    continue
                away = Call(line.place, time, False)
                for group in sorted(self._stations.carried(run)):
                    takes = (
                        (Port(line, time, group),)
                        if self._scope.loose_runs
                        else self._stations.leaving(departure, group)
                    )
                    move = self._run(takes, group, run, arrival, time)
                    self._stations.add(move._replace(calls=(away, *move.calls), leaves=time))
                priced = self._scope.counts_parts or self._scope.counts_empty_trains
                if priced and self._stations.runs_in_groups and self._scope.convoys:
                    self._add_convoy(Convoy(run, time), line, arrival)

    def _after_run(self, run: EmptyRun, leaves: int, not_before: int, *, first: bool) -> Arrival | None:
        """None where the run leads nowhere. Only a unit's `first` run may be followed by one out of a depot."""
        arrives = leaves + run.seconds
        ready = max(arrives + self._instance.turn_seconds(run.destination), not_before)
        arrival = self._stations.arrival(
            self._instance.place(run.destination), arrives, ready, max(arrives, not_before) if first else None
        )
        makes_room = self._places[self._instance.place(run.origin)].limit is not None
        return arrival if arrival.ways and (makes_room or arrival.ways[0].whole != NEVER) else None

    def _run(self, takes: tuple[Port, ...], group: Group, run: EmptyRun, arrival: Arrival, time: int) -> Move:
        # Arrivals that differ only by whole periods share their moves.
        periods = self._places.within(min(way.whole for way in arrival.ways))[1]
        shift = periods * self._places.period
        ways = tuple(way._replace(whole=way.whole - shift, parted=way.parted - shift) for way in arrival.ways)
        ports = (self._stations.regrouping if self._scope.loose_runs else self._stations.landing)(
            arrival._replace(ways=ways), group
        )
        gives = tuple(port._replace(periods=port.periods + periods) for port in ports)
        calls = (Call(arrival.place, time + run.seconds, True),)
        return Move(takes, gives, group, time, calls=calls, run=run, empty_trains=not self._scope.loose_runs)

    def _not_before(self, time: int) -> int:
        return time if self._task.not_before is None else max(time, self._task.not_before)

    def _may_queue(self, run: EmptyRun) -> bool:
        serves = self._stations.services and self._instance.at(run.destination).service
        return not serves and self._places[self._instance.place(run.destination)].limit is None

    def _may_end_full(self, depot: str) -> bool:
        return not self._places.cyclic and self._places[depot].limit is not None

    def _add_convoy(self, convoy: Convoy, depot: Line, arrival: Arrival) -> None:
        run, time = convoy
        aboard, counts = Line("convoy", depot.place, convoy), self._scope.counts_parts
        couples, may_end = self._places[arrival.place].couples, self._may_end_full(depot.place)
        if not (couples or may_end):
            return
        calls = (Call(depot.place, time, False), Call(arrival.place, time + run.seconds, True))
        for group in sorted(self._stations.carried(run)):
            units = tuple(Port(aboard, 0, unit) for unit in singles(group))
            load = Move((), units, group, time, calls=calls, run=run, leaves=time, convoy=convoy)
            if len(units) == 1 or self._places[depot.place].keeps_parts:
                self._stations.add(load._replace(takes=(Port(depot, time, group),), couplings=counts))
            if len(units) == 1 and not self._places.cyclic:
                self._stations.add(load)
            if len(units) == 1 and may_end:
                ending = self._stations.waiting(Line("trips", arrival.place), NEVER, group)
                self._stations.add(Move(units, ending, group, time, convoy=convoy, ends=True))
            if couples and (len(units) == 1 or counts):
                self._stations.add(
                    Move(units, self._stations.part(arrival, group), group, time, couplings=counts, convoy=convoy)
                )
