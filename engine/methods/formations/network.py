"""Every move that the rules allow."""

from collections.abc import Iterator

from engine.methods.formations.empty_trains import EmptyTrains
from engine.methods.formations.junctions import Junctions
from engine.methods.formations.moves import Call, Move
from engine.methods.formations.places import Departure, Places
from engine.methods.formations.scope import Scope
from engine.methods.formations.stations import Stations
from engine.methods.model.task import Task


def all_moves(task: Task, scope: Scope, places: Places) -> list[Move]:
    stations = Stations(task, scope, places)
    junctions, empty_trains = Junctions(stations), EmptyTrains(stations)
    stations.run_empty = empty_trains.add_after_trip
    for j in range(len(task.trains)):
        _add_train(stations, junctions, j)
    empty_trains.add_queued()
    empty_trains.add_from_depots()
    return stations.moves


def _add_train(stations: Stations, junctions: Junctions, j: int) -> None:
    """A move for each of its compositions."""
    task, train = stations.task, stations.task.trains[j]
    calls, ready = tuple(_calls(task, j)), train.ready
    if train.onward:
        # Only the units that run on are spared the turn.
        ready = max(ready, train.arrival + task.instance.turn_seconds(train.trips[-1].destination))
    may_run = j if train.may_run_empty and stations.places.runs.get(train.destination) else None
    leaves = max(train.arrival, train.departure + 1)
    arrival = stations.arrival(train.destination, train.arrival, ready, leaves, may_run)
    for group in stations.scope.compositions[j]:
        if not any(group):
            stations.add(Move((), (), group, train.departure, j))
            continue
        if j in junctions.before:
            takes = junctions.joined(j, group)
        else:
            takes = stations.leaving(Departure(train.departure, j), group)
        if train.onward:
            gives = junctions.split(j, arrival, group)
        else:
            gives = stations.landing(arrival, group, parted=j in task.must_split)
        stations.add(Move(takes, gives, group, train.departure, j, calls=calls))


def _calls(task: Task, j: int) -> Iterator[Call]:
    instance, train = task.instance, task.trains[j]
    if j in task.given:
        yield from (Call(train.origin, train.departure, False), Call(train.destination, train.arrival, True))
        return
    time = train.departure
    for trip in train.trips:
        time += (trip.departure - time) % instance.period if instance.rules.cyclic else trip.departure - time
        yield Call(instance.place(trip.origin), time, False)
        time += trip.arrival - trip.departure
        yield Call(instance.place(trip.destination), time, True)
