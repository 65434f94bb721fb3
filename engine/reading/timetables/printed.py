"""A printed timetable: stations down the side and trains across the top, in any number of blocks and sheets."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from engine.errors import InputError, Problem
from engine.limits import MAX_TABLE_ROWS
from engine.reading.files.grids import Grid, Row
from engine.reading.notes import Caution, counted, examples
from engine.reading.tables.cell_values import read_values
from engine.reading.tables.headers import is_named
from engine.reading.tables.remarks import names_a_day
from engine.reading.tables.schema import TRIPS, simplify
from engine.reading.tables.table import Table
from engine.reading.tables.vocabulary import bears_on_fleet, is_harmless
from engine.reading.timetables.blocks import (
    NO_CALL,
    Block,
    blocks_in,
    is_clock,
    lines_across,
    lines_down,
    marker,
    station_in,
)
from engine.reading.timetables.columns import STOP_ROWS
from engine.reading.timetables.stops import filled_down
from engine.reading.values.cells import CoveredCell, ErrorCell, quoted
from engine.reading.values.days import days_named

# Letters that may be AM, PM or hours are left to the reader of times.
_FOOTNOTED = re.compile(r"[(\[]?(?:[a-z] ?)?(\d{1,3}[:.]\d\d|\d{4}) ?[b-gi-oq-tv-z]?[)\]]? ?[*†‡#§]*", re.IGNORECASE)
_ENDS = ("from", "departure", "to", "arrival")
_SCHEMA = STOP_ROWS.changing("trip", "station", "demand", required=False)


def looks_printed(start: Sequence[Row], *, across: bool) -> bool:
    """Whether the first block has names of trains, and under each of them nothing but times and marks."""
    block = next(blocks_in(lines_across(start) if across else lines_down(start), {}))
    if len(block.stations) < 2:
        return False
    trains = _train_columns(block)
    labels = [line.label for line in (*block.stations, *block.unread)]
    names = [block.header[position] for position in trains if block.header[position]] if block.header else []
    # Short names of columns, such as Ab or De, may well be stations' codes.
    ends = {end for text in labels + names if len(text) > 2 for end in _ENDS if is_named(text, TRIPS[end])}
    if len(ends) > 1:
        return False
    cells = [line[position] for line in block.stations for position in trains if not NO_CALL.fullmatch(line[position])]
    if not cells or sum(len(station_in(cell)) > 2 for cell in cells) > len(cells) / 4:
        return False
    # Two rows of times beside unknown ones may be departures and arrivals, under names in another language.
    if len(block.stations) == 2 and not all(is_harmless(line.label) or marker(line.label) for line in block.unread):
        return False
    if not block.header:
        return not block.unread and not block.about and _name_columns(block) == [0]
    return sum(bool(re.search(r"\d", name)) for name in names) * 2 >= len(names) > 0


def read_printed(
    grids: Sequence[Grid], choices: Mapping[str, str], notes: list[str], *, across: bool
) -> tuple[Table, list[list[int]]]:
    """A table with a row for each call and for each fact about a train, and the rows of each train."""
    page = _Page(grids[0].file if len(grids) == 1 else grids[0].file.partition(", sheet ")[0])
    count = 0
    for grid in grids:
        days = days_named(grid.file.partition(", sheet ")[2])
        for block in blocks_in(lines_across(grid.rows) if across else lines_down(grid.rows), choices):
            if grid.by_spaces:
                _refuse_ragged(block, grid.file)
            days = _days_in_titles(block.titles, grid.file, notes) or days
            page.add(block, grid.file, days if choices.get("days") != "" else ())
            count += bool(block.stations)
    if not page.trains:
        cause = "No times were found. A printed timetable has a row for each station and a column for each train."
        raise InputError(Problem(cause, page.table.file))
    layout = "stations across the top" if across else "stations down the side"
    notes.append(f"{page.table.file}: read as a printed timetable with {layout}, in {counted(count, 'block')}.")
    return page.finish(grids[0].separator, notes), page.trains


def _refuse_ragged(block: Block, file: str) -> None:
    for line in block.stations:
        if len(line.cells) != len(block.stations[0].cells):
            cause = "With spaces between columns, a blank cell cannot be placed. Write - where a train does not call."
            raise InputError(Problem(cause, file, line.number))


def _days_in_titles(titles: Sequence[str], file: str, notes: list[str]) -> tuple[str, ...]:
    for title in reversed(titles):
        # The longest end or start of the title that is nothing but days.
        cuts = [found.span() for found in re.finditer(r"[,:;(|/]| [-–—] ", title[:200])]
        parts = [title, *(title[end:] for _, end in cuts), *(title[:start] for start, _ in reversed(cuts))]
        if days := next(filter(None, (days_named(part.strip()) for part in parts if len(part.strip()) > 2)), ()):
            return days
        if names_a_day(title):
            notes.append(Caution(f"{file}: took no days from the title {quoted(title)}. To give them, add a row Days."))
    return ()


def _train_columns(block: Block) -> list[int]:
    """Those with a time, but not the distances beside the stations' names."""
    header, names = block.header, _name_columns(block)
    width = max(len(line.cells) for line in block.stations)
    columns = []
    for position in (position for position in range(width) if position not in names):
        cells = [line[position] for line in block.stations if re.search(r"\d|^#", line[position])]
        name = header[position] if header else ""
        is_km = is_named(name, TRIPS["km"]) or (not name and position <= max(names, default=0) + 1 and _like_km(cells))
        if cells and not is_km and not (header and name == header.label and not re.search(r"\d", name)):
            columns.append(position)
    return columns


def _like_km(cells: Sequence[str]) -> bool:
    return not any(":" in cell for cell in cells) and any(re.fullmatch(r"\d\d?|\d+[.,]\d", cell) for cell in cells)


def _name_columns(block: Block) -> list[int]:
    """Where the stations are named: once, or again for a block that stands beside the first."""
    columns: list[int] = []
    for position in range(max(len(line.cells) for line in block.stations)):
        cells = [line[position] for line in block.stations]
        names = set(map(station_in, cells)) - {""}
        if not names or any(is_clock(cell) or re.match(r"\d{4}", cell) for cell in cells):
            continue
        is_train = block.header is not None and re.search(r"\d", block.header[position])
        if not columns or (len(names) > 1 and position > columns[-1] + 1 and not is_train):
            columns.append(position)
    return columns


def _with_halves(times: Sequence[str], half: str) -> Iterator[str]:
    """Adds am or pm to a train's times, starting in `half` and changing where the clock passes twelve."""
    previous = 0
    for time in times:
        if half and (found := re.fullmatch(r"(0?[1-9]|1[0-2])[:.]\d\d(:\d\d)?", time)):
            hour = int(found[1]) % 12
            half, previous = ({"am": "pm"}.get(half, "am") if hour < previous else half), hour
            yield f"{time} {half}"
        else:
            yield time


class _Page:
    def __init__(self, file: str) -> None:
        self.table = Table(file, headers={"station": "", "time": "", "trip": ""})
        self.trains: list[list[int]] = []
        self._cells: dict[str, dict[int, str]] = defaultdict(dict)
        self._titled: dict[int, tuple[str, ...]] = {}
        self._unread: list[str] = []
        self._marks: list[str] = []

    def add(self, block: Block, file: str, days: tuple[str, ...]) -> None:
        if not block.stations:
            return
        self._unread += [line.label for line in block.unread]
        header, names, previous = block.header, _name_columns(block), None
        stations = {at: filled_down(station_in(line[at]) for line in block.stations) for at in names}
        pairs: list[list[int]] = []
        for position in _train_columns(block):
            # A train may have one column for its arrivals and one for its departures.
            if header and not header[position] and previous == position - 1 and self._is_pair(block, position):
                pairs[-1].append(position)
            else:
                pairs.append([position])
            previous = position
        for columns in pairs:
            side = max((at for at in names if at < columns[0]), default=min(names, default=None))
            if side is None:
                raise InputError(Problem("No column names the stations.", file, block.stations[0].number))
            self._add_train(block, columns, stations[side], file, days)
        if len(self.table.rows) > MAX_TABLE_ROWS:
            raise InputError(Problem(f"There are more than {MAX_TABLE_ROWS:,} times, which is the limit.", file))

    def _is_pair(self, block: Block, position: int) -> bool:
        marked = any(marker(line[position]) == "departure" for line in (*block.unread, *block.stations))
        return marked or (block.header is not None and isinstance(block.header[position], CoveredCell))

    def _add_train(
        self, block: Block, columns: Sequence[int], stations: Sequence[str], file: str, days: tuple[str, ...]
    ) -> None:
        at, header = columns[0], block.header
        name = header[at] if header else str(len(self.trains) + 1)
        rows = [self._row((header or block.stations[0]).row_of(at), file, trip=name)]
        if not name:
            self.table.refuse(f"The train in column {at + 1} has no name.", rows[0], "trip")
        self._titled[rows[0]] = days
        for column, line in block.about:
            cell = line[at]
            cell = cell.shown if isinstance(cell, CoveredCell) else cell
            if column != "trip":
                self.table.headers[column] = line.label
                rows.append(self._row(line.row_of(at), file, **{column: cell}))
        calls = [
            (station, line, cell)
            for station, line in zip(stations, block.stations, strict=True)
            for cell in filter(None, map(self._time, map(line.__getitem__, columns)))
        ]
        times = _with_halves([cell for _, _, cell in calls], simplify(block.halves[at]) if block.halves else "")
        for (station, line, _), time in zip(calls, times, strict=True):
            rows.append(self._row(line.row_of(at), file, station=station, time=time))
        self.trains.append(rows)

    def _time(self, cell: str) -> str:
        if not re.search(r"\d", cell) and not isinstance(cell, ErrorCell) and not cell.startswith("#"):
            self._marks += [cell] * (any(map(str.isalpha, cell)) and not marker(cell))
            return ""
        if type(cell) is str and (bare := _FOOTNOTED.fullmatch(cell)) and bare[1] != cell:
            self._marks.append(cell)
            return bare[1]
        return re.sub(r"^(\d\d) (\d\d)$", r"\1:\2", cell) if " " in cell else cell

    def _row(self, number: int, file: str, /, **cells: str) -> int:
        index = len(self.table.rows)
        self.table.rows.append(number)
        self.table.sheets.append(file)
        for name, cell in cells.items():
            self._cells[name][index] = cell
        return index

    def finish(self, separator: str | None, notes: list[str]) -> Table:
        table = self.table
        # Under one title, all trains run on the same days, and those are a day's timetable.
        if len(set(self._titled.values())) > 1:
            table.headers.setdefault("days", "days")
            for rows in self.trains:
                if not any(self._cells["days"].get(index) for index in rows):
                    self._cells["days"][rows[0]] = "|".join(self._titled[rows[0]])
            notes.append(
                f"{table.file}: took the days from titles and sheets' names. To ignore them, give --column days=."
            )
        cells = {name: [column.get(i, "") for i in range(len(table.rows))] for name, column in self._cells.items()}
        read_values(table, _SCHEMA, cells, separator, notes)
        notes += self._left_out()
        return table

    def _left_out(self) -> Iterator[str]:
        file = self.table.file
        for bears in (False, True):
            if labels := [quoted(label) for label in self._unread if bears_on_fleet(label, "trips") == bears]:
                text = f"{file}: ignored {counted(len(labels), 'row')} with no times: {examples(labels)}."
                yield (
                    Caution(f"{text} That may bear on the fleet; name it with --column NAME=LABEL.") if bears else text
                )
        if self._marks:
            yield f"{file}: ignored the letters or signs in {examples(map(quoted, self._marks))}."
