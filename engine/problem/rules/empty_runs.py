"""Empty runs: those that are listed, and those worked out from the timetable's own running times."""

from collections.abc import Iterator

from engine.errors import InputError
from engine.limits import MAX_MINUTES, MAX_TABLE_ROWS
from engine.problem.faults import Fault
from engine.problem.instance import Instance
from engine.problem.records import EmptyRun
from engine.problem.rules.depots import known_places


def named(run: EmptyRun) -> str:
    return f"The empty run from {run.origin} to {run.destination}"


def faults(instance: Instance) -> Iterator[Fault]:
    known = known_places(instance) if instance.empty_runs else set()
    seen: set[tuple[str, str]] = set()
    for index, run in enumerate(instance.empty_runs):
        for column, name in (("from", run.origin), ("to", run.destination)):
            if instance.trips and instance.place(name) not in known and not instance.rules.day:
                cause = f"{named(run)} names the unknown station '{name}': no trip starts or ends there."
                yield Fault(cause, "empty_runs", index, column)
        if (run.origin, run.destination) in seen:
            yield Fault(f"{named(run)} is a duplicate: list it once.", "empty_runs", index, "from")
        seen.add((run.origin, run.destination))


def derive_empty_runs(instance: Instance) -> tuple[EmptyRun, ...]:
    """The quickest way between every two connected places, with its km where every leg has them.

    Track that a trip runs over is taken to be usable both ways, in the time of the fastest trip on it.
    The listed runs to and from a depot that has no trips are kept, since no trip tells how far it is.
    """
    import networkx as nx

    track: nx.Graph[str] = nx.Graph()
    for trip in sorted(instance.trips, key=lambda trip: trip.arrival - trip.departure):
        ends = instance.place(trip.origin), instance.place(trip.destination)
        if not track.has_edge(*ends):
            track.add_edge(*ends, seconds=trip.arrival - trip.departure, km=trip.km)
        elif track.edges[ends]["km"] is None:
            track.edges[ends]["km"] = trip.km
    pairs = sum(len(places) * (len(places) - 1) for places in nx.connected_components(track))
    if pairs > MAX_TABLE_ROWS:
        raise InputError(
            f"The timetable connects {pairs:,} pairs of stations; the limit for empty runs is "
            f"{MAX_TABLE_ROWS:,}. List the useful runs in empty_runs.csv instead."
        )
    runs = []
    for origin in sorted(track):
        before, seconds = nx.dijkstra_predecessor_and_distance(track, origin, MAX_MINUTES * 60, "seconds")
        km: dict[str, float | None] = {origin: 0}
        # Places come nearest first, so the one before each has its distance already.
        for place in list(seconds)[1:]:
            so_far, leg = km[before[place][0]], track[before[place][0]][place]["km"]
            km[place] = None if so_far is None or leg is None else round(so_far + leg, 3)
        runs += [
            EmptyRun(origin, place, _minutes(seconds[place]), km[place]) for place in sorted(seconds) if place != origin
        ]
    listed = ((run, map(instance.place, (run.origin, run.destination))) for run in instance.empty_runs)
    return (*runs, *(run for run, places in listed if not all(place in track for place in places)))


def _minutes(seconds: float) -> float:
    # Two decimals still round to the same second.
    return round(seconds / 60, 2) if seconds % 60 else int(seconds // 60)
