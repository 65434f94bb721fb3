"""The changes that leave every trip its composition."""

from random import Random
from typing import NamedTuple

from engine.methods.servicing.annealing.journeys import Journey, Leg, Proposal, draw_ways
from engine.methods.servicing.annealing.ways import Way, Ways
from engine.plan.circulation import Circulation, Link, like_pairs


class _Half(NamedTuple):
    """Units that are to take new futures, the ways they could, and what they give up."""

    links: list[Link]
    futures: list[Link]
    ways: list[Way]
    trains: int
    couplings: int


def wait_for(circulation: Circulation, link: Link, other: Link, draw: Random) -> int:
    """The seconds from the start of `link` to the end of `other`. Negative if they cannot swap."""
    period = circulation.period
    seconds = (circulation.departure[other.after] - circulation.arrival[link.before]) % period
    if link.before == other.before or link.after == other.after or seconds > link.seconds + other.seconds:
        return -1
    return seconds if link.seconds < period else seconds + period * draw.randint(0, (link.seconds - seconds) // period)


class Swaps:
    def __init__(self, circulation: Circulation, ways: Ways, draw: Random) -> None:
        self._circulation, self._ways, self._draw = circulation, ways, draw

    def in_train(self, link: Link, other: Link) -> Proposal | None:
        """Two like units that have run one trip each go on as the other would have."""
        ends = link.previous, other.previous
        return Proposal([Journey([a], [Leg(self._ways.taken_by(a), a.after)], [b]) for a, b in (ends, ends[::-1])])

    def of_groups(self, link: Link, other: Link, most: int | None = None) -> Proposal | None:
        """Two groups swap the futures of their like units."""
        bundle = self._circulation.bundle
        if (seconds := wait_for(self._circulation, link, other, self._draw)) < 0:
            return None
        if not (pairs := like_pairs(bundle(link), bundle(other))):
            return None
        if most and most < len(pairs):
            pairs = self._draw.sample(pairs, most)
        mine, theirs = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
        back = self._half(theirs, mine, link.seconds + other.seconds - seconds)
        return self._proposal([back, forth]) if back and (forth := self._half(mine, theirs, seconds)) else None

    def of_parts(self, link: Link, other: Link) -> Proposal | None:
        return self.of_groups(link, other, self._draw.randint(1, 2))

    def of_routes(self, *chosen: Link) -> Proposal | None:
        """Each takes another route to its own next trip. With two, one can make room in a siding for the other."""
        if any(len(set(trips)) < len(chosen) for trips in zip(*((c.before, c.after) for c in chosen), strict=True)):
            return None
        halves = []
        for each in chosen:
            links, own = self._circulation.bundle(each), [hop[:2] for hop in each.hops]
            half = self._half(links, links, each.seconds)
            if not half or not (ways := [way for way in half.ways if [hop[:2] for hop in way.hops] != own]):
                return None
            halves.append(half._replace(ways=ways))
        return self._proposal(halves)

    def _half(self, links: list[Link], futures: list[Link], seconds: int) -> _Half | None:
        link, after, leaving = links[0], futures[0].after, self._circulation.leaving
        company, couplings, trains = leaving[link.before], 0, len(link.hops)
        if len(company) > len(links):
            others = [other for other in company if other not in links]
            if any(other.after == link.after for other in others):
                couplings, trains = 2, 0
            if joined := [other for other in others if other.after == after and other.seconds == seconds]:
                if after == link.after or any(other.ordered for other in joined):
                    return None
                couplings, trains = couplings - 2, trains + len(joined[0].hops)
                links, futures = links + joined, futures + joined
        count = len(links)
        ways = self._ways.between(link.before, after, seconds, len(company) > count, len(leaving[after]) > count)
        return _Half(links, futures, ways, trains, couplings) if ways else None

    def _proposal(self, halves: list[_Half]) -> Proposal:
        links, futures, options, trains, couplings = zip(*halves, strict=True)
        ways, more = draw_ways(options, sum(trains), self._draw)
        journeys = [Journey(a, [Leg(way, b[0].after)], b) for a, b, way in zip(links, futures, ways, strict=True)]
        return Proposal(journeys, more, sum(couplings))
