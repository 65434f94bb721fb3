"""A PuLP problem as arrays, so that it is stated once and then solved many times with other bounds."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.int64]
_LARGEST_IN_A_ROW = 2**10


def scale_for(values: Floats, largest: float) -> float:
    """The power of two that brings `values` within `largest`. Dividing by it loses no digit."""
    return float(2 ** np.ceil(np.log2(max(1.0, abs(values).max(initial=0) / largest))))


@dataclass(frozen=True)
class Matrix:
    """Minimise `offset + cost·x`. Entry `i` puts `value[i]` at `row[i]`, `column[i]`; entries go row by row."""

    cost: Floats
    lower: Floats
    upper: Floats
    integer: Mask
    row_lower: Floats
    row_upper: Floats
    row: Indices
    column: Indices
    value: Floats
    offset: float = 0.0

    def objective(self, values: Floats) -> float:
        return self.offset + float(self.cost @ values)

    def activity(self, values: Floats) -> Floats:
        """Each row's value."""
        return np.bincount(self.row, self.value * values[self.column], len(self.row_lower)).astype(float)

    def reduced_costs(self, row_prices: Floats) -> Floats:
        return self.cost - np.bincount(self.column, self.value * row_prices[self.row], len(self.cost))

    def fixing(self, columns: Indices | Mask, values: Floats | float) -> "Matrix":
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[columns] = upper[columns] = values
        return replace(self, lower=lower, upper=upper)

    def capping(self, columns: Indices | Mask, values: Floats | float) -> "Matrix":
        upper = self.upper.copy()
        upper[columns] = np.minimum(upper[columns], values)
        return replace(self, upper=upper)

    def with_mixes(self, columns: Indices, amounts: Indices, rows: Indices) -> "Matrix":
        """New columns from 0 upwards. Each is `amounts` of `columns`, which share no row, and has a 1 in `rows`."""
        by_column = np.argsort(self.column, kind="stable")
        first = np.searchsorted(self.column[by_column], np.arange(len(self.cost) + 1))
        mix, part = np.nonzero(amounts)
        starts, sizes = first[columns[mix, part]], np.diff(first)[columns[mix, part]]
        entries = by_column[np.repeat(starts - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())]
        new = len(self.cost) + np.arange(len(rows))
        row = np.concatenate([self.row, self.row[entries], rows])
        column = np.concatenate([self.column, np.repeat(new[mix], sizes), new])
        value = self.value[entries] * np.repeat(amounts[mix, part], sizes)
        order = np.argsort(row, kind="stable")
        return replace(
            self,
            cost=np.append(self.cost, (self.cost[columns] * amounts).sum(axis=1)),
            lower=np.append(self.lower, np.zeros(len(new))),
            upper=np.append(self.upper, np.full(len(new), np.inf)),
            integer=np.append(self.integer, np.zeros(len(new), dtype=bool)),
            row=row[order],
            column=column[order],
            value=np.concatenate([self.value, value, np.ones(len(new))])[order],
        )

    def with_row(self, coefficients: Floats, at_most: float) -> "Matrix":
        columns = np.flatnonzero(coefficients)
        scale = scale_for(coefficients, _LARGEST_IN_A_ROW)
        return replace(
            self,
            row_lower=np.append(self.row_lower, -np.inf),
            row_upper=np.append(self.row_upper, at_most / scale),
            row=np.append(self.row, np.full(len(columns), len(self.row_lower))),
            column=np.append(self.column, columns),
            value=np.append(self.value, coefficients[columns] / scale),
        )
