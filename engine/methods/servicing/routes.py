"""The ways from one trip to another: by standing, by one empty run, or by two through a depot."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

from engine.plan.circulation import Circulation, Hop
from engine.problem.instance import Instance
from engine.problem.records import EmptyRun

UNNUMBERED = -2
"""In place of an empty train that is only being considered."""


def numbered(hops: tuple[Hop, ...], circulation: Circulation) -> tuple[Hop, ...]:
    """With a new empty train for each hop that has none yet."""
    return tuple(hop._replace(train=circulation.new_train()) if hop.train == UNNUMBERED else hop for hop in hops)


class Routes:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.runs: dict[str, dict[str, list[EmptyRun]]] = defaultdict(lambda: defaultdict(list))
        """From a place, to a place."""
        for run in instance.empty_runs:
            self.runs[instance.place(run.origin)][instance.place(run.destination)].append(run)
        self._service_seconds = sorted({round(unit.service_minutes * 60) for unit in instance.unit_types})
        self._paths = cache(self._find_paths)
        self.pass_a_service = cache(self._pass_a_service)

    def between(
        self, origin: str, destination: str, seconds: int, parted: bool, joined: bool
    ) -> Iterator[tuple[Hop, ...]]:
        """Those that fit in `seconds`, from a trip that may be `parted` to one that may be `joined`."""
        instance = self._instance
        leaving, entering, paths = self._paths(origin, destination)
        delay, lead = leaving * parted, entering * joined
        for runs, least in paths:
            if not runs:
                if least + max(delay, lead) <= seconds:
                    yield ()
            elif (spare := seconds - least - delay - lead) >= 0:
                first = (Hop(runs[0], delay, UNNUMBERED),) * (len(runs) - 1)
                soonest, place = delay + (runs[0].seconds if first else 0), instance.at(runs[-1].origin)
                # A run out of a depot leaves just in time, unless it must make room or reach a service.
                waits = [spare] if place.depot else []
                if not first or place.stabling_length is not None or instance.at(destination).service:
                    waits += [0, *(self._service_seconds if place.depot and place.service else ())]
                for wait in dict.fromkeys(wait for wait in waits if wait <= spare):
                    yield (*first, Hop(runs[-1], soonest + wait, UNNUMBERED))

    def _pass_a_service(self, origin: str, destination: str) -> bool:
        stops = [origin, *(run.destination for runs, _ in self._paths(origin, destination)[2] for run in runs)]
        return any(self._instance.at(station).service for station in stops)

    def _find_paths(self, origin: str, destination: str) -> tuple[int, int, list[tuple[tuple[EmptyRun, ...], int]]]:
        """The coupling times at both ends, and each sequence of runs with the least time that it takes."""
        instance = self._instance
        here, there = instance.place(origin), instance.place(destination)
        paths: list[tuple[EmptyRun, ...]] = [(run,) for run in self.runs[here].get(there, ())]
        for depot in (place for place in self.runs[here] if instance.at(place).depot):
            paths += [(first, last) for first in self.runs[here][depot] for last in self.runs[depot].get(there, ())]
        timed = [
            (runs, sum(run.seconds for run in runs) + instance.turn_seconds(runs[-1].destination)) for runs in paths
        ]
        staying = [((), instance.turn_seconds(origin))] if here == there else []
        return instance.coupling_seconds(origin), instance.coupling_seconds(destination), [*staying, *timed]
