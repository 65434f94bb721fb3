"""The changes that could be made to a link, each with an estimate of what it gains and costs."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import IntEnum
from itertools import product
from random import Random
from typing import NamedTuple

from engine.methods.servicing.routes import Routes
from engine.methods.servicing.state import State
from engine.plan.circulation import Change, Link, like_pairs, swapped_futures
from engine.problem.times import DAY

_MOST_TRIPS = 200
"""Of one place's departures, how many are looked at for a unit to swap with."""


class Reach(IntEnum):
    """Which changes are listed. Each takes in those before it, and is several times the work."""

    FREE = 0
    DETOURS = 1
    ANY = 2
    """Also swaps with other places, swaps that part a train at a price, and swaps that change the fleet."""


class Option(NamedTuple):
    gain: float
    """In the excess over the intervals."""
    cost: float
    changes: Sequence[Change]


class _Half(NamedTuple):
    """One way for some units to reach their new futures."""

    excess: float
    cost: float
    changes: list[Change]


class Options:
    def __init__(self, state: State, draw: Random) -> None:
        self._state, self._circulation, self._draw = state, state.circulation, draw
        instance = state.circulation.instance
        self._routes = Routes(instance)
        self._service_places = list(dict.fromkeys(instance.place(s.name) for s in instance.stations if s.service))
        self._departures: dict[str, list[tuple[int, int]]] = defaultdict(list)
        """Over two periods, so that a search need not wrap round."""
        for j, trip in enumerate(instance.trips):
            time = trip.departure % instance.period
            self._departures[instance.place(trip.origin)] += [(time, j), (time + instance.period, j)]
        for departures in self._departures.values():
            departures.sort()

    def could_be_service(self, link: Link) -> bool:
        """Given the time."""
        trips = self._circulation.trips
        return not link.ordered and self._routes.pass_a_service(
            trips[link.before].destination, trips[link.after].origin
        )

    def in_train(self, link: Link) -> Iterator[Option]:
        """Swaps with the like units of the next trip, which cost nothing."""
        wear = self._state.wear
        for other in self._circulation.entering(link.after):
            if other is not link and other.unit_type == link.unit_type:
                after = sum(wear.excess_if(a, wear.marks[a].use, b) for a, b in ((link, other), (other, link)))
                yield Option(wear.excess_around([link, other]) - after, 0, swapped_futures(link, other))

    def detours(self, link: Link) -> Iterator[Option]:
        """The routes that give the link, and those that go with it, a service in the time that they have."""
        wear, bundle = self._state.wear, self._circulation.bundle(link)
        for excess, cost, changes in self._halves(bundle, bundle, link.seconds, True):
            if wear.use_of(
                Link(link.unit_type, link.before, link.seconds, changes[0].hops, after=link.after)
            ).is_served:
                yield Option(wear.excess_around(bundle) - excess, cost - self._cost(bundle), changes)

    def between_trips(self, link: Link, reach: Reach) -> Iterator[Option]:
        """Other routes, and swaps with units that go to other trips."""
        if link.ordered:
            return
        circulation, bundle = self._circulation, self._circulation.bundle(link)
        groups = [bundle, [link]] if reach and len(bundle) > 1 else [bundle]
        for group, periods in product(groups, (-1, 0, 1) if reach else (0,) * bool(link.hops)):
            excess, cost = self._state.wear.excess_around(group), self._cost(group)
            for half in self._halves(group, group, link.seconds + periods * circulation.period, True):
                if reach or half.cost <= cost + self._state.prices.free:
                    yield Option(excess - half.excess, half.cost - cost, half.changes)
        seen = {(link.before, link.after)}
        for other in self._partners(link, reach):
            if (other.before, other.after) not in seen:
                seen.add((other.before, other.after))
                others = circulation.bundle(other)
                pairs = like_pairs(bundle, others)
                whole = len(pairs) == len(bundle) == len(others)
                if whole or reach is Reach.ANY or not circulation.instance.rules.coupling_cost:
                    yield from self._swaps([mine for mine, _ in pairs], [theirs for _, theirs in pairs], reach)

    def _partners(self, link: Link, reach: Reach) -> Iterator[Link]:
        circulation, instance, period = self._circulation, self._circulation.instance, self._circulation.period
        here = instance.place(circulation.trips[link.before].destination)
        places = [here, instance.place(circulation.trips[link.after].origin)]
        if reach is Reach.ANY and (reached := list(self._routes.runs[here])):
            places += [self._draw.choice(self._service_places), self._draw.choice(reached)]
        arrivals, departure = circulation.arrival, circulation.departure[link.after]
        start, room = arrivals[link.before] % period, link.seconds + period * (reach is Reach.ANY)
        for place in dict.fromkeys(places):
            departures, end = self._departures[place], start + min(period, room + DAY)
            window = departures[bisect_left(departures, (start, 0)) : bisect_left(departures, (end, 0))]
            stride = 1 + len(window) // _MOST_TRIPS
            for time, j in window[self._draw.randrange(stride) :: stride]:
                for other in [
                    onward.previous for onward in circulation.leaving[j] if onward.unit_type == link.unit_type
                ]:
                    least = time - start + (departure - arrivals[other.before]) % period
                    if least <= room + other.seconds and not other.ordered:
                        yield other

    def _swaps(self, mine: list[Link], theirs: list[Link], reach: Reach) -> Iterator[Option]:
        circulation, period = self._circulation, self._circulation.period
        link, other = mine[0], theirs[0]
        excess, cost = self._state.wear.excess_around(mine + theirs), self._cost(mine) + self._cost(theirs)
        least = (circulation.departure[other.after] - circulation.arrival[link.before]) % period
        now, may_run_empty = link.seconds + other.seconds, bool(reach or link.hops or other.hops)
        for total in (now - period, now, now + period) if reach is Reach.ANY else (now,):
            for seconds in range(least, total + 1, period):
                firsts = list(self._halves(mine, theirs, seconds, may_run_empty))
                for second in self._halves(theirs, mine, total - seconds, may_run_empty) if firsts else ():
                    for first in firsts:
                        more = first.cost + second.cost - cost
                        if reach or more <= self._state.prices.free:
                            yield Option(excess - first.excess - second.excess, more, first.changes + second.changes)

    def _halves(self, units: list[Link], futures: list[Link], seconds: int, may_run_empty: bool) -> Iterator[_Half]:
        circulation, wear = self._circulation, self._state.wear
        before, after = units[0].before, futures[0].after
        origin, destination = circulation.trips[before].destination, circulation.trips[after].origin
        parted, joined = (len(circulation.leaving[trip]) > len(units) for trip in (before, after))
        for hops in self._routes.between(origin, destination, seconds, parted, joined):
            if may_run_empty or not hops:
                links = [Link(unit.unit_type, before, seconds, hops, after=after) for unit in units]
                excess = sum(map(wear.excess_if, units, map(wear.use_of, links), futures))
                changes = [
                    Change(unit, future.next, seconds, hops) for unit, future in zip(units, futures, strict=True)
                ]
                yield _Half(excess, self._cost(links), changes)

    def _cost(self, links: list[Link]) -> float:
        """Of units that go one way together. Their couplings are known only once a change is made."""
        prices = self._state.prices
        return sum(map(prices.of_unit, links)) + len(links[0].hops) * prices.empty_train
