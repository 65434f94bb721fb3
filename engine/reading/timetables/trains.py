"""Makes one trip of the rows of one train: it seats its busiest stretch, and keeps to its tightest limit."""

from collections.abc import Callable, Sequence
from typing import Any

from engine.reading.tables.table import Table
from engine.reading.values.cells import NOTHING
from engine.reading.values.names import name_key

_COMBINED: dict[str, Callable[[list[Any]], Any]] = {
    "demand": max,
    "demand_first": max,
    "max_length": min,
    "max_units": min,
    "recouple": any,
}
_APART = "Give each part its own name, and link them with next_trip and recouple."


def merge_rows(table: Table, rows: Sequence[int], settled: dict[str, Any]) -> None:
    """Puts the whole train in the first of `rows`. `settled` has its stations, times and distance."""
    first, name = rows[0], table.values["trip"][rows[0]]
    for column, values in table.values.items():
        stated = [values[index] for index in rows if values[index] is not None]
        if column == "next_trip":
            stated = [value for value in stated if value != name]
        if column in settled:
            values[first] = settled[column]
        elif column in ("composition", "next_trip") and len(set(map(name_key, stated))) > 1:
            table.refuse(f"Trip {name} has more than one {column} on its rows. {_APART}", first, column)
        elif column == "types" and len(lists := {cell for cell in stated if cell.lower() not in NOTHING}) > 1:
            shared = set.intersection(*({part.strip() for part in cell.split("|")} for cell in lists))
            values[first] = "|".join(sorted(shared))
            if not shared:
                table.refuse(f"Trip {name} has no unit type that all its rows allow. {_APART}", first, column)
        elif column == "types":
            values[first] = next(iter(lists), None)
        else:
            values[first] = None if not stated else _COMBINED[column](stated) if column in _COMBINED else stated[0]
        if table.unread and any((index, column) in table.unread for index in rows):
            table.unread.add((first, column))
