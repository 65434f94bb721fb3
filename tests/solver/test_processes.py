import contextlib
import subprocess
import sys

import psutil

from engine import load_instance, solve
from engine.solver.processes import dismiss_idle_workers

BUSY_APP = """
import engine
engine.solve(engine.generate(4000), on_progress=lambda p: p.phase.startswith("Improving") and print("busy", flush=True))
"""


def test_no_solver_outlives_a_killed_parent():
    with subprocess.Popen([sys.executable, "-c", BUSY_APP], stdout=subprocess.PIPE, text=True) as app:
        assert app.stdout.readline() == "busy\n"
        solvers = psutil.Process(app.pid).children(recursive=True)
        app.kill()
    assert len(solvers) >= 2
    _, alive = psutil.wait_procs(solvers, timeout=10)
    assert [process for process in alive if process.status() != psutil.STATUS_ZOMBIE] == []


def test_a_crash_leaves_the_best_plan_and_a_message():
    def kill_solvers(progress):
        for child in psutil.Process().children() if progress.phase.startswith("Improving") else []:
            with contextlib.suppress(psutil.NoSuchProcess):
                child.kill()

    run = solve(load_instance("regional-1010"), on_progress=kill_solvers)
    assert (run.ending, run.status, run.faults()) == ("crashed", "feasible", [])
    assert "ended unexpectedly" in run.notes[0]
    assert solve(load_instance("amsterdam-vlissingen")).cost == 80


def test_idle_solvers_can_be_dismissed():
    solve(load_instance("amsterdam-vlissingen"))
    dismiss_idle_workers()
    assert [child for child in psutil.Process().children() if "engine.solver" in " ".join(child.cmdline())] == []


def test_a_script_needs_no_main_guard_and_may_sit_beside_another_engine(tmp_path):
    (tmp_path / "work").mkdir()
    (tmp_path / "work" / "engine.py").write_text("raise SystemExit('the wrong engine')")
    (tmp_path / "script.py").write_text(
        "import engine\nprint(engine.solve(engine.load_instance('amsterdam-vlissingen')).cost)"
    )
    done = subprocess.run(
        [sys.executable, tmp_path / "script.py"], cwd=tmp_path / "work", capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("80\n", "")
