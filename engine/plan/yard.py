"""The units waiting at one place, and which of them a departing train takes."""

import heapq
import itertools
from dataclasses import dataclass, field

from engine.plan.assignment import Leg


@dataclass(eq=False)
class Unit:
    """A unit as its duty is being formed."""

    unit_type: int
    trains: list[int] = field(default_factory=list)
    legs: dict[int | None, tuple[Leg, ...]] = field(default_factory=dict)
    """By the train that they follow, or None before the first."""
    tomorrow: "Unit | None" = None


class Yard:
    """Units stand in the groups they arrived in. Any ready unit will do, so the choice only saves shunting."""

    def __init__(self) -> None:
        self.stabled: dict[int, list[Unit]] = {}
        """By type: units that have stood here since the night, and can be grouped at will."""
        self._groups: dict[tuple[int, ...], list[list[Unit]]] = {}
        """By the types in the group, in order; the longest waiting first."""
        self._coming: list[tuple[float, int, list[Unit]]] = []
        self._order = itertools.count()

    def expect(self, group: list[Unit], ready: float) -> None:
        heapq.heappush(self._coming, (ready, next(self._order), group))

    def take(self, types: list[int], time: float) -> list[Unit]:
        """A unit for each of `types`, which are in order: a group that is just right, else the best matches."""
        while self._coming and self._coming[0][0] <= time:
            self._park(heapq.heappop(self._coming)[2])
        need, taken = list(types), []
        while need and (match := self._best_match(need)):
            group, rest = self._groups[match].pop(0), []
            if not self._groups[match]:
                del self._groups[match]
            for unit in group:
                if unit.unit_type in need:
                    need.remove(unit.unit_type)
                    taken.append(unit)
                else:
                    rest.append(unit)
            self._park(rest)
        return taken + [self.stabled[k].pop() for k in need]

    def _park(self, group: list[Unit]) -> None:
        if group:
            self._groups.setdefault(tuple(sorted([unit.unit_type for unit in group])), []).append(group)

    def _best_match(self, need: list[int]) -> tuple[int, ...] | None:
        """None where the stabled units serve better."""
        if tuple(need) in self._groups:
            return tuple(need)
        counts = {k: need.count(k) for k in need}
        if all(len(self.stabled.get(k, ())) >= count for k, count in counts.items()):
            return None
        useful = {types: sum([min(n, types.count(k)) for k, n in counts.items()]) for types in self._groups}
        return max((types for types in useful if useful[types]), key=lambda t: (useful[t], -len(t)), default=None)
