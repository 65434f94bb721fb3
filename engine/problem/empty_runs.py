"""Empty runs worked out from the timetable's own running times."""

from engine.errors import InputError
from engine.limits import MAX_MINUTES, MAX_TABLE_ROWS
from engine.problem.instance import EmptyRun, Instance


def derive_empty_runs(instance: Instance) -> tuple[EmptyRun, ...]:
    """The quickest way between every two connected places, with its km where every leg has them.

    Track that a trip runs over is taken to be usable both ways, in the time of the fastest trip on it.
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
    return tuple(runs)


def _minutes(seconds: float) -> float:
    # Two decimals still round to the same second.
    return round(seconds / 60, 2) if seconds % 60 else int(seconds // 60)
