from dataclasses import replace

import openpyxl
import pytest

from engine.errors import InputError
from engine.problem.instance import Instance
from engine.problem.records import EmptyRun, Rules, Trip, UnitType
from engine.reading import load_instance, write_empty_runs, write_instance, write_template

NAMES = [
    "=1+1",
    "+31",
    "@x",
    "'=quoted",
    "'s-Hoek",
    '="007"',
    "007",
    'a, "b"; c',
    "<b>[red]",
    "Łódź",
    "Total",
]
AWKWARD = Instance(
    "out",
    tuple(Trip(name, name, "-end", 1, 90_000, 1150, 300.125, name, 1.234) for name in NAMES),
    (UnitType("=A1", 1.125, 1000, 100.5),),
    Rules(turn_minutes=0.5, demand_factor=1.125),
    label="modelled demand",
    description='Says "hi" in C:\\ë',
)


@pytest.mark.parametrize("out", ["out", "out.xlsx"])
def test_round_trip(tmp_path, out):
    for instance in (AWKWARD, replace(load_instance("regional-rules"), name="out")):
        write_instance(instance, tmp_path / out, overwrite=True)
        assert load_instance(tmp_path / out) == instance


def test_formulas_stay_text(tmp_path):
    write_instance(AWKWARD, tmp_path / "out")
    write_instance(AWKWARD, tmp_path / "out.xlsx")
    assert "\n'=1+1,'=1+1," in (tmp_path / "out" / "trips.csv").read_text(encoding="utf-8")
    cell = openpyxl.load_workbook(tmp_path / "out.xlsx")["trips"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_overwriting_is_asked_for_and_touches_only_tables(folder):
    home = folder({"Trips.TXT": "old", "stations.csv": "old", "thoughts.csv": "mine"})
    with pytest.raises(InputError, match="not empty"):
        write_instance(AWKWARD, home)
    write_instance(AWKWARD, home, overwrite=True)
    assert {f.name for f in home.iterdir()} == {
        "trips.csv",
        "units.csv",
        "rules.toml",
        "about.toml",
        "thoughts.csv",
    }


def test_a_feed_is_never_overwritten(folder):
    with pytest.raises(InputError, match="GTFS"):
        write_instance(AWKWARD, folder({"trips.txt": "", "stop_times.txt": ""}), overwrite=True)


@pytest.mark.parametrize("out", ["start", "start.xlsx"])
def test_the_template_loads_without_remarks(tmp_path, out):
    write_template(tmp_path / out)
    instance = load_instance(tmp_path / out)
    assert (len(instance.trips), instance.notes) == (4, ())
    with pytest.raises(InputError):
        write_template(tmp_path / out)


def test_empty_runs_join_a_folder(tmp_path):
    runs = (EmptyRun("Central", "Harbour", 30.5, 31), EmptyRun("Harbour", "Central", 30))
    write_template(tmp_path / "start")
    with pytest.raises(InputError, match="exists"):
        write_empty_runs(runs, tmp_path / "start" / "empty_runs.csv")
    write_empty_runs(runs, tmp_path / "start" / "empty_runs.csv", overwrite=True)
    assert load_instance(tmp_path / "start").empty_runs == runs
