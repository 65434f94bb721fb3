"""Trips joined by `next_trip` run as one train, which is what the methods assign compositions to."""

from dataclasses import dataclass

from engine.problem.instance import DAY, EmptyRun, Instance, Trip


@dataclass(frozen=True, slots=True)
class Train:
    """One trip, or a through train of several. In a cyclic timetable it departs within the first 24 hours."""

    trips: tuple[Trip, ...]
    origin: str
    destination: str
    departure: int
    arrival: int
    ready: int
    """When its units may leave `destination` again."""
    may_run_empty: bool = True

    def ready_after(self, run: EmptyRun, instance: Instance) -> int:
        """When a unit that runs empty straight after this train may leave the run's destination."""
        return max(self.arrival + run_seconds(run, instance), self.departure + 1)


def run_seconds(run: EmptyRun, instance: Instance) -> int:
    """An empty run with the turn that follows it."""
    return round(run.minutes * 60) + instance.turn_seconds(run.destination)


def day_start(instance: Instance) -> int:
    """The first departure. A cyclic timetable's day runs for 24 hours from here."""
    return min(trip.departure for trip in instance.trips)


def trains_of(instance: Instance) -> list[Train]:
    """All trains, by departure."""
    start = day_start(instance)
    continuations = {trip.next_trip for trip in instance.trips}
    trains = []
    for first in instance.trips:
        if first.name in continuations:
            continue
        departure = start + (first.departure - start) % DAY if instance.rules.cyclic else first.departure
        trips, arrival = [first], departure + first.arrival - first.departure
        while (name := trips[-1].next_trip) is not None:
            onward = instance.trip_by_name[name]
            wait = onward.departure - trips[-1].arrival
            arrival += (wait % DAY if instance.rules.cyclic else wait) + onward.arrival - onward.departure
            trips.append(onward)
        # A train takes at least a second, or trips of no duration could hand a unit round in a circle.
        ready = max(arrival + instance.turn_seconds(trips[-1].destination), departure + 1)
        origin, destination = instance.place(first.origin), instance.place(trips[-1].destination)
        trains.append(Train(tuple(trips), origin, destination, departure, arrival, ready))
    return sorted(trains, key=lambda train: (train.departure, train.trips[0].name))


def connected_groups(instance: Instance, trains: list[Train]) -> list[list[int]]:
    """The trains of each network that shares no unit with the others, largest first."""
    import networkx as nx  # Slow to load, and the solver processes never need it.

    graph: nx.Graph[str] = nx.Graph()
    graph.add_edges_from(dict.fromkeys((train.origin, train.destination) for train in trains))
    graph.add_edges_from((instance.place(r.origin), instance.place(r.destination)) for r in instance.empty_runs)
    number = {place: n for n, places in enumerate(nx.connected_components(graph)) for place in places}
    groups: dict[int, list[int]] = {}
    for j, train in enumerate(trains):
        groups.setdefault(number[train.origin], []).append(j)
    return sorted(groups.values(), key=len, reverse=True)
