"""The stations of a line in order, with their distances: the vertical axis of a time and distance chart.

A timetable states only where trips begin and end, so the order is inferred from how long they are.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median
from typing import Literal

import networkx as nx

from engine.errors import InputError
from engine.problem.instance import Instance
from engine.problem.records import Trip

_LONGEST_STOP = 10 * 60
_USUALLY = 0.7


@dataclass(frozen=True)
class Corridor:
    name: str
    positions: dict[str, float]
    """Each place's distance from the first, in that order."""
    measure: Literal["km", "min"]
    """Without km for every trip, distances are usual running times."""
    trips: tuple[Trip, ...]
    """Dated, by departure."""


def corridors(instance: Instance) -> list[Corridor]:
    """One for each line, the busiest first."""
    instance = instance.dated
    lines: dict[str, list[Trip]] = defaultdict(list)
    for trip in instance.trips:
        lines[trip.line_name or trip.line].append(trip)
    unnamed = "Other trips" if len(lines) > 1 else "All trips"
    found = [_corridor(instance, name or unnamed, trips) for name, trips in lines.items()]
    return sorted(found, key=lambda corridor: -len(corridor.trips))


def corridor_between(instance: Instance, one: str, other: str) -> Corridor:
    """The trips of any line between two stations, or else along the quickest way. Raises InputError."""
    instance = instance.dated
    links = _links(instance, instance.trips, "min")
    start, end = instance.place(one), instance.place(other)
    if start == end or start not in links or end not in links or not nx.has_path(links, start, end):
        raise InputError(f"No trips lead from '{one}' to '{other}'.")
    way = [start, end] if links.has_edge(start, end) else nx.shortest_path(links, start, end, "length")
    trips = [t for t in instance.trips if instance.place(t.origin) in way and instance.place(t.destination) in way]
    return _corridor(instance, f"{one} – {other}", trips, way)


def _corridor(instance: Instance, name: str, trips: Sequence[Trip], way: Sequence[str] = ()) -> Corridor:
    measure: Literal["km", "min"] = "km" if all(trip.km for trip in trips) else "min"
    links = _links(instance, trips, measure)
    positions: dict[str, float] = {}
    if way:
        positions = {place: nx.path_weight(links, list(way[: n + 1]), "length") for n, place in enumerate(way)}
    for places in () if way else sorted(nx.connected_components(links), key=lambda part: (-len(part), min(part))):
        # Stretches that no trip joins go one below the other.
        start = 1.2 * max(positions.values()) + 1 if positions else 0
        part = _in_line(instance, trips, links, [place for place in links if place in places])
        positions |= {place: start + position - min(part.values()) for place, position in part.items()}
    ordered = {place: round(positions[place], 1) for place in sorted(positions, key=positions.__getitem__)}
    return Corridor(name, ordered, measure, tuple(sorted(trips, key=lambda trip: trip.departure)))


def _links(instance: Instance, trips: Sequence[Trip], measure: str) -> "nx.Graph[str]":
    lengths: dict[tuple[str, ...], list[float]] = defaultdict(list)
    links: nx.Graph[str] = nx.Graph()
    for trip in trips:
        ends = tuple(sorted({instance.place(trip.origin), instance.place(trip.destination)}))
        lengths[ends].append(trip.km or 0 if measure == "km" else max(60, trip.arrival - trip.departure) / 60)
        links.add_nodes_from(ends)
    links.add_weighted_edges_from(((e[0], e[1], median(n)) for e, n in lengths.items() if len(e) > 1), "length")
    return links


def _in_line(instance: Instance, trips: Sequence[Trip], links: "nx.Graph[str]", places: list[str]) -> dict[str, float]:
    """From the longest trip outwards, each place goes where it agrees best with those before it."""
    edges = [(one, other, links[one][other]["length"]) for one, other in links.edges(places)]
    if not edges:
        return {places[0]: 0}
    first, second, length = max(edges, key=lambda edge: edge[2])
    placed: dict[str, float] = {first: 0, second: length}
    while len(placed) < len(places):
        waiting = {p: {q: links[p][q]["length"] for q in links[p] if q in placed} for p in places if p not in placed}
        place, known = max(waiting.items(), key=lambda entry: (len(entry[1]), max(entry[1].values(), default=0)))
        if len(known) > 1:
            options = [placed[q] + sign * far for q, far in known.items() for sign in (1, -1)]
            placed[place] = min(options, key=lambda at: sum(abs(abs(at - placed[q]) - n) for q, n in known.items()))
            continue
        # One distance leaves two sides: beyond the junction if trains run on there, else a short working.
        ((junction, far),) = known.items()
        neighbour = next(q for q in links[junction] if q in placed)
        inwards = 1 if placed[neighbour] > placed[junction] else -1
        beyond = _run_on(instance, trips, neighbour, junction, place)
        placed[place] = placed[junction] + (-inwards if beyond else inwards) * far
    return placed


def _run_on(instance: Instance, trips: Sequence[Trip], start: str, junction: str, end: str) -> bool:
    """Whether trips between `junction` and `end` usually continue, or are continued by, those of `start`."""

    def between(origin: str, destination: str) -> list[Trip]:
        return [t for t in trips if (instance.place(t.origin), instance.place(t.destination)) == (origin, destination)]

    def meets(times: list[int], earliest: int) -> bool:
        index = bisect_left(times, earliest)
        return index < len(times) and times[index] <= earliest + _LONGEST_STOP

    arrivals = sorted(trip.arrival for trip in between(start, junction))
    departures = sorted(trip.departure for trip in between(junction, start))
    met = [meets(arrivals, trip.departure - _LONGEST_STOP) for trip in between(junction, end)]
    met += [meets(departures, trip.arrival) for trip in between(end, junction)]
    return sum(met) >= _USUALLY * len(met)
