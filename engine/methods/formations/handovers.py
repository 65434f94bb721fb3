"""From how often each move is made to each unit's way from train to train."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count, groupby

import numpy as np

from engine.methods.formations.groups import Group
from engine.methods.formations.model import Formations
from engine.methods.formations.moves import Line, Move, Port
from engine.plan.assignment import Assignment, Handover, Leg
from engine.solver.matrix import Floats


@dataclass(eq=False)
class _Made:
    """One making of a move. With no move: groups that stand at a place as the period begins."""

    move: Move | None
    onward: list["_Step"] = field(default_factory=list)


@dataclass(eq=False)
class _Step:
    """A group on its way from one move to the next. With no `to`, it ends an open day."""

    source: _Made
    group: Group
    periods: int
    to: _Made | None = None
    left: list[int] = field(default_factory=list)
    """The units that have not been followed yet."""


def assignment_from(model: Formations, values: Floats) -> Assignment:
    whole = values.round().astype(np.int64)
    made = [_Made(model.moves[c]) for c in np.flatnonzero(whole[: len(model.moves)]) for _ in range(whole[c])]
    waiting = {key: int(whole[c]) for stock in model.stock.values() for key, c in stock.waiting.items() if whole[c]}
    starts = _join_up(made, waiting, cyclic=model.places.cyclic)
    counts = np.zeros((len(model.task.trains), len(model.fleet)), dtype=np.int64)
    ways: dict[tuple[int | None, int | None, tuple[Leg, ...], int], list[int]] = defaultdict(
        lambda: [0] * len(model.fleet)
    )
    follower = _Follower(model)
    for source in [*made, *starts]:
        move = source.move
        if move and move.train is not None:
            counts[move.train] = move.units
        elif move and move.takes:
            continue
        for k in range(len(model.fleet)):
            for _ in range(sum(step.group[k] for step in source.onward)):
                ways[follower.follow(source, k)][k] += 1
    handovers = [
        Handover(before, after, tuple(units), legs, periods)
        for (before, after, legs, periods), units in ways.items()
        if before is not None or after is not None
    ]
    return Assignment(counts, (), tuple(handovers))


class _Follower:
    def __init__(self, model: Formations) -> None:
        self._period, self._apart = model.places.period, model.runs_in_groups
        self._numbers: dict[object, dict[object, int]] = defaultdict(dict)
        self._within = model.places.within

    def follow(self, made: _Made, k: int) -> tuple[int | None, int | None, tuple[Leg, ...], int]:
        """One unit of type `k`, up to its next train."""
        before, periods, leaves = made.move and made.move.train, 0, 0
        legs: list[Leg] = []
        while True:
            if move := made.move:
                leaves = leaves if move.leaves is None else move.leaves + periods * self._period
                if move.run:
                    known = self._numbers[move.run, self._within(leaves)[0]]
                    # Units that run one by one make a train with the others of their trip, or out of their depot.
                    train = move.convoy or (made if self._apart else None if legs else before)
                    legs.append(Leg(move.run, leaves, known.setdefault(train, len(known))))
            step = next(step for step in made.onward if step.left[k])
            step.left[k] -= 1
            periods += step.periods
            if step.to is None:
                return before, None, tuple(legs), 0
            made = step.to
            if made.move and made.move.train is not None:
                return before, made.move.train, tuple(legs), periods


def _join_up(made: list[_Made], waiting: Mapping[tuple[Line, Group], int], *, cyclic: bool) -> list[_Made]:
    """Says which move takes each group that another gives. Returns what stands ready as an open day begins."""
    lines: dict[Line, list[tuple[int, bool, int, _Made, Port]]] = defaultdict(list)
    for n, one in enumerate(made):
        assert one.move
        for takes, ports in ((False, one.move.gives), (True, one.move.takes)):
            for port in ports:
                lines[port.line].append((port.time, takes, n, one, port))
    starts = []
    for line, events in lines.items():
        morning = _Made(None)
        for group in {event[4].group for event in events} if line.lasts else ():
            morning.onward += [_Step(morning, group, 0, left=list(group)) for _ in range(waiting.get((line, group), 0))]
        evening = _play(sorted(events, key=lambda event: event[:3]), morning)
        if cyclic:
            _carry_over(evening, morning)
        else:
            starts.append(morning)
    return starts


def _play(events: list[tuple[int, bool, int, _Made, Port]], morning: _Made) -> list[_Step]:
    """Any waiting group of the right kind will do, so the choice only keeps units together. Returns those left."""
    standing: dict[_Made, list[_Step]] = {morning: list(morning.onward)}
    for (_, takes, _, one), listed in groupby(events, key=lambda event: event[:4]):
        ports = [event[4] for event in listed]
        if takes:
            for step in _pick(standing, Counter(port.group for port in ports), morning):
                step.to = one
        else:
            steps = [_Step(one, port.group, port.periods, left=list(port.group)) for port in ports]
            one.onward += steps
            standing.setdefault(one, []).extend(steps)
    return [step for steps in standing.values() for step in steps]


def _pick(standing: dict[_Made, list[_Step]], need: Counter[Group], morning: _Made | None = None) -> Iterator[_Step]:
    def fit(source: _Made) -> tuple[bool, int, int]:
        has = Counter(step.group for step in standing[source])
        useful = (has & need).total()
        return has == need, useful, 0 if source is morning else useful - has.total()

    while need:
        source = max(standing, key=fit)
        taken = False
        for step in list(standing[source]):
            if need[step.group]:
                need, taken = need - Counter([step.group]), True
                standing[source].remove(step)
                yield step
        if not taken:
            raise ValueError("a move takes a group that is not there")
        if not standing[source]:
            del standing[source]


def _carry_over(evening: list[_Step], morning: _Made) -> None:
    """The groups left on a line are those that it began with. Some of those may not be needed until a later period."""
    standing: dict[_Made, list[_Step]] = defaultdict(list)
    for step in evening:
        standing[step.source].append(step)
    wanted: dict[_Made | None, list[_Step]] = defaultdict(list)
    for step in morning.onward:
        wanted[step.to].append(step)
    heir: dict[_Step, _Step] = {}
    for _, steps in sorted(wanted.items(), key=lambda item: (item[0] is None, -len(item[1]))):
        found = list(_pick(standing, Counter(step.group for step in steps)))
        heir.update(zip(sorted(found, key=lambda s: s.group), sorted(steps, key=lambda s: s.group), strict=True))
    for step in (step for step in evening if step.source is not morning):
        later = step
        for nights in count(1):
            if (later := heir[later]).to is not None:
                step.to, step.periods = later.to, step.periods + nights
                break
