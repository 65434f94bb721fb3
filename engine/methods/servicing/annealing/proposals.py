"""Draws changes that keep the fleet as it is, a round at a time."""

from collections.abc import Callable, Iterator
from itertools import combinations
from random import Random

import numpy as np

from engine.methods.servicing.annealing.journeys import Proposal
from engine.methods.servicing.annealing.meetings import Compositions, Meetings
from engine.methods.servicing.annealing.swaps import Swaps
from engine.methods.servicing.annealing.trades import Trades
from engine.methods.servicing.annealing.ways import Ways
from engine.methods.servicing.state import State
from engine.plan.circulation import Link

_SWAPS, _PARTINGS, _TRADES, _RESTS, _ROUTES = 0.5, 0.08, 0.3, 0.05, 0.05
"""In a round, for each group."""
_MOST_GROUPS = 1000
"""So that a round stays short."""
_URGENT = 12
"""How much more often a pair is drawn that has a unit overdue."""

_Try = tuple[Callable[..., Proposal | None], tuple[Link, ...]]


class Proposals:
    def __init__(self, state: State, ways: Ways, draw: Random, *, recompose: bool) -> None:
        self._circulation, self._wear, self._draw = state.circulation, state.wear, draw
        self._numbers, compositions = np.random.default_rng(draw.getrandbits(32)), Compositions(state.circulation)
        self._meetings, self._swaps = Meetings(state.circulation, compositions), Swaps(state.circulation, ways, draw)
        self._trades = Trades(state.circulation, ways, self._meetings, compositions, draw) if recompose else None
        self._shortest_service = 60 * min(unit.service_minutes for unit in state.circulation.instance.unit_types)

    def round(self) -> Iterator[Proposal]:
        """Each is for the plan as it then stands."""
        links, tries = self._circulation.links, [*self._in_trains(), *self._between_trips()]
        self._draw.shuffle(tries)
        for propose, where in tries:
            if all(map(links.__contains__, where)) and (proposal := propose(*where)):
                yield proposal

    def _in_trains(self) -> Iterator[_Try]:
        """Only where a train is divided does it matter which unit is which."""
        for links in self._circulation.leaving:
            for link, other in combinations(links, 2) if len(links) > 1 else ():
                if link.after != other.after and link.unit_type == other.unit_type:
                    yield self._swaps.in_train, (link, other)

    def _between_trips(self) -> Iterator[_Try]:
        pairs, swaps = self._meetings.pairs(self._numbers), self._swaps
        links, late = pairs.links, {link.before for stretch in self._wear.overdue for link in stretch.links}
        size = min(len(links), _MOST_GROUPS)
        urgent = np.array([link.before in late for link in links], dtype=bool)
        odds = pairs.odds * np.where(urgent[pairs.first] | urgent[pairs.second], _URGENT, 1)
        kinds = [(swaps.of_groups, pairs.alike, _SWAPS), (swaps.of_parts, pairs.may_part, _PARTINGS)]
        if self._trades:
            kinds.append((self._trades.between, pairs.may_trade, _TRADES))
            yield from self._rests(self._trades, 1 + int(_RESTS * size))
        for propose, among, share in kinds:
            if among.any():
                sums = np.cumsum(odds * among)
                count = min(int(among.sum()), 1 + int(share * size))
                chosen = np.searchsorted(sums, self._numbers.random(count) * sums[-1])
                for first, second in zip(pairs.first[chosen].tolist(), pairs.second[chosen].tolist(), strict=True):
                    yield propose, (links[first], links[second])
        yield from self._routes(links, 1 + int(_ROUTES * size))

    def _rests(self, trades: Trades, count: int) -> Iterator[_Try]:
        leaving, overdue = self._circulation.leaving, self._wear.overdue
        shared = [link for stretch in overdue for link in stretch.links if len(leaving[link.before]) > 1]
        for link in self._draw.sample(shared, min(len(shared), count)):
            yield trades.rest, (link,)

    def _routes(self, links: list[Link], count: int) -> Iterator[_Try]:
        draw, propose = self._draw, self._swaps.of_routes
        running = [link for link in links if link.hops]
        standing = [link for link in links if not link.hops and link.seconds >= self._shortest_service]
        for link in draw.choices(running + standing, k=count) if running or standing else ():
            yield propose, (link,)
        for _ in range(count if running and standing else 0):
            yield propose, (draw.choice(running), draw.choice(standing))
