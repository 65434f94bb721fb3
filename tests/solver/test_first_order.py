import numpy as np
import pytest

from engine.solver.assembly import Assembler
from engine.solver.builder import Builder
from engine.solver.first_order import FirstOrder
from engine.solver.highs import Relaxation


def covering(builder, seed):
    """An LP with every kind of row, and a column that comes twice in one."""
    random = np.random.default_rng(seed)
    columns = [builder.column(0, [None, 2][n % 2], cost=random.integers(1, 9), whole=n < 3) for n in range(30)]
    inside = random.uniform(0, 1, 30)
    for n in range(18):
        terms = [(columns[at], random.integers(1, 4)) for at in random.integers(30, size=6)]
        builder.require(terms, [">=", "==", "<="][n % 3], sum(inside[column] * value for column, value in terms))
    builder.charge([(columns[0], 2)])
    return builder.matrix()


@pytest.mark.parametrize("seed", range(3))
def test_the_assembler_gives_the_matrix_that_pulp_does(seed):
    ours, theirs = covering(Assembler(), seed), covering(Builder(), seed)
    for name in ("cost", "lower", "upper", "integer", "row_lower", "row_upper"):
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name))
    assert sorted(zip(ours.row, ours.column, ours.value, strict=True)) == sorted(
        zip(theirs.row, theirs.column, theirs.value, strict=True)
    )


@pytest.mark.parametrize("seed", range(5))
def test_rough_values_come_close_to_the_optimum_of_highs(seed):
    matrix = covering(Assembler(), seed)
    rough = FirstOrder(matrix)
    assert list(rough.approach(4000, 2, 0.5))[-1] >= 1
    activity = matrix.activity(rough.values)
    assert matrix.objective(rough.values) == pytest.approx(Relaxation(matrix).solve().bound, rel=2e-3)
    assert (matrix.row_lower - 0.02 <= activity).all()
    assert (activity <= matrix.row_upper + 0.02).all()
