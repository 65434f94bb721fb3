"""Saved results: reopening, naming, deleting and comparing them, and leaving with none lost."""

import asyncio
import contextlib
from collections.abc import Sequence

from engine.export import moment
from engine.problem import instance_id
from engine.results import Result, Run
from tuap_tui.desk import Desk, NotNowError
from tuap_tui.dialogs.fields import Field
from tuap_tui.dialogs.form import Form, Values
from tuap_tui.dialogs.messages import Confirm
from tuap_tui.flows.restoring import restore_family, restore_results
from tuap_tui.state.jobs import in_thread
from tuap_tui.state.lineage import Lineage
from tuap_tui.state.shelf import Item
from tuap_tui.state.workspace import Case
from tuap_tui.wording import count, whole

_HOMES = {"run": ("solve", None), "comparison": ("compare", "methods")}
_PATIENCE_SECONDS = 10


async def scan(desk: Desk) -> None:
    await desk.shelf.scan()


async def take_up(desk: Desk, result: Result) -> Case:
    """Opens the instance that `result` holds, and adds the result to it."""
    kin = [case for case in desk.workspace.cases if case.instance.name == result.instance.name]
    case = await desk.chore("Opening", lambda: _case_for(result, kin, desk.lineage))
    desk.workspace.last_asked = result
    case = desk.workspace.switch_to(case)
    case.add(result)
    return case


def _case_for(result: Result, kin: Sequence[Case], lineage: Lineage) -> Case:
    """The one of `kin` that `result` is of, or a new case in the family of the data that it was made from."""
    changes = result.changes if isinstance(result, Run) else None
    case = Case.of(result.instance, changes or (), result.name if changes else "")
    if same := [known for known in kin if known.identity == case.identity and changes in (None, known.changes)]:
        return same[0]
    origins = lineage.origins_of(case.identity) if changes != () else []
    for known in kin:
        again = known.replayed(changes) if changes and not known.is_variant else None
        if known.origin in origins or (again and again.identity == case.identity):
            origins = [known.origin]
            break
    if origins:
        case.origin = origins[0]
        # A study does not record how its instance differs from the files.
        case.changes = case.changes or lineage.variants_of(case.origin).get(case.identity, ())
    return case


async def reopen(desk: Desk, item: Item) -> None:
    with desk.doing("Opening"):
        result = await desk.shelf.open(item)
    case = await take_up(desk, result)
    desk.workspace.drop_picked()
    await restore_results(desk, case)
    home = _HOMES.get(result.kind, ("spares", result.kind))
    if isinstance(result, Run):
        case.shown = result
        if not case.uses(result):
            home = ("plan", "duties")
            desk.tell(f"A better {result.method} run, at {whole(case.runs[result.method].cost)}, stays in use.")
    desk.display.go(*home)
    await restore_family(desk, case)


async def show_plan(desk: Desk, run: Run, trip: str | None = None) -> None:
    """Only shows it. The open instance and its base run stay as they are."""
    case = desk.workspace.case or await take_up(desk, run)
    case.shown, desk.workspace.wanted_trip = run, trip
    desk.display.go("plan", "duties")


async def choose_basis(desk: Desk) -> None:
    case = desk.require_case()
    if (best := case.best) is None:
        raise NotNowError("There is no run to start from yet. Press 2, then r, to make one.")
    seen = {id(run): run for run in (case.basis, case.shown) if isinstance(run, Run) and not case.uses(run)}
    earlier = await in_thread(lambda: [run for run in seen.values() if instance_id(run.instance) == case.identity])
    runs = {str(n): run for n, run in enumerate([*case.ordered_runs, *earlier])}
    options = {"": f"the cheapest, now {best.method} at {whole(best.cost)}"} | {
        key: f"{run.method} at {whole(run.cost)}" + ("" if case.uses(run) else f", of {moment(run.created)}")
        for key, run in runs.items()
    }
    now = next((key for key, run in runs.items() if run is case.basis), "")
    intro = "Why, the suggestions and the studies under Spares start from this run."
    form: Form[Values] = Form("Base run", intro, [Field("run", "Start from", now, options=options)], dict, "Choose")
    if values := await desk.ask(form):
        case.basis = runs.get(values["run"])
        case.shown = case.run


async def compare_saved(desk: Desk, items: Sequence[Item]) -> None:
    if len(items) < 2:
        raise NotNowError("Pick two or more runs with Space first. The first one is the baseline.")
    with desk.doing("Opening"):
        runs = [run for item in items if isinstance(run := await desk.shelf.open(item), Run)]
    desk.workspace.picked, desk.workspace.baseline = runs, None
    desk.display.go("compare", "differences")


async def in_hand(desk: Desk, subject: Result | Item | None, verb: str) -> Result:
    if subject is None:
        raise NotNowError(f"There is nothing to {verb} here yet. Press r to run.")
    if isinstance(subject, Result):
        return subject
    with desk.doing("Opening"):
        return await desk.shelf.open(subject)


async def save(desk: Desk, subject: Result | Item | None) -> None:
    result = await in_hand(desk, subject, "save")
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
