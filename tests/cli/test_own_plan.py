import json
from pathlib import Path

import pytest

import engine


def test_assess_prices_a_sound_plan_beside_the_cheapest(cli, duties):
    outcome = cli("assess tiny --duties duties.csv --save given.json --json")
    expected = {"status": "valid", "cost": 400, "faults": [], "best": 320, "lower_bound": 320, "saving": 80}
    assert outcome.status == 0
    assert expected.items() <= outcome.json.items()
    assert cli("verify given.json --json").json["certified_bound"] <= 320
    assert cli("spares given.json --max-spares 0 --json").json["fleet"] == {"S": 4, "L": 0}


def test_assess_lists_faults_and_exits_1(cli, duties):
    duties.write_text(duties.read_text().replace("b,S,101\n", ""))
    outcome = cli("assess tiny --duties duties.csv --save given.json --json")
    (fault,) = outcome.json["faults"]
    assert (outcome.status, outcome.json["status"], fault["trips"]) == (1, "invalid", ["101"])
    shown = cli("assess tiny --duties duties.csv --show duties")
    assert (shown.status, "has 1 fault" in shown.words, "a S 101, 102" in shown.words) == (1, True, True)
    assert "has faults" in cli("why given.json").err
    assert cli("solve tiny --near given.json --json").json["cost"] == 320


def test_assess_reads_a_unit_column(cli):
    rows = Path("tiny/trips.csv").read_text().splitlines()
    extra = ["unit,type", "x,L", "x,L", "y,L", "y,L"]
    Path("tiny/trips.csv").write_text("".join(f"{row},{more}\n" for row, more in zip(rows, extra, strict=True)))
    assert "is sound and costs 320 a year. It is proven cheapest." in cli("assess tiny").words


def test_duties_headers_can_be_named(cli, duties):
    duties.write_text(duties.read_text().replace("unit,", "Wagen-Nr,"))
    assert cli("assess tiny --duties duties.csv --column duties.unit=Wagen-Nr --json").json["cost"] == 400


def test_solve_stays_near_a_table_or_a_run(cli, duties, saved):
    answer = cli("solve tiny --near duties.csv --max-changes 2 --json").json
    assert (answer["status"], answer["cost"], len(answer["changed_trips"])) == ("optimal", 360, 2)
    assert len({duty.get("unit") for duty in answer["duties"]} & set("abcd")) == 2
    assert cli("solve tiny --near run.json --json").json["changed_trips"] == []


def test_savings_gives_a_run_for_each_limit(cli, duties):
    answer = cli("savings tiny --duties duties.csv --changes 0,2 --save-points points --save all.json --json").json
    assert [(point["limit"], point["saving"]) for point in answer["points"]] == [(0, 0), (2, 40), (None, 80)]
    costs = {path.name: engine.load(path).cost for path in Path("points").iterdir()}
    assert costs == {"changes-0.json": 400, "changes-2.json": 360, "changes-any.json": 320}
    assert json.loads(Path("all.json").read_text())["format_version"] == 2
    assert "--save-points" in cli("why all.json").err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("assess tiny", "unit"),
        ("assess tiny --duties missing.csv", "missing.csv"),
        ("assess tiny --duties duties.csv --show all", "no table 'all'"),
        ("solve tiny --max-changes 1", "--near"),
        ("solve tiny --near duties.csv --max-changes -1", "--max-changes"),
        ("solve tiny --near duties.csv --method cost", "Only optimal"),
        ("solve tiny --method given", "optimal"),
        ("savings tiny --duties duties.csv --changes few", "whole numbers"),
        ("savings tiny --duties duties.csv --save-points tiny", "new or empty folder"),
        ("savings tiny --duties duties.csv --save-points p --save p/changes-1.json", "of its own"),
    ],
)
def test_bad_usage_says_what_to_change(cli, duties, line, message):
    outcome = cli(f"{line} --json")
    assert (outcome.status, outcome.json["status"]) == (2, "bad_input")
    assert message in outcome.err


def test_an_unknown_trip_is_named_with_its_row(cli, duties):
    duties.write_text(duties.read_text().replace("a,S,102", "a,S,999"))
    (problem,) = cli("assess tiny --duties duties.csv --json").json["problems"]
    assert (Path(problem["file"]).name, problem["row"], "999" in problem["cause"]) == ("duties.csv", 3, True)
