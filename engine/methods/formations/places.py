"""What can leave each place and when, and how the coupling rules make its units wait."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from engine.methods.formations.moves import Line
from engine.methods.model.task import OFF_NETWORK
from engine.problem.instance import Instance
from engine.problem.records import EmptyRun
from engine.problem.trains import Train

NEVER = 2**60
"""The time of the next departure, where an open day has none."""


class Departure(NamedTuple):
    time: int
    what: int | EmptyRun
    """A train's number, or a run out of a depot."""


@dataclass(frozen=True)
class Place:
    couples: bool
    extra: int
    """Seconds that a unit loses if it does not pass from one whole train to another."""
    keeps_parts: bool
    """Units wait in the groups they came in. Otherwise they wait one by one, which is a far smaller model."""
    limit: float | None
    is_depot: bool


class Places:
    def __init__(self, instance: Instance, trains: Sequence[Train], *, counts_parts: bool, couples: bool) -> None:
        self._instance, self._trains, self._counts_parts = instance, trains, counts_parts
        self._couples = couples
        self.cyclic, self.period = instance.rules.cyclic, instance.period
        self.start = min(train.departure for train in trains)
        self._places: dict[str, Place] = {OFF_NETWORK: Place(True, 0, False, None, False)}
        self.runs: dict[str, list[EmptyRun]] = defaultdict(list)
        for run in instance.empty_runs:
            self.runs[instance.place(run.origin)].append(run)
        self.departures: dict[Line, list[Departure]] = defaultdict(list)
        for j, train in sorted(enumerate(trains), key=lambda item: item[1].departure):
            self.departures[Line("trips", train.origin)].append(Departure(train.departure, j))
        for place in [place for place in self.runs if self[place].is_depot]:
            leaving = {Departure(self.within(t)[0], run): None for run in self.runs[place] for t in self._times_of(run)}
            self.departures[Line("depot", place)] = sorted(leaving, key=lambda departure: departure.time)
        self._times = {line: [departure.time for departure in listed] for line, listed in self.departures.items()}

    def __getitem__(self, name: str) -> Place:
        if name not in self._places:
            station = self._instance.at(name)
            couples = self._couples and bool(station.coupling)
            extra = self._instance.coupling_seconds(name) if couples else 0
            keeps_parts = self._counts_parts or not couples
            self._places[name] = Place(couples, extra, keeps_parts, station.stabling_length, station.depot)
        return self._places[name]

    def within(self, time: int) -> tuple[int, int]:
        """The same moment in the first period, and how many periods later `time` is."""
        periods = (time - self.start) // self.period if self.cyclic and time != NEVER else 0
        return time - periods * self.period, periods

    def next_departure(self, line: Line, ready: int) -> int:
        times = self._times.get(line)
        if not times:
            return NEVER
        time, periods = self.within(ready)
        if (at := bisect_left(times, time)) < len(times):
            return times[at] + periods * self.period
        return times[0] + (periods + 1) * self.period if self.cyclic else NEVER

    def departures_between(self, line: Line, first: int, end: int) -> Iterator[tuple[Departure, int]]:
        """From `first` up to `end`, each with the periods by which it is later than its own time."""
        while first < end:
            time, periods = self.within(first)
            times = self._times[line]
            for departure in self.departures[line][bisect_left(times, time) : bisect_left(times, time + 1)]:
                yield departure, periods
            first = self.next_departure(line, first + 1)

    def _times_of(self, run: EmptyRun) -> Iterator[int]:
        """A train loses nothing by leaving a depot later, until it misses a trip or its siding is needed."""
        instance = self._instance
        depot, station = instance.place(run.origin), instance.place(run.destination)
        ahead = run.seconds + instance.turn_seconds(run.destination)
        for departure in self.departures.get(Line("trips", station), ()):
            yield from (departure.time - ahead - extra for extra in (0, self[station].extra))
        if self[depot].limit is not None:
            turns = {
                instance.turn_seconds(other.destination)
                for other in instance.empty_runs
                if instance.at(other.origin).depot
            }
            for departure in self.departures.get(Line("trips", depot), ()):
                yield from (departure.time - turn - extra for turn in turns for extra in (0, self[depot].extra))
            for train in self._trains:
                if train.destination == depot:
                    yield train.arrival
                for inward in self.runs.get(train.destination, ()):
                    if instance.place(inward.destination) == depot:
                        yield from (
                            train.arrival + extra + inward.seconds for extra in (0, self[train.destination].extra)
                        )
