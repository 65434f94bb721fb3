"""The one reader for every table: finds the header, then turns each cell into a value or a problem."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from math import ceil
from typing import Any

from engine.errors import InputError, Problem
from engine.reading.cells import CellError, ErrorCell, quoted, read_text, tidy
from engine.reading.grids import Grid, Row
from engine.reading.headers import HeaderMatch, UnmatchedColumnsError, count_recognised
from engine.reading.numbers import NumberReader, decimal_marks
from engine.reading.schema import UNITS, Column, Schema
from engine.reading.times import TimeReader

_NUMERIC = ("number", "count", "load")
_NOTHING = frozenset(["-", "–", "—", "n/a", "na", "n.v.t.", "nvt", "none", "null"])
_RULED_LINE = re.compile(r"[-=:+| ]{3,}|```\w*")
_TOTAL = re.compile(r"(grand |sub|eind)?(total|totals|totaal|sum|som):?", re.IGNORECASE)
_ERROR_VALUE = re.compile(r"#(N/A|N/B|REF!|VERW!|VALUE!|WAARDE!|NAME\?|NAAM\?|DIV/0!|NUM!|NULL!)")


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
    at = _header_position(start, schema, choices)
    header_row, headers = start[at][0], [" ".join(tidy(cell).split()) for cell in start[at][1]]
    match = HeaderMatch(headers, schema, choices)
    if match.unsettled:
        raise UnmatchedColumnsError(
            [Problem(cause, grid.file, header_row) for cause in match.unsettled.values()],
            schema.name,
            grid.file,
            list(match.unsettled),
            {header: _samples(start[at + 1 :], p) for p, header in enumerate(headers) if header},
            {name: headers[position] for name, position in match.positions.items()},
        )
    if match.ignored:
        ignored = f"ignored the column{'s' * (len(match.ignored) > 1)} {', '.join(map(quoted, match.ignored))}."
        notes.append(" ".join([f"{grid.file}: {ignored}", *match.hints]))
    width = len(match.positions)
    if above := [number for number, cells in start[:at] if sum(map(bool, cells)) >= max(width, 3)]:
        notes.append(f"{grid.file}: ignored what stands above the header, such as row {above[0]}.")

    table = Table(grid.file, headers={name: headers[position] for name, position in match.positions.items()})
    body = _body(chain(start[at + 1 :], grid.rows), headers, match, grid, table, notes)
    records = list(islice(body, schema.max_rows + 1))
    if len(records) > schema.max_rows:
        cause = f"There are more than {schema.max_rows:,} {schema.name.replace('_', ' ')}, which is the limit."
        raise InputError(Problem(cause, grid.file))
    cells = {name: [record[k] for record in records] for k, name in enumerate(match.positions)}
    _read_values(table, [column for column in schema.columns if column.name in cells], cells, grid, notes)
    return table


def _header_position(start: Sequence[Row], schema: Schema, choices: Mapping[str, str]) -> int:
    scores = [count_recognised(cells, schema, choices) for _, cells in start]
    if max(scores) > 1:
        return scores.index(max(scores))
    # With little to recognise, the header is the first row that is as full as most.
    widths = [sum(bool(cell.strip()) for cell in cells) for _, cells in start]
    usual = Counter(widths).most_common(1)[0][0]
    full = [position for position, width in enumerate(widths) if width >= usual]
    return next((position for position in full[:5] if scores[position]), full[0])


def _samples(rows: Sequence[Row], position: int) -> tuple[str, ...]:
    values = (tidy(cells[position]) for _, cells in rows if position < len(cells))
    return tuple(islice(filter(None, values), 3))


def _body(
    rows: Iterator[Row], headers: list[str], match: HeaderMatch, grid: Grid, table: Table, notes: list[str]
) -> Iterator[list[str]]:
    """The wanted cells of each row of data. Adds the rows' numbers to `table`."""
    positions = list(match.positions.values())
    schema = match.schema
    required = [match.positions[column.name] for column in schema.columns if column.required]
    unnamed = [position for position, header in enumerate(headers) if not header]
    skipped: list[int] = []
    stray: list[int] = []
    for number, raw in rows:
        # Only plain text is tidied, so that a workbook's cells keep their type.
        cells = [tidy(cell) if type(cell) is str else cell for cell in raw]
        filled = [cell for cell in cells if cell]
        if not filled or cells == headers or all(_RULED_LINE.fullmatch(cell) for cell in filled):
            continue
        if not table.rows and _only_units(cells, match):
            continue
        incomplete = not all(position < len(cells) and cells[position] for position in required)
        # Summed costs, seats and lengths would pass for one more unit type.
        is_total = (incomplete or schema is UNITS) and _TOTAL.fullmatch(filled[0])
        if is_total or (filled[0].startswith("# ") and (incomplete or len(filled) == 1)):
            skipped.append(number)
            continue
        if any(cells[len(headers) :]) or (grid.by_spaces and len(cells) != len(headers)):
            advice = "Put quotes around any value that holds the separator, such as a decimal comma."
            cause = f"The row has {len(cells)} cells, but the header has {len(headers)}. {advice}"
            table.problems.append(Problem(cause, grid.file, number))
            continue
        cells += [""] * (len(headers) - len(cells))
        if unnamed and any(cells[position] for position in unnamed):
            stray.append(number)
        table.rows.append(number)
        yield [cells[position] for position in positions]
    if skipped:
        notes.append(f"{grid.file}: ignored the total or comment in row {', '.join(map(str, skipped[:10]))}.")
    if stray:
        notes.append(f"{grid.file}: ignored values in a column without a header, first in row {stray[0]}.")


def _only_units(cells: Sequence[str], match: HeaderMatch) -> bool:
    """Whether this is a row such as 'hh:mm, seats, m' under the header. A unit we do not know fails it."""
    return all(
        cells[position].strip("()[] ").lower() in {"", *_NOTHING, *column.units}
        for column in match.schema.columns
        if (position := match.positions.get(column.name, len(cells))) < len(cells)
    ) and len(cells) > max(match.positions.values())


def _read_values(
    table: Table, columns: Sequence[Column], cells: Mapping[str, list[str]], grid: Grid, notes: list[str]
) -> None:
    distinct = {name: set(column_cells) for name, column_cells in cells.items()}
    marks = decimal_marks(chain(*(distinct[column.name] for column in columns if column.kind in _NUMERIC)))
    times = TimeReader(chain(*(distinct[column.name] for column in columns if column.kind == "time")))
    if times.first_date:
        notes.append(f"{grid.file}: times with a date count from midnight on {times.first_date}.")
    for column in columns:
        own = cells[column.name]
        if column.kind not in _NUMERIC:
            _read_column(table, column, own, times.read if column.kind == "time" else read_text)
            continue
        numbers = NumberReader(
            distinct[column.name],
            units=column.units,
            whole=column.kind != "number",
            table_marks=marks,
            comma_separated=grid.separator == ",",
        )
        _read_column(table, column, own, numbers.read)
        where = f"{grid.file}, column {table.headers[column.name]}"
        if numbers.assumed:
            notes.append(f"{where}: read {quoted(numbers.assumed[0])} as {numbers.assumed[1]}, and others alike.")
        values = table.values[column.name]
        if column.kind == "load" and (parts := [k for k, v in enumerate(values) if type(v) is float and v > 0]):
            example = f"{quoted(own[parts[0]])} to {ceil(values[parts[0]])}"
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
        if may_be_blank and column.kind != "text" and cell.lower() in _NOTHING:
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
