import math
import random
from dataclasses import replace

import pytest

from engine import NoPlanExistsError, load_instance, solve
from engine.methods.model.flow import Model
from engine.methods.model.task import Task
from engine.plan.certificate import certified_bound, marginal_costs, tick
from engine.plan.certificate_prices import PlacePrices, Prices
from engine.problem.trains import trains_of
from engine.solver.highs import Relaxation
from tests.support.literal import Literal
from tests.support.operating import operating_instance, operating_rules
from tests.support.tiny import instance, random_instance, random_rules, trip

FLOW_RULES = ("cost_per_km", "composition", "standing", "week", "cyclic", "empty", "through", "turns", "available")


def solved(tiny):
    try:
        return solve(tiny, tidy=False)
    except NoPlanExistsError:
        return None


def altered(prices, timetable, draw):
    """Near the true prices, where a false bound is likeliest, and far from them."""
    worth = int(max(unit.cost for unit in timetable.unit_types) / tick(timetable))
    spread = draw.choice([worth // 20, worth, 10**17])

    def moved(price):
        return price + draw.randint(-spread, spread) * (draw.random() < 0.5)

    places = {
        place: PlacePrices(
            tuple(time + draw.choice([0, 0, 1, -600, 90_000, 10**17]) for time in own.times),
            {name: tuple(map(moved, line))[draw.random() < 0.1 :] for name, line in own.by_type.items()},
        )
        for place, own in prices.places.items()
        if draw.random() < 0.9
    }
    return Prices(places, {unit.name: moved(prices.premiums.get(unit.name, 0)) for unit in timetable.unit_types})


@pytest.mark.parametrize("seed", range(60))
def test_a_runs_prices_give_its_lp_and_altered_ones_no_false_bound(seed):
    draw = random.Random(seed)
    if seed % 2:
        tiny = operating_instance(seed, [rule for rule in FLOW_RULES if draw.random() < 0.5]).dated
    else:
        tiny = random_instance(seed, random_rules(seed))
    if (run := solved(tiny)) is None:
        return
    task = Task(tiny, tuple(trains_of(tiny)), "fleet")
    lp = Relaxation(Model(task).matrix).solve().bound * float(task.scale.step)
    assert certified_bound(tiny, run.prices) == pytest.approx(lp, rel=1e-4)
    assert run.as_json()["certified_bound"] == certified_bound(tiny, run.prices) <= run.cost
    assert all(certified_bound(tiny, altered(run.prices, tiny, draw)) <= run.cost for _ in range(15))


@pytest.mark.parametrize("seed", range(12))
def test_the_bound_holds_under_the_rules_that_it_leaves_out(seed):
    tiny = operating_instance(seed, [*operating_rules(seed), *(["depot", "empty"] if seed % 2 else ["split"])], trips=4)
    if (cheapest := Literal(tiny).value) in (None, math.inf):
        return
    prices, draw = solve(tiny, tidy=False).prices, random.Random(seed)
    assert 0 < certified_bound(tiny, prices) <= cheapest + 1e-3
    assert all(certified_bound(tiny, altered(prices, tiny, draw)) <= cheapest + 1e-3 for _ in range(10))


def test_only_the_trips_of_the_peak_cost_anything_at_the_margin():
    tiny = instance(
        trip("peak", "AB", "07:00", "08:00", 200),
        trip("also", "AB", "07:30", "08:30"),
        trip("quiet", "BA", "12:00", "13:00"),
    )
    costs = marginal_costs(tiny, solve(tiny).prices)
    assert costs == {"peak": 17, "also": 10, "quiet": 0}


def test_a_stated_bound_is_not_certified_by_stating_it():
    run = solve(load_instance("amsterdam-vlissingen"), tidy=False)
    assert run.certified_bound == 80
    assert replace(run, prices=Prices({})).certified_bound == 0
