"""Alternatives: what-ifs, derived empty runs and suggestions. The planner's files stay untouched."""

from dataclasses import replace

import engine
from engine.errors import InputError
from engine.export import RULE_NAMES, UNIT_NAMES
from engine.problem import Instance
from engine.reading import UNIT_KEYS, effective_key
from engine.results import Progress, Run
from tuap_tui.controller import Controller
from tuap_tui.dialogs.fields import YES_NO, Field, station_names, with_percent_signs
from tuap_tui.dialogs.form import Form, Values
from tuap_tui.dialogs.messages import Confirm
from tuap_tui.flows.rereading import fresh_case, require_plan
from tuap_tui.flows.solving import solve_case
from tuap_tui.formatting import count, editable
from tuap_tui.state.cases import Case

_NOT_CHANGES = ("name", "station", "station_turn")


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
        Field("station", "At station", hint="One station with its own turn time.", suggestions=station_names(instance)),
        Field("station_turn", "  turn time (min)", hint="At the station above."),
    ]
    for unit in instance.unit_types:
        fields.append(Field(f"offer.{unit.name}", f"{unit.name} on offer", "true", options=YES_NO))
        fields += [
            Field(f"{key}.{unit.name}", f"  {UNIT_NAMES[key]}", editable(getattr(unit, key)), f"Of {unit.name}.", blank)
            for key in UNIT_KEYS
            for blank in ["no limit" if key == "available" else ""]
            if key != "seats_first" or unit.seats_first
        ]
    return fields


async def what_if(controller: Controller) -> None:
    case = await fresh_case(controller)
    fields = _what_if_fields(case.instance)

    def read(values: Values) -> Case:
        edited = {f.key: values[f.key] or "none" for f in fields if values[f.key] != f.value}
        changes = {key: text for key, text in edited.items() if key not in _NOT_CHANGES and key[:6] != "offer."}
        changes = {effective_key(case.instance, key): text for key, text in changes.items()}
        if "demand_factor" in changes:
            changes["demand_factor"] = with_percent_signs(changes["demand_factor"])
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
    if variant := await controller.ask(Form("What if", intro, [name, *fields], read, "Solve")):
        controller.require_idle()
        variant = controller.opened.adopt(variant)
        controller.display.go("what_if", "variants")
        await solve_case(controller, variant, "optimal", case.best.plan if case.best else None)


async def derive_empty_runs(controller: Controller) -> None:
    case = controller.require_case()
    text = (
        "Units may then run empty between connected stations, in the timetable's own quickest running times. "
        "This makes a variant; your files stay as they are."
    )
    if await controller.ask(Confirm("Derive empty runs?", text, "Derive")):
        variant = await controller.in_background("Deriving empty runs", lambda: case.varied({"empty_runs": "derive"}))
        controller.opened.switch_to(variant)
        controller.display.go("instances", "rules")
        controller.tell(f"Derived {count(len(variant.instance.empty_runs), 'empty run')}. Press r to plan with them.")


async def find_suggestions(controller: Controller) -> None:
    case, chosen = await fresh_case(controller), controller.preferences
    run = require_plan(case, "Suggestions need a plan.")

    def follow(progress: Progress) -> None:
        case.suggestions = progress.partial or case.suggestions

    case.suggestions = None
    controller.display.go("why", "suggestions")
    case.suggestions = await controller.engine(
        "suggestions",
        lambda stop, report: engine.suggest(run, stop, report, time_limit=chosen.time_limit, seed=chosen.seed),
        follow,
    )


async def keep_suggestion(controller: Controller, run: Run) -> None:
    """Saves a suggestion's plan, and lists it among the variants."""
    run = replace(run, name=run.changes[-1])
    origin = controller.require_case().origin
    variant = await controller.in_background("Opening", lambda: Case.of(run.instance, run.changes, run.name, origin))
    variant = controller.opened.adopt(variant)
    if variant.best is None or run.cost < variant.best.cost:
        variant.add(run)
        controller.keep_run(variant, run)
    controller.display.go("what_if", "variants")
