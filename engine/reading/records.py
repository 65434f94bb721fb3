"""From tables of values to the instance's records.

A cell that could not be read gets a harmless value here, so that the rest of its row is still checked.
"""

from collections.abc import Mapping, Sequence

from engine.problem.records import EmptyRun, Station, Trip, UnitType
from engine.reading.tables.table import Table
from engine.reading.trip_times import trip_times
from engine.reading.values.names import choose_spellings, name_key

_STATION_COLUMNS = {"trips": ("from", "to"), "stations": ("station", "same_as"), "empty_runs": ("from", "to")}


def unify_station_names(tables: Mapping[str, Table], notes: list[str]) -> None:
    """Respells stations in place. The trips table decides the spelling of the stations that it names."""
    shown: dict[str, str] = {}
    changed: dict[str, str] = {}
    for name, column_names in _STATION_COLUMNS.items():
        columns = [tables[name].column(column) for column in column_names] if name in tables else []
        spellings = choose_spellings(cell for column in columns for cell in column if cell)
        spellings = {cell: shown.setdefault(name_key(cell), best) for cell, best in spellings.items()}
        changed |= {cell: best for cell, best in spellings.items() if cell != best}
        for column in columns:
            column[:] = [spellings.get(cell) for cell in column]
    if changed:
        examples = ", ".join(f"'{cell}' as '{best}'" for cell, best in list(changed.items())[:3])
        notes.append(f"Station names that differ only in case or spaces are one station: read {examples}.")


def build_unit_types(table: Table) -> tuple[UnitType, ...]:
    families = choose_spellings(filter(None, table.column("family")))
    columns = ("type", "cost", "seats", "length", "seats_first", "available", "family")
    return tuple(
        UnitType(
            name or "",
            1 if cost is None else cost,
            seats or 0,
            1 if length is None else length,
            seats_first or 0,
            available,
            families.get(family, ""),
        )
        for name, cost, seats, length, seats_first, available, family in table.records(*columns)
    )


def build_trips(table: Table, unit_types: Sequence[UnitType], notes: list[str]) -> tuple[Trip, ...]:
    allowed = {cell: _allowed_types(cell, unit_types) for cell in set(table.column("types"))}
    rest = table.records("demand", "max_length", "line", "km", "demand_first", "max_units", "types", "next_trip")
    return tuple(
        Trip(
            name or "",
            origin or "",
            destination or "",
            *times,
            demand or 0,
            max_length,
            line or "",
            km,
            demand_first or 0,
            max_units,
            allowed[types],
            next_trip,
        )
        for (name, origin, destination), times, (
            demand,
            max_length,
            line,
            km,
            demand_first,
            max_units,
            types,
            next_trip,
        ) in zip(table.records("trip", "from", "to"), trip_times(table, notes), rest, strict=True)
    )


def build_stations(table: Table) -> tuple[Station, ...]:
    records = table.records("station", "turn_minutes", "same_as")
    return tuple(Station(name or "", turn, same_as) for name, turn, same_as in records)


def build_empty_runs(table: Table) -> tuple[EmptyRun, ...]:
    records = table.records("from", "to", "minutes", "km")
    return tuple(EmptyRun(start or "", end or "", minutes or 0, km) for start, end, minutes, km in records)


def _allowed_types(cell: str | None, unit_types: Sequence[UnitType]) -> tuple[str, ...]:
    def known(name: str) -> str:
        alike = [unit.name for unit in unit_types if name_key(unit.name) == name_key(name)]
        return alike[0] if len(alike) == 1 else name

    if cell and any(unit.name == cell for unit in unit_types):
        return (cell,)
    return tuple(known(part.strip()) for part in (cell or "").split("|") if part.strip())
