"""Which duty each unit works next, where a cyclic plan does not say."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from engine.problem.instance import Instance
from engine.studies.own_plan.rosters import Clock, Roster
from engine.studies.own_plan.ways import Ways

_LATE, _ASTRAY = 10**9, 10**12


class _End(NamedTuple):
    """Where and when a duty ends, on the next period's clock."""

    station: str
    time: int
    may_move: bool
    bound_for: tuple[str, ...]
    """The trips that the timetable has it run on as."""


def link_nights(instance: Instance, rosters: Sequence[Roster], clock: Clock, ways: Ways) -> list[int]:
    """For each duty the next. Stated links stand; the others have the fewest faults, then the least empty running."""
    return _Night(instance, rosters, clock, ways).link()


class _Night:
    def __init__(self, instance: Instance, rosters: Sequence[Roster], clock: Clock, ways: Ways) -> None:
        self._instance, self._rosters, self._clock, self._ways = instance, rosters, clock, ways
        position = {roster.unit: n for n, roster in enumerate(rosters)}
        self._next = {n: position[r.next_unit] for n, r in enumerate(rosters) if r.next_unit is not None}
        taken = set(self._next.values())
        working = [n for n, roster in enumerate(rosters) if roster.trips]
        self._ends = {n: self._end(rosters[n]) for n in working if n not in self._next}
        self._starts = sorted((n for n in working if n not in taken), key=self._start_time)
        self._idle = [n for n, r in enumerate(rosters) if not r.trips and n not in taken and n not in self._next]

    def link(self) -> list[int]:
        self._follow_timetable()
        arrivals: dict[str, dict[int, int]] = defaultdict(dict)
        for unit_type in dict.fromkeys(self._rosters[n].unit_type for n in self._ends):
            for n, place, ready in self._destinations(unit_type):
                arrivals[place][n] = ready
        groups: dict[str, list[int]] = defaultdict(list)
        for n in self._starts:
            groups[self._rosters[n].trips[0].name].append(n)
        for group in groups.values():
            self._form_train(group, arrivals[self._start_place(group[0])])
        self._next |= {n: n for n in self._idle}
        taken = set(self._next.values())
        free = [n for n in range(len(self._rosters)) if n not in taken]
        for n, roster in enumerate(self._rosters):
            if n not in self._next:
                self._next[n] = min(free, key=lambda other: self._rosters[other].unit_type != roster.unit_type)
                free.remove(self._next[n])
        return [self._next[n] for n in range(len(self._rosters))]

    def _end(self, roster: Roster) -> _End:
        trip = roster.trips[-1]
        station, time = trip.destination, trip.arrival
        for stated in roster.runs.get(trip.name, ()):
            station, time = stated.run.destination, max(time, stated.departure or 0) + stated.run.seconds
        time += self._clock.shift(trip) - self._instance.period
        return _End(station, time, trip.name not in roster.runs, self._instance.next_trips(trip))

    def _start_time(self, n: int) -> int:
        return self._clock.departure(self._rosters[n].trips[0])

    def _start_place(self, n: int) -> str:
        return self._instance.place(self._rosters[n].trips[0].origin)

    def _follow_timetable(self) -> None:
        for n, end in list(self._ends.items()):
            for later in self._starts if end.bound_for else ():
                roster = self._rosters[later]
                if roster.trips[0].name in end.bound_for and roster.unit_type == self._rosters[n].unit_type:
                    self._join(n, later, self._ends.pop(n).time)
                    self._starts.remove(later)
                    break

    def _destinations(self, unit_type: str | None) -> Iterator[tuple[int, str, int]]:
        """Where each unit spends the night and when it is ready there: a least-cost flow along each place's morning."""
        import networkx as nx

        ends: dict[_End, list[int]] = defaultdict(list)
        for n, end in self._ends.items():
            if self._rosters[n].unit_type == unit_type:
                ends[end].append(n)
        mornings: dict[str, list[int]] = defaultdict(list)
        for n in self._starts:
            if self._rosters[n].unit_type == unit_type:
                mornings[self._start_place(n)].append(n)
        graph: nx.DiGraph[Hashable] = nx.DiGraph()
        graph.add_node("astray", demand=sum(map(len, ends.values())) - sum(map(len, mornings.values())))
        for starts in mornings.values():
            graph.add_nodes_from(starts, demand=1)
            graph.add_edges_from(pairwise(starts))
            graph.add_edge("astray", starts[0])
        for end, units in ends.items():
            graph.add_node(end, demand=-len(units))
            graph.add_edge(end, "astray", weight=_ASTRAY)
            for place, starts in mornings.items():
                ways = self._ways.between(end.station, place)
                if delays := [self._ways.seconds(end.station, way) for way in ways if end.may_move or not way]:
                    ready, running = end.time + min(delays), 0 if not ways[0] else 1 + min(delays)
                    graph.add_edge(end, starts[0], weight=_LATE + running, place=place, ready=ready)
                    if (first := next((n for n in starts if self._start_time(n) >= ready), None)) is not None:
                        graph.add_edge(end, first, weight=running, place=place, ready=ready)
        flow = nx.min_cost_flow(graph)
        for end, units in ends.items():
            edges = [graph[end][start] for start, count in flow[end].items() if start != "astray" for _ in range(count)]
            yield from ((n, edge["place"], edge["ready"]) for n, edge in zip(units, edges, strict=False))

    def _form_train(self, group: list[int], waiting: dict[int, int]) -> None:
        """Takes units that are ready, and if it can a train that came in with just these units."""
        departure = self._start_time(group[0])
        wanted = sorted(str(self._rosters[n].unit_type) for n in group)
        came_in: dict[str, list[str]] = defaultdict(list)
        for n in waiting:
            came_in[self._rosters[n].trips[-1].name].append(str(self._rosters[n].unit_type))

        def preference(n: int) -> tuple[bool, bool, int, str]:
            trip, late = self._rosters[n].trips[-1].name, waiting[n] > departure
            return late, sorted(came_in[trip]) != wanted, -waiting[n] if late else waiting[n], trip

        for later in group:
            alike = [n for n in waiting if self._rosters[n].unit_type == self._rosters[later].unit_type]
            if alike:
                chosen = min(alike, key=preference)
                self._join(chosen, later, waiting.pop(chosen))

    def _join(self, n: int, later: int, ready: int) -> None:
        """A unit that is still under way takes an idle duty in between, if the plan has one."""
        for idle in [i for i in self._idle if self._rosters[i].unit_type == self._rosters[n].unit_type]:
            if ready > self._start_time(later):
                self._idle.remove(idle)
                self._next[n], n, ready = idle, idle, ready - self._instance.period
        self._next[n] = later
