"""What-ifs: an instance with some values changed. The planner's files are never touched."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from engine.errors import InputError
from engine.problem.instance import Instance
from engine.problem.records import Station
from engine.problem.rules.empty_runs import derive_empty_runs
from engine.problem.validation import validate
from engine.reading import apply_overrides
from engine.reading.tables.schema import MINUTES, UNITS
from engine.reading.values.cells import CellError, NumberCell
from engine.reading.values.durations import read_duration
from engine.reading.values.numbers import NumberReader

UNIT_KEYS = ("cost", "seats", "seats_first", "length", "available")
TRIP_KEYS = ("trips.max_length", "trips.max_units")
_OFF = ("", "none")
_UNIT_COLUMNS = {column.name: column for column in UNITS.columns}


def is_rule_change(key: str) -> bool:
    """Whether `key` belongs in `rules.toml`, rather than to the unit types, stations or empty runs."""
    return key not in ("types", "empty_runs", *TRIP_KEYS) and key.partition(".")[0] not in (*UNIT_KEYS, "turn")


def effective_key(instance: Instance, key: str) -> str:
    """`key`, unless it is a limit that reaches no trip because each states its own: then the key that does."""
    overruled = f"trips.{key}" in TRIP_KEYS and all(getattr(trip, key) is not None for trip in instance.trips)
    return f"trips.{key}" if overruled else key


def apply_changes(instance: Instance, changes: Mapping[str, str], *, allow_unservable: bool = False) -> Instance:
    """The instance with each `KEY: VALUE` applied, and validated.

    A key is a rule (`turn_minutes`, `demand_factor`, ...), `cost.TYPE`, `seats.TYPE`, `seats_first.TYPE`,
    `length.TYPE`, `available.TYPE`, `turn.STATION`, `types` (those on offer, as `A|B`), `empty_runs`
    (`derive` or `none`), or `trips.max_length` or `trips.max_units`, which replace every trip's own.
    """
    rules = apply_overrides(instance.rules, {key: value for key, value in changes.items() if is_rule_change(key)})
    instance = replace(instance, rules=rules)
    # Types go last, so that a change to a type that is also withdrawn is no error.
    for key, value in sorted(changes.items(), key=lambda change: change[0] == "types"):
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
        elif field == "turn":
            instance = with_turn(instance, name, read_number(key, value))
        elif field in UNIT_KEYS:
            _require_types(instance, [name])
            lifted = field == "available" and value.strip().lower() in _OFF
            change: dict[str, Any] = {field: None if lifted else read_number(key, value)}
            units = tuple(replace(unit, **change) if unit.name == name else unit for unit in instance.unit_types)
            instance = replace(instance, unit_types=units)
    validate(instance, allow_unservable=allow_unservable)
    return instance


def takes_number(key: str) -> bool:
    """Whether `key` is a unit type's value or a station's turn, which `read_number` reads."""
    return key.partition(".")[0] in (*UNIT_KEYS, "turn")


def read_number(key: str, text: str) -> float:
    """The value as its table would read it, so that a cost of 230.000 is not 230."""
    field = key.partition(".")[0]
    cell = text if isinstance(text, NumberCell) else text.replace("_", "")
    try:
        if field == "turn":
            minutes = read_duration(cell, "turn_minutes")
            return NumberReader(units=MINUTES, comma_separated=True).read(cell) if minutes is None else minutes
        column = _UNIT_COLUMNS[field]
        number = NumberReader([cell], units=column.units, whole=column.kind == "count").read(cell)
    except CellError as error:
        raise InputError(f"{key}: {error}") from None
    if column.kind == "count" and not isinstance(number, int):
        raise InputError(f"{key} must be a whole number, not '{text}'.")
    return number


def describe_changes(changes: Mapping[str, str]) -> tuple[str, ...]:
    return tuple(f"{key} = {value}" for key, value in changes.items())


def with_turn(instance: Instance, station: str, minutes: float) -> Instance:
    if not any(station in (trip.origin, trip.destination) for trip in instance.trips):
        raise InputError(f"No trip starts or ends at a station named '{station}'.")
    listed = {entry.name: entry for entry in instance.stations}
    # Other names of the place would inherit the new time, so each keeps the one it has now.
    for other in {name for trip in instance.trips for name in (trip.origin, trip.destination)} - {station}:
        if instance.place(other) == instance.place(station):
            listed[other] = replace(listed.get(other, Station(other)), turn_minutes=instance.turn_seconds(other) / 60)
    listed[station] = replace(listed.get(station, Station(station)), turn_minutes=minutes)
    return replace(instance, stations=tuple(sorted(listed.values(), key=lambda entry: entry.name)))


def _offering(instance: Instance, names: list[str]) -> Instance:
    _require_types(instance, names)
    trips = []
    for trip in instance.trips:
        allowed = tuple(name for name in trip.types if name in names)
        if trip.types and not allowed:
            raise InputError(f"Trip {trip.name} allows only {', '.join(trip.types)}, which would not be on offer.")
        trips.append(replace(trip, types=allowed) if allowed != trip.types else trip)
    return replace(instance, trips=tuple(trips), unit_types=tuple(u for u in instance.unit_types if u.name in names))


def _require_types(instance: Instance, names: list[str]) -> None:
    for name in names:
        if name not in instance.type_by_name:
            raise InputError(f"There is no unit type '{name}'. The types are {', '.join(instance.type_by_name)}.")
