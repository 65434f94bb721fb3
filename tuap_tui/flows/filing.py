"""Saved results: reopening, naming, deleting, comparing and exporting them, and leaving with none lost."""

import asyncio
import contextlib
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from engine.results import Result, Run
from tuap_tui.desk import Desk, NotNowError
from tuap_tui.dialogs.fields import Field, read_path
from tuap_tui.dialogs.form import Form, Values
from tuap_tui.dialogs.messages import Confirm
from tuap_tui.flows.restoring import restore
from tuap_tui.state.shelf import Item
from tuap_tui.state.workspace import Case
from tuap_tui.wording import count, file_stem

_HOMES = {"run": ("solve", None), "comparison": ("compare", "methods")}
_FORMATS = {
    ".xlsx": "workbook (.xlsx)",
    ".html": "report with charts (.html)",
    ".csv": "a file for each table (.csv)",
    ".json": "saved run (.json)",
}
_PATIENCE_SECONDS = 10


async def scan(desk: Desk) -> None:
    await desk.shelf.scan()


async def take_up(desk: Desk, result: Result) -> Case:
    """Makes `result`, and the instance that it holds, the one in hand."""
    changes = result.changes if isinstance(result, Run) else ()
    known = (case for case in desk.workspace.cases if changes in ((), case.changes))
    case = await desk.chore("Opening", lambda: Case.of(result.instance, changes, result.name if changes else ""))
    same = (other for other in known if (other.identity, other.instance.name) == (case.identity, case.instance.name))
    desk.workspace.last_asked = result
    case = desk.workspace.switch_to(next(same, case))
    case.add(result)
    if isinstance(result, Run):
        case.choose(result)
    return case


async def reopen(desk: Desk, item: Item) -> None:
    with desk.doing("Opening"):
        result = await desk.shelf.open(item)
    case = await take_up(desk, result)
    desk.workspace.picked = []
    desk.display.go(*_HOMES.get(result.kind, ("spares", result.kind)))
    await restore(desk, case)


async def show_plan(desk: Desk, run: Run, trip: str | None = None) -> None:
    case = desk.workspace.case
    if case and any(run is own for own in case.runs.values()):
        case.choose(run)
    else:
        await take_up(desk, run)
    desk.workspace.wanted_trip = trip
    desk.display.go("plan", "duties")


async def compare_saved(desk: Desk, items: Sequence[Item]) -> None:
    if len(items) < 2:
        raise NotNowError("Pick two or more runs with Space first. The first one is the baseline.")
    with desk.doing("Opening"):
        runs = [run for item in items if isinstance(run := await desk.shelf.open(item), Run)]
    desk.workspace.picked, desk.workspace.baseline = runs, None
    desk.display.go("compare", "differences")


async def _in_hand(desk: Desk, subject: Result | Item | None, verb: str) -> Result:
    if subject is None:
        raise NotNowError(f"There is nothing to {verb} here yet. Press r to run.")
    if isinstance(subject, Result):
        return subject
    with desk.doing("Opening"):
        return await desk.shelf.open(subject)


async def save(desk: Desk, subject: Result | Item | None) -> None:
    result = await _in_hand(desk, subject, "save")
    fields = [
        Field("name", "Name", result.name, "Results are saved as they finish. A name makes this one easy to find."),
        Field("comment", "Note", result.comment, "Your own words, kept with the result."),
    ]
    if values := await desk.ask(Form("Save", result.headline, fields, dict, "Save")):
        await desk.shelf.label(result, values["name"], values["comment"], desk.workspace.swap)
        for item in list(desk.shelf.unsaved):  # The disk works again.
            if item.unsaved:
                await desk.shelf.keep(item.unsaved)
        desk.tell(f"Saved {values['name'] or 'it'}. Press 6 for all saved runs.")


async def delete(desk: Desk, item: Item) -> None:
    summary = item.summary
    what = f"{summary.name or summary.instance}: {summary.headline}" if summary else f"{item.path}: {item.problem}"
    if await desk.ask(Confirm("Delete for good?", what, "Delete")):
        await desk.shelf.delete(item)
        desk.tell("Deleted.")


async def export(desk: Desk, subject: Result | Item | None) -> None:
    result = await _in_hand(desk, subject, "export")

    def read(values: Values) -> Path:
        path = read_path(values["file"], "a file name")
        return path if path.suffix.lower() in _FORMATS else path.with_name(path.name + values["format"])

    stem = file_stem([result.instance.name, result.name or getattr(result, "method", result.kind)])
    fields = [
        Field("file", "File", stem, f"In {Path.cwd()}, or a full path. An extension here decides the format."),
        Field("format", "Format", desk.preferences.export_format, options=_FORMATS),
    ]
    if (out := await desk.ask(Form("Export", result.headline, fields, read, "Export"))) is None:
        return
    desk.preferences.export_format = out.suffix.lower()
    desk.remember()
    with desk.doing("Saving"):
        await desk.shelf.settled()
    exports = await desk.chore("Exporting", lambda: import_module("engine.export"))
    related = await desk.chore("Exporting", lambda: exports.related_results(result, desk.shelf.store))
    try:
        written = await desk.chore("Exporting", lambda: exports.export(result, out, related))
    except exports.ExistsError as error:
        taken = "\n".join(map(str, error.paths))
        if not await desk.ask(Confirm("Overwrite?", f"This is there already:\n{taken}", "Overwrite")):
            return
        written = await desk.chore("Exporting", lambda: exports.export(result, out, related, overwrite=True))
    desk.tell(f"Wrote {written[0]}." if len(written) == 1 else f"Wrote {len(written)} files in {written[0].parent}.")


async def leave(desk: Desk) -> None:
    """Stops the engine, and exits once what it had found is on disk."""
    if desk.leaving:
        return
    desk.leaving = True
    desk.stop()
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(_PATIENCE_SECONDS):
            while desk.job:
                await asyncio.sleep(0.02)
    await desk.wait_for("Saving", "Exporting")
    if desk.shelf.unsaved:
        text = f"{count(len(desk.shelf.unsaved), 'result')} could not be saved, and would be lost. Press e to export."
        desk.leaving = bool(await desk.ask(Confirm("Quit without saving?", text, "Quit")))
    if desk.leaving:
        desk.app.exit()
