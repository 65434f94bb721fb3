"""A PuLP problem as arrays, so that it is stated once and then solved many times with other bounds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pulp
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.int64]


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

    @classmethod
    def from_pulp(cls, problem: Any, variables: Sequence[Any]) -> "Matrix":
        """Columns follow `variables`, and rows the order in which the constraints were added."""
        position = {variable.name: index for index, variable in enumerate(variables)}
        constraints = problem.constraints()
        cost = np.zeros(len(variables))
        for variable, coefficient in problem.objective.items():
            cost[position[variable.name]] = coefficient
        terms = [list(constraint.items()) for constraint in constraints]
        return cls(
            cost=cost,
            lower=_bounds([variable.lowBound for variable in variables], -np.inf),
            upper=_bounds([variable.upBound for variable in variables], np.inf),
            integer=np.array([variable.cat == pulp.LpInteger for variable in variables], dtype=bool),
            row_lower=_bounds([constraint.getLb() for constraint in constraints], -np.inf),
            row_upper=_bounds([constraint.getUb() for constraint in constraints], np.inf),
            row=np.repeat(np.arange(len(terms)), [len(row) for row in terms]),
            column=np.array([position[variable.name] for row in terms for variable, _ in row], dtype=np.int64),
            value=np.array([coefficient for row in terms for _, coefficient in row], dtype=float),
        )

    def objective(self, values: Floats) -> float:
        return self.offset + float(self.cost @ values)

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
        return replace(
            self,
            row_lower=np.append(self.row_lower, -np.inf),
            row_upper=np.append(self.row_upper, at_most),
            row=np.append(self.row, np.full(len(columns), len(self.row_lower))),
            column=np.append(self.column, columns),
            value=np.append(self.value, coefficients[columns]),
        )

    def without_fixed(self) -> tuple["Matrix", Mask]:
        """The same problem with its fixed columns moved into the bounds, and which columns are left."""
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
        return smaller, free


def _bounds(values: list[float | None], default: float) -> Floats:
    return np.array([default if value is None else value for value in values], dtype=float)
