"""What-ifs: an instance with some values changed. The planner's files are never touched."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from engine.errors import InputError
from engine.problem.fields import Field, fields_of
from engine.problem.instance import Instance
from engine.problem.records import Station, Trip, UnitType
from engine.problem.rules.empty_runs import derive_empty_runs
from engine.problem.validation import validate
from engine.problem.weeks import listed_trips
from engine.reading.rule_values import apply_overrides, is_rule
from engine.reading.trip_edits import rows_named, with_trip_value, without_trips
from engine.reading.values.cells import CellError
from engine.reading.values.names import known_name
from engine.reading.values.typed import read_value, write_field

TRIP_KEYS = ("trips.max_length", "trips.max_units")
_OF_UNITS = {field.name: field for field in fields_of(UnitType) if field.attribute != "name"}
_OF_STATIONS = {field.name: field for field in fields_of(Station) if field.attribute != "name"}
_OF_TRIPS = {field.name: field for field in fields_of(Trip) if field.attribute != "name"}
_FIELDS = _OF_UNITS | _OF_STATIONS | {"turn": _OF_STATIONS["turn_minutes"]}


@dataclass(frozen=True)
class ChangeableKey:
    key: str
    """As `apply_changes` takes it."""
    table: str
    """rules, units, stations or trips."""
    subject: str
    """The unit type, station or trip; empty for a rule."""
    field: Field
    value: str
    """What holds now, as text that `apply_changes` reads back."""

    @property
    def help(self) -> str:
        return self.field.help

    @property
    def is_default(self) -> bool:
        return not self.field.required and self.value == write_field(self.field, self.field.default)


def changeable_keys(instance: Instance, trip: str | None = None) -> list[ChangeableKey]:
    """Every rule, then each value of each unit type, then of each station. Or else, each value of one `trip`."""
    if trip is not None:
        row = rows_named(instance.as_written, trip)[1][0]
        return [
            ChangeableKey(
                f"trips.{name}.{trip}", "trips", trip, field, write_field(field, getattr(row, field.attribute))
            )
            for name, field in _OF_TRIPS.items()
        ]
    listed = {station.name: station for station in instance.stations}
    rows: list[tuple[str, str, Any]] = [("rules", "", instance.rules)]
    rows += [("units", unit.name, unit) for unit in instance.unit_types]
    rows += [("stations", name, listed.get(name, Station(name))) for name in sorted(_station_names(instance))]
    keys = []
    for table, subject, record in rows:
        for field in fields_of(type(record)):
            if field.attribute != "name":
                key = f"{'turn' if field.name == 'turn_minutes' else field.name}.{subject}" if subject else field.name
                keys.append(
                    ChangeableKey(key, table, subject, field, write_field(field, getattr(record, field.attribute)))
                )
    return keys


def is_rule_change(key: str) -> bool:
    """Whether `key` belongs in `rules.toml`, rather than to the unit types, stations or empty runs."""
    name, dot, _ = key.partition(".")
    of_a_row = name in _FIELDS and (dot or not is_rule(name))
    return key not in ("types", "empty_runs", "cancel") and not of_a_row and not (name == "trips" and dot)


def effective_key(instance: Instance, key: str) -> str:
    """`key`, unless it is a limit that reaches no trip because each states its own: then the key that does."""
    overruled = f"trips.{key}" in TRIP_KEYS and all(getattr(trip, key) is not None for trip in instance.trips)
    return f"trips.{key}" if overruled else key


def apply_changes(instance: Instance, changes: Mapping[str, str], *, allow_unservable: bool = False) -> Instance:
    """The instance with each `KEY: VALUE` applied, and validated.

    A key is a rule (`turn_minutes`, `day`, ...), `COLUMN.TYPE` for a column of the units table, `COLUMN.STATION`
    for one of the stations table (or `turn.STATION`), `types` (those on offer, as `A|B`), `empty_runs` (`derive` or
    `none`), or `trips.max_length` or `trips.max_units`, which replace every trip's own. `none` lifts a value.
    `trips.COLUMN.TRIP` changes one trip, and `cancel` drops some (`A|B`); `101@Tu` is one day's trip of a week.
    """
    was_dated, instance = instance.week, instance.as_written
    rules = apply_overrides(instance.rules, {key: value for key, value in changes.items() if is_rule_change(key)})
    instance = replace(instance, rules=rules)
    # These go last, so that a change to what is also withdrawn is no error.
    for key, value in sorted(changes.items(), key=lambda change: change[0] in ("types", "cancel")):
        field, _, name = key.partition(".")
        if key == "types":
            instance = _offering(instance, [part.strip() for part in value.split("|") if part.strip()])
        elif key == "empty_runs":
            if value.lower() not in ("derive", "none"):
                raise InputError(f"empty_runs can be set to derive or none, not '{value}'.")
            instance = replace(instance, empty_runs=derive_empty_runs(instance) if value.lower() == "derive" else ())
        elif key in TRIP_KEYS:
            cleared: dict[str, Any] = {name: None}
            trips = tuple(replace(trip, **cleared) for trip in instance.trips)
            instance = replace(instance, trips=trips, rules=apply_overrides(instance.rules, {name: value}))
        elif key == "cancel":
            names = listed_trips(value.strip(), instance.trip_by_name)
            instance = instance if names in (("",), ("none",)) else without_trips(instance, names)
        elif field == "trips" and not is_rule_change(key):
            instance = _with_trip_value(instance, key, value)
        elif not is_rule_change(key) and not name:
            subject, example = (
                ("TYPE", instance.unit_types[0].name) if field in _OF_UNITS else ("STATION", instance.trips[0].origin)
            )
            raise InputError(
                f"{field} is set for one {subject.lower()}. Write {field}.{subject}, as in {field}.{example}."
            )
        elif field in _OF_UNITS:
            name = known_name(name, instance.type_by_name)
            _require_types(instance, [name])
            change: dict[str, Any] = {field: _read(key, value)}
            units = tuple(replace(unit, **change) if unit.name == name else unit for unit in instance.unit_types)
            instance = replace(instance, unit_types=units)
        elif not is_rule_change(key):
            instance = _with_station_value(instance, name, _FIELDS[field], _read(key, value))
    validate(instance, allow_unservable=allow_unservable)
    return instance.dated if was_dated else instance


def takes_number(key: str) -> bool:
    """Whether `key` is a number of a unit type or a station, which `read_number` reads."""
    name = key.partition(".")[0]
    return name in _FIELDS and not is_rule_change(key) and _FIELDS[name].is_numeric


def read_number(key: str, text: str) -> float:
    """The value as its table would read it, so that a cost of 230.000 is not 230."""
    number: float | None = _read(key, text)
    if number is None:
        raise InputError(f"{key}: '{text}' is not a number.")
    return number


def _read(key: str, text: str) -> Any:
    field = _FIELDS[key.partition(".")[0]]
    try:
        value = read_value(field, text)
    except CellError as error:
        raise InputError(f"{key}: {error}") from None
    if field.kind == "count" and isinstance(value, float):
        raise InputError(f"{key} must be a whole number, not '{text}'.")
    return value


def describe_changes(changes: Mapping[str, str]) -> tuple[str, ...]:
    return tuple(f"{key} = {value}" for key, value in changes.items())


def with_turn(instance: Instance, station: str, minutes: float) -> Instance:
    return _with_station_value(instance, station, _FIELDS["turn"], minutes)


def _with_trip_value(instance: Instance, key: str, text: str) -> Instance:
    column, _, name = key.removeprefix("trips.").partition(".")
    if column not in _OF_TRIPS or not name:
        raise InputError(f"'{key}' is not a key. Write trips.COLUMN.TRIP, with one of {', '.join(_OF_TRIPS)}.")
    try:
        return with_trip_value(instance, name, _OF_TRIPS[column], text)
    except CellError as error:
        raise InputError(f"{key}: {error}") from None


def _station_names(instance: Instance) -> set[str]:
    served = {name for trip in instance.trips for name in (trip.origin, trip.destination)}
    return served | {station.name for station in instance.stations}


def _with_station_value(instance: Instance, station: str, field: Field, value: Any) -> Instance:
    names = _station_names(instance)
    station = known_name(station, names)
    if station not in names:
        raise InputError(f"No trip starts or ends at a station named '{station}'.")
    listed = {entry.name: entry for entry in instance.stations}
    values = {station: value}
    for other in (name for name in names - {station} if instance.place(name) == instance.place(station)):
        if field.name == "turn_minutes":
            # Other names of the place would inherit the new time, so each keeps the one it has now.
            values[other] = instance.turn_seconds(other) / 60
        elif field.name != "same_as" and other in listed:
            values[other] = field.default
    if field.name == "same_as" and value:
        values[station] = known_name(value, names)
    for name, new in values.items():
        listed[name] = replace(listed.get(name, Station(name)), **{field.attribute: new})
    return replace(instance, stations=tuple(sorted(listed.values(), key=lambda entry: entry.name)))


def _offering(instance: Instance, names: list[str]) -> Instance:
    _require_types(instance, names)
    trips = []
    for trip in instance.trips:
        allowed = tuple(name for name in trip.types if name in names)
        if trip.types and not allowed:
            raise InputError(f"Trip {trip.name} allows only {', '.join(trip.types)}, which would not be on offer.")
        if withdrawn := [name for name in trip.composition if name not in names]:
            raise InputError(f"Trip {trip.name} has {withdrawn[0]} in its composition, which would not be on offer.")
        trips.append(replace(trip, types=allowed) if allowed != trip.types else trip)
    return replace(instance, trips=tuple(trips), unit_types=tuple(u for u in instance.unit_types if u.name in names))


def _require_types(instance: Instance, names: list[str]) -> None:
    for name in names:
        if name not in instance.type_by_name:
            raise InputError(f"There is no unit type '{name}'. The types are {', '.join(instance.type_by_name)}.")
