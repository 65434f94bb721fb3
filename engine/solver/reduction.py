"""A matrix without the columns that others settle. With most of a plan held, little of its model is left."""

from dataclasses import dataclass

import numpy as np

from engine.solver.matrix import Floats, Indices, Mask, Matrix

_ROUNDING = 1e-6


@dataclass(frozen=True)
class Reduction:
    """A column of the whole matrix is its `shift`, plus the value of its `source` in `small` if it has one."""

    small: Matrix
    columns: Mask
    rows: Mask
    """With `columns`: those that `small` keeps."""
    source: Indices
    shift: Floats

    def expand(self, values: Floats) -> Floats:
        return np.asarray(self.shift + np.append(values, 0.0)[self.source])

    def cost(self, cost: Floats) -> tuple[Floats, float]:
        """A cost for the whole matrix as one for `small`, and a constant."""
        summed = np.bincount(self.source + 1, cost, len(self.small.cost) + 1)[1:]
        return summed.astype(float), float(cost @ self.shift)


def reduced(matrix: Matrix, *, merge: bool) -> Reduction:
    """Leaves out fixed columns. With `merge`, also those that equal another but for a constant."""
    free = matrix.lower != matrix.upper
    leader, shift = np.arange(len(free)), np.where(free, 0.0, matrix.lower)
    if merge:
        leader, shift = _merged(matrix, free, shift)
    kept = free & (leader == np.arange(len(free)))
    source, count = np.where(free, (np.cumsum(kept) - 1)[leader], -1), int(kept.sum())
    lower, upper = np.full(count, -np.inf), np.full(count, np.inf)
    np.maximum.at(lower, source[free], (matrix.lower - shift)[free])
    np.minimum.at(upper, source[free], (matrix.upper - shift)[free])

    entries = free[matrix.column]
    row, column, value = matrix.row[entries], source[matrix.column[entries]], matrix.value[entries]
    if count < free.sum():
        cells, cell = np.unique(row * count + column, return_inverse=True)
        value = np.bincount(cell, value)
        (row, column), value = np.divmod(cells[value != 0], count), value[value != 0]
    moved = matrix.activity(shift)
    row_lower, row_upper = matrix.row_lower - moved, matrix.row_upper - moved
    # A row that constants alone break must stay, so that the solver reports it.
    rows = (np.bincount(row, minlength=len(moved)) > 0) | (row_lower > _ROUNDING) | (row_upper < -_ROUNDING)
    small = Matrix(
        cost=np.bincount(source[free], matrix.cost[free], count).astype(float),
        lower=lower,
        upper=np.where(abs(upper - lower) < _ROUNDING, lower, upper),
        integer=matrix.integer[kept],
        row_lower=row_lower[rows],
        row_upper=row_upper[rows],
        row=(np.cumsum(rows) - 1)[row],
        column=column,
        value=value,
        offset=matrix.objective(shift),
    )
    return Reduction(small, kept, rows, source, shift)


def _merged(matrix: Matrix, free: Mask, fixed: Floats) -> tuple[Indices, Floats]:
    """An equation `x - y = b` of two continuous columns lets the earlier one stand for the later."""
    entries = np.flatnonzero(free[matrix.column])
    is_pair = (np.bincount(matrix.row[entries], minlength=len(matrix.row_lower)) == 2) & (
        matrix.row_lower == matrix.row_upper
    )
    pairs = entries[is_pair[matrix.row[entries]]].reshape(-1, 2)
    pairs = np.take_along_axis(pairs, matrix.column[pairs].argsort(axis=1), axis=1)
    pairs = pairs[(matrix.value[pairs].sum(axis=1) == 0) & ~matrix.integer[matrix.column[pairs]].any(axis=1)]
    later, first_seen = np.unique(matrix.column[pairs[:, 1]], return_index=True)
    pairs = pairs[first_seen]
    leader, offset = np.arange(len(free)), np.zeros(len(free))
    leader[later] = matrix.column[pairs[:, 0]]
    offset[later] = (matrix.row_lower - matrix.activity(fixed))[matrix.row[pairs[:, 1]]] / matrix.value[pairs[:, 1]]
    while (leader != leader[leader]).any():
        leader, offset = leader[leader], offset + offset[leader]
    return leader, fixed + offset
