"""A change as the new journeys of a few groups of units, which is quick to judge and only then made."""

from collections.abc import Sequence
from itertools import product
from random import Random
from typing import NamedTuple

from engine.methods.servicing.annealing.ways import Way
from engine.methods.servicing.books import Edit
from engine.methods.servicing.routes import numbered
from engine.plan.circulation import Change, Circulation, Link

_MORE_TRAINS, _FEWER_TRAINS = 0.2, 0.4
"""The odds of routes that add an empty train, for each, and of those that save any."""


class Leg(NamedTuple):
    way: Way
    to: int
    """A trip."""
    ordered: bool = False


class Journey(NamedTuple):
    """The units leave their rotations as `links` begin, take the legs, and go on as `futures` do."""

    links: Sequence[Link]
    legs: Sequence[Leg]
    futures: Sequence[Link]
    skipped: Sequence[Link] = ()
    """Later links of these units, whose trips they no longer run."""


class Proposal(NamedTuple):
    journeys: Sequence[Journey]
    trains: int = 0
    couplings: int = 0
    """So many more, by estimate."""


def draw_ways(options: Sequence[Sequence[Way]], trains: int, draw: Random) -> tuple[tuple[Way, ...], int]:
    """One of each list, most often with as many empty `trains` as before, and how many more they have."""
    choices = []
    for ways in product(*options):
        more = -trains
        for way in ways:
            more += len(way.hops)
        choices.append((ways, more))
    if len(choices) == 1:
        return choices[0]
    odds = [_MORE_TRAINS**more if more >= 0 else _FEWER_TRAINS for _, more in choices]
    return draw.choices(choices, odds)[0]


def edit_for(proposal: Proposal, circulation: Circulation) -> Edit:
    changes, added = [], []
    for links, legs, futures, _ in proposal.journeys:
        routes = [numbered(leg.way.hops, circulation) for leg in legs]
        for link, future in zip(links, futures, strict=True):
            following = future.next
            for n in range(len(legs) - 1, 0, -1):
                way, to, ordered = legs[n]
                added.append(new := Link(link.unit_type, legs[n - 1].to, way.seconds, routes[n], ordered, to))
                new.next, following = following, new
            changes.append(Change(link, following, legs[0].way.seconds, routes[0]))
    return Edit(changes, added, [link for journey in proposal.journeys for link in journey.skipped])
