import pytest

from engine import Duty, Plan
from engine.plan import check_plan, plan_cost, with_names_of
from engine.plan.duties import assignment_of, form_plan
from engine.problem.trains import trains_of
from tests.support.literal import solved
from tests.support.tiny import instance, trip

TRIPS = (
    trip("a", "AB", "06:00", "07:00"),
    trip("b", "AB", "06:10", "07:10"),
    trip("c", "BA", "08:00", "09:00"),
    trip("d", "BA", "08:10", "09:10"),
)


def plan(**units):
    return Plan(tuple(Duty("S", tuple(trips), unit=name) for name, trips in units.items()))


def by_name(plan):
    return {name: "".join(duty.trips) for name, duty in zip(plan.unit_names, plan.duties, strict=True)}


def test_turns_and_names_are_kept_and_a_needless_unit_is_not():
    given = plan(Ada="ad", Bo="b", Cy="c")
    assert by_name(with_names_of(instance(*TRIPS), plan(x="ac", y="bd"), given)) == {"Ada": "ad", "Bo": "bc"}


def test_a_turn_that_breaks_a_rule_is_not_kept():
    kept = with_names_of(instance(*TRIPS, turn_minutes=55), plan(x="ac", y="bd"), plan(Ada="ad", Bo="bc"))
    assert sorted(by_name(kept).values()) == ["ac", "bd"]


@pytest.mark.parametrize(("price", "duties"), [(0, ["ad", "ae", "bc", "bd"]), (1, ["ad", "ad", "bc", "be"])])
def test_a_turn_that_adds_couplings_is_kept_only_if_they_are_free(price, duties):
    tiny = instance(*TRIPS, trip("e", "BA", "08:20", "09:20"), coupling_cost=price)
    ours, given = plan(w="ad", x="ad", y="bc", z="be"), plan(P="ad", Q="ae", R="bc", T="bd")
    assert sorted(by_name(with_names_of(tiny, ours, given)).values()) == duties


@pytest.mark.parametrize("seed", range(20))
def test_a_plan_formed_again_gets_its_own_duties_back(seed):
    tiny, literal = solved(seed)
    given, trains = literal.plan(), trains_of(tiny.dated)
    formed = form_plan(tiny.dated, trains, assignment_of(tiny.dated, trains, given))
    named = with_names_of(tiny, formed, given)
    assert check_plan(tiny, formed) == check_plan(tiny, named) == []
    assert plan_cost(tiny, formed) == plan_cost(tiny, named) == plan_cost(tiny, given)
    assert by_name(named) == by_name(given)
