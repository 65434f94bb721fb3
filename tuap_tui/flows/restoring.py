"""Bringing back what was saved for an instance, so that its panes are as the planner left them."""

from importlib import import_module

from engine.errors import InputError
from engine.results import Result, Run
from tuap_tui.desk import Desk
from tuap_tui.state.shelf import Item
from tuap_tui.state.workspace import Case

_STUDIES = {"spares": "spares", "availability": "availability", "shortage": "shortage", "breakdown": "incident"}


async def restore(desk: Desk, case: Case) -> None:
    """The latest run of each method, the latest of each study and the last sweep. Nothing in hand is replaced."""
    await desk.shelf.scan()
    for item, summary in desk.shelf.results_of(case.identity, case.instance.title):
        if summary.kind == "run" and summary.method not in case.runs:
            # A sweep's point can be this very instance under another name.
            if isinstance(run := await _read(desk, item), Run) and run.changes == case.changes:
                case.runs.setdefault(run.method, run)
        elif (slot := _STUDIES.get(summary.kind)) and getattr(case, slot) is None:
            study = await _read(desk, item)
            setattr(case, slot, getattr(case, slot) or study)
    case.run = case.run or case.best
    case.shown = case.shown or case.run or case.shortage or case.incident
    if case.sweep is None:
        await _restore_sweep(desk, case)


async def _restore_sweep(desk: Desk, case: Case) -> None:
    key, runs = "", {}
    for change, identity in desk.preferences.sweeps.get(case.identity, {}).items():
        key, _, value = change.rpartition(" = ")
        for item, summary in desk.shelf.results_of(identity, case.instance.title):
            run = await _read(desk, item) if summary.method == "optimal" else None
            if isinstance(run, Run) and change in run.changes:
                runs[value] = run
                break
    if runs:
        sweeps = await desk.chore("Opening", lambda: import_module("engine.insight.sweeps"))
        points = tuple(sweeps.SweepPoint(value, run) for value, run in runs.items())
        case.sweep = case.sweep or sweeps.Sweep(case.instance, key, points, sum(run.seconds for run in runs.values()))


async def _read(desk: Desk, item: Item) -> Result | None:
    """None for a damaged file, which the Runs pane reports when it is asked for."""
    try:
        with desk.doing("Opening"):
            return await desk.shelf.open(item)
    except InputError:
        return None
