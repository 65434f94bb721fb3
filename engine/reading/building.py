"""From tables of values to the instance's records.

A cell that could not be read gets a harmless value here, so that the rest of its row is still checked.
"""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from engine.problem.fields import Field, fields_of
from engine.problem.records import Trip, UnitType
from engine.problem.times import WEEKDAYS
from engine.reading.tables.table import Table
from engine.reading.trip_times import trip_times
from engine.reading.values.cells import NOTHING, CellError
from engine.reading.values.formations import read_composition
from engine.reading.values.names import choose_spellings, known_name, name_key

Record = TypeVar("Record")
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


def build_records(
    record: type[Record], table: Table, given: Mapping[str, Sequence[Any]] | None = None
) -> tuple[Record, ...]:
    """A record for each row. `given` replaces whole columns."""
    columns = []
    for field in fields_of(record):
        blank = _blank(field)
        values = given[field.name] if given and field.name in given else table.column(field.name)
        columns.append([blank if value is None else value for value in values])
    return tuple(map(record, *columns))


def build_unit_types(table: Table) -> tuple[UnitType, ...]:
    families = choose_spellings(name for name in table.column("family") if name and name.lower() not in NOTHING)
    return build_records(UnitType, table, {"family": [families.get(name) for name in table.column("family")]})


def build_trips(table: Table, unit_types: Sequence[UnitType], notes: list[str]) -> tuple[Trip, ...]:
    names = [unit.name for unit in unit_types]
    allowed = {cell: _allowed_types(cell, names) for cell in set(table.column("types"))}
    times = trip_times(table, notes)
    given: dict[str, Sequence[Any]] = {
        "departure": [departure for departure, _ in times],
        "arrival": [arrival for _, arrival in times],
        "types": [allowed[cell] for cell in table.column("types")],
        "composition": _compositions(table, names),
    }
    if "days" in table.values and not any(table.values["days"]):
        # The column itself makes the instance a week.
        given["days"] = [WEEKDAYS] * len(table.rows)
    if "line" not in table.values and table.headers.get("line_name", "line_name") != "line_name":
        given |= {"line": table.column("line_name"), "line_name": table.column("line")}
    return build_records(Trip, table, given)


def _blank(field: Field) -> object:
    if not field.required:
        return field.default
    return int(field.positive) if field.is_numeric else ""


def _allowed_types(cell: str | None, names: Sequence[str]) -> tuple[str, ...]:
    if cell in names:
        return (str(cell),)
    if not cell or cell.lower() in NOTHING:
        return ()
    return tuple(known_name(part.strip(), names) for part in cell.split("|") if part.strip())


def _compositions(table: Table, names: Sequence[str]) -> list[tuple[str, ...] | None]:
    known: dict[str | None, tuple[str, ...]] = {None: ()}
    for index, cell in enumerate(table.column("composition")):
        try:
            if cell not in known:
                known[cell] = read_composition(cell, names)
        except CellError as error:
            table.refuse(str(error), index, "composition")
    return list(map(known.get, table.column("composition")))
