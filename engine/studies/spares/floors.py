"""What the LPs' prices alone say of placements: a floor under each, and so the few that could beat a given one."""

import numpy as np

from engine.problem.compositions import Ints
from engine.solver.matrix import Floats
from engine.studies.cases.stands import Failures, Stands

_AT_A_TIME = 2000
_MARGIN = 1e-6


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
        return np.concatenate([self._weigh(block)[0] for block in _blocks(placements)])

    def below(self, limit: int, stock: tuple[int, ...], most: int) -> Ints | None:
        """Every placement of `stock` whose floor is below `limit`. None if more than `most` had to be kept at once.

        Spares are placed one at a time. While the floor is too high, one of those that are left must bring its
        share of the difference, and few slots can.
        """
        placed = np.zeros((1, 0), dtype=np.int64)
        for _ in range(sum(stock)):
            longer = []
            for block in _blocks(placed):
                longer.append(self._with_one_more(block, limit, np.array(stock)))
                if sum(map(len, longer)) > most:
                    return None
            placed = np.unique(np.sort(np.vstack(longer), axis=1), axis=0)
        return np.asarray(placed[self.of(placed) < limit])

    def _with_one_more(self, placed: Ints, limit: int, stock: Ints) -> Ints:
        kinds, (floors, gains) = np.arange(len(self._by_slot)) % self._types, self._weigh(placed)
        left = stock - (placed[:, :, None] % self._types == np.arange(self._types)).sum(axis=1)
        lacking = (floors - limit + 1 - _MARGIN)[:, None]
        best_of_each_type = gains.reshape(len(placed), len(kinds) // self._types, self._types).max(axis=1)
        can_do = (left * best_of_each_type).sum(axis=1, keepdims=True) >= lacking
        helps = can_do & (gains * left.sum(axis=1, keepdims=True) >= lacking) & (left[:, kinds] > 0)
        rows, slots = np.nonzero(np.where(lacking > 0, helps, kinds == (left > 0).argmax(axis=1)[:, None]))
        return np.column_stack([placed[rows], slots])

    def _weigh(self, placements: Ints) -> tuple[Ints, Floats]:
        """The floors, and for each slot the most that each further spare there takes off them."""
        saved = self._by_slot[placements].sum(axis=1)
        floors, gains = np.zeros(len(saved), dtype=np.int64), np.zeros((len(saved), len(self._by_slot)))
        for weight, bounds in self._worst:
            slope = (bounds - saved).argmax(axis=1)
            worst = bounds[slope] - saved[np.arange(len(saved)), slope]
            floors += weight * np.ceil(worst).astype(np.int64)
            # Bounds are rounded up, so the first seat comes off sooner than the others.
            gains += weight * self._by_slot[:, slope].T / (worst - np.ceil(worst) + 1)[:, None]
        return floors, gains


def _blocks(rows: Ints) -> list[Ints]:
    return np.array_split(rows, len(rows) // _AT_A_TIME + 1)
