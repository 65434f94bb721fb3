"""Joins empty trains out of a depot, where one long train and its couplings cost less than two."""

from collections import defaultdict
from itertools import combinations

from engine.methods.servicing.state import State
from engine.plan.circulation import Change, Link

_LONGEST_WAIT = 4 * 3600
"""How much sooner a group may have to leave the depot."""


def form_convoys(state: State) -> None:
    """Keeps every interval, and every other rule. The trains that leave nearest together are tried first."""
    if state.prices.empty_train <= 2 * state.prices.coupling:
        return
    refused: set[tuple[int, int]] = set()
    while True:
        trains = _trains_from_depots(state)
        for pair in _pairs(state, trains):
            if pair not in refused and _join(state, trains[pair[0]], trains[pair[1]]):
                break
            refused.add(pair)
        else:
            return


def _trains_from_depots(state: State) -> dict[int, list[Link]]:
    trains = defaultdict(list)
    for link in state.circulation.links:
        if link.hops and state.circulation.instance.at(link.hops[-1].run.origin).depot:
            trains[link.hops[-1].train].append(link)
    return trains


def _pairs(state: State, trains: dict[int, list[Link]]) -> list[tuple[int, int]]:
    """Of trains on one run, the earlier first."""
    waits = {}
    for a, b in combinations(trains, 2):
        if trains[a][0].hops[-1].run == trains[b][0].hops[-1].run:
            for earlier, later in ((a, b), (b, a)):
                if (wait := _wait(state, trains[earlier][0], trains[later][0])) <= _LONGEST_WAIT:
                    waits[earlier, later] = wait
    return sorted(waits, key=waits.__getitem__)


def _wait(state: State, earlier: Link, later: Link) -> int:
    """Between their departures from the depot."""
    first, second = (state.circulation.arrival[link.before] + link.hops[-1].offset for link in (earlier, later))
    return (second - first) % state.circulation.period


def _join(state: State, earlier: list[Link], later: list[Link]) -> bool:
    """They leave as the earlier train did, or sooner by the time that it takes to divide them again."""
    cost, length, last = state.extra_cost, len(state.history), earlier[0].hops[-1]
    for lead in dict.fromkeys((0, state.circulation.instance.coupling_seconds(last.run.destination))):
        changes = []
        for link in earlier + later:
            hop = last._replace(offset=link.hops[-1].offset - _wait(state, earlier[0], link) - lead)
            changes.append(Change(link, link.next, link.seconds, (*link.hops[:-1], hop)))
        if all(change.hops[-1].offset >= 0 for change in changes) and state.attempt(changes):
            if not state.wear.overdue and state.extra_cost < cost:
                return True
            state.go_back(length)
    return False
