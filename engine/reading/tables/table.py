"""The one reader for every table: finds the header, then turns each cell into a value or a problem."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from math import ceil
from typing import Any

from engine.errors import InputError, Problem
from engine.reading.files.grids import Grid, Row
from engine.reading.tables.body import Body
from engine.reading.tables.header_rows import find_header
from engine.reading.tables.headers import HeaderMatch, UnmatchedColumnsError
from engine.reading.tables.schema import Column, Schema
from engine.reading.values.cells import NOTHING, CellError, ErrorCell, quoted, read_text, stored, tidy
from engine.reading.values.days import DayReader
from engine.reading.values.durations import read_duration
from engine.reading.values.flags import read_flag
from engine.reading.values.numbers import NumberReader, decimal_marks
from engine.reading.values.times import TimeReader

_ERROR_VALUE = re.compile(r"#(N/A|N/B|REF!|VERW!|VALUE!|WAARDE!|NAME\?|NAAM\?|DIV/0!|NUM!|NULL!)")
_MINUTES_AND_SECONDS = re.compile(r"(?<![:\w])m+:ss?\b", re.IGNORECASE)


@dataclass
class Table:
    """Values by contract column. None stands for a blank cell, and for one that is in `problems`."""

    file: str
    rows: list[int] = field(default_factory=list)
    headers: dict[str, str] = field(default_factory=dict)
    values: dict[str, list[Any]] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    unread: set[tuple[int, str]] = field(default_factory=set)
    """The index and column of each cell with a problem."""
    time_cells: dict[str, list[str]] = field(default_factory=dict)
    """The time columns as they are written, and below, what read them."""
    times: TimeReader = field(default_factory=lambda: TimeReader(()))

    def column(self, name: str) -> list[Any]:
        return self.values.get(name) or [None] * len(self.rows)

    def records(self, *names: str) -> Iterator[tuple[Any, ...]]:
        return zip(*map(self.column, names), strict=True)

    def problem(self, cause: str, index: int | None, column: str | None) -> Problem:
        row = None if index is None else self.rows[index]
        return Problem(cause, self.file, row, column and self.headers.get(column, column))

    def refuse(self, cause: str, index: int, column: str) -> None:
        self.problems.append(self.problem(cause, index, column))
        self.unread.add((index, column))


def read_table(grid: Grid, schema: Schema, choices: Mapping[str, str], notes: list[str]) -> Table:
    """Raises `InputError` where there is no table to speak of. Bad cells are left in `Table.problems`."""
    start = grid.start()
    if not start:
        raise InputError(Problem("The table is empty.", grid.file))
    header = find_header(start, schema, choices)
    header_row, headers, below = start[header.first][0], header.names, start[header.last + 1 :]
    numeric = {position for _, cells in below for position, cell in enumerate(cells) if cell.strip()[:1].isdigit()}
    match = HeaderMatch(headers, schema, choices, numeric)
    if match.unsettled:
        raise UnmatchedColumnsError(
            [Problem(cause, grid.file, header_row) for cause in match.unsettled.values()],
            schema.name,
            grid.file,
            list(match.unsettled),
            {name: _samples(below, position) for position, name in enumerate(headers) if name},
            {name: headers[position] for name, position in match.positions.items()},
        )
    notes += [f"{grid.file}: {assumption}" for assumption in match.assumptions]
    if match.ignored and schema.reads_all:
        ignored = f"ignored the column{'s' * (len(match.ignored) > 1)} {', '.join(map(quoted, match.ignored))}."
        notes.append(" ".join([f"{grid.file}: {ignored}", *match.hints]))
    width = len(match.positions)
    if above := [number for number, cells in start[: header.first] if sum(map(bool, cells)) >= max(width, 3)]:
        notes.append(f"{grid.file}: ignored what stands above the header, such as row {above[0]}.")

    body = Body(grid, match, start[header.first : header.last + 1])
    records = list(islice(body.records(chain(below, grid.rows)), schema.max_rows + 1))
    if len(records) > schema.max_rows:
        raise InputError(Problem(schema.too_many_rows, grid.file))
    notes += body.notes()
    matched = {name: headers[position] for name, position in match.positions.items()}
    table = Table(grid.file, body.numbers, matched, problems=body.problems)
    cells = {name: [record[k] for record in records] for k, name in enumerate(match.positions)}
    _read_values(table, [column for column in schema.columns if column.name in cells], cells, grid, notes)
    return table


def _samples(rows: Sequence[Row], position: int) -> tuple[str, ...]:
    values = (tidy(cells[position]) for _, cells in rows if position < len(cells))
    return tuple(islice(filter(None, values), 3))


def _read_values(
    table: Table, columns: Sequence[Column], cells: Mapping[str, list[str]], grid: Grid, notes: list[str]
) -> None:
    numeric = {column.name: list(map(stored, cells[column.name])) for column in columns if column.is_numeric}
    distinct = {name: set(column_cells) for name, column_cells in numeric.items()}
    marks = decimal_marks(chain(*distinct.values()))
    table.time_cells = {column.name: cells[column.name] for column in columns if column.kind == "time"}
    table.times = TimeReader(chain(*table.time_cells.values()))
    if table.times.first_date:
        notes.append(f"{grid.file}: times with a date count from midnight on {table.times.first_date}.")
    for column in columns:
        if not column.is_numeric:
            _read_column(table, column, cells[column.name], _reader(table, column, cells[column.name], notes))
            continue
        numbers = NumberReader(
            distinct[column.name],
            units=column.units,
            whole=column.kind != "number",
            table_marks=marks,
            comma_separated=grid.separator == ",",
            rate=column.name == "cost_per_km",
        )
        _read_numbers(table, column, numeric[column.name], numbers, notes)


def _reader(table: Table, column: Column, cells: Sequence[str], notes: list[str]) -> Callable[[str], object]:
    if column.kind == "days":
        days = DayReader(cells)
        if days.numbered:
            notes.append(f"{table.file}, column {table.headers[column.name]}: read 1 as Monday and 7 as Sunday.")
        return days.read
    return table.times.read if column.kind == "time" else read_flag if column.kind == "flag" else read_text


def _read_numbers(table: Table, column: Column, cells: Sequence[str], numbers: NumberReader, notes: list[str]) -> None:
    header = table.headers[column.name]
    where = f"{table.file}, column {header}"
    takes_durations = column.measure == "minutes" and not _MINUTES_AND_SECONDS.search(header)
    durations: list[str] = []

    def read(cell: str) -> float:
        minutes = read_duration(cell, column.name) if takes_durations else None
        if minutes is None:
            return numbers.read(cell)
        durations.append(f"{quoted(cell)} as {minutes:g} minutes")
        return minutes

    _read_column(table, column, cells, read)
    if durations:
        notes.append(f"{where}: read {durations[0]}, and others alike.")
    if numbers.assumed:
        notes.append(f"{where}: read {quoted(numbers.assumed[0])} as {numbers.assumed[1]}, and others alike.")
    values = table.values[column.name]
    if column.kind == "load" and (parts := [k for k, v in enumerate(values) if type(v) is float and v > 0]):
        example = f"{quoted(cells[parts[0]])} to {ceil(values[parts[0]])}"
        notes.append(f"{where}: rounded up to whole seats, such as {example}.")
        for index in parts:
            values[index] = ceil(values[index])


def _read_column(table: Table, column: Column, cells: Sequence[str], read: Callable[[str], object]) -> None:
    may_be_blank = column.gaps or not column.required

    def outcome(cell: str) -> object:
        if isinstance(cell, ErrorCell) or _ERROR_VALUE.fullmatch(cell):
            return CellError(f"The cell holds {cell} instead of a value.")
        if not cell:
            return None if may_be_blank else CellError("The cell is empty.")
        if may_be_blank and column.kind not in ("text", "types") and cell.lower() in NOTHING:
            return None
        try:
            return read(cell)
        except CellError as error:
            return error

    outcomes: dict[tuple[type, str], object] = {}
    values = table.values[column.name] = []
    for index, cell in enumerate(cells):
        key = (type(cell), cell)
        if key not in outcomes:
            outcomes[key] = outcome(cell)
        value = outcomes[key]
        if isinstance(value, CellError):
            table.refuse(str(value), index, column.name)
            value = None
        values.append(value)
