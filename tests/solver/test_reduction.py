import numpy as np
import pytest

from engine.solver.builder import Builder
from engine.solver.highs import Relaxation
from engine.solver.reduction import reduced


@pytest.mark.parametrize("seed", range(40))
def test_merging_columns_keeps_the_optimum(seed):
    random, builder = np.random.default_rng(seed), Builder()
    point = random.integers(0, 4, 12)
    for value in point.tolist():
        fixed = random.random() < 0.3
        builder.column(value if fixed else 0, value if fixed else 6, cost=random.normal())
    for _ in range(9):
        columns = random.choice(12, random.integers(2, 4), replace=False)
        signs = np.array([2, -2, 1])[: len(columns)]
        off = random.random() < 0.03
        builder.require(
            zip(columns, signs, strict=True), "==" if random.random() < 0.8 else "<=", signs @ point[columns] + off
        )
    matrix = builder.matrix()
    plain, merged = Relaxation(matrix).solve(), Relaxation(matrix, merge=True).solve()
    assert merged.bound == pytest.approx(plain.bound)
    if merged.values is not None:
        assert matrix.objective(merged.values) == pytest.approx(plain.bound)
        assert (
            abs(
                matrix.activity(merged.values).clip(matrix.row_lower, matrix.row_upper) - matrix.activity(merged.values)
            )
            < 1e-6
        ).all()


def test_a_chain_of_waits_becomes_one_column():
    builder = Builder()
    waits = builder.columns(5)
    for before, after, leaving in zip(waits, waits[1:], (2, -1, 3, -4), strict=False):
        builder.require([(before, 1), (after, -1)], "==", leaving)
    reduction = reduced(builder.matrix(), merge=True)
    assert (reduction.small.lower.tolist(), len(reduction.small.row_lower)) == ([4], 0)
    assert reduction.expand(reduction.small.lower).tolist() == [4, 2, 3, 0, 4]


def test_a_column_that_comes_twice_in_a_row_counts_twice():
    builder = Builder()
    column = builder.column(cost=1)
    builder.require([(column, 1), (column, 3)], ">=", 8)
    assert Relaxation(builder.matrix()).solve().bound == 2
