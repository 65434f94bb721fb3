"""Alternatives: what-ifs, derived empty runs, sweeps and suggestions. The planner's files stay untouched."""

from dataclasses import replace
from importlib import import_module

import engine
from engine.errors import InputError
from engine.insight.changes import UNIT_KEYS, apply_changes, effective_key
from engine.problem.instance import Instance
from engine.results import Progress, Run
from engine.storage.identity import instance_id
from tuap_tui.desk import Desk, NotNowError
from tuap_tui.dialogs.fields import YES_NO, Field
from tuap_tui.dialogs.form import Form, Values
from tuap_tui.dialogs.messages import Confirm
from tuap_tui.flows.solving import read_time_limit, solve_case, time_limit_field
from tuap_tui.state.workspace import Case
from tuap_tui.wording import count, editable

RULE_NAMES = {
    "demand_factor": "Demand covered",
    "turn_minutes": "Turn time (min)",
    "max_units": "Most units a train",
    "max_length": "Longest train",
}
_UNIT_NAMES = {
    "cost": "cost a year",
    "seats": "seats",
    "seats_first": "first class",
    "length": "length",
    "available": "available",
}
_NOT_CHANGES = ("name", "station", "station_turn")


def value_name(key: str) -> str:
    """A change's key in a planner's words, for the middle of a sentence."""
    kind, _, subject = key.partition(".")
    if kind == "turn":
        return f"turn time at {subject}"
    return f"{subject} {_UNIT_NAMES[kind]}" if kind in _UNIT_NAMES else RULE_NAMES.get(key, key).lower()


def _stations(instance: Instance) -> list[str]:
    return sorted({name for trip in instance.trips for name in (trip.origin, trip.destination)})


def _limit_field(instance: Instance, key: str) -> Field:
    if effective_key(instance, key) == key:
        now = editable(getattr(instance.rules, key))
        return Field(key, RULE_NAMES[key], now, "For trips that state none.", "no limit")
    return Field(key, RULE_NAMES[key], "", "Replaces every trip's own.", "as each trip states")


def _what_if_fields(instance: Instance) -> list[Field]:
    rules = instance.rules
    empty_runs = {"": f"as they are ({len(instance.empty_runs):,})", "derive": "derive from running times"}
    fields = [
        Field("turn_minutes", RULE_NAMES["turn_minutes"], editable(rules.turn_minutes), "Where a station has none."),
        Field("demand_factor", RULE_NAMES["demand_factor"], f"{editable(rules.demand_factor * 100)}%", "As in 95%."),
        Field("cyclic", "Repeats daily", str(rules.cyclic).lower(), "Units end where tomorrow starts.", options=YES_NO),
        Field("empty_runs", "Empty runs", options=empty_runs | ({"none": "none"} if instance.empty_runs else {})),
        _limit_field(instance, "max_units"),
        _limit_field(instance, "max_length"),
        Field("station", "At station", hint="One station with its own turn time.", suggestions=_stations(instance)),
        Field("station_turn", "  turn time (min)", hint="At the station above."),
    ]
    for unit in instance.unit_types:
        fields.append(Field(f"offer.{unit.name}", f"{unit.name} on offer", "true", options=YES_NO))
        fields += [
            Field(
                f"{key}.{unit.name}", f"  {_UNIT_NAMES[key]}", editable(getattr(unit, key)), f"Of {unit.name}.", blank
            )
            for key in UNIT_KEYS
            for blank in ["no limit" if key == "available" else ""]
            if key != "seats_first" or unit.seats_first
        ]
    return fields


async def what_if(desk: Desk) -> None:
    case = desk.require_idle()
    fields = _what_if_fields(case.instance)

    def read(values: Values) -> Case:
        edited = {f.key: values[f.key] or "none" for f in fields if values[f.key] != f.value}
        changes = {key: text for key, text in edited.items() if key not in _NOT_CHANGES and key[:6] != "offer."}
        changes = {effective_key(case.instance, key): text for key, text in changes.items()}
        offered = [name for name in case.instance.type_by_name if values[f"offer.{name}"] == "true"]
        if not offered:
            raise InputError("At least one unit type must be on offer.")
        if len(offered) < len(case.instance.unit_types):
            changes["types"] = "|".join(offered)
        if bool(values["station"]) != bool(values["station_turn"]):
            raise InputError("Give both a station and its turn time, or neither.")
        if values["station"]:
            changes[f"turn.{values['station']}"] = values["station_turn"]
        if not changes:
            raise InputError("Nothing is changed yet.")
        return case.varied(changes, values["name"])

    name = Field(
        "name",
        "Name",
        hint="The result is kept as a variant. Your files stay as they are.",
        blank="named after its changes",
    )
    intro = f"Change any values of {case.title}."
    if variant := await desk.ask(Form("What if", intro, [name, *fields], read, "Solve")):
        desk.require_idle()
        variant = desk.workspace.adopt(variant)
        desk.display.go("what_if", "variants")
        await solve_case(desk, variant, "optimal", case.run.plan if case.run else None)


async def derive_empty_runs(desk: Desk) -> None:
    case = desk.require_case()
    text = (
        "Units may then run empty between connected stations, in the timetable's own quickest running times. "
        "This makes a variant; your files stay as they are."
    )
    if await desk.ask(Confirm("Derive empty runs?", text, "Derive")):
        variant = await desk.chore("Deriving empty runs", lambda: case.varied({"empty_runs": "derive"}))
        desk.workspace.switch_to(variant)
        desk.display.go("instances", "rules")
        desk.tell(f"Derived {count(len(variant.instance.empty_runs), 'empty run')}. Press r to plan with them.")


async def sweep_value(desk: Desk) -> None:
    case = desk.require_idle()
    instance = case.instance
    keys = RULE_NAMES | {
        f"{key}.{u.name}": f"{u.name} {_UNIT_NAMES[key]}" for u in instance.unit_types for key in UNIT_KEYS
    }

    def read(values: Values) -> tuple[str, list[str], float]:
        key = f"turn.{values['station']}" if values["station"] else effective_key(instance, values["key"])
        if key != "demand_factor" and "%" in values["values"]:
            raise InputError("Only demand goes in percent. Give plain values, as in 5,10,15 or 5:20:5.")
        steps: list[str] = import_module("engine.insight.sweeps").parse_values(values["values"])
        if not steps:
            raise InputError("Give the values to try.")
        apply_changes(instance, {key: steps[0]}, allow_unservable=True)
        return key, steps, read_time_limit(values)

    fields = [
        Field("key", "Value to vary", options=keys),
        Field("values", "Values", "100%, 95%, 90%", "A list, or FROM:TO:STEP as in 5:20:5."),
        Field("station", "Or turn time at", hint="Varies one station's turn instead.", suggestions=_stations(instance)),
        time_limit_field(desk),
    ]
    intro = f"Finds the cheapest fleet for {case.title} at each value, and charts cost against it."
    if (answer := await desk.ask(Form("Sweep", intro, fields, read))) is None:
        return
    key, steps, limit = answer
    desk.require_idle()

    def follow(progress: Progress) -> None:
        case.sweep = progress.partial or case.sweep

    case.sweep, seed = None, desk.preferences.seed
    desk.display.go("what_if", "sweep")
    sweep = await desk.engine(
        "sweep",
        lambda stop, report: engine.sweep(instance, key, steps, stop, report, time_limit=limit, seed=seed),
        follow,
    )
    if sweep:
        points = [
            replace(point, run=replace(run, changes=(*case.changes, *run.changes), name=", ".join(run.changes)))
            if (run := point.run)
            else point
            for point in sweep.points
        ]
        case.sweep = replace(sweep, points=tuple(points))
        for point in points:
            if point.run:
                desk.keep(point.run)
        if runs := [point.run for point in points if point.run]:
            saved = await desk.chore("Saving", lambda: {run.changes[-1]: instance_id(run.instance) for run in runs})
            desk.preferences.note_sweep(case.identity, saved)
            desk.remember()


async def find_suggestions(desk: Desk) -> None:
    case, chosen = desk.require_idle(), desk.preferences
    if (run := case.run) is None:
        raise NotNowError("Suggestions need a plan. Press 2, then r, to make one.")

    def follow(progress: Progress) -> None:
        case.suggestions = progress.partial or case.suggestions

    case.suggestions = None
    desk.display.go("why", "suggestions")
    case.suggestions = await desk.engine(
        "suggestions",
        lambda stop, report: engine.suggest(run, stop, report, time_limit=chosen.time_limit, seed=chosen.seed),
        follow,
    )


async def keep_suggestion(desk: Desk, run: Run) -> None:
    """Saves a suggestion's plan, and lists it among the variants."""
    run = replace(run, name=run.changes[-1])
    variant = desk.workspace.adopt(await desk.chore("Opening", lambda: Case.of(run.instance, run.changes, run.name)))
    if variant.best is None or run.cost < variant.best.cost:
        variant.add(run)
        desk.keep(run)
    desk.display.go("what_if", "variants")
