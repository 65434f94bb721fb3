"""What every method yields: a composition for each train, and the empty runs that go with them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.problem.compositions import Ints
from engine.problem.records import EmptyRun


class Move(NamedTuple):
    """One unit that runs empty after a train."""

    train: int
    unit_type: int
    run: EmptyRun


class Leg(NamedTuple):
    """An empty train. `departure` is on the clock of the train that it follows, or else of the one it goes to."""

    run: EmptyRun
    departure: int
    number: int = 0


class Handover(NamedTuple):
    """Units that stay together from one train to the next. None is the start, or the end, of an open day."""

    before: int | None
    after: int | None
    counts: tuple[int, ...]
    legs: tuple[Leg, ...] = ()
    periods: int = 0
    """In a cyclic timetable: how many days, or weeks, later `after` is run."""

    def renumbered(self, number: Mapping[int, int] | Sequence[int]) -> "Handover":
        before, after = (None if j is None else number[j] for j in (self.before, self.after))
        return self._replace(before=before, after=after)


@dataclass(frozen=True, eq=False)
class Assignment:
    counts: Ints
    """A row for each train, a column for each unit type."""
    moves: tuple[Move, ...] = ()
    handovers: tuple[Handover, ...] | None = None
    """Where it matters which units stay together: every unit's way from train to train. There are then no `moves`."""

    def part(self, trains: Sequence[int]) -> "Assignment":
        """The share of `trains`, numbered in that order."""
        number = {j: n for n, j in enumerate(trains)}
        moves = tuple(move._replace(train=number[move.train]) for move in self.moves if move.train in number)
        if self.handovers is None:
            return Assignment(self.counts[list(trains)], moves)
        within = (h for h in self.handovers if all(j is None or j in number for j in (h.before, h.after)))
        return Assignment(self.counts[list(trains)], moves, tuple(h.renumbered(number) for h in within))

    @staticmethod
    def join(groups: Sequence[Sequence[int]], parts: Sequence["Assignment"]) -> "Assignment":
        """The inverse of `part`, for groups that together hold every train."""
        counts = np.zeros((sum(map(len, groups)), parts[0].counts.shape[1]), dtype=np.int64)
        moves: list[Move] = []
        handovers: list[Handover] = []
        for group, part in zip(groups, parts, strict=True):
            counts[list(group)] = part.counts
            moves += [move._replace(train=group[move.train]) for move in part.moves]
            handovers += [handover.renumbered(group) for handover in part.handovers or ()]
        listed = [part.handovers is not None for part in parts if part.counts.any()]
        if any(listed) and not all(listed):
            raise ValueError("Either every part has handovers, or none has.")
        return Assignment(
            counts, tuple(moves), tuple(handovers) if any(p.handovers is not None for p in parts) else None
        )
