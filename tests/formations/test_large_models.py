"""The ways meant for models that are too large for HiGHS, on ones that the literal model can solve."""

import math

import numpy as np
import pytest

from engine import EmptyRun, check_plan, solve
from engine.methods.formations import problem, steps
from engine.methods.formations.findings import formed
from engine.methods.formations.pricing import bound_from, priced_bounds
from engine.methods.formations.problem import Problem
from engine.methods.formations.pumping import Pump
from engine.methods.model.task import Limits, Order, Serviced, Standing, Task
from engine.plan import plan_cost
from engine.plan.duties import form_plan
from engine.problem.trains import trains_of
from engine.solver.child import Channel
from engine.solver.clock import clock
from engine.solver.highs import Relaxation, solve_mip
from tests.support.literal import Literal
from tests.support.operating import OLDER_RULES, operating_instance, operating_rules
from tests.support.rotations import cheapest_with_service
from tests.support.stepping import take
from tests.support.tiny import SMALL, instance, trip

IN_GROUPS = ["coupling_minutes", "coupling_cost", "empty", "empty_run_cost", "cost_per_km", "depot"]


def problem_of(tiny):
    return Problem(Task(tiny.dated, tuple(trains_of(tiny.dated)), "fleet"))


@pytest.mark.parametrize("seed", [*range(20), *range(21, 31)])
def test_no_prices_give_a_bound_above_the_lp(seed):
    tiny = operating_instance(seed, [*operating_rules(seed), "coupling_minutes", *["service"] * (seed % 3 == 0)])
    model, random = problem_of(tiny).whole.model, np.random.default_rng(seed)
    lp = Relaxation(model.matrix)
    if (optimum := lp.solve().bound) == math.inf:
        return
    prices = lp.row_prices()
    assert bound_from(model, prices.copy()) == pytest.approx(optimum, rel=1e-5)
    for spread in (0.001, 0.05, 2):
        noise = random.normal(0, spread * min(model.task.scale.weights), len(prices))
        assert bound_from(model, prices + noise * (random.random(len(prices)) < 0.3)) <= optimum + 1e-6


@pytest.mark.parametrize("seed", [4, 11])
def test_rough_prices_and_the_pump_come_close_to_the_optimum(seed):
    tiny = operating_instance(seed, IN_GROUPS, trips=6)
    own, cheapest = problem_of(tiny), Literal(tiny).value
    space, random = own.whole, np.random.default_rng(seed)
    lp = Relaxation(space.model.matrix).solve().bound
    assert 0.98 * lp <= max(priced_bounds(space.model, own.unit)) <= lp + 1e-6
    pump = Pump(space, own.unit)
    values = [pump.step(random) for _ in range(2)][-1]
    plan = form_plan(tiny.dated, own.task.trains, formed(space, values).assignment)
    assert check_plan(tiny, plan) == []
    assert cheapest - 0.01 <= plan_cost(tiny, plan) <= 1.1 * cheapest


@pytest.mark.parametrize("seed", [2, 3])
def test_asking_for_ample_service_never_raises_the_bound(seed, monkeypatch):
    tiny = operating_instance(seed, ["service", "depot", "empty", "empty_run_cost"], trips=4)
    least = solve(tiny, time_limit=1, repeatable=True, tidy=False)
    monkeypatch.setattr(problem, "TINY_TRAINS", 0)
    assert problem_of(tiny).scope.ample_service
    ample = solve(tiny, time_limit=2, repeatable=True, tidy=False)
    assert check_plan(tiny, ample.plan) == []
    assert 0 < ample.lower_bound <= least.cost + 0.01


def test_the_bound_counts_services_and_no_more_than_rotations_need():
    higher = 0
    for seed in (12, 14, 16, 18, 19, 20, 37, 38):
        tiny = operating_instance(seed, ["service", "depot", "empty", "cost_per_km"], trips=3)
        literal, own = Literal(tiny), problem_of(tiny)
        bound = own.task.scale.money(round(solve_mip(own.exact.model.matrix).bound))
        assert literal.value - 0.01 <= bound <= cheapest_with_service(tiny, literal.plan()) + 0.01
        higher += bound > literal.value + 0.01
    assert higher == 3


def test_the_flow_model_bounds_a_plan_with_sidings_and_most_often_gives_one():
    found = []
    for seed in range(16):
        others = [rule for rule in operating_rules(seed, 0.4) if rule in (*OLDER_RULES, "cost_per_km", "week")]
        tiny = operating_instance(seed, [*others, "stabling_length", "depot", "empty"], trips=4)
        if (cheapest := Literal(tiny).value) is not None and problem_of(tiny).task.has_formations:
            cost, bound, _ = take(tiny, "no sidings")
            assert 0 < bound <= cheapest + 0.01 <= cost + 0.02
            found.append(cost <= cheapest + 0.01)
    assert sum(found) >= len(found) / 2 > 4


def test_a_thrifty_pump_runs_empty_rather_than_buy_a_unit():
    trips = [trip("a", "AB", "06:00", "07:00"), trip("b", "AB", "09:00", "10:00")]
    tiny = instance(*trips, units=[SMALL], empty_runs=[EmptyRun("B", "A", 30)], empty_run_cost=2, days_per_year=10)
    own = problem_of(tiny)
    fleets = [Pump(own.whole, own.unit, n).step(np.random.default_rng(0))[own.whole.model.fleet] for n in (1, 4)]
    assert np.round(fleets).tolist() == [[2], [1]]


@pytest.mark.parametrize("seed", [2, 3])
def test_a_pump_with_service_sends_the_plans_of_its_walk(seed, monkeypatch):
    tiny = operating_instance(seed, ["service", *IN_GROUPS], trips=4)
    least = solve(tiny, time_limit=1, repeatable=True, tidy=False)
    monkeypatch.setattr(problem, "TINY_TRAINS", 0)
    monkeypatch.setattr(problem, "MOST_MOVES", 0)
    monkeypatch.setattr(steps, "serviced", lambda *_, **__: None)
    monkeypatch.setattr(clock, "counting", True)
    monkeypatch.setattr(steps, "_STEP_SECONDS", 0.05)
    sent, task = [], problem_of(tiny).task
    steps.run_formation_step(Channel(sent.append), Order("pump", 0, task, Limits(), Standing(), 0, 1, 10))
    plans = [message for message in sent if isinstance(message, Serviced)]
    assert all(not check_plan(tiny, each.plan) and each.cost == plan_cost(tiny, each.plan) for each in plans)
    assert least.lower_bound - 0.01 <= plans[-1].cost <= 1.2 * least.cost


def test_a_pump_finds_a_plan_though_its_lp_never_used_the_way_back(monkeypatch):
    trips, runs = [trip("a", "AB", "06:00", "07:00", 300)], [EmptyRun("B", "A", 30)]
    own = problem_of(instance(*trips, units=[SMALL], empty_runs=runs, cyclic=True, empty_run_cost=1, coupling_cost=1))
    model = own.whole.model
    monkeypatch.setattr(Pump, "_moves_used", lambda *_: np.array([move.run is None for move in model.moves]))
    values = Pump(own.whole, own.unit).step(np.random.default_rng(0))
    assert values[model.fleet].round().tolist() == [3]
