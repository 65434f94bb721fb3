"""The four breakdown studies: spares, availability, a given fleet, and a failure during the day."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import engine
from engine.errors import InputError
from engine.export import cut_short, study_question
from engine.problem import clock
from engine.reading import parse_time
from engine.results import OnProgress, Progress, Result, Run
from engine.studies import RECOVERIES, checked_fleet, parse_fleet
from tuap_tui.controller import Controller
from tuap_tui.dialogs.fields import Field, read_count, read_share
from tuap_tui.dialogs.form import Form, Values
from tuap_tui.flows.rereading import fresh_case, require_plan
from tuap_tui.flows.restoring import restore_results
from tuap_tui.flows.saving import take_up
from tuap_tui.flows.solving import read_time_limit, time_limit_field
from tuap_tui.formatting import whole
from tuap_tui.state.cases import Case

Study = Callable[[threading.Event, OnProgress], Result]
_RECOVERIES = {
    "replan": "replan: the least shortage possible",
    "thesis": "thesis: Algorithm 1 as written",
    "in-place": "in-place: units start where they stand",
}


async def _conduct(controller: Controller, case: Case, view: str, form: Form[Study]) -> None:
    await controller.ask_until_accepted(form, lambda study: _run(controller, case, view, study))


async def _run(controller: Controller, case: Case, view: str, study: Study) -> None:
    controller.require_idle()
    controller.remember()
    slot = "incident" if view == "breakdown" else view
    earlier = getattr(case, slot)

    def follow(progress: Progress) -> None:
        if isinstance(progress.partial, Result):
            case.add(progress.partial)

    setattr(case, slot, None)
    controller.display.go("spares", view)
    result = None
    try:
        result = await controller.engine(view, study, follow)
    finally:
        setattr(case, slot, earlier)
    if result:
        # The list of saved results has only the name to tell studies of one kind apart.
        result = replace(
            result, name=", ".join(filter(None, [study_question(result), case.variant, cut_short(result)]))
        )
        case.add(result)
        controller.keep(result)


def _base_fields(case: Case, exception: str = "") -> list[Field]:
    usual = (f"the {case.run.method} run's" if case.run else "the cheapest, found first") + exception
    runs = {run.method: f"{run.method}, {whole(run.cost)} a year" for run in case.ordered_runs}
    example = ",".join(f"{unit.name}=10" for unit in case.instance.unit_types[:2])
    hint = "Unless you choose a run, the thesis recovery takes the cost version's fleet." if exception else ""
    return [
        Field("run", "Fleet", options={"": usual, **{str(method): text for method, text in runs.items()}}, hint=hint),
        Field("fleet", "Or your own", hint=f"Units of each type, as in {example}."),
    ]


def _base(case: Case, values: Values, usual: Run | None) -> Run | Mapping[str, int] | None:
    if values["fleet"]:
        return checked_fleet(case.instance, parse_fleet(values["fleet"]))
    return next((run for run in case.ordered_runs if run.method == values["run"]), usual)


async def study_spares(controller: Controller) -> None:
    case, preferences = await fresh_case(controller), controller.preferences

    def read(values: Values) -> Study:
        recovery = next(name for name in RECOVERIES if name == values["recovery"])
        # With empty runs, the engine finds the fleet that the cost version needs without them.
        by_cost = None if case.instance.empty_runs else case.runs.get("cost")
        base = _base(case, values, (case.chosen_run or by_cost) if recovery == "thesis" else case.run)
        most = parse_fleet(values["most"]) if "=" in values["most"] else read_count(values["most"], "Most spares")
        limit, preferences.recovery = read_time_limit(values), recovery
        return lambda stop, report: engine.spares(
            case.instance,
            base,
            stop,
            report,
            max_spares=most,
            recovery=recovery,
            time_limit=limit,
            seed=preferences.seed,
        )

    fields = [
        Field("recovery", "Recovery", preferences.recovery, "How the day is mended.", options=_RECOVERIES),
        Field("most", "Most spares", "2", "Of each type, or by type as TYPE=N,TYPE=N."),
        *_base_fields(case, "" if case.chosen_run else "; for thesis, cost's"),
        time_limit_field(controller),
    ]
    intro = "For each stock of spares: the seats lost when one unit fails before the day begins."
    await _conduct(controller, case, "spares", Form("How many spares?", intro, fields, read))


async def simulate_availability(controller: Controller) -> None:
    case = await fresh_case(controller)
    names = list(case.instance.type_by_name)

    def read(values: Values) -> Study:
        base = _base(case, values, case.run)
        settings: dict[str, Any] = {
            "rates": {name: read_share(values[f"rate.{name}"], f"{name}'s availability", 50) for name in names},
            "target": read_share(values["target"], "The target"),
            "days": read_count(values["days"], "The number of days", 1),
            "time_limit": read_time_limit(values),
            "seed": controller.preferences.seed,
        }
        return lambda stop, report: engine.availability(case.instance, base, stop, report, **settings)

    fields = [
        Field("target", "Target (%)", "95", "The share of days on which no seat may be missing."),
        *(Field(f"rate.{n}", f"{n} available (%)", "95", "The chance that a unit can run on a day.") for n in names),
        Field("days", "Days", "500", "More days give narrower intervals."),
        *_base_fields(case),
        time_limit_field(controller),
    ]
    intro = "Simulates days on which several units are out at once, and finds the cheapest stock that meets the target."
    await _conduct(controller, case, "availability", Form("Simulate availability", intro, fields, read))


async def try_fleet(controller: Controller) -> None:
    case = await fresh_case(controller)
    units = case.instance.unit_types

    def read(values: Values) -> Study:
        counts = {unit.name: read_count(values[f"count.{unit.name}"] or "0", unit.name) for unit in units}
        fleet, limit = checked_fleet(case.instance, counts), read_time_limit(values)
        seed = controller.preferences.seed
        return lambda stop, report: engine.shortage(case.instance, fleet, stop, report, time_limit=limit, seed=seed)

    known = case.shortage or case.run
    fields = [
        Field(
            f"count.{u.name}",
            u.name,
            str(known.fleet.get(u.name, 0)) if known else "",
            f"Units of {u.seats:,} seats.",
            "0",
        )
        for u in units
    ]
    intro = "Plans the day with the units you have, so that the fewest seats are missing."
    form = Form("What can my fleet carry?", intro, [*fields, time_limit_field(controller)], read)
    await _conduct(controller, case, "shortage", form)


async def break_down(controller: Controller, unit: str = "", time: int = 8 * 3600) -> None:
    case = await fresh_case(controller)
    # A unit is picked in the plan in view, which may be of another run or even of another instance.
    run = case.shown if unit and isinstance(case.shown, Run) else require_plan(case, "A breakdown needs a plan.")
    if not case.uses(run):
        case = await take_up(controller, run)
        case.shown = run
        await restore_results(controller, case)
    names = run.plan.unit_names

    def read(values: Values) -> Study:
        failed = next((name for name in names if name.casefold() == values["unit"].casefold()), None)
        if failed is None:
            raise InputError(f"The plan has no unit '{values['unit']}'. They run from {names[0]} to {names[-1]}.")
        when, limit, seed = parse_time(values["time"]), read_time_limit(values), controller.preferences.seed
        return lambda stop, report: engine.breakdown(run, failed, when, stop, report, time_limit=limit, seed=seed)

    fields = [
        Field("unit", "Unit", unit if unit in names else names[0], "As named in the Plan pane.", suggestions=names),
        Field("time", "Fails at", clock(time), "It finishes the train that it is on."),
        time_limit_field(controller),
    ]
    intro = f"What has run stands. The rest of the {run.method} plan is replanned with few changes."
    await _conduct(controller, case, "breakdown", Form("A breakdown during the day", intro, fields, read))
