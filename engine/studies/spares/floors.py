"""What the LPs' prices alone say of placements: a floor under each, and so the few that could beat a given one."""

import numpy as np

from engine.budget import Budget
from engine.problem.compositions import Ints
from engine.solver.matrix import Floats
from engine.studies.cases.stands import Failures, Stands

_AT_A_TIME = 200


class Floors:
    """A placement is a row of slots. Its floor sums each type's worst failure of `held`, `weights` times."""

    def __init__(self, slopes: tuple[Floats, Floats], stands: Stands, held: Failures, weights: Ints) -> None:
        heights, prices = slopes
        self._types, kinds = len(weights), held.slots % len(weights)
        self._by_slot = np.ascontiguousarray(stands.worth(prices).T)
        short = (heights - prices @ held.units)[:, None] + held.total(prices)
        self._worst = [(int(weights[k]), short[:, kinds == k].max(axis=1)) for k in np.unique(kinds)]
        """For each type that can fail: its weight, and each slope's bound without spares."""

    def of(self, placements: Ints) -> Ints:
        return self._floors(placements, self._by_slot)

    def below(self, limit: int, stock: tuple[int, ...], most: int, budget: Budget) -> Ints | None:
        """Every placement of `stock` whose floor is below `limit`. None if that takes more than `most` tries.

        The slots get their spares in turn, the most valuable first. A spare that is left stands in for the best of
        the later slots under every slope at once, which gives a floor for all ways to go on.
        """
        slots, types = len(self._by_slot), self._types
        worth = np.vstack([self._by_slot, self._by_slot.reshape(slots // types, types, -1).max(axis=0)])
        placed = np.repeat(slots + np.arange(types), stock)[None]
        waiting = [int(slot) for slot in self._by_value() if stock[slot % types]]
        while waiting and len(placed):
            slot = waiting.pop(0)
            later, left = [other for other in waiting if other % types == slot % types], slots + slot % types
            worth[left] = worth[later].max(axis=0, initial=0)
            ways = [placed]
            while len(rows := ways[-1][(ways[-1] == left).any(axis=1)]):
                rows[np.arange(len(rows)), (rows == left).argmax(axis=1)] = slot
                ways.append(rows)
            placed = np.vstack(ways)
            placed = placed if later else placed[(placed != left).all(axis=1)]
            if (most := most - len(placed)) < 0 or budget.stopped:
                return None
            placed = placed[self._floors(placed, worth) < limit]
        return np.asarray(placed[self.of(placed) < limit])

    def _by_value(self) -> Ints:
        """Places by the most that a spare there is worth, and within a place its slots."""
        of_place = self._by_slot.reshape(len(self._by_slot) // self._types, -1).max(axis=1)
        return np.argsort(-np.repeat(of_place, self._types), kind="stable")

    def _floors(self, placements: Ints, worth: Floats) -> Ints:
        floors = np.zeros(len(placements), dtype=np.int64)
        for start in range(0, len(placements), _AT_A_TIME):
            block = slice(start, start + _AT_A_TIME)
            saved = sum((worth[slots] for slots in placements[block].T), np.zeros((1, worth.shape[1])))
            for weight, bounds in self._worst:
                floors[block] += weight * np.ceil((bounds - saved).max(axis=1)).astype(np.int64)
        return floors
