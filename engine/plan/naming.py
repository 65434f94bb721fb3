"""Makes a plan look like a given one where that costs nothing: the same turns, and the same names for the units."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from engine.plan.checker import check_plan
from engine.plan.circulation import OUTSIDE, Change, Circulation, Link, like_pairs, swapped_futures
from engine.plan.plan import Plan
from engine.problem.instance import Instance

_Turn = tuple[int, int]


def with_names_of(instance: Instance, plan: Plan, given: Plan, *, max_couplings: int | None = None) -> Plan:
    """The valid `plan`, with the same trains and no dearer. `given` may have faults, and trips that are gone.

    Where couplings are free it may gain some, up to as many as `given` has, or `max_couplings`.
    """
    circulation = Circulation(instance, plan)
    duties = [[circulation.number[t] for t in duty.trips if t in circulation.number] for duty in given.duties]
    turns = {turn for trips in duties for turn in pairwise([OUTSIDE, *trips, OUTSIDE])}
    rotations = given.rotations()
    for rotation in rotations:
        working = [duties[index] for index in rotation if duties[index]]
        turns.update((today[-1], tomorrow[0]) for today, tomorrow in pairwise(working + working[:1]))
    # Each train's first part on arrival, and on departure, is no coupling.
    parts = sum(2 - turn.count(OUTSIDE) for turn in turns if not (rotations and OUTSIDE in turn))
    most = 0 if instance.rules.coupling_cost else parts - 2 * len({j for trips in duties for j in trips})
    _keep_turns(
        circulation, turns, max(circulation.couplings, most if max_couplings is None else min(most, max_couplings))
    )
    types = {unit.name: k for k, unit in enumerate(instance.unit_types)}
    _keep_duties(circulation, [(types.get(d.unit_type), trips) for d, trips in zip(given.duties, duties, strict=True)])
    alike = circulation.plan()
    # The swaps reorder rotations, which may then miss a service.
    return _named(alike if len(check_plan(instance, alike)) <= len(check_plan(instance, plan)) else plan, given)


def _keep_turns(circulation: Circulation, turns: set[_Turn], most_couplings: int) -> None:
    onward: dict[int, list[int]] = defaultdict(list)
    for before, after in sorted(turns):
        onward[before] += [after] * (after != OUTSIDE != before)
    improved = True
    while improved:
        improved = False
        for link in circulation.links:
            if not link.ordered and (link.before, link.after) not in turns:
                others = [other for trip in onward[link.before] for other in circulation.entering(trip)]
                trials = (changes for other in others for changes in _exchanges(circulation, link, other))
                improved |= any(_is_kept(circulation, changes, turns, most_couplings) for changes in trials)


def _exchanges(circulation: Circulation, link: Link, other: Link) -> Iterator[list[Change]]:
    """Ways for two units, with or without those coupled to them, to take each other's next trip."""
    places = {circulation.instance.place([*circulation.stands(each)][-1][0]) for each in (link, other)}
    if other.ordered or other.unit_type != link.unit_type or len(places) > 1 or other.before == link.after == OUTSIDE:
        return
    seconds, total = circulation.departure[other.after] - circulation.arrival[link.before], link.seconds + other.seconds
    choices = range(seconds % circulation.period, total + 1, circulation.period) if circulation.cyclic else [seconds]
    together = like_pairs(circulation.bundle(link), circulation.bundle(other))
    for pairs in (together, together[:1]):
        for mine in choices:
            yield [
                change
                for one, two in pairs
                for change in (Change(one, two.next, mine, one.hops), Change(two, one.next, total - mine, two.hops))
            ]


def _is_kept(circulation: Circulation, changes: list[Change], turns: set[_Turn], most_couplings: int) -> bool:
    gain = sum(((c.link.before, c.next.before) in turns) - ((c.link.before, c.link.after) in turns) for c in changes)
    if gain <= 0:
        return False
    faults = circulation.faults
    undo = circulation.rewire(changes)
    if circulation.faults > faults or circulation.couplings > most_couplings:
        circulation.rewire(undo)
        return False
    return True


def _keep_duties(circulation: Circulation, duties: list[tuple[int | None, list[int]]]) -> None:
    """Like units of one train can swap their futures freely, so each given duty is followed as far as it goes."""
    claimed: set[tuple[Link, bool]] = set()
    for unit_type, trips in sorted(duties, key=lambda duty: -len(duty[1])):
        last: Link | None = None
        for before, after in pairwise([OUTSIDE, *trips, OUTSIDE] if trips else []):
            near = circulation.entering(after) if before == OUTSIDE else circulation.leaving[before]
            free = [link for link in near if link.unit_type == unit_type and (link, before == OUTSIDE) not in claimed]
            link = next((link for link in free if _is_turn(circulation, link, before, after)), None)
            if link and last and last.next is not link:
                circulation.rewire(swapped_futures(last, link.previous))
            if last := link:
                claimed.add((last, before == OUTSIDE))


def _is_turn(circulation: Circulation, link: Link, before: int, after: int) -> bool:
    """A cyclic duty begins and ends with any link that passes into another period."""
    if circulation.periods(link):
        return OUTSIDE in (before, after)
    return (link.before, link.after) == (before, after)


def _named(plan: Plan, given: Plan) -> Plan:
    """Each name goes to the duty of its type that shares most trips with it, and those left over to any."""
    shared: Counter[tuple[int, int]] = Counter()
    for index, duty in enumerate(plan.duties):
        olds = (old for trip in duty.trips for old in given.duties_of_trip.get(trip, ()))
        shared.update((index, old) for old in olds if given.duties[old].unit_type == duty.unit_type)

    def unlikeness(pair: tuple[int, int]) -> tuple[int, int]:
        return -shared[pair], len(plan.duties[pair[0]].trips) + len(given.duties[pair[1]].trips)

    names: dict[int, str] = {}
    left = dict(enumerate(given.unit_names))
    for index, old in sorted(shared, key=unlikeness):
        if index not in names and old in left:
            names[index] = left.pop(old)
    spare = defaultdict(list)
    for old, name in reversed(left.items()):
        spare[given.duties[old].unit_type].append(name)
    for index, duty in enumerate(plan.duties):
        if index not in names and spare[duty.unit_type]:
            names[index] = spare[duty.unit_type].pop()
    return Plan(tuple(replace(duty, unit=names.get(index, "")) for index, duty in enumerate(plan.duties)))
