import itertools
import math

import numpy as np
import pytest

from engine import generate, solve
from engine.budget import Budget
from engine.problem.trains import trains_of
from engine.studies.cases.stands import Stands
from engine.studies.spares.floors import Floors

TIMETABLE = generate(24, 1)


@pytest.fixture(scope="module")
def stands():
    return Stands(TIMETABLE, trains_of(TIMETABLE), solve(TIMETABLE, "cost", iterations=1).plan)


@pytest.mark.parametrize("stock", [(0, 0, 0), (1, 0, 0), (2, 0, 1), (1, 2, 1), (0, 3, 0)])
@pytest.mark.parametrize("seed", range(3))
def test_the_placements_below_a_limit_are_those_that_trying_all_gives(stands, stock, seed):
    random, base, weights = np.random.default_rng(seed), stands.base, np.array([5, 2, 3])
    prices = np.vstack([np.zeros(len(base)), random.exponential(40, (8, len(base))) * (random.random(len(base)) < 0.8)])
    heights = np.append(0, prices[1:] @ base + random.normal(0, 30, 8))
    held = stands.failures(base, np.flatnonzero(base))

    def floor(placement):
        worst = [0, 0, 0]
        for slot in held.slots:
            units = base + stands.counts(placement) - stands.counts([slot])
            worst[slot % 3] = max(worst[slot % 3], math.ceil((heights - prices @ units).max()))
        return weights @ worst

    slots = [itertools.combinations_with_replacement(range(k, len(base), 3), n) for k, n in enumerate(stock)]
    every = [tuple(sorted(itertools.chain(*chosen))) for chosen in itertools.product(*slots)]
    floors = {placement: floor(placement) for placement in every}
    found = Floors((heights, prices), stands, held, weights)
    for limit in (min(floors.values()), min(floors.values()) + 1, int(np.median(list(floors.values()))) + 1):
        listed = sorted(tuple(sorted(row)) for row in found.below(limit, stock, 10**6, Budget()).tolist())
        assert listed == sorted(placement for placement, value in floors.items() if value < limit)
    assert not any(stock) or found.below(limit, stock, 0, Budget()) is None
