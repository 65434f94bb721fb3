"""`solve` and `shortage` under the operating rules, against the literal model."""

import random

import pytest

from engine import NoPlanExistsError, check_plan, load_instance, shortage, solve
from engine.plan import plan_cost
from engine.reading import apply_changes
from tests.support.literal import Literal
from tests.support.operating import OPERATING_RULES, operating_instance, operating_rules


def assert_cheapest(tiny, cheapest):
    if cheapest is None:
        with pytest.raises(NoPlanExistsError):
            solve(tiny)
        return
    run = solve(tiny)
    assert (run.status, run.cost, run.lower_bound) == ("optimal", pytest.approx(cheapest), pytest.approx(cheapest))
    assert all(point.lower_bound - 1e-6 <= cheapest <= point.best + 1e-6 for point in run.history)
    assert check_plan(tiny, run.plan, fleet=run.fleet) == []
    assert plan_cost(tiny, run.plan) == run.cost


def assert_least_shortage(tiny, seed):
    draw = random.Random(seed)
    fleet = {unit.name: min(draw.randint(0, 2), unit.available or 2) for unit in tiny.unit_types}
    least, found = Literal(tiny, fleet).value, shortage(tiny, fleet)
    assert (found.shortage, found.lower_bound) == (least, least)
    assert check_plan(tiny, found.plan, shortage=found.shortage, fleet=fleet) == []


@pytest.mark.parametrize("rule", OPERATING_RULES)
def test_each_rule(rule):
    tiny = operating_instance(0, [rule])
    assert_cheapest(tiny, Literal(tiny).value)


@pytest.mark.parametrize("seed", range(12, 26))
def test_mixes_of_rules(seed):
    tiny = operating_instance(seed, operating_rules(seed), trips=4)
    assert_cheapest(tiny, Literal(tiny).value)


@pytest.mark.parametrize("seed", range(27, 37))
def test_the_least_shortage(seed):
    assert_least_shortage(operating_instance(seed, operating_rules(seed), trips=4), seed)


@pytest.mark.parametrize(
    ("changes", "cheapest"),
    [
        ({}, 2_908_800),
        ({"coupling_minutes": "10"}, 3_037_500),
        ({"coupling.A": "no"}, 2_976_300),
        ({"coupling": "false"}, 3_210_300),
        ({"coupling_minutes": "10", "coupling_cost": "40", "coupling.C": "no"}, 3_080_700),
    ],
)
def test_the_reference_values_of_the_shuttle(shared, changes, cheapest):
    assert_cheapest(apply_changes(load_instance(shared / "operations" / "shuttle"), changes), cheapest)
