from dataclasses import replace

import pytest

import engine
from engine import EmptyRun, Instance, Rules, Trip, UnitType
from engine.results import Comparison, Refusal

HOUR = 3600


@pytest.fixture(scope="session")
def awkward():
    """Every name in it would be a formula, a tag or markup if it were not kept as text."""
    trips = (
        Trip("=1+1", "<b>", "[red]", 7 * HOUR, 8 * HOUR, 350, 300, "<i>", 40),
        Trip("007", "[red]", "<b>", 9 * HOUR, 10 * HOUR, 90, 300, "<i>", 40),
        Trip("<r>x</r>", "<b>", "Zürich", 24 * HOUR + 600, 25 * HOUR + 630, 150, 300, "@A", 55.5),
    )
    types = (UnitType("=A", 1000, 100, 50), UnitType("<script>", 1500.5, 200, 100))
    return Instance("</title><b>", trips, types, label="synthetic")


@pytest.fixture(scope="session")
def results(awkward):
    """One result of every kind, and a cyclic run with empty runs."""
    comparison = engine.compare(awkward, iterations=2)
    run = comparison.runs[-1]
    cyclic = replace(awkward, rules=Rules(cyclic=True), empty_runs=(EmptyRun("Zürich", "<b>", 50, 55.5),))
    refusal = Refusal("cost", "It cannot honour the rule 'cyclic'.", "cyclic")
    return {
        "run": run,
        "comparison": comparison,
        "shortage": engine.shortage(awkward, {"=A": 1}),
        "spares": engine.spares(awkward, run, max_spares=1),
        "availability": engine.availability(awkward, run, days=20, max_spares=1, time_limit=5),
        "breakdown": engine.breakdown(run, run.plan.unit_names[0], 0),
        "cyclic": Comparison(instance=cyclic, seconds=1, runs=(engine.solve(cyclic),), refusals=(refusal,)),
    }
