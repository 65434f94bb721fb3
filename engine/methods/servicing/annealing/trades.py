"""The changes that give trips other compositions for a while, so that a unit can be spared for its service."""

from random import Random
from typing import NamedTuple

from engine.methods.servicing.annealing.journeys import Journey, Leg, Proposal, draw_ways
from engine.methods.servicing.annealing.meetings import FURTHER_TRAIN, Compositions, Meetings
from engine.methods.servicing.annealing.swaps import wait_for
from engine.methods.servicing.annealing.ways import Way, Ways
from engine.plan.circulation import Circulation, Link

_ALSO_RESTS = 0.4


class _Stage(NamedTuple):
    """The links of units that keep together, from `start` to `end`."""

    links: list[Link]
    link: Link
    start: int
    end: int


class Trades:
    def __init__(
        self, circulation: Circulation, ways: Ways, meetings: Meetings, compositions: Compositions, draw: Random
    ) -> None:
        self._circulation, self._ways, self._draw = circulation, ways, draw
        self._quickest, self._compositions = meetings.quickest, compositions

    def rest(self, link: Link) -> Proposal | None:
        """Some units are left behind for a service while the others can seat everyone, and join them again."""
        circulation, draw = self._circulation, self._draw
        group = circulation.bundle(link)
        links = [link, *(each for each in group[1:] if draw.random() < _ALSO_RESTS)]
        path, is_part = [_Stage(links, link, 0, link.seconds)], len(links) < len(group)
        if link.ordered or (is_part and link.hops):
            return None
        self._extend(path, circulation.period, -self._compositions.of(links))
        ends = []
        for n, (_, each, _, _) in enumerate(path):
            if each.ordered and len(circulation.bundle(each)) == len(links):
                break  # Some unit must run on.
            ends += [n] * bool(n and not each.ordered and not each.hops)
        draw.shuffle(ends)
        for n in ends:
            last = path[n]
            ways = self._ways.between(link.before, last.link.after, last.end, True, True)
            if ways := [way for way in ways if way.uses[link.unit_type].is_served]:
                way, skipped = draw.choice(ways), [each for stage in path[1 : n + 1] for each in stage.links]
                if any(each.next in skipped for each in last.links):
                    return None
                journey = Journey(links, [Leg(way, last.link.after)], last.links, skipped)
                return Proposal([journey], len(way.hops) - len(link.hops), 2 * is_part)
        return None

    def between(self, link: Link, other: Link) -> Proposal | None:
        """Two groups run each other's trips until they meet again, beginning with the next trip of `other`."""
        circulation = self._circulation
        if (seconds := wait_for(circulation, link, other, self._draw)) < self._quickest(link.before, other.after)[0]:
            return None
        mine = [_Stage(circulation.bundle(link), link, 0, link.seconds)]
        theirs = [_Stage(circulation.bundle(other), other, seconds - other.seconds, seconds)]
        change = self._compositions.of(theirs[0].links) - self._compositions.of(mine[0].links)
        until = min(0, theirs[0].start) + circulation.period
        self._extend(theirs, until, -change)
        if link.seconds - theirs[0].start >= self._quickest(other.before, link.after)[0]:
            self._extend(mine, min(until, theirs[-1].end), change)
        if not (meetings := self._meetings(mine, theirs)):
            return None
        [(m, n)] = self._draw.choices(list(meetings), list(meetings.values()))
        return self._proposal(mine[: m + 1], theirs[: n + 1])

    def _extend(self, path: list[_Stage], until: int, change: int) -> None:
        """For as long as the units keep together, and their trips may have `change` made to their compositions."""
        circulation, compositions = self._circulation, self._compositions
        links, link, _, end = path[-1]
        while True:
            trip, link = link.after, link.next
            start = end + circulation.arrival[trip] - circulation.departure[trip]
            if start >= until or compositions.of(circulation.leaving[trip]) + change not in compositions.allowed(trip):
                return
            links, end = [each.next for each in links], start + link.seconds
            for each in links:
                if each is not link and (each.after, each.seconds, each.hops) != (link.after, link.seconds, link.hops):
                    return
            path.append(_Stage(links, link, start, end))

    def _meetings(self, mine: list[_Stage], theirs: list[_Stage]) -> dict[tuple[int, int], float]:
        """The stages at which each can go back to its own trips, with their odds. Mine may have had none to run."""
        found, quickest, first = {}, self._quickest, 1
        for m, (_, link, start, end) in enumerate(mine):
            _, stand_in, free, _ = mine[m] if m else theirs[0]
            for n in range(first, len(theirs)):
                _, other, their_start, their_end = theirs[n]
                if their_start >= end:
                    break
                if their_end <= start:
                    first = n + 1
                elif not link.ordered and not other.ordered:
                    back, trains = quickest(other.before, link.after)
                    their_back, their_trains = quickest(stand_in.before, other.after)
                    if end - their_start >= back and their_end - free >= their_back:
                        now = quickest(link.before, link.after)[1] + quickest(other.before, other.after)[1]
                        found[m, n] = FURTHER_TRAIN ** (trains + their_trains - now)
        return found

    def _proposal(self, mine: list[_Stage], theirs: list[_Stage]) -> Proposal | None:
        forth, back = self._joints(mine, theirs), self._joints(theirs, mine)
        if not all(forth) or not all(back):
            return None
        trains = sum(len(link.hops) for link in {path[end].link for path in (mine, theirs) for end in (0, -1)})
        ways, more = draw_ways(forth + back, trains, self._draw)
        journeys = self._journey(mine, theirs, ways[: len(forth)]), self._journey(theirs, mine, ways[len(forth) :])
        # In a rotation of one period, a path may come round to where it, or the other, began.
        skipped = {link for journey in journeys for link in journey.skipped}
        for journey in journeys:
            if not skipped.isdisjoint([*journey.links, *(future.next for future in journey.futures)]):
                return None
        return Proposal(journeys, more)

    def _joints(self, own: list[_Stage], taken: list[_Stage]) -> list[list[Way]]:
        """The ways onto the other path and off it again, or past both ends where it has no trip."""
        leaving, joints = self._circulation.leaving, []
        for a, b in [(own[0], taken[0]), (taken[-1], own[-1])] if len(taken) > 1 else [(own[0], own[-1])]:
            before, after = a.link.before, b.link.after
            parted, joined = len(leaving[before]) > len(a.links), len(leaving[after]) > len(b.links)
            joints.append(self._ways.between(before, after, b.end - a.start, parted, joined))
        return joints

    def _journey(self, own: list[_Stage], taken: list[_Stage], joints: tuple[Way, ...]) -> Journey:
        legs = [Leg(joints[0], taken[0].link.after)] if len(taken) > 1 else []
        legs += [Leg(self._ways.taken_by(link), link.after, link.ordered) for _, link, _, _ in taken[1:-1]]
        legs.append(Leg(joints[-1], own[-1].link.after))
        return Journey(own[0].links, legs, own[-1].links, [link for stage in own[1:] for link in stage.links])
