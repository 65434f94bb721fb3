import random
from collections import Counter
from dataclasses import replace

import pytest

from engine import Duty, Plan, Station, solve
from engine.budget import Budget
from engine.errors import NoPlanError
from engine.methods.servicing import add_services, ever_cheaper
from engine.methods.servicing.annealing.journeys import edit_for
from engine.methods.servicing.annealing.penalty import Penalty, price_of
from engine.methods.servicing.annealing.proposals import Proposals
from engine.methods.servicing.annealing.ways import Ways
from engine.methods.servicing.state import State
from engine.methods.servicing.wear import Wear
from engine.plan import check_plan, plan_cost
from tests.servicing.test_add_services import APART, UNIT, YARD, timetable
from tests.support.operating import operating_instance, operating_rules
from tests.support.tiny import LARGE, instance, trip


def walk(tiny, plan, *, recompose=True):
    """The cheapest plan of a short walk, or None."""
    plans = list(ever_cheaper(tiny, plan, (n / 60 for n in range(60)), 0, recompose=recompose))
    assert [check_plan(tiny, plan) for plan in plans] == [[]] * len(plans)
    return plans[-1] if plans else None


def tripled(tiny):
    """Three copies of a timetable, an hour apart, so that units have others to meet."""

    def copy(each, n):
        onward = each.next_trip and "|".join(f"{name}.{n}" for name in each.next_trip.split("|"))
        times = {"departure": each.departure + 3600 * n, "arrival": each.arrival + 3600 * n}
        return replace(each, name=f"{each.name}.{n}", next_trip=onward, **times)

    stations = [replace(s, stabling_length=s.stabling_length and 3 * s.stabling_length) for s in tiny.stations]
    units = [replace(unit, available=unit.available and 3 * unit.available) for unit in tiny.unit_types]
    trips = tuple(copy(each, n) for each in tiny.trips for n in range(3))
    return replace(tiny, trips=trips, stations=tuple(stations), unit_types=tuple(units))


def without_service(tiny):
    units = tuple(replace(unit, service_hours=None, service_km=None, service_minutes=0) for unit in tiny.unit_types)
    return replace(tiny, unit_types=units, stations=tuple(replace(s, service=False) for s in tiny.stations))


def make_every_proposal(tiny, plan, seed):
    """Holds each change against the checker, the costs and a fresh measure of the wear. Yields their kinds."""
    state, cost, fleet = State(tiny.dated, plan), plan_cost(tiny, plan), plan.fleet(tiny)
    proposals = Proposals(state, Ways(state), random.Random(seed), recompose=True)
    penalty = Penalty(state.wear, [1, 3])

    def total(wear):
        return sum(penalty.prices[stretch.links[0].unit_type] * price_of(stretch) for stretch in wear.overdue)

    for proposal in (proposal for _ in range(5) for proposal in proposals.round()):
        foreseen = total(state.wear) - penalty.before(proposal.journeys) + penalty.after(proposal.journeys)
        if edit := state.make(edit_for(proposal, state.circulation)):
            state.wear.refresh(edit.links)
            assert total(state.wear) == pytest.approx(foreseen) == total(Wear(state.circulation))
            now = state.circulation.plan()
            assert check_plan(tiny, now, fleet=fleet, service=False) == []
            assert bool(check_plan(tiny, now)) == bool(state.wear.overdue)
            assert plan_cost(tiny, now) == pytest.approx(cost + state.extra_cost, abs=0.2)
            yield "swap" if not edit.added else "trade" if edit.removed else "rest"


def test_every_change_keeps_the_other_rules_and_is_judged_exactly():
    made = Counter()
    for seed in (*range(8), 36, 37, 42, 74, 76):
        tiny = tripled(operating_instance(seed, [*operating_rules(seed, 0.25), "service", "depot", "empty"], trips=4))
        try:
            plan = solve(without_service(tiny), gap=1000, tidy=False, repeatable=True, time_limit=1).plan
        except NoPlanError:
            continue
        quieter = replace(tiny, trips=tuple(replace(each, demand=each.demand * (seed % 2)) for each in tiny.trips))
        made.update(make_every_proposal(quieter, plan, seed))
    assert min(made[kind] for kind in ("swap", "trade", "rest")) >= 5


@pytest.mark.parametrize(("hours", "cost"), [(48, 2073), (24, 2146)])
def test_a_walk_finds_the_detours(hours, cost):
    tiny = timetable(**YARD, service_hours=hours)
    assert plan_cost(tiny, walk(tiny, APART, recompose=False)) == cost


def shuttles():
    """Out and back from A every four hours, with no stand long enough for a service."""
    legs = (("AB", 0), ("BA", 2))
    return [trip(f"{n}{ends}", ends, f"{4 * n + h}:10", f"{4 * n + h + 1}:50") for n in range(6) for ends, h in legs]


def test_a_larger_unit_stands_in_for_one_that_is_due():
    busy, peak = shuttles(), [trip("out", "AC", "07:00", "08:00", 200), trip("in", "CA", "08:10", "09:00", 200)]
    tiny = instance(*busy, *peak, units=[UNIT, LARGE], **YARD, cyclic=True)
    plan = Plan((Duty("S", tuple(each.name for each in busy), next_duty=0), Duty("L", ("out", "in"), next_duty=1)))
    assert walk(tiny, plan, recompose=False) is None
    assert walk(tiny, plan).fleet(tiny) == {"S": 1, "L": 1}


def test_a_unit_is_left_behind_while_the_other_seats_everyone():
    busy = [replace(each, demand=300) if n < 8 else each for n, each in enumerate(shuttles())]
    tiny = instance(*busy, units=[UNIT, LARGE], **YARD, cyclic=True)
    plan = Plan(tuple(Duty(name, tuple(each.name for each in busy), next_duty=n) for n, name in enumerate("SL")))
    plan = walk(tiny, plan)
    assert plan.fleet(tiny) == {"S": 1, "L": 1}
    assert plan.composition("5AB") == {"L": 1}


@pytest.mark.parametrize(("coupling_cost", "room", "trains"), [(0.01, None, 3), (0.05, None, 4), (0.01, 50, 4)])
def test_trains_leave_a_depot_together_where_that_pays_and_there_is_room(coupling_cost, room, trains):
    tiny = timetable([*YARD["stations"], Station("A", stabling_length=room)], YARD["empty_runs"], service_hours=24)
    tiny = replace(tiny, rules=replace(tiny.rules, coupling_cost=coupling_cost, coupling_minutes=5))
    apart = add_services(timetable(**YARD, service_hours=24), APART, Budget())
    plan = walk(tiny, apart)
    assert plan_cost(tiny, plan) == pytest.approx(2000 + 365 * (0.1 * trains + 2 * coupling_cost * (4 - trains)))
