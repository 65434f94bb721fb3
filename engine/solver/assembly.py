"""Gathers a matrix with no PuLP objects, for a model that is too large for them and is only priced."""

from array import array

import numpy as np

from engine.solver.builder import Builder, Sense, Terms
from engine.solver.matrix import Matrix


class Assembler(Builder):
    def __init__(self) -> None:
        self._costs, self.row_count = [], 0
        self._lower, self._upper, self._whole = array("d"), array("d"), array("b")
        self._row_lower, self._row_upper, self._ends = array("d"), array("d"), array("q")
        self._columns, self._values = array("q"), array("d")

    @property
    def column_count(self) -> int:
        return len(self._costs)

    def column(self, lower: float = 0, upper: float | None = None, *, whole: bool = False, cost: float = 0) -> int:
        self._lower.append(lower)
        self._upper.append(np.inf if upper is None else upper)
        self._whole.append(whole)
        self._costs.append(cost)
        return len(self._costs) - 1

    def require(self, terms: Terms, sense: Sense, amount: float = 0) -> int:
        for column, value in terms:
            self._columns.append(column)
            self._values.append(value)
        self._ends.append(len(self._columns))
        self._row_lower.append(-np.inf if sense == "<=" else amount)
        self._row_upper.append(np.inf if sense == ">=" else amount)
        self.row_count += 1
        return self.row_count - 1

    def matrix(self) -> Matrix:
        rows = np.repeat(np.arange(self.row_count), np.diff(self._ends, prepend=0))
        cells, cell = np.unique(rows * self.column_count + np.array(self._columns), return_inverse=True)
        value = np.bincount(cell, self._values).astype(float)
        row, column = np.divmod(cells[value != 0], self.column_count)
        return Matrix(
            cost=np.array(self._costs, dtype=float),
            lower=np.array(self._lower),
            upper=np.array(self._upper),
            integer=np.array(self._whole, dtype=bool),
            row_lower=np.array(self._row_lower),
            row_upper=np.array(self._row_upper),
            row=row,
            column=column,
            value=value[value != 0],
        )
