"""Rough values and prices for an LP with far more columns than HiGHS can take, of which few are ever used.

This is the primal-dual hybrid gradient method with Halpern restarts (Lu and Yang, 2024), with two changes. Only the
columns that nearly pay take part in a round. And each column's step grows with its value, so the prices of rows that
nothing passes through follow the others at once rather than hold them back.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from engine.solver.clock import spend
from engine.solver.matrix import Floats, Indices, Matrix

_Singles = NDArray[np.float32]
_FIRST_ROUND, _LONGEST_ROUND, _LONGEST_RESTART = 50, 250, 1000
_RESTART_SHARE = 0.36
_FIRST_SIZE, _LEAST_SIZE = 0.02, 0.003
_NEARLY_PAYS = 0.1
"""As a share of the stride."""
_LARGE_ENTRY = 20
_WIDTHS = (0, 1, 2, 3, 4, 6, 8, 12, 16, 24)
_WORK_OF_AN_ENTRY = 6e-9


class FirstOrder:
    """For columns from 0 upwards. No bound may be read from the prices as they are."""

    def __init__(self, matrix: Matrix) -> None:
        rows, columns = len(matrix.row_lower), len(matrix.cost)
        largest, own = np.ones(rows), np.zeros(columns)
        np.maximum.at(largest, matrix.row, abs(matrix.value))
        self._row_scale = np.where(largest > _LARGE_ENTRY, 1 / largest, 1)
        value = matrix.value * self._row_scale[matrix.row]
        np.maximum.at(own, matrix.column, abs(value))
        self._column_scale = 1 / np.where(own > 0, np.minimum(own, 1), 1)
        self._row, self._column, self._value = matrix.row, matrix.column, value * self._column_scale[matrix.column]
        self.change(matrix)
        self._row_limits = np.array([matrix.row_lower, matrix.row_upper]) * self._row_scale
        self._entries = np.bincount(self._column, minlength=columns)
        self._weight = np.bincount(self._column, abs(self._value), columns) + (self._entries == 0)
        self._size = np.full(columns, _FIRST_SIZE)
        # For values and for prices: the iterate, the anchor that pulls it back, and the best estimate.
        self._x, self._y = np.zeros((3, columns), np.float32), np.zeros((3, rows), np.float32)
        # A row that must be filled starts at the price of its cheapest column, or none of them would take part.
        fills = (matrix.row_lower[self._row] > 0) & (self._value > 0)
        cheapest = np.full(rows, np.inf)
        np.minimum.at(cheapest, self._row[fills], (self._cost[self._column] / self._value)[fills])
        self._y[:] = np.where(cheapest < np.inf, cheapest, 0)
        self.iterations = self._since_restart = 0

    @property
    def values(self) -> Floats:
        return np.asarray(self._x[2] * self._column_scale)

    @property
    def prices(self) -> Floats:
        return np.asarray(self._y[2] * self._row_scale)

    def change(self, matrix: Matrix) -> None:
        """Goes on with this matrix's costs and bounds. Its rows are the same."""
        self._cost = matrix.cost * self._column_scale
        self._lower, self._upper = matrix.lower / self._column_scale, matrix.upper / self._column_scale

    def approach(self, iterations: int, first_stride: float, last_stride: float) -> Iterator[float]:
        """Yields the share that is done after each round. Long strides find the prices, and short ones refine them."""
        while (done := self.iterations / iterations) < 1:
            self.advance(first_stride * (last_stride / first_stride) ** max(0, 2 * done - 1))
            yield self.iterations / iterations

    def restart(self) -> None:
        self._size = (self._size + _LEAST_SIZE + self._x[2]) / 2
        self._x[:2], self._y[:2], self._since_restart = self._x[2], self._y[2], 0

    def advance(self, stride: float) -> None:
        """One round. `stride` is about how far a price moves when its row is wholly out of balance."""
        reduced = self._cost - np.bincount(self._column, self._value * self._y[2][self._row], len(self._cost))
        active = (abs(self._x[0]) > 1e-4 * self._size) | (self._x[1] > 0) | (reduced < _NEARLY_PAYS * stride)
        active = active & (self._upper > 0) | (self._lower > 0)
        entries = np.flatnonzero(active[self._column])
        columns, column = _by_entries(self._entries * active, self._column[entries])
        rows, row = _by_entries(np.bincount(self._row[entries], minlength=self._y.shape[1]), self._row[entries])
        value, size = self._value[entries], self._size[columns]
        # Steps that are safe for any sizes (Pock and Chambolle, 2011).
        down, up = size / self._weight[columns] / stride, stride / np.bincount(row, abs(value) * size[column])
        x, y = self._x[:, columns].copy(), self._y[:, rows].copy()
        count = min(_LONGEST_ROUND, _FIRST_ROUND + self.iterations // 5)
        _iterate(
            x,
            y,
            (_Product(column, row, value * down[column]), _Product(row, column, value * up[row])),
            np.array([down * self._cost[columns], self._lower[columns], self._upper[columns]], np.float32),
            (up * self._row_limits[:, rows]).astype(np.float32, order="C"),
            range(self._since_restart, self._since_restart + count),
        )
        # A row with room to spare and no active column loses its price, which would bar its columns for good.
        self._x[:], self._y[np.where(self._y > 0, self._row_limits[0] < 0, self._row_limits[1] > 0)] = 0, 0
        self._x[:, columns], self._y[:, rows] = x, y
        self.iterations, self._since_restart = self.iterations + count, self._since_restart + count
        spend(_WORK_OF_AN_ENTRY * (count * len(entries) + 10 * len(self._value)))
        if self._since_restart >= min(_RESTART_SHARE * self.iterations, _LONGEST_RESTART):
            self.restart()


def _by_entries(counts: Indices, of_entries: Indices) -> tuple[Indices, Indices]:
    """The rows or columns that have entries, those with fewest first, and each entry's place among them."""
    kept = np.flatnonzero(counts)
    kept = kept[np.argsort(counts[kept], kind="stable")]
    place = np.zeros(len(counts), dtype=np.int64)
    place[kept] = np.arange(len(kept))
    return kept, place[of_entries]


class _Product:
    """A matrix times a vector. Its lines come shortest first, so that those of like length make dense blocks."""

    def __init__(self, line: Indices, place: Indices, value: Floats) -> None:
        order, lengths = np.argsort(line, kind="stable"), np.bincount(line)
        place, singles = place[order], value[order].astype(np.float32)
        first, cuts = np.append(0, np.cumsum(lengths)), np.searchsorted(lengths, _WIDTHS, side="right")
        self._result, self._blocks = np.zeros(len(lengths), np.float32), []
        for start, end in pairwise(np.unique(cuts)):
            steps = np.arange(lengths[end - 1])[:, None]
            at = np.minimum(first[start:end] + steps, len(line) - 1)
            block = singles[at] * (steps < lengths[start:end])
            self._blocks.append((self._result[start:end], place[at], block, block.copy()))
        rest = first[cuts[-1]]
        self._long = self._result[cuts[-1] :], place[rest:], singles[rest:], first[cuts[-1] : -1] - rest

    def __call__(self, vector: _Singles) -> _Singles:
        for result, place, value, taken in self._blocks:
            np.einsum("ij,ij->j", vector.take(place, mode="wrap", out=taken), value, out=result)
        result, place, value, first = self._long
        if len(first):
            np.add.reduceat(vector.take(place, mode="wrap") * value, first, out=result)
        return self._result


def _iterate(
    xs: _Singles, ys: _Singles, products: tuple[_Product, _Product], columns: _Singles, rows: _Singles, numbers: range
) -> None:
    """In place, since new arrays would take as long as the sums."""
    (x, x_anchor, x_next), (y, y_anchor, y_next), (cost, lower, upper) = xs, ys, columns
    for number in numbers:
        np.add(x, products[0](y), out=x_next)
        x_next -= cost
        np.minimum(np.maximum(x_next, lower, out=x_next), upper, out=x_next)
        np.subtract(x_next, x, out=x)
        x += x_next
        reached = products[1](x)
        reached -= y
        np.minimum(np.maximum(reached, rows[0], out=y_next), rows[1], out=y_next)
        y_next -= reached
        np.subtract(y_next, y, out=y)
        y += y_next
        for reflected, anchor in ((x, x_anchor), (y, y_anchor)):
            reflected -= anchor
            reflected *= (number + 1) / (number + 2)
            reflected += anchor
