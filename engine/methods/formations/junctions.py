"""The splits and joins that the timetable orders, and `recouple`."""

from collections import defaultdict
from collections.abc import Iterator

from engine.methods.formations.groups import Group, shares
from engine.methods.formations.moves import Line, Move, Port
from engine.methods.formations.places import Departure
from engine.methods.formations.stations import Arrival, Stations


class Junctions:
    def __init__(self, stations: Stations) -> None:
        self._stations, self._scope, self._places = stations, stations.scope, stations.places
        self._trains = stations.task.trains
        self._number = {train.trips[0].name: j for j, train in enumerate(self._trains) if train.trips}
        self._onward = [self._links_of(j) for j in range(len(self._trains))]
        self.before: dict[int, list[int]] = defaultdict(list)
        for j, links in enumerate(self._onward):
            for later, _ in links:
                self.before[later].append(j)

    def split(self, j: int, arrival: Arrival, group: Group) -> tuple[Port, ...]:
        port, links = Port(Line("arrived", arrival.place, j), 0, group), self._onward[j]
        as_groups = arrival.train is not None and self._stations.runs_in_groups
        recoupling = (self._recouples(j),) * len(links)
        for linked, parts, couplings in self._with_rest(arrival.place, group, recoupling, as_groups=as_groups):
            gives = [
                Port(Line("link", arrival.place, (j, later)), 0, part, periods)
                for (later, periods), part in zip(links, linked, strict=True)
                if any(part)
            ]
            gives += [port for part in parts for port in self._stations.part(arrival, part)]
            self._stations.add(Move((port,), tuple(gives), group, self._trains[j].arrival, couplings=couplings))
        return (port,)

    def joined(self, j: int, group: Group) -> tuple[Port, ...]:
        train, earlier = self._trains[j], self.before[j]
        port = self._stations.gate(Departure(train.departure, j), group)
        for linked, parts, couplings in self._with_rest(train.origin, group, tuple(map(self._recouples, earlier))):
            takes = [
                Port(Line("link", train.origin, (before, j)), 0, part)
                for before, part in zip(earlier, linked, strict=True)
                if any(part)
            ]
            takes += [Port(Line("trips", train.origin), train.departure, part) for part in parts]
            self._stations.add(Move(tuple(takes), (port,), group, train.departure, couplings=couplings))
        return (port,)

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
                for parts in self._stations.partitions(place, rest, as_groups=as_groups):
                    yield linked, parts, (sum(map(any, linked)) + len(parts) - 1) * self._scope.counts_parts
