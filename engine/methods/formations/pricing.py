"""A bound from the exact model where it is too large for HiGHS: rough prices, mended until they are valid."""

import math
from collections.abc import Iterator

import numpy as np

from engine.methods.formations.model import Formations
from engine.solver.first_order import FirstOrder
from engine.solver.matrix import Floats, Indices, Mask, Matrix

_ITERATIONS = 7000
_REPORTS = 5
_FIRST_STRIDE, _LAST_STRIDE = 0.13, 0.013
"""In units of the cheapest type."""
_ROUNDING = 1e-11
_MOST_PASSES = 20_000


def priced_bounds(model: Formations, unit: float) -> Iterator[float]:
    """They rise towards the LP's optimum, though not at every step."""
    lp, reported = FirstOrder(model.matrix), 0
    for done in lp.approach(_ITERATIONS, unit * _FIRST_STRIDE, unit * _LAST_STRIDE):
        if reported < (reported := int(done * _REPORTS)):
            yield bound_from(model, lp.prices)


def bound_from(model: Formations, prices: Floats) -> float:
    """On the cost of a fleet. It is valid for any row prices, however poor."""
    matrix, cheapest = model.matrix, min(model.task.scale.weights)
    prices = np.where(np.isfinite(np.where(prices > 0, matrix.row_lower, matrix.row_upper)), prices, 0)
    # A move draws on the lines that it takes from, and a sum of units on the row that defines it.
    endless = matrix.upper == np.inf
    draws = np.isin(matrix.row, model.balances) | np.isin(matrix.row, model.sums) & (matrix.column >= len(model.moves))
    draws &= (matrix.value < 0) & endless[matrix.column]
    if not cheapest or not _raise_prices(matrix, prices, draws, _ROUNDING * max(model.task.scale.weights)):
        return -math.inf
    reduced = matrix.reduced_costs(prices)
    bound = prices @ np.where(prices > 0, matrix.row_lower, np.where(prices < 0, matrix.row_upper, 0))
    for columns in model.of_train:
        bound, reduced[columns] = bound + reduced[columns].min(initial=math.inf), 0
    bound += reduced[~endless].clip(max=0) @ matrix.upper[~endless]
    # What still gains draws on nothing: units that begin an open day, or a service that is lacking. Each costs a unit.
    return float(bound / (1 - reduced[endless].min(initial=0) / cheapest) - 1e-7 * abs(bound))


def _raise_prices(matrix: Matrix, prices: Floats, draws: Mask, rounding: float) -> bool:
    """In place, until no column gains that has entries among `draws`. False if that does not end."""
    own = np.flatnonzero(draws)
    own = own[np.argsort(matrix.column[own], kind="stable")]
    columns, rows = matrix.column[own], matrix.row[own]
    drawn, reduced = np.bincount(columns, -matrix.value[own], len(matrix.cost)), matrix.reduced_costs(prices)
    touched = np.unique(columns)
    for _ in range(_MOST_PASSES):
        gaining = touched[(reduced[touched] < -rounding) & (drawn[touched] > 0)]
        if not len(gaining):
            return True
        entries = _places_of(gaining, columns)
        rise = np.zeros(len(prices))
        np.maximum.at(rise, rows[entries], -reduced[columns[entries]] / drawn[columns[entries]])
        prices += rise
        entries = _places_of(np.flatnonzero(rise), matrix.row)
        np.subtract.at(reduced, matrix.column[entries], matrix.value[entries] * rise[matrix.row[entries]])
        touched = np.unique(matrix.column[entries])
    return False


def _places_of(wanted: Indices, ordered: Indices) -> Indices:
    first = np.searchsorted(ordered, wanted)
    counts = np.searchsorted(ordered, wanted, side="right") - first
    return np.asarray(np.repeat(first - np.cumsum(counts) + counts, counts) + np.arange(counts.sum()))
