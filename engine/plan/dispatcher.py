"""Works out the handovers for an assignment that has only compositions and empty runs."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from engine.plan.assignment import Assignment, Handover, Leg
from engine.plan.movements import timing_matters
from engine.plan.yard import Event, Group, transfers
from engine.problem.instance import Instance
from engine.problem.records import EmptyRun
from engine.problem.trains import Train


class _Share(NamedTuple):
    """Those of a train's units that stay, or that make one empty run."""

    train: int
    group: Group
    legs: tuple[Leg, ...]
    place: str
    ready: int


def dispatch(instance: Instance, trains: Sequence[Train], assignment: Assignment) -> Iterator[Handover]:
    """With the fewest units, and few couplings. `trains` must be in order of departure."""
    types, cyclic, period = range(len(instance.unit_types)), instance.rules.cyclic, instance.period
    group_of = cache(lambda counts: tuple(k for k in types for _ in range(counts[k])))
    counts_of = cache(lambda group: tuple(map(group.count, types)))
    groups = [group_of(tuple(row)) for row in assignment.counts.tolist()]
    shares = list(_shares(instance, trains, assignment, groups))
    periods = [(share.ready - trains[0].departure) // period if cyclic else 0 for share in shares]
    events: dict[str, list[Event]] = defaultdict(list)
    for j, (train, group) in enumerate(zip(trains, groups, strict=True)):
        if group:
            events[train.origin].append(Event(train.departure, True, j, group))
    for n, share in enumerate(shares):
        events[share.place].append(Event(share.ready - periods[n] * period, False, n, share.group))
    for here in events.values():
        here.sort()
        for arrival, departure, group, overnight in transfers(here, cyclic=cyclic):
            after = None if departure is None else here[departure].source
            if arrival is None:
                yield Handover(None, after, counts_of(group))
            else:
                n = here[arrival].source
                legs = () if after is None else shares[n].legs
                yield Handover(shares[n].train, after, counts_of(group), legs, periods[n] + overnight)


def _shares(
    instance: Instance, trains: Sequence[Train], assignment: Assignment, groups: list[Group]
) -> Iterator[_Share]:
    moves: dict[int, dict[EmptyRun, list[int]]] = defaultdict(dict)
    for move in assignment.moves:
        moves[move.train].setdefault(move.run, []).append(move.unit_type)
    # Where it matters, the units of two trips that arrive at the same moment must not share an empty train.
    apart = bool(moves) and timing_matters(instance)
    leaving: Counter[tuple[EmptyRun, int]] = Counter()
    for j, (train, staying) in enumerate(zip(trains, groups, strict=True)):
        if j in moves:
            rest = list(staying)
            for run, moving in moves[j].items():
                leg = Leg(run, train.arrival, leaving[run, train.arrival % instance.period])
                leaving[run, train.arrival % instance.period] += apart
                place, ready = instance.place(run.destination), train.ready_after(run, instance)
                yield _Share(j, tuple(sorted(moving)), (leg,), place, ready)
                for k in moving:
                    rest.remove(k)
            staying = tuple(rest)
        if staying:
            yield _Share(j, staying, (), train.destination, train.ready)
