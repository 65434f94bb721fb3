"""Trips joined by `next_trip` run as one train, which is what the methods assign compositions to."""

from dataclasses import dataclass

from engine.problem.instance import Instance
from engine.problem.records import EmptyRun, Trip


@dataclass(frozen=True, slots=True)
class Train:
    """One trip, or a through train of several. In a cyclic timetable it departs within the first period."""

    trips: tuple[Trip, ...]
    origin: str
    destination: str
    departure: int
    arrival: int
    ready: int
    """When its units may leave `destination` again."""
    may_run_empty: bool = True
    onward: tuple[str, ...] = ()
    """The trips that it splits into, joins or runs on as with `recouple`. Its units are then ready on arrival."""

    def ready_after(self, run: EmptyRun, instance: Instance) -> int:
        """When a unit that runs empty straight after this train may leave the run's destination."""
        return max(self.arrival + run_seconds(run, instance), self.departure + 1)


def run_seconds(run: EmptyRun, instance: Instance) -> int:
    """An empty run with the turn that follows it."""
    return run.seconds + instance.turn_seconds(run.destination)


def day_start(instance: Instance) -> int:
    """The first departure. A cyclic timetable's period runs from here."""
    return min(trip.departure for trip in instance.trips)


def trains_of(instance: Instance) -> list[Train]:
    """All trains, by departure."""
    start, period = day_start(instance), instance.period
    continuations = {instance.through(trip) for trip in instance.trips if trip.next_trip}
    trains = []
    for first in instance.trips:
        if first.name in continuations:
            continue
        departure = start + (first.departure - start) % period if instance.rules.cyclic else first.departure
        trips, arrival = [first], departure + first.arrival - first.departure
        while trips[-1].next_trip and (name := instance.through(trips[-1])):
            following = instance.trip_by_name[name]
            wait = following.departure - trips[-1].arrival
            arrival += (wait % period if instance.rules.cyclic else wait) + following.arrival - following.departure
            trips.append(following)
        onward = instance.next_trips(trips[-1])
        # A train takes at least a second, or trips of no duration could hand a unit round in a circle.
        ready = max(arrival + (0 if onward else instance.turn_seconds(trips[-1].destination)), departure + 1)
        origin, destination = instance.place(first.origin), instance.place(trips[-1].destination)
        trains.append(Train(tuple(trips), origin, destination, departure, arrival, ready, onward=onward))
    return sorted(trains, key=lambda train: (train.departure, train.trips[0].name))


def connected_groups(instance: Instance, trains: list[Train]) -> list[list[int]]:
    """The trains of each network that shares no unit with the others, largest first."""
    # A few lines in place of networkx, whose import takes as long as a small solve.
    network: dict[str, set[str]] = {}
    runs = ((instance.place(run.origin), instance.place(run.destination)) for run in instance.empty_runs)
    for ends in {(train.origin, train.destination) for train in trains}.union(runs):
        smaller, larger = sorted((network.setdefault(place, {place}) for place in ends), key=len)
        if smaller is not larger:
            larger |= smaller
            network.update(dict.fromkeys(smaller, larger))
    groups: dict[int, list[int]] = {}
    for j, train in enumerate(trains):
        groups.setdefault(id(network[train.origin]), []).append(j)
    return sorted(groups.values(), key=len, reverse=True)
