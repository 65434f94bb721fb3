"""Where a unit can go next: a timeline of departures at each place, and the empty runs between places.

Turn times, `same_as`, `cyclic` and empty runs all live here. The size is linear in the trips for a
given number of stations, since no trip is ever joined to another trip directly.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from engine.errors import InputError
from engine.limits import MAX_EMPTY_RUN_LINKS
from engine.problem.instance import Instance
from engine.problem.records import EmptyRun
from engine.problem.trains import Train, run_seconds, trains_of

OUTSIDE = -1
"""The tail of an arc that starts a duty, and the head of one that ends it."""


class Arc(NamedTuple):
    tail: int
    head: int
    days: int = 0
    """Units that a flow of one ties up: 1 where a duty starts, and in a cyclic day the days it crosses."""


class Landing(NamedTuple):
    node: int
    days: int


@dataclass(frozen=True)
class Link:
    """An empty run after `last_train`, or after an earlier arrival at the same place."""

    arc: int
    run: EmptyRun
    last_train: int


class Network:
    """A time-space network. Arc `j` is train `j`; the later arcs wait, start duties or run empty.

    Units enter a place's timeline at the first departure they are ready for. Departures with no such
    entry between them share a node. Where empty runs leave a place, its arrivals first join a second
    timeline, from which a unit either stays or makes one run: so two runs can never follow each other.
    """

    def __init__(
        self,
        instance: Instance,
        trains: Sequence[Train] | None = None,
        *,
        cyclic: bool | None = None,
        empty_runs: bool = True,
    ) -> None:
        self.instance = instance
        self.trains = list(trains_of(instance) if trains is None else trains)
        self.cyclic = instance.rules.cyclic if cyclic is None else cyclic
        self._day_start = min((train.departure for train in self.trains), default=0)
        times: dict[str, set[int]] = defaultdict(set)
        for train in self.trains:
            times[train.origin].add(train.departure)
        self._times = {place: sorted(times[place]) for place in times}
        self.runs = self._best_runs() if empty_runs else {}
        """The empty runs from each place, but for those that another beats in both time and cost."""
        self.node_place: list[str] = []
        self.timeline: dict[str, range] = {}
        self.arcs: list[Arc] = []
        self.links: list[Link] = []
        self.stand: dict[str, int] = {}
        """The arc of the units that stand at a place as the day begins."""
        self.stay: dict[int, int] = {}
        """Train to the arc of its units that make no empty run; only where they could make one."""
        self.queue: dict[str, list[int]] = {}
        """The trains that arrive at a place with empty runs, in the order of its arrival timeline."""
        self._build()

    @property
    def node_count(self) -> int:
        return len(self.node_place)

    def landing(self, train: Train, run: EmptyRun | None = None) -> Landing:
        """Where the train's units can next depart: at its destination, or after an empty run."""
        slot, days = self._slot(train, run)
        return Landing(OUTSIDE if slot == OUTSIDE else self._node_of_slot[self._end(train, run)][slot], days)

    def departure_node(self, place: str, time: int) -> int:
        return self._node_of_slot[place][bisect_left(self._times[place], time)]

    def _end(self, train: Train, run: EmptyRun | None) -> str:
        return self.instance.place(run.destination) if run else train.destination

    def _slot(self, train: Train, run: EmptyRun | None) -> tuple[int, int]:
        times = self._times.get(self._end(train, run))
        if not times:
            return OUTSIDE, 0
        ready = train.ready_after(run, self.instance) if run else train.ready
        if not self.cyclic:
            slot = bisect_left(times, ready)
            return (slot if slot < len(times) else OUTSIDE), 0
        days, rest = divmod(ready - self._day_start, self.instance.period)
        slot = bisect_left(times, self._day_start + rest)
        return (slot, days) if slot < len(times) else (0, days + 1)

    def _best_runs(self) -> dict[str, list[EmptyRun]]:
        instance = self.instance
        by_distance = any(unit.cost_per_km for unit in instance.unit_types)
        longest_turn: dict[str, int] = defaultdict(int)
        for train in self.trains:
            longest_turn[train.destination] = max(longest_turn[train.destination], train.ready - train.arrival)
        runs: dict[str, list[EmptyRun]] = defaultdict(list)
        shortest: dict[tuple[str, str], float] = {}
        for run in sorted(instance.empty_runs, key=lambda run: (run_seconds(run, instance), run.km or 0)):
            origin, destination = ends = instance.place(run.origin), instance.place(run.destination)
            km = (run.km or 0) if by_distance else 0
            # Within a place, a run can only help by leading to a name with a shorter turn.
            helps = origin != destination or run_seconds(run, instance) < longest_turn[origin]
            if helps and destination in self._times and km < shortest.get(ends, math.inf):
                shortest[ends] = km
                runs[origin].append(run)
        return dict(runs)

    def _useful_runs(self, origin: str) -> Iterator[tuple[int, EmptyRun]]:
        """Of the arrivals that reach the same departure by one run, only the last needs an arc."""
        for run in self.runs[origin]:
            later = None
            for j in reversed(self.queue[origin]):
                slot = self._slot(self.trains[j], run)
                if slot != later and slot[0] != OUTSIDE:
                    yield j, run
                later = slot

    def _build(self) -> None:
        trains = self.trains
        for j in sorted(range(len(trains)), key=lambda j: (trains[j].arrival, trains[j].departure)):
            if trains[j].destination in self.runs and trains[j].may_run_empty:
                self.queue.setdefault(trains[j].destination, []).append(j)
        useful: list[tuple[int, EmptyRun]] = []
        for origin in self.queue:
            useful += self._useful_runs(origin)
            if len(useful) * len(self.instance.unit_types) > MAX_EMPTY_RUN_LINKS:
                raise InputError(
                    f"The empty runs give more than {MAX_EMPTY_RUN_LINKS:,} choices, which is the limit. "
                    "List only the runs that the railway would make, such as those under an hour."
                )
        self._lay_timelines(useful)
        arrival_node = {}
        for place, queue in self.queue.items():
            for j in queue:
                arrival_node[j] = self.node_count
                self.node_place.append(place)
        for j, train in enumerate(trains):
            tail = self.departure_node(train.origin, train.departure)
            self.arcs.append(Arc(tail, arrival_node[j]) if j in arrival_node else Arc(tail, *self.landing(train)))
        for place, nodes in self.timeline.items():
            self.stand[place] = len(self.arcs)
            self.arcs.append(Arc(nodes[-1] if self.cyclic else OUTSIDE, nodes[0], 1))
            self.arcs += [Arc(node, node + 1) for node in nodes[:-1]]
            if not self.cyclic:
                self.arcs.append(Arc(nodes[-1], OUTSIDE))
        for queue in self.queue.values():
            self.arcs += [Arc(arrival_node[j], arrival_node[j] + 1) for j in queue[:-1]]
            for j in queue:
                self.stay[j] = len(self.arcs)
                self.arcs.append(Arc(arrival_node[j], *self.landing(trains[j])))
        for j, run in useful:
            self.links.append(Link(len(self.arcs), run, j))
            self.arcs.append(Arc(arrival_node[j], *self.landing(trains[j], run)))

    def _lay_timelines(self, useful_runs: list[tuple[int, EmptyRun]]) -> None:
        entries: dict[str, set[int]] = {place: {0} for place in self._times}
        for j, run in [*((j, None) for j in range(len(self.trains))), *useful_runs]:
            if (place := self._end(self.trains[j], run)) in entries:
                entries[place].add(self._slot(self.trains[j], run)[0])
        self._node_of_slot: dict[str, list[int]] = {}
        for place, times in self._times.items():
            first, nodes = self.node_count, []
            for slot in range(len(times)):
                if slot in entries[place]:
                    self.node_place.append(place)
                nodes.append(self.node_count - 1)
            self._node_of_slot[place] = nodes
            self.timeline[place] = range(first, self.node_count)
