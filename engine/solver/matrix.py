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

    def without_fixed(self) -> tuple["Matrix", Mask, Mask]:
        """The same problem with its fixed columns moved into the bounds, and which columns and rows are left."""
        free = self.lower != self.upper
        fixed_values = np.where(free, 0.0, self.lower)
        rows = len(self.row_lower)
        shift = np.bincount(self.row, self.value * fixed_values[self.column], minlength=rows)
        entries = free[self.column]
        row_lower, row_upper = self.row_lower - shift, self.row_upper - shift
        # A row that fixed columns alone break must stay, so that the solver reports it.
        needed = (np.bincount(self.row[entries], minlength=rows) > 0) | (row_lower > 1e-6) | (row_upper < -1e-6)
        smaller = Matrix(
            cost=self.cost[free],
            lower=self.lower[free],
            upper=self.upper[free],
            integer=self.integer[free],
            row_lower=row_lower[needed],
            row_upper=row_upper[needed],
            row=(np.cumsum(needed) - 1)[self.row[entries]],
            column=(np.cumsum(free) - 1)[self.column[entries]],
            value=self.value[entries],
            offset=self.objective(fixed_values),
        )
        return smaller, free, needed
