"""Which trains lie near which, for choosing the part of a plan to solve again."""

from collections.abc import Sequence

import numpy as np

from engine.problem.trains import Train
from engine.solver.matrix import Indices, Mask

_FAR_HOURS = 100.0
_SAME_ROUTE_PULL = 5
"""Trains between the same two places swap units easily, so they count as this much nearer."""


class Geography:
    def __init__(self, trains: Sequence[Train]) -> None:
        places, number = np.unique([(t.origin, t.destination) for t in trains], return_inverse=True)
        self._place_count = len(places)
        self._origin, self._destination = number.reshape(-1, 2).T
        self._route = np.minimum(self._origin, self._destination) * len(places) + np.maximum(
            self._origin, self._destination
        )
        self._departure = np.array([train.departure for train in trains]) / 3600
        self._arrival = np.array([train.arrival for train in trains]) / 3600

    def around(self, centres: Mask, size: int, random: np.random.Generator) -> Mask:
        """`centres`, and up to `size` trains in all that call at their ends at about the same time."""
        nearest = np.full(len(centres), _FAR_HOURS)
        for j in np.flatnonzero(centres):
            hours = np.full(len(centres), _FAR_HOURS)
            for place, time in (
                (self._origin[j], self._departure[j]),
                (self._destination[j], self._arrival[j]),
            ):
                np.minimum(hours, abs(self._departure - time), out=hours, where=self._origin == place)
                np.minimum(hours, abs(self._arrival - time), out=hours, where=self._destination == place)
            hours[self._route == self._route[j]] /= _SAME_ROUTE_PULL
            np.minimum(nearest, hours, out=nearest)
        nearest = (nearest + 0.05) * random.uniform(1, 1.5, len(nearest))
        nearest[centres] = -1
        return self._first(np.argsort(nearest), max(size, int(centres.sum())))

    def region(self, size: int, random: np.random.Generator) -> Mask:
        """About `size` trains, all day, on routes that hang together around a random train."""
        start = random.integers(len(self._route))
        inside = np.zeros(self._place_count, dtype=bool)
        inside[[self._origin[start], self._destination[start]]] = True
        while True:
            leaves, arrives = inside[self._origin], inside[self._destination]
            chosen: Mask = leaves & arrives
            border = np.flatnonzero(leaves != arrives)
            if chosen.sum() >= size or not len(border):
                break
            j = random.choice(border)
            inside[[self._origin[j], self._destination[j]]] = True
        if chosen.sum() > 2 * size:
            # One very busy route: take its trains nearest in time.
            hours = np.where(chosen, abs(self._departure - self._departure[start]), np.inf)
            return self._first(np.argsort(hours), size)
        return chosen

    def tile(self, number: int, size: int) -> Mask:
        """One of the pieces, of `size` trains each, that together cover the network once."""
        neighbours: list[set[int]] = [set() for _ in range(self._place_count)]
        for origin, destination in zip(self._origin.tolist(), self._destination.tolist(), strict=True):
            neighbours[origin].add(destination)
            neighbours[destination].add(origin)
        # Depth first, so that places near each other in the order are near each other on the map.
        rank: dict[int, int] = {}
        waiting = list(range(self._place_count))
        while waiting:
            if (place := waiting.pop()) not in rank:
                rank[place] = len(rank)
                waiting += sorted(neighbours[place], key=lambda other: -len(neighbours[other]))
        ranks = np.array([rank[place] for place in range(self._place_count)])
        order = np.lexsort((self._route, np.minimum(ranks[self._origin], ranks[self._destination])))
        return self._first(np.roll(order, -number * size), size)

    def nearest_among(self, trains: Mask, size: int, random: np.random.Generator) -> Mask:
        """`size` of `trains` that hang together by their places, as far as any do."""
        numbers = np.flatnonzero(trains)
        origin, destination = self._origin[numbers], self._destination[numbers]
        inside, taken = np.zeros(self._place_count, dtype=bool), np.zeros(len(numbers), dtype=bool)
        for _ in range(min(size, len(numbers))):
            ends_inside = inside[origin].astype(int) + inside[destination] + random.random(len(numbers))
            at = np.where(taken, -1, ends_inside).argmax()
            taken[at] = inside[origin[at]] = inside[destination[at]] = True
        return self._first(numbers[taken], size)

    def _first(self, order: Indices, size: int) -> Mask:
        chosen = np.zeros(len(self._route), dtype=bool)
        chosen[order[:size]] = True
        return chosen
