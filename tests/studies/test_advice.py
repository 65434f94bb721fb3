from dataclasses import replace

import pytest

from engine import apply_changes, explain, generate, load_instance, solve
from engine.studies import next_step
from tests.support.tiny import SMALL, instance, trip

THERE_AND_BACK = trip("out", "AB", "06:00", "07:00", 60), trip("back", "BA", "08:00", "09:00")
NAMES = "Penn Station (arr)", "Penn Station (dep)"


@pytest.mark.parametrize(
    ("trips", "kind", "saving"),
    [
        ([trip("early", "AB", "06:00", "07:00", 60), trip("late", "AB", "12:00", "13:00")], "empty_runs", 10),
        (
            [trip("in", ("A", NAMES[0]), "06:00", "07:00", 60), trip("out", (NAMES[1], "A"), "08:00", "09:00")],
            "same_as",
            10,
        ),
        ([trip("out", "AB", "06:00", "36:00", 60), trip("back", "BA", "14:00", "44:00")], "cyclic", -10),
    ],
)
def test_the_step_that_is_named_changes_the_answer(trips, kind, saving):
    run = solve(instance(*trips, units=[SMALL]))
    step = next_step(run)
    assert (step.kind, "rough estimate" in step.text, step.estimate * saving > 0) == (kind, True, True)
    assert run.cost - solve(apply_changes(run.instance, step.changes)).cost == saving


def test_nothing_is_said_where_nothing_stands_out():
    assert next_step(solve(instance(*THERE_AND_BACK))) is None


def test_demand_that_was_not_counted_and_a_search_that_was_cut_short():
    run = solve(replace(instance(*THERE_AND_BACK), label="modelled demand"))
    assert next_step(run).kind == "demand"
    assert next_step(replace(run, lower_bound=5, status="feasible", ending="time")).flag == "--time-limit 60"
    assert next_step(replace(run, lower_bound=5, status="feasible", method="cost")).flag == "--method optimal"


def test_mbta_should_run_empty(shared):
    step = next_step(solve(load_instance(shared / "instances" / "mbta"), tidy=False))
    assert step.flag == "--set empty_runs=derive"
    assert 0.5 < step.estimate / 2_080_000 < 2


def test_the_margins_share_out_the_certified_bound():
    run = solve(generate(70, 1), tidy=False)
    margins = explain(run).margins
    for rows in (margins.trips, margins.by_line, margins.by_hour):
        assert sum(row.cost for row in rows) == pytest.approx(run.certified_bound, rel=0.01)
    assert sum(group.trips for group in margins.by_hour) == 70
    assert max(margins.by_hour, key=lambda group: group.cost).name[:2] in ("06", "07", "08", "16", "17")
