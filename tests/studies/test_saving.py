from dataclasses import replace

import pytest

from engine import apply_changes, difference, solve, spares, suggest, sweep
from engine.studies import saving_between
from tests.studies.test_insight import NEAR_MISSES


@pytest.fixture(scope="module")
def runs():
    priced = apply_changes(NEAR_MISSES, {"currency": "EUR"})
    return solve(priced), solve(apply_changes(priced, {"demand_factor": "0.9"}))


def unproven(run, cost, bound):
    return replace(run, cost=cost, lower_bound=bound, status="optimal" if cost == bound else "feasible")


@pytest.mark.parametrize(
    ("before", "after", "phrase", "cell"),
    [
        ((40, 40), (30, 30), "saves 10 EUR a year", "-10"),
        ((30, 30), (40, 40), "costs 10 EUR more a year", "+10"),
        ((30, 30), (30, 30), "costs the same", "0"),
        ((40, 35), (30, 28), "saves between 5 EUR and 12 EUR a year", "-12 to -5"),
        ((40, 30), (30, 30), "saves up to 10 EUR a year", "-10 to 0"),
        ((30, 28), (40, 35), "costs between 5 EUR and 12 EUR more a year", "+5 to +12"),
        ((40, 25), (30, 20), "may save up to 20 EUR a year, or cost up to 5 EUR more", "-20 to +5"),
    ],
)
def test_a_saving_is_a_fact_only_as_far_as_the_bounds_prove(runs, before, after, phrase, cell):
    saving = saving_between(unproven(runs[0], *before), unproven(runs[1], *after))
    assert (saving.phrase, saving.cell) == (phrase, cell)


def test_two_plans_of_one_problem_differ_by_a_fact(runs):
    saving = difference(unproven(runs[0], 50, 20), unproven(runs[0], 45, 30)).saving
    assert (saving.proven, saving.phrase) == (True, "saves 5 EUR a year")


def test_a_sweep_with_gaps_gives_a_range_that_holds_the_true_saving():
    exact = sweep(NEAR_MISSES, values=["1", "0.9"])
    first, last = exact.points
    loose = replace(
        exact, points=(replace(first, run=unproven(first.run, 44, 38)), replace(last, run=unproven(last.run, 37, 29)))
    )
    assert "saves between 1 and 15 a year" in loose.headline
    shown = loose.as_json()["points"][1]
    assert shown["saving_at_least"] < exact.saving_at(last).found < shown["saving_at_most"]


def test_a_suggestion_on_an_unproven_run_is_a_range():
    found = suggest(unproven(solve(NEAR_MISSES), 40, 35))
    assert "saves 10 a year" not in found.headline
    assert all(found.saving_of(item).least <= 10 <= found.saving_of(item).most for item in found.items)
    assert suggest(solve(NEAR_MISSES)).headline.endswith("that saves 10 a year.")


def test_the_spares_headline_says_what_it_assumes_and_what_drops_that(runs):
    headline = spares(runs[0].instance, runs[0]).headline
    assert all(words in headline for words in ("10 EUR a year", "every unit anywhere", "in-place", "availability"))
