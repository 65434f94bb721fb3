import json
from dataclasses import replace
from pathlib import Path

import pytest

import engine
from tuap_tui.cli.views import show_result


def test_shortage_prints_the_contracts_keys(cli):
    answer = cli("shortage tiny --fleet S=1,L=1 --json").json
    assert (answer["shortage"], answer["lower_bound"], answer["fleet"]) == (10, 10, {"S": 1, "L": 1})
    assert len(answer["duties"]) == 2


@pytest.mark.parametrize("command", ["shortage", "spares --max-spares 0"])
def test_a_given_fleet_may_face_trips_that_no_train_can_seat(cli, command):
    assert cli(f"{command} tiny --fleet L=2 --set demand_factor=4").status == 0


@pytest.mark.parametrize("recovery", ["replan", "thesis", "in-place"])
def test_spares_prints_the_contracts_keys(cli, recovery):
    answer = cli(f"spares tiny --fleet L=2 --max-spares L=1 --recovery {recovery} --json").json
    assert (answer["fleet"], answer["recovery"]) == ({"S": 0, "L": 2}, recovery)
    assert [(o["spares"], o["cost"]) for o in answer["options"]] == [({"S": 0, "L": 0}, 320), ({"S": 0, "L": 1}, 480)]
    assert {"shortage", "weighted", "worst", "worst_type", "efficient"} <= answer["options"][0].keys()


@pytest.mark.parametrize("basis", ["tiny", "run.json", "--run run.json", "tiny --run run.json"])
def test_a_plan_comes_from_an_instance_or_a_run(cli, saved, basis):
    answer = cli(f"why {basis} --json").json
    assert (answer["cost"], {trip["trip"] for trip in answer["peak"]}) == (320, {"101", "201"})


def test_availability_is_given_in_percent(cli):
    answer = cli("availability tiny --availability L=90% --target 80 --days 20 --max-spares 0 --json").json
    assert (answer["availability"], answer["target"], answer["days"]) == ({"S": 1, "L": 0.9}, 0.8, 20)


def test_breakdown_takes_a_clock_time(cli, saved):
    answer = cli("breakdown run.json --unit L-1 --at 6.30 --json").json
    assert (answer["unit"], answer["time"]) == ("L-1", 23_400)
    assert answer["shortage"] > 0


def test_suggest_saves_its_best_plan(cli, saved):
    best = cli("suggest run.json --save better.json --json").json["suggestions"][0]
    assert best["saving"] == 60
    assert "260 a year" in cli("verify better.json").words


def test_sweep_defaults_to_the_demand_covered(cli):
    points = cli("sweep tiny --json").json["points"]
    assert [(point["value"], point["cost"]) for point in points] == [(1, 320), (0.95, 260), (0.9, 260)]


def test_a_sweep_and_suggestions_are_written_out(cli):
    assert cli("sweep tiny --out sweep.csv --json").json["points"]
    assert "260" in Path("sweep.csv").read_text(encoding="utf-8")
    printed = cli("suggest tiny --out ideas.json --json").json
    assert json.loads(Path("ideas.json").read_text(encoding="utf-8"))["suggestions"] == printed["suggestions"]


def test_a_sweep_without_any_plan_exits_1(cli):
    outcome = cli("sweep tiny --values 8,9 --json")
    assert (outcome.status, outcome.json["status"]) == (1, "infeasible")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("shortage tiny --fleet X=1", "no unit type 'X'"),
        ("shortage tiny --fleet S=-1", "negative"),
        ("shortage tiny --fleet ,", "empty"),
        ("shortage tiny", "--fleet"),
        ("spares", "Name an instance"),
        ("spares tiny --max-spares many", "--max-spares takes"),
        ("spares tiny --max-spares 99", "20,000 cases"),
        ("spares tiny --recovery magic", "in-place"),
        ("spares tiny --fleet L=2 --run run.json", "not both"),
        ("spares run.json --set turn_minutes=9", "its own instance"),
        ("spares tiny --set turn_minutes=9 --run run.json", "not of tiny"),
        ("availability tiny --target 0.9", "write 90"),
        ("availability tiny --availability often", "percentage"),
        ("breakdown run.json --unit L-9 --at 07:00", "L-1 to L-2"),
        ("breakdown run.json --unit L-1 --at soon", "soon"),
        ("sweep tiny --key turn_minutes", "--values"),
        ("sweep tiny --out sweep.pdf", "extension"),
        ("sweep tiny --out tiny/trips.csv", "own input"),
        ("solve tiny --time-limit nan", "time limit"),
        ("solve tiny --set cyclic", "'='"),
        ("solve tiny --no-such-option", "No such option"),
        ("compare tiny --methods best", "no method 'best'"),
    ],
)
def test_bad_usage_says_what_to_change(cli, request, line, message):
    if "run.json" in line:
        request.getfixturevalue("saved")
    outcome = cli(f"{line} --json")
    assert (outcome.status, outcome.json["status"]) == (2, "bad_input")
    assert message in outcome.err


def test_unproven_shortages_are_marked_and_shown_with_their_bound(cli, capsys):
    cli("spares tiny --max-spares 0 --save study.json")
    study = engine.load("study.json")
    (option,) = study.options
    show_result(replace(study, options=(replace(option, proven=False, lower_bound={"L": 5}),)))
    assert f"5-{option.worst} *{option.weighted:.1f} recommended" in " ".join(capsys.readouterr().out.split())
