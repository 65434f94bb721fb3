import itertools

import numpy as np
import pytest

from engine.solver.highs import Relaxation
from engine.solver.matrix import Matrix
from engine.solver.tightening import tightened

POINTS = np.array(list(itertools.product(range(4), repeat=5)), dtype=float)


def random_matrix(random):
    rows = random.integers(-2, 4, (4, 5)) * np.array([[1], [1], [1], [0.7]])
    middle = rows @ random.integers(4, size=5)
    row, column = np.nonzero(rows)
    lower = middle - random.integers(3, size=4)
    upper = np.where(random.random(4) < 0.5, np.inf, middle + random.integers(3, size=4))
    cost = random.integers(-3, 9, 5).astype(float)
    return Matrix(cost, np.zeros(5), np.full(5, 3.0), np.ones(5, bool), lower, upper, row, column, rows[row, column], 7)


def solutions(matrix):
    rows = np.array([matrix.activity(point) for point in POINTS])
    fits = ((rows >= matrix.row_lower - 1e-9) & (rows <= matrix.row_upper + 1e-9)).all(axis=1)
    return fits & ((matrix.lower <= POINTS) & (matrix.upper >= POINTS)).all(axis=1)


@pytest.mark.parametrize("noise", [0, 0.3, 5])
def test_only_dearer_solutions_are_ruled_out_whatever_the_prices(noise):
    random, ruled_out = np.random.default_rng(1), 0
    for _ in range(25):
        matrix = random_matrix(random)
        relaxation = Relaxation(matrix)
        relaxation.solve()
        before, costs = solutions(matrix), matrix.offset + POINTS @ matrix.cost
        at_most = costs[before].min() + random.integers(3)
        after = solutions(tightened(matrix, relaxation.row_prices() + random.normal(0, noise, 4), at_most))
        assert after[before & (costs <= at_most)].all()
        assert before[after].all()
        ruled_out += (before & ~after).sum()
    assert ruled_out or noise > 1
