"""The units waiting at one place, and which of them a departing train takes."""

import heapq
import itertools
from collections import Counter
from dataclasses import dataclass, field

from engine.problem.instance import EmptyRun


@dataclass(eq=False)
class Unit:
    """A unit as its duty is being formed."""

    unit_type: int
    trains: list[int] = field(default_factory=list)
    runs: dict[int, EmptyRun] = field(default_factory=dict)
    """By the train that the run follows."""
    tomorrow: "Unit | None" = None


class Yard:
    """Units stand in the groups they arrived in. Any ready unit will do, so the choice only saves shunting."""

    def __init__(self) -> None:
        self.stabled: dict[int, list[Unit]] = {}
        """By type: units that have stood here since the night, and can be grouped at will."""
        self._groups: list[list[Unit]] = []
        self._coming: list[tuple[float, int, list[Unit]]] = []
        self._order = itertools.count()

    def expect(self, group: list[Unit], ready: float) -> None:
        heapq.heappush(self._coming, (ready, next(self._order), group))

    def take(self, counts: list[int], time: float) -> list[Unit]:
        """Units for a train: a group that is just right, else the best match."""
        while self._coming and self._coming[0][0] <= time:
            self._groups.append(heapq.heappop(self._coming)[2])
        need = Counter({k: count for k, count in enumerate(counts) if count})
        taken: list[Unit] = []
        while need := +need:
            group_at = self._best_group(need)
            if group_at is None:
                taken += [self.stabled[k].pop() for k in need.elements()]
                break
            taken += _split_off(self._groups[group_at], need)
            if not self._groups[group_at]:
                del self._groups[group_at]
        return taken

    def _best_group(self, need: Counter[int]) -> int | None:
        """None where the stabled units serve better."""
        wanted = sorted(need.elements())
        best, best_score = None, (0, 0)
        for index, group in enumerate(self._groups):
            types = sorted(unit.unit_type for unit in group)
            if types == wanted:
                return index
            useful = sum(min(count, types.count(k)) for k, count in need.items())
            score = (useful, useful - len(types))
            if useful and score > best_score:
                best, best_score = index, score
        return None if all(len(self.stabled.get(k, ())) >= count for k, count in need.items()) else best


def _split_off(group: list[Unit], need: Counter[int]) -> list[Unit]:
    taken = []
    for unit in list(group):
        if need[unit.unit_type] > 0:
            need[unit.unit_type] -= 1
            group.remove(unit)
            taken.append(unit)
    return taken
