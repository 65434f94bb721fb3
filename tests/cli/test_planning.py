import json
import shutil
import threading
from pathlib import Path

import pytest

import engine
from engine.errors import NoPlanFoundError, SolverError, StorageError
from tests.cli.conftest import COMMAND_LINE
from tuap_tui.cli import job


def test_solve_prints_the_contracts_keys(cli):
    outcome = cli("solve tiny --json --seed 3 --time-limit 30")
    answer = outcome.json
    assert (outcome.status, outcome.err) == (0, "")
    expected = {"method": "optimal", "status": "optimal", "cost": 320, "lower_bound": 320, "gap": 0, "pplb": 320}
    assert expected.items() <= answer.items()
    assert (answer["fleet"], answer["peak_demand"]) == ({"S": 0, "L": 2}, 580)
    assert answer["seconds"] > 0
    assert set(answer["history"][0]) == {"iteration", "seconds", "cost", "best", "lower_bound"}
    assert [duty["type"] for duty in answer["duties"]] == ["L", "L"]
    assert {trip for duty in answer["duties"] for trip in duty["trips"]} == {"101", "102", "201", "202"}
    assert (answer["settings"]["time_limit"], answer["settings"]["seed"]) == (30, 3)


def test_compare_runs_every_method_or_those_named(cli):
    assert [run["method"] for run in cli("compare tiny --json").json["runs"]] == ["capacity", "cost", "pplb", "optimal"]
    assert [run["method"] for run in cli("compare tiny --methods cost --json").json["runs"]] == ["cost"]
    assert "cannot honour the rule 'cyclic'" in cli("compare tiny --set cyclic=true").words


@pytest.mark.parametrize("form", ["clean", "dutch-excel", "typed", "unicode-text", "workbook.xlsx"])
def test_each_messy_form_costs_the_same(cli, shared, form):
    assert cli("solve --json", shared / "messy" / form).json["cost"] == 1_030_000


def test_a_lone_trips_table_says_which_unit_types_it_takes(cli):
    assert "thesis's three" in cli("solve tiny/trips.csv --json").err
    assert cli("solve tiny/trips.csv --units tiny/units.csv --json").json["cost"] == 320


def test_columns_and_encoding_reach_the_reader(cli):
    trips = Path("tiny/trips.csv")
    trips.write_text(trips.read_text().replace("demand", "Cestující").replace("101", "Č1"), encoding="cp1250")
    assert cli("check tiny").status == 2
    assert "Č1" in cli("solve tiny --column demand=Cestující --encoding cp1250 --duties").out


def test_trips_need_be_servable_only_after_every_change(cli):
    assert "at most 1200 fit" in cli("solve tiny --set demand_factor=4").err
    assert cli("solve tiny --set demand_factor=4 --set cost.L=1").status == 2
    answer = cli("solve tiny --set demand_factor=4 --set seats.L=1500 --json").json
    assert (answer["cost"], answer["changes"]) == (320, ["demand_factor = 4", "seats.L = 1500"])


def test_start_up_counts_towards_the_time_limit(cli, monkeypatch):
    limits, solve = [], engine.solve
    monkeypatch.setattr(engine, "solve", lambda *a, **k: limits.append(k["time_limit"]) or solve(*a, **k))
    cli("solve tiny --time-limit 30")
    assert 0 < limits[0] < 30


@pytest.mark.parametrize("line", ["solve", "compare", "shortage --fleet L=1", "spares", "why", "sweep"])
def test_the_time_limit_covers_reading(cli, monkeypatch, line):
    released = threading.Event()
    monkeypatch.setattr(engine, "load_instance", lambda *_, **__: released.wait())
    monkeypatch.setattr(job, "_LEAST_READING_SECONDS", 0)
    outcome = cli(f"{line} tiny --time-limit 0 --json")
    released.set()
    assert (outcome.status, outcome.json["status"]) == (1, "unknown")
    assert "while the input was being read" in outcome.err


def test_every_problem_is_listed_with_its_place(cli):
    trips = Path("tiny/trips.csv")
    trips.write_text(trips.read_text().replace("07:00", "soon").replace("240", "-5"))
    outcome = cli("solve tiny --json")
    assert (outcome.status, outcome.json["status"]) == (2, "bad_input")
    assert [(p["row"], p["column"]) for p in outcome.json["problems"]] == [(2, "departure"), (3, "demand")]
    assert "trips.csv, row 3, column demand" in outcome.err


def test_no_plan_exists(cli):
    outcome = cli("solve tiny --set available.S=0 --set available.L=1 --json")
    assert (outcome.status, outcome.json["status"]) == (1, "infeasible")
    assert "No plan exists" in outcome.err


@pytest.mark.parametrize(
    ("error", "status", "code"),
    [
        (NoPlanFoundError("x"), "unknown", 1),
        (SolverError("x"), "solver_error", 1),
        (ZeroDivisionError("x"), "internal_error", 1),
        (KeyboardInterrupt(), "interrupted", 130),
    ],
)
def test_other_failures_end_in_one_object(cli, monkeypatch, error, status, code):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(engine, "solve", fail)
    outcome = cli("solve tiny --json")
    assert (outcome.status, outcome.json["status"], len(outcome.json["problems"])) == (code, status, 1)


@pytest.mark.parametrize("target", ["tiny", "tiny/trips.csv", "tiny/trips.csv/run.json"])
def test_a_hopeless_save_is_refused_before_the_solve(cli, monkeypatch, target):
    monkeypatch.setattr(engine, "solve", lambda *_, **__: pytest.fail("It solved first."))
    assert cli("solve tiny --save", target).status == 2


@pytest.mark.parametrize("line", ["solve tiny --save", "suggest tiny --out", "sweep tiny --out"])
def test_a_read_only_file_is_never_replaced(cli, monkeypatch, line):
    monkeypatch.setattr(engine, "load_instance", lambda *_, **__: pytest.fail("It began the work."))
    Path("bid.json").write_text("signed")
    Path("bid.json").chmod(0o444)
    outcome = cli(f"{line} bid.json")
    assert (outcome.status, "read-only" in outcome.err, Path("bid.json").read_text()) == (2, True, "signed")


@pytest.mark.parametrize("out", ["x.json", "./x.json", "tiny/../X.json"])
def test_one_file_cannot_take_both_save_and_out(cli, out):
    both = [name for name, c in COMMAND_LINE.items() if {"save", "out"} <= {option.name for option in c.params}]
    assert "suggest" in both
    for name in both:
        outcome = cli(f"{name} tiny --save x.json --out {out}")
        assert (outcome.status, "same file" in outcome.err) == (2, True)


def test_a_save_that_fails_late_loses_nothing(cli, monkeypatch):
    def full_disk(*_):
        raise StorageError("Could not write run.json: No space left on device.")

    monkeypatch.setattr(engine, "save", full_disk)
    outcome = cli("solve tiny --save run.json --json")
    assert (outcome.status, outcome.json["cost"]) == (2, 320)
    assert "No space left" in outcome.json["error"]
    assert [run["cost"] for run in cli("runs --json").json["runs"]] == [320]


def test_save_replaces_a_file_but_not_the_input(cli, saved):
    assert cli("solve tiny --method cost --save run.json").status == 0
    assert cli("spares run.json --save ./run.json").status == 2
    assert json.loads(saved.read_text())["method"] == "cost"


def test_a_saved_run_needs_no_other_file(cli, saved):
    shutil.rmtree("tiny")
    assert cli("solve run.json --set cost.L=150 --json").json["cost"] == 300
