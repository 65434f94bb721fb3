"""One value over a range, with the cheapest fleet at each step."""

from dataclasses import replace
from functools import partial

import engine.studies
from engine.errors import InputError
from engine.export import RULE_NAMES, changes_in_words, value_title
from engine.problem import Instance, instance_id
from engine.reading import UNIT_KEYS, apply_changes, effective_key
from engine.results import Progress
from tuap_tui.controller import Controller
from tuap_tui.dialogs.fields import Field, station_names, with_percent_signs
from tuap_tui.dialogs.form import Form, Values
from tuap_tui.flows.rereading import fresh_case
from tuap_tui.flows.solving import read_time_limit, time_limit_field
from tuap_tui.formatting import editable
from tuap_tui.state.cases import Case

_DEMAND_COVERED = "100%, 95%, 90%"


async def sweep_value(controller: Controller) -> None:
    case = await fresh_case(controller)
    instance = case.instance
    keys = [*RULE_NAMES, *(f"{key}.{unit.name}" for unit in instance.unit_types for key in UNIT_KEYS)]

    def read(values: Values) -> tuple[str, list[str], float]:
        key, typed = f"turn.{values['station']}" if values["station"] else values["key"], values["values"]
        if key == "demand_factor":
            typed = with_percent_signs(typed)
        elif "%" in typed:
            raise InputError("Only demand goes in percent. Give plain values, as in 5,10,15 or 5:20:5.")
        steps: list[str] = engine.studies.parse_values(typed)
        if not steps:
            raise InputError("Give the values to try.")
        key = effective_key(instance, key)
        apply_changes(instance, {key: steps[0]}, allow_unservable=True)
        return key, steps, read_time_limit(values)

    def defaults(values: Values) -> Values:
        return {"values": _usual_values(case, "turn_minutes" if values["station"] else values["key"])}

    fields = [
        Field("key", "Value to vary", options={key: value_title(key) for key in keys}),
        Field("values", "Values", _DEMAND_COVERED, "A list, or FROM:TO:STEP as in 5:20:5."),
        Field(
            "station", "Or turn time at", hint="Varies one station's turn instead.", suggestions=station_names(instance)
        ),
        time_limit_field(controller),
    ]
    intro = f"Finds the cheapest fleet for {case.title} at each value, and charts cost against it."
    form = Form("Sweep", intro, fields, read, defaults=defaults)
    await controller.ask_until_accepted(form, lambda answer: _sweep(controller, case, *answer))


def _usual_values(case: Case, key: str) -> str:
    """The present value first, so that changes are counted from it, and two others."""
    if key == "demand_factor":
        return _DEMAND_COVERED
    instance = case.instance
    kind, _, name = key.partition(".")
    if kind == "turn_minutes":
        steps = [instance.rules.turn_minutes + more for more in (0, 5, 10)]
    elif kind == "max_units":
        most = _highest_limit(instance, kind) or 2
        steps = [most, most + 1, most + 2]
    elif kind == "max_length":
        shortest = min(unit.length for unit in instance.unit_types)
        steps = [(_highest_limit(instance, kind) or 300) + n * shortest for n in range(3)]
    elif kind == "available":
        bought = case.best.fleet.get(name, 0) if case.best else 0
        most = instance.type_by_name[name].available or bought or 10
        steps = [most, most * 3 // 4, most // 2]
    else:
        now = getattr(instance.type_by_name[name], kind)
        steps = [now, round(now * 1.1), round(now * 1.2)] if now else [0, 20, 40]
    return ", ".join(map(editable, dict.fromkeys(steps)))


def _highest_limit(instance: Instance, kind: str) -> float:
    limit: float = getattr(instance.rules, kind) or max(getattr(trip, kind) or 0 for trip in instance.trips)
    return limit


async def _sweep(controller: Controller, case: Case, key: str, steps: list[str], limit: float) -> None:
    controller.require_idle()

    def follow(progress: Progress) -> None:
        case.sweep = progress.partial or case.sweep

    earlier, case.sweep, seed = case.sweep, None, controller.preferences.seed
    controller.display.go("what_if", "sweep")
    try:
        sweep = await controller.engine(
            "sweep",
            lambda stop, report: engine.sweep(case.instance, key, steps, stop, report, time_limit=limit, seed=seed),
            follow,
        )
    finally:
        case.sweep = earlier
    if sweep is None:
        return
    points = [
        replace(point, run=replace(run, changes=(*case.changes, *run.changes), name=changes_in_words(run.changes)))
        if (run := point.run)
        else point
        for point in sweep.points
    ]
    case.sweep = replace(sweep, points=tuple(points))
    if runs := [point.run for point in points if point.run]:
        for run in runs:
            controller.keep(run)
        saved = await controller.in_background(
            "Saving", lambda: {run.changes[-1]: instance_id(run.instance) for run in runs}
        )
        controller.write_soon(partial(controller.variant_index.note_sweep, case.identity, saved))
