"""Whatever the mix of rules, the exports hold the whole plan."""

from collections import Counter
from itertools import pairwise

import pytest

import engine
from engine.errors import NoPlanExistsError
from engine.export import export, station_work_table, working_steps
from engine.plan import check_plan, plan_cost
from engine.studies import given_plan
from tests.export.reading_back import drawings, table_rows
from tests.support.operating import operating_instance, operating_rules


def solved(seed):
    for attempt in range(seed * 100, seed * 100 + 100):
        try:
            return engine.solve(operating_instance(attempt, {*operating_rules(attempt), "empty"}, trips=4))
        except NoPlanExistsError:
            continue
    raise AssertionError


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 69])
def test_the_exports_hold_the_whole_plan(seed, tmp_path, report):
    run = solved(seed)
    instance, plan = run.instance, run.plan
    again = given_plan(instance, export(run, tmp_path / "x.csv", table="duties")[0])
    assert (plan_cost(instance, again), check_plan(instance, again)) == (run.cost, [])

    duties = working_steps(instance, plan)
    for before, after in (pair for steps in duties for pair in pairwise(steps)):
        assert (instance.place(before.destination), before.end) == (instance.place(after.origin), after.start)
    empty = Counter((step.origin, step.destination) for steps in duties for step in steps if step.kind == "empty")
    assert empty == Counter((leg.origin, leg.destination) for duty in plan.duties for leg in duty.empty_runs)

    rows = (row for block in drawings(report(run), "duties") for row in block.iter("g"))
    drawn = {(row[0].text, title.text.split(": ")[0]) for row in rows for title in row.iter("title")}
    assert drawn >= {
        (name, trip) for name, duty in zip(plan.unit_names, plan.duties, strict=True) for trip in duty.trips
    }

    jobs = station_work_table(instance, plan).rows
    assert sum(row[5].count(";") for row in jobs if row[2] == "Couple") == run.measures.couplings
    assert sum(row[2] == "Send out empty" for row in jobs) == run.measures.empty_trains
    sheets = table_rows(report(run, sheets="duties"))
    coupled = sum(step.coupled for steps in duties for step in steps)
    assert sum("First couple" in cell for row in sheets for cell in row) == coupled
