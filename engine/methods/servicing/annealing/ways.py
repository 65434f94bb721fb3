"""The routes between two trips, each with its wear worked out once."""

from functools import lru_cache
from typing import NamedTuple

from engine.methods.servicing.routes import Routes
from engine.methods.servicing.state import State
from engine.methods.servicing.wear import Use
from engine.plan.circulation import Hop, Link

_MOST_KEPT = 100_000


class Way(NamedTuple):
    seconds: int
    hops: tuple[Hop, ...]
    km: float
    uses: tuple[Use, ...]
    """By unit type."""


class Ways:
    def __init__(self, state: State) -> None:
        self._instance, self._wear, trips = state.circulation.instance, state.wear, state.circulation.trips
        self._routes = Routes(self._instance)
        # One trip stands for all that end at its station, and one for all that begin there.
        ending = {trip.destination: j for j, trip in enumerate(trips)}
        beginning = {trip.origin: j for j, trip in enumerate(trips)}
        self._ending = [ending[trip.destination] for trip in trips]
        self._beginning = [beginning[trip.origin] for trip in trips]
        self._listed, self._way = lru_cache(_MOST_KEPT)(self._list), lru_cache(_MOST_KEPT)(self._work_out)

    def between(self, before: int, after: int, seconds: int, parted: bool, joined: bool) -> list[Way]:
        return self._listed(self._ending[before], self._beginning[after], seconds, parted, joined)

    def taken_by(self, link: Link) -> Way:
        """With its own empty trains."""
        return self._way(self._ending[link.before], self._beginning[link.after], link.seconds, link.hops)

    def _list(self, before: int, after: int, seconds: int, parted: bool, joined: bool) -> list[Way]:
        ends = self._instance.trips[before].destination, self._instance.trips[after].origin
        return [
            self._way(before, after, seconds, hops) for hops in self._routes.between(*ends, seconds, parted, joined)
        ]

    def _work_out(self, before: int, after: int, seconds: int, hops: tuple[Hop, ...]) -> Way:
        links = (Link(k, before, seconds, hops, after=after) for k in range(len(self._instance.unit_types)))
        return Way(seconds, hops, sum(hop.run.km or 0 for hop in hops), tuple(map(self._wear.use_of, links)))
