import os
import re
import signal
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import engine
from engine.export import Column, Table, numbers
from tuap_tui.cli import terminal
from tuap_tui.cli.dispatch import COMMANDS
from tuap_tui.cli.text_tables import show_table


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_and_version_load_nothing_heavy(spawn, flag):
    process = spawn(flag, python=["-X", "importtime"])
    out, imports = process.communicate()
    assert (process.returncode, b"tuap-tui" in out) == (0, True)
    assert not re.search(rb"\| +(pulp|highspy|polars|textual|numpy|engine\.solver)\b", imports)


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help_that_fits(cli, name):
    outcome = cli(f"{name} --help")
    assert f"Usage: tuap-tui {name}" in outcome.out
    assert max(map(len, outcome.out.splitlines())) <= 80


def test_a_mistyped_command_gets_a_suggestion(cli):
    outcome = cli("slove tiny")
    assert (outcome.status, "Did you mean 'solve'?" in outcome.err) == (2, True)
    assert "after the command" in cli("--json solve tiny").err


@pytest.mark.parametrize("line", ["", "tiny", "regional-200"])
def test_the_app_needs_a_terminal(cli, line):
    outcome = cli(line)
    assert (outcome.status, "needs a terminal" in outcome.err) == (2, True)


def test_the_app_gets_the_instance_and_its_options(cli, monkeypatch):
    calls = []
    monkeypatch.setattr(terminal, "is_terminal", lambda _: True)
    monkeypatch.setitem(sys.modules, "tuap_tui.app", SimpleNamespace(run_app=lambda *a, **k: calls.append((a, k))))
    assert cli("tiny --set cyclic=true --column demand=Load --units u.csv").status == 0
    options = {"units": Path("u.csv"), "overrides": {"cyclic": "true"}, "columns": {"demand": "Load"}, "encoding": None}
    assert calls == [(("tiny",), options | {"layout": None})]


def test_progress_shows_on_a_terminal_and_leaves_the_json_alone(cli, monkeypatch):
    monkeypatch.setattr(terminal, "is_terminal", lambda _: True)
    outcome = cli("solve tiny --json")
    assert outcome.json["cost"] == 320
    assert re.search(r"\r\[[#.]{10}\]", outcome.err)


def test_ctrl_c_keeps_the_best_plan(cli, monkeypatch):
    solve, handler = engine.solve, signal.getsignal(signal.SIGINT)

    pressed = []

    def interrupt_once_there_is_a_plan(progress):
        if progress.best and not pressed:
            pressed.append(progress)
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(
        engine, "solve", lambda *a, **k: solve(*a, **k | {"on_progress": interrupt_once_there_is_a_plan})
    )
    outcome = cli("solve regional-318 --save run.json --json")
    assert (outcome.status, outcome.json["ending"]) == (0, "stopped")
    assert engine.load("run.json").cost == outcome.json["cost"]
    assert signal.getsignal(signal.SIGINT) == handler


def test_a_closed_pipe_is_no_error_and_the_run_is_saved(spawn):
    reading, writing = os.pipe()
    os.close(reading)
    process = spawn("solve tiny --save run.json", stdout=writing)
    os.close(writing)
    assert (process.communicate()[1].strip(), process.returncode) == (b"Saved run.json", 0)


def test_names_survive_an_ascii_console_as_text(spawn):
    Path("tiny/units.csv").write_text("type,cost,seats,length\n[red]Zü,1,400,100\n", encoding="utf-8")
    process = spawn("check tiny", env={"PYTHONIOENCODING": "ascii"})
    out, err = process.communicate()
    assert (process.returncode, err) == (0, b"")
    assert rb"[red]Z\xfc" in out


def test_a_wide_table_continues_below_with_nothing_cut(workplace, capsys):
    figures = [1_000_000 + n for n in range(24)]
    columns = [Column("Method"), *numbers(*(f"type-{n} units" for n in range(24))), Column("Why")]
    show_table(Table("t", "T", columns, [["optimal", *figures, "word " * 40 + "\x1b[2J"]]))
    out = capsys.readouterr().out
    assert max(map(len, out.splitlines())) <= 80
    assert all(f"{figure:,}" in out for figure in figures)
    assert (out.count("word"), "\x1b" in out) == (40, False)
    assert out.count("optimal") == out.count("Method") > 1
