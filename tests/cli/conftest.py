import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
import typer

from tuap_tui.cli import main
from tuap_tui.cli.dispatch import build

ROOT = Path(__file__).resolve().parents[2]
COMMAND_LINE = typer.main.get_command(build()).commands
TRIPS = """trip,from,departure,to,arrival,demand,max_length
101,Hill,07:00,Town,07:45,370,300
102,Town,08:00,Hill,08:45,240,300
201,Port,07:30,Town,08:00,210,300
202,Town,17:00,Port,17:30,190,300
"""
UNITS = "type,cost,seats,length\nS,100,200,50\nL,160,400,100\n"


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def words(self):
        """Standard output, however it was wrapped."""
        return " ".join(self.out.split())


@pytest.fixture
def workplace(tmp_path, monkeypatch):
    """An 80-column console in a folder with the instance `tiny`, whose cheapest fleet is 2 L for 320."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.delenv("TUAP_DEBUG", raising=False)
    (tmp_path / "tiny").mkdir()
    (tmp_path / "tiny" / "trips.csv").write_text(TRIPS)
    (tmp_path / "tiny" / "units.csv").write_text(UNITS)
    return tmp_path


@pytest.fixture
def cli(workplace, capsys):
    """Runs a command line in this process. The first argument is split at spaces; paths follow it."""

    def run(line, *more):
        status = main([*line.split(), *map(str, more)])
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def saved(cli):
    assert cli("solve tiny --save run.json").status == 0
    return Path("run.json")


@pytest.fixture
def duties(workplace):
    """A sound plan for `tiny` that costs 400: two S on each train."""
    path = Path("duties.csv")
    path.write_text("unit,type,trip\na,S,101\na,S,102\nb,S,101\nb,S,102\nc,S,201\nc,S,202\nd,S,201\nd,S,202\n")
    return path


@pytest.fixture
def spawn(workplace):
    """Starts the command as a process of its own."""
    processes = []

    def start(line, python=(), env=None, **streams):
        command = [sys.executable, *python, "-m", "tuap_tui", *line.split()]
        streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
        processes.append(subprocess.Popen(command, env=os.environ | {"PYTHONPATH": str(ROOT)} | (env or {}), **streams))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()
