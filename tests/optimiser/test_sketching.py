import itertools
import random
from collections import Counter

import pytest

from engine.methods.model.flow import Model
from engine.methods.model.task import Limits, Task
from engine.methods.optimiser.sketching import Sketcher
from engine.problem.trains import trains_of
from tests.support.brute import Brute
from tests.support.tiny import random_instance, random_rules


def sketcher_and_brute(seed, *, by_place):
    tiny = random_instance(seed, random_rules(seed, without=["available"]), trips=4)
    model = Model(Task(tiny, tuple(trains_of(tiny)), "shortage"))
    return Sketcher(model, by_place=by_place), Brute(tiny), sorted(model.stock)


@pytest.mark.parametrize("seed", range(15))
def test_one_fleets_slope_bounds_every_fleet(seed):
    sketcher, brute, _ = sketcher_and_brute(seed, by_place=False)
    least = {fleet: brute.least_shortage(fleet) for fleet in itertools.product(range(4), repeat=2)}
    slopes = {fleet: sketcher.solve(Limits(fleet=fleet))[1] for fleet in least}
    for slope, (fleet, seats) in itertools.product(slopes.values(), least.items()):
        assert slope.height - slope.prices @ fleet <= seats
    assert slopes[0, 0].height == pytest.approx(least[0, 0], abs=0.5)


@pytest.mark.parametrize("seed", range(15))
def test_one_stablings_slope_bounds_every_stabling(seed):
    sketcher, brute, places = sketcher_and_brute(seed, by_place=True)
    draw = random.Random(seed)
    stocks = [{place: (draw.randrange(3), draw.randrange(2)) for place in places} for _ in range(6)]
    slopes = [sketcher.solve(Limits(stock=stock))[1] for stock in stocks]
    for stock in stocks:
        seats = brute.least_shortage_from([Counter({place: stock[place][k] for place in places}) for k in range(2)])
        for slope in slopes:
            assert slope.height - slope.prices @ [n for place in places for n in stock[place]] <= seats
