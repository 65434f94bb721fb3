"""What an LP's prices rule out for any solution that is cheap enough (reduced-cost fixing, for rows too)."""

from dataclasses import replace

import numpy as np

from engine.solver.matrix import Floats, Matrix

_NOISE = 1e-9
"""Relative to the largest cost. A price below it counts as none."""
_MARGIN = 1e-6
_FAR = 4
"""A limit that is further off would only make the model larger."""


def tightened(matrix: Matrix, row_prices: Floats, at_most: float) -> Matrix:
    """Keeps every solution that is whole in all columns and costs `at_most` or less, whatever the prices are.

    A solution costs the prices' bound, plus each price times the distance from the side that it presses on.
    """
    noise = _NOISE * abs(matrix.cost).max(initial=1)
    pressed = np.where(row_prices > 0, matrix.row_lower, matrix.row_upper)
    row_prices = np.where(np.isfinite(pressed), row_prices, 0)
    reduced = matrix.reduced_costs(row_prices)
    prices = np.append(np.where(abs(reduced) > noise, reduced, 0), row_prices)
    lower, upper = np.append(matrix.lower, matrix.row_lower), np.append(matrix.upper, matrix.row_upper)
    side = np.where(prices > 0, lower, np.where(prices < 0, upper, 0))
    if not np.isfinite(side).all():
        return matrix
    gap = max(0.0, at_most - matrix.offset - float(prices @ side)) + _MARGIN * (1 + abs(at_most))
    reach = gap / np.maximum(abs(prices), noise)
    uneven = np.bincount(matrix.row, matrix.value != matrix.value.round(), len(row_prices)) > 0
    whole = np.append(np.ones(len(reduced), dtype=bool), ~uneven) & (side == side.round())
    reach = np.where(whole, np.floor(reach), reach)
    near = reach < _FAR
    upper = np.where(near & (prices > 0), np.minimum(upper, side + reach), upper)
    lower = np.where(near & (prices < 0), np.maximum(lower, side - reach), lower)
    count = len(reduced)
    return replace(matrix, lower=lower[:count], upper=upper[:count], row_lower=lower[count:], row_upper=upper[count:])
