"""The trains' side of annealing: each train is a blend of its compositions, which leans to those that cost least."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from engine.problem.compositions import Ints
from engine.solver.matrix import Floats

Singles = NDArray[np.float32]
_NEGLIGIBLE = -30
"""Smaller exponents give denormal numbers, which are slow."""
_CELLS_IN_CACHE = 80_000


class Blends:
    """A state has a column for each train: a row of `pull` for each unit type, and then its `firmness`.

    A composition c has a share in proportion to exp(-pull·c - firmness·|c|²).
    """

    def __init__(self, options: Sequence[Ints]) -> None:
        distinct = {id(rows): rows for rows in options}
        self.compositions, numbers = np.unique(np.vstack(list(distinct.values())), axis=0, return_inverse=True)
        barred = np.full((len(self.compositions), len(distinct)), np.inf, dtype=np.float32)
        barred[numbers.ravel(), np.repeat(np.arange(len(distinct)), [len(rows) for rows in distinct.values()])] = 0
        column = {key: n for n, key in enumerate(distinct)}
        columns, width = [column[id(rows)] for rows in options], _CELLS_IN_CACHE // len(barred)
        starts = range(0, len(options), width)
        self._blocks = [(slice(j, j + width), barred.take(columns[j : j + width], axis=1)) for j in starts]
        squares = (self.compositions**2).sum(axis=1)
        self._exponent = -np.column_stack([self.compositions, squares]).astype(np.float32)
        self._moments = np.vstack([self.compositions.T, squares, np.ones(len(squares))]).astype(np.float32)

    def mean(self, state: Singles) -> tuple[Singles, Singles]:
        """Each train's units of each type, and their variance, which is 0 for one composition alone."""
        moments = np.empty((len(self._moments), state.shape[1]), dtype=np.float32)
        for trains, shares in self._exponents(state):
            shares -= shares.max(axis=0)
            np.exp(np.maximum(shares, _NEGLIGIBLE, out=shares), out=shares)
            moments[:, trains] = self._moments @ shares
        moments[:-1] /= moments[-1]
        counts = moments[:-2]
        return counts, moments[-2] - (counts * counts).sum(axis=0)

    def likeliest(self, state: Singles) -> Ints:
        chosen = np.concatenate([exponents.argmax(axis=0) for _, exponents in self._exponents(state)])
        return np.asarray(self.compositions[chosen].T)

    def least(self, unit_costs: Floats) -> float:
        """The sum over the trains of their cheapest composition, in double precision."""
        compositions = self.compositions.astype(float)
        return sum(float((compositions @ unit_costs[:, j] + barred).min(axis=0).sum()) for j, barred in self._blocks)

    def _exponents(self, state: Singles) -> Iterator[tuple[slice, Singles]]:
        for trains, barred in self._blocks:
            exponents = self._exponent @ state[:, trains]
            exponents -= barred
            yield trains, exponents
