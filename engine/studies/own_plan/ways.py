"""How a unit can get from where one trip ends to where the next begins."""

from collections import defaultdict
from itertools import chain

from engine.problem.instance import Instance
from engine.problem.records import EmptyRun

Way = tuple[EmptyRun, ...]
"""No run, one, or two by way of a depot."""


class Ways:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._runs: dict[str, dict[str, list[EmptyRun]]] = defaultdict(lambda: defaultdict(list))
        for run in instance.empty_runs:
            self._runs[instance.place(run.origin)][instance.place(run.destination)].append(run)
        self._depots = sorted(place for place in self._runs if instance.at(place).depot)

    def seconds(self, station: str, way: Way) -> int:
        """From the arrival at `station` until the unit may leave on a trip."""
        return sum(run.seconds for run in way) + self._instance.turn_seconds(way[-1].destination if way else station)

    def between(self, station: str, target: str) -> list[Way]:
        """Every way, the one to prefer first: staying, then the fewest runs, then the shortest."""
        origin, destination = self._instance.place(station), self._instance.place(target)
        leaving = self._runs[origin]
        direct = ((run,) for run in leaving.get(destination, ()))
        by_depot = (
            (first, second)
            for depot in self._depots
            for first in leaving.get(depot, ())
            for second in self._runs[depot].get(destination, ())
        )
        ways: list[Way] = [()] if origin == destination else []
        return ways + sorted(
            chain(direct, by_depot),
            key=lambda way: (len(way), sum(run.km or 0 for run in way), self.seconds(station, way)),
        )

    def best(self, station: str, target: str, within: int) -> Way:
        """The first way that is in time, or else the least late, so that the fault names the delay."""
        ways = self.between(station, target)
        return min(ways, key=lambda way: max(0, self.seconds(station, way) - within), default=())
