import pytest

from engine import check_plan, solve
from engine.methods.model.task import Task
from engine.methods.optimiser import schedule
from engine.methods.optimiser.cautious import caution_suffices
from engine.problem.trains import trains_of
from tests.support.literal import Literal
from tests.support.operating import operating_instance, operating_rules
from tests.support.stepping import take

BARRED = ("coupling", "stabling_length", "split", "join", "recouple")


def with_coupling_times(seed):
    rules = [rule for rule in operating_rules(seed) if rule not in BARRED]
    return operating_instance(seed, [*rules, "coupling_minutes", "empty"], trips=4)


def test_a_cautious_plan_keeps_the_true_rules_and_claims_no_bound():
    costs = []
    for tiny in map(with_coupling_times, range(24)):
        cost, bound, _ = take(tiny, "cautious")
        assert bound == 0
        costs += [(cost, Literal(tiny).value)] if cost < float("inf") else []
    assert all(cost >= cheapest - 0.01 for cost, cheapest in costs)
    assert sum(cost <= cheapest + 0.01 for cost, cheapest in costs) >= 5


@pytest.mark.parametrize("seed", range(4))
def test_the_search_goes_on_from_a_cautious_plan_to_the_cheapest(seed, monkeypatch):
    monkeypatch.setattr(schedule, "_MEDIUM_SIZE", 0)
    tiny = operating_instance(seed, ["cyclic", "coupling_minutes", "empty", "coupling_cost"], trips=4)
    run = solve(tiny, time_limit=20)
    assert (check_plan(tiny, run.plan), run.cost) == ([], pytest.approx(Literal(tiny).value))


@pytest.mark.parametrize("rule", BARRED)
def test_caution_does_not_stand_in_for_other_rules(rule):
    drawn = (operating_instance(seed, [rule, "empty"]).dated for seed in range(6))
    assert not all(caution_suffices(Task(tiny, tuple(trains_of(tiny)), "fleet")) for tiny in drawn)
