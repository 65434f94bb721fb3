"""Noticing that the planner has edited the files, before any work is done on what they held."""

from functools import partial

from engine.results import Run
from tuap_tui.controller import Controller, DeclinedError, NotNowError
from tuap_tui.flows.opening import open_instance
from tuap_tui.flows.restoring import restore_results
from tuap_tui.formatting import whole
from tuap_tui.state.cases import Case
from tuap_tui.state.jobs import in_thread

_READ_AGAIN = "The files have changed, and were read again."


async def fresh_case(controller: Controller) -> Case:
    """As `require_idle`, but on what the files hold now. A variant is made again from the new data."""
    controller.require_idle()
    await controller.wait_for("Opening", "Reading")
    case, original = controller.require_idle(), controller.opened.original
    case.news = ""
    if original and original.source and await in_thread(original.source.stamp) != original.stamp:
        controller.require_idle()
        if not await open_instance(controller, original.source):
            raise DeclinedError
        if (now := controller.require_case()) is original:  # Saved again, with the same content.
            controller.opened.switch_to(case)
        else:
            await _carry_over(controller, case, now)
    return controller.require_idle()


async def _carry_over(controller: Controller, old: Case, original: Case) -> None:
    case: Case | None = original
    if old.is_variant:
        case = await controller.in_background("Reading", partial(original.replayed, old.changes, old.name))
    if case is None:
        raise NotNowError(f"{_READ_AGAIN} '{old.variant}' cannot be made from them, and is left under Runs.")
    case = controller.opened.switch_to(case)
    await restore_results(controller, case)
    before = f" The plan before cost {whole(old.best.cost)}; earlier results are under Runs." if old.best else ""
    case.news = _READ_AGAIN + before
    controller.tell(case.news)


def require_plan(case: Case, need: str) -> Run:
    if case.run is None:
        raise NotNowError(f"{case.news and _READ_AGAIN} {need} Press 2, then r, to make one.".strip())
    return case.run
