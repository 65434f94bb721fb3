"""Which of the units that arrive at one place leave on which train. Any ready unit will do, so this saves couplings."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

Group = tuple[int, ...]
"""The type of each unit, in order."""


class Event(NamedTuple):
    """A group becomes ready, or a train leaves. `source` is for the caller."""

    time: int
    leaves: bool
    source: int
    group: Group


class Transfer(NamedTuple):
    """Between two events, by position. None is the start, or the end, of an open day."""

    arrival: int | None
    departure: int | None
    group: Group
    overnight: bool = False


def transfers(events: Sequence[Event], *, cyclic: bool) -> list[Transfer]:
    """With the fewest units. `events` are sorted."""
    left = dict(enumerate(events))
    stock = _Stock(events)
    whole = list(_whole_trains(events, stock, cyclic))
    for transfer in whole:
        for n in (transfer.arrival, transfer.departure):
            if n is not None:
                del left[n]
    rest = list(_Yard(stock.at_start()).play(left))
    return whole + (_with_nights_joined(rest) if cyclic else rest)


class _Stock:
    """For each type, the units that stand before each event and after the last, less those that are spoken for."""

    def __init__(self, events: Sequence[Event]) -> None:
        self._levels = {}
        for k in {k for event in events for k in event.group}:
            steps = [-group.count(k) if leaves else group.count(k) for _, leaves, _, group in events]
            self._levels[k] = list(accumulate(steps, initial=-min(accumulate(steps, initial=0))))

    def at_start(self) -> dict[int, int]:
        return {k: levels[0] for k, levels in self._levels.items()}

    def reserve(self, group: Group, spans: Sequence[slice]) -> bool:
        """Sets the group aside for that time, if every other train can do without it."""
        needs = [(self._levels[k], group.count(k), span) for k in set(group) for span in spans]
        if any(min(levels[span]) < count for levels, count, span in needs):
            return False
        for levels, count, span in needs:
            levels[span] = [level - count for level in levels[span]]
        return True


def _whole_trains(events: Sequence[Event], stock: _Stock, cyclic: bool) -> Iterator[Transfer]:
    """Trains of several units that can stay as they are, the shortest waits first."""
    free = {n: event for n, event in enumerate(events) if len(event.group) > 1}
    waiting: dict[Group, list[int]] = defaultdict(list)
    unmet, pairs = [], []
    for n, event in free.items():
        if not event.leaves:
            waiting[event.group].append(n)
        elif waiting[event.group]:
            pairs.append((waiting[event.group].pop(), n))
        else:
            unmet.append(n)
    pairs += [(waiting[events[n].group].pop(), n) for n in unmet if cyclic and waiting[events[n].group]]
    for first, last in sorted(pairs, key=lambda pair: (pair[1] - pair[0]) % len(events)):
        spans = [slice(first + 1, last + 1)] if first < last else [slice(first + 1, None), slice(last + 1)]
        if stock.reserve(events[first].group, spans):
            del free[first], free[last]
            yield Transfer(first, last, events[first].group, last < first)
    if not cyclic:
        for n in sorted(free, key=lambda n: n if events[n].leaves else len(events) - n):
            _, leaves, _, group = events[n]
            if stock.reserve(group, [slice(n + 1) if leaves else slice(n + 1, None)]):
                yield Transfer(None, n, group) if leaves else Transfer(n, None, group)


class _Yard:
    """Units stand in the groups that they arrived in. Those `stabled` since the night can be grouped at will."""

    def __init__(self, stabled: dict[int, int]) -> None:
        self._stabled = stabled
        self._groups: dict[Group, deque[int]] = {}
        """The arrivals of each kind, the longest waiting first."""

    def play(self, events: dict[int, Event]) -> Iterator[Transfer]:
        for n, (_, leaves, _, group) in events.items():
            if leaves:
                yield from self.take(n, group)
            else:
                self.park(n, group)
        yield from (Transfer(n, None, group) for group, arrivals in self._groups.items() for n in arrivals)

    def park(self, arrival: int, group: Group) -> None:
        self._groups.setdefault(group, deque()).append(arrival)

    def take(self, departure: int, need: Group) -> Iterator[Transfer]:
        while need and (match := need if need in self._groups else self._best_match(need)):
            arrival = self._groups[match].popleft()
            if not self._groups[match]:
                del self._groups[match]
            taken, rest, need = (need, (), ()) if match == need else _shared(match, need)
            if rest:
                self.park(arrival, rest)
            yield Transfer(arrival, departure, taken)
        if need:
            for k in need:
                self._stabled[k] -= 1
            yield Transfer(None, departure, need)

    def _best_match(self, need: Group) -> Group | None:
        """None where the stabled units serve better."""
        counts = {k: need.count(k) for k in need}
        if all(self._stabled.get(k, 0) >= count for k, count in counts.items()):
            return None
        useful = {group: sum([min(n, group.count(k)) for k, n in counts.items()]) for group in self._groups}
        return max((group for group in useful if useful[group]), key=lambda g: (useful[g], -len(g)), default=None)


def _shared(group: Group, other: Group) -> tuple[Group, Group, Group]:
    """What the two have in common, and what is left of each."""
    common, rest, others = [], [], list(other)
    for k in group:
        if k in others:
            others.remove(k)
            common.append(k)
        else:
            rest.append(k)
    return tuple(common), tuple(rest), tuple(others)


def _with_nights_joined(found: list[Transfer]) -> list[Transfer]:
    """The units left at the end of the period take the trains that left with stabled units, the longest first."""
    evening = _Yard({})
    joined, mornings = [], []
    for transfer in found:
        if transfer.arrival is not None and transfer.departure is not None:
            joined.append(transfer)
        elif transfer.arrival is not None:
            evening.park(transfer.arrival, transfer.group)
        elif transfer.departure is not None:
            mornings.append((transfer.departure, transfer.group))
    for departure, group in sorted(mornings, key=lambda morning: -len(morning[1])):
        joined += [transfer._replace(overnight=True) for transfer in evening.take(departure, group)]
    return joined
