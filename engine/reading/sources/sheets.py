"""Which sheets of a workbook hold a table, going by what is on them."""

from collections.abc import Sequence

from engine.errors import InputError, Problem
from engine.reading.files.grids import Row
from engine.reading.files.sheets import Workbook
from engine.reading.tables.header_rows import find_header
from engine.reading.tables.headers import count_recognised
from engine.reading.tables.schema import TRIPS, Schema, simplify
from engine.reading.timetables.blocks import is_clock
from engine.reading.timetables.layouts import PRINTED, recognise


def sheets_in_words(names: Sequence[str]) -> str:
    return f"the sheet{'s' * (len(names) > 1)} " + ", ".join(f"'{name}'" for name in names)


def timetable_sheets(workbook: Workbook, named: list[str], others: Sequence[str], layout: str | None) -> list[str]:
    """The sheet that is `named` so, or the only one with a timetable. A printed one goes on in all sheets like it."""
    sheets = list(dict.fromkeys([*named, *others]))
    if len(sheets) == 1 or (named and (layout or recognise(workbook.grid(named[0]).start(), {})) not in PRINTED):
        return sheets[:1]
    starts = {sheet: start for sheet in sheets if (start := workbook.grid(sheet).start())}
    layouts = {sheet: found for sheet, start in starts.items() if (found := recognise(start, {}))}
    if layout in PRINTED:
        layouts = {s: layout for s, start in starts.items() if any(is_clock(c) for _, row in start for c in row)}
    if len(set(layouts.values())) == 1 and set(layouts.values()) <= set(PRINTED):
        return list(layouts)
    lists = [sheet for sheet, found in layouts.items() if found not in PRINTED]
    return named or (lists if len(lists) == 1 else [_sheet_by_content(workbook, sheets, TRIPS, workbook.file)])


def sheet_for(workbook: Workbook, schema: Schema, file: str, notes: list[str]) -> str:
    sheets = workbook.sheet_names
    named = [sheet for sheet in sheets if simplify(sheet) in schema.spellings]
    sheet = named[0] if len(named) == 1 else _sheet_by_content(workbook, sheets, schema, file)
    if len(sheets) > 1:
        notes.append(f"{file}: read only the sheet '{sheet}', as {schema.name}.")
    return sheet


def _sheet_by_content(workbook: Workbook, sheets: Sequence[str], schema: Schema, file: str) -> str:
    """The only sheet with anything on it, else the only one with the table's header."""
    if len(sheets) == 1:
        return sheets[0]
    starts = {sheet: start for sheet in sheets if (start := workbook.grid(sheet).start())}
    found = [sheet for sheet, start in starts.items() if len(starts) == 1 or _has_header(start, schema)]
    if len(found) != 1:
        cause = f"No sheet is named '{schema.name}'. Give that name to one of: {', '.join(workbook.sheet_names)}."
        raise InputError(Problem(cause, file))
    return found[0]


def _has_header(start: Sequence[Row], schema: Schema) -> bool:
    names = find_header(start, schema, {}).names
    last_resorts = {column.name: column.last_resort for column in schema.columns}
    return count_recognised(names, schema, last_resorts) >= schema.required_count
