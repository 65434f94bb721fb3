import numpy as np
import pytest

from engine.solver.builder import Builder
from engine.solver.clock import clock
from engine.solver.highs import Relaxation, solve_mip


@pytest.fixture
def split_market(monkeypatch):
    """A small MIP that takes very long to prove (Cornuéjols and Dawande, 1999)."""
    monkeypatch.setattr(clock, "counting", True)
    builder = Builder()
    picks = builder.columns(40, upper=1, whole=True)
    for shares in np.random.default_rng(0).integers(100, size=(5, 40)).tolist():
        slack = [(builder.column(cost=1), sign) for sign in (1, -1)]
        builder.require([*zip(picks, shares, strict=True), *slack], "==", sum(shares) // 2)
    return builder.matrix()


def test_a_mip_that_is_cut_short_by_its_work_has_a_solution_and_repeats(split_market):
    first, second = (solve_mip(split_market, seconds=0.2) for _ in range(2))
    assert not first.finished
    assert first.values.tolist() == second.values.tolist()


def test_an_lp_is_cut_short_by_its_work(split_market):
    relaxation = Relaxation(split_market)
    assert not relaxation.solve(seconds=0).finished
    assert relaxation.solve().bound == pytest.approx(0)
