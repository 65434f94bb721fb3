"""The what-if form. Its fields follow from the declarations, so a new rule appears here by itself."""

from engine.errors import InputError
from engine.export import STATION_NAMES, UNIT_NAMES, value_title
from engine.problem import WEEKDAYS, Instance
from engine.reading import ChangeableKey, effective_key
from tuap_tui.dialogs.fields import YES_NO, Field, with_percent_signs
from tuap_tui.dialogs.form import Form, Values
from tuap_tui.formatting import editable
from tuap_tui.state.case import Case

_USUAL, _MORE, _UNITS, _STATION = "Usual", "More rules", "Unit types", "A station"
_USUAL_RULES = ("turn_minutes", "demand_factor", "cyclic", "empty_runs", "max_units", "max_length", "coupling_minutes")
_NONE = "none"


def what_if_form(case: Case, keys: list[ChangeableKey]) -> Form[Case]:
    instance = case.instance
    at_station: dict[str, Values] = {}
    for key in (key for key in keys if key.table == "stations"):
        at_station.setdefault(key.subject, {})[f"station.{key.field.name}"] = _shown(key)
    columns = {f"station.{key.field.name}": key for key in keys if key.table == "stations"}
    unset = {name: _NONE if key.field.kind == "flag" else "" for name, key in columns.items()}
    by_name = {name.casefold(): name for name in at_station}
    values_of_instance = [*_rule_fields(instance, keys), *_unit_fields(instance, keys)]

    def present(values: Values) -> Values:
        return at_station.get(by_name.get(values["station"].casefold(), ""), unset)

    def read(values: Values) -> Case:
        edited = {f.key: values[f.key] or _NONE for f in values_of_instance if values[f.key] != f.value}
        changes = {effective_key(instance, key): text for key, text in edited.items() if not key.startswith("offer.")}
        if "demand_factor" in changes:
            changes["demand_factor"] = with_percent_signs(changes["demand_factor"])
        offered = [name for name in instance.type_by_name if values[f"offer.{name}"] == "true"]
        if not offered:
            raise InputError("At least one unit type must be on offer.")
        if len(offered) < len(instance.unit_types):
            changes["types"] = "|".join(offered)
        station = by_name.get(values["station"].casefold(), values["station"])
        for name in (name for name, now in present(values).items() if values[name] != now):
            if not station:
                raise InputError("Name the station that these values are for.")
            changes[f"{columns[name].key.partition('.')[0]}.{station}"] = values[name] or _NONE
        if not changes:
            raise InputError("Nothing is changed yet.")
        return case.varied(changes, values["name"])

    kept = "The result is kept as a variant. Your files stay as they are."
    fields = [
        Field("name", "Name", hint=kept, blank="named after its changes", page=_USUAL),
        *values_of_instance,
        Field("station", "Station", hint="Its values then appear.", suggestions=list(at_station), page=_STATION),
        *(_field(key, name, f"  {column_title(key)}", unset[name], _STATION) for name, key in columns.items()),
    ]
    return Form("What if", f"Change any values of {case.title}.", fields, read, "Solve", defaults=present)


def column_title(key: ChangeableKey) -> str:
    column = key.key.partition(".")[0]
    return (UNIT_NAMES if key.table == "units" else STATION_NAMES).get(column, column.replace("_", " "))


def _shown(key: ChangeableKey) -> str:
    if key.key == "demand_factor":
        return f"{editable(float(key.value) * 100)}%"
    return "" if key.value == _NONE and key.field.kind not in ("flag", "day") else key.value


def _field(key: ChangeableKey, name: str, label: str, value: str, page: str) -> Field:
    options = None
    if key.field.kind == "flag":
        options = ({_NONE: "not stated"} if key.table == "stations" else {}) | YES_NO
    elif key.field.kind == "day":
        options = {_NONE: "all"} | {day: day for day in WEEKDAYS}
    blank = "" if key.field.required else "not stated" if key.table == "stations" or key.field.kind == "text" else ""
    blank = blank or ("no limit" if key.field.default is None else "")
    return Field(name, label, value, f"{key.help}.", blank, options, page=page)


def _rule_fields(instance: Instance, keys: list[ChangeableKey]) -> list[Field]:
    """The first page has the rules that most planners try, and any other that the instance uses."""
    is_week = any(trip.days for trip in instance.trips)
    runs = {"": f"as they are ({len(instance.empty_runs):,})", "derive": "derive from running times"}
    runs |= {_NONE: _NONE} if instance.empty_runs else {}
    fields = {"empty_runs": Field("empty_runs", "Empty runs", options=runs, page=_USUAL)}
    for key in (key for key in keys if key.table == "rules" and (is_week or key.field.kind != "day")):
        page = _USUAL if key.key in _USUAL_RULES or not key.is_default or key.field.kind == "day" else _MORE
        fields[key.key] = _field(key, key.key, value_title(key.key), _shown(key), page)
        if effective_key(instance, key.key) != key.key:
            hint, blank = "Replaces every trip's own.", "as each trip states"
            fields[key.key] = Field(key.key, value_title(key.key), "", hint, blank, page=page)
    return [fields[name] for name in dict.fromkeys([*_USUAL_RULES, *fields])]


def _unit_fields(instance: Instance, keys: list[ChangeableKey]) -> list[Field]:
    fields = []
    for name in instance.type_by_name:
        fields.append(Field(f"offer.{name}", f"{name} on offer", "true", options=YES_NO, page=_UNITS))
        own = (key for key in keys if (key.table, key.subject) == ("units", name))
        fields += [_field(key, key.key, f"  {column_title(key)}", _shown(key), _UNITS) for key in own]
    return fields
