"""A printed timetable, taken apart: its blocks, and in each the rows of stations and the rows about trains."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import takewhile

from engine.reading.files.grids import Row
from engine.reading.tables.headers import is_named
from engine.reading.tables.schema import simplify
from engine.reading.tables.vocabulary import bears_on_fleet, is_harmless
from engine.reading.timetables.columns import STOP_ROWS
from engine.reading.values.cells import ErrorCell, tidy_cells

_CLOCK = re.compile(r"[(\[]?[a-z]? ?\d{1,3} ?[:.hu] ?\d|\d{4}-\d\d-\d\d \d", re.IGNORECASE)
_DIGITS = re.compile(r"\d{3,4}[a-z]?|\d\d \d\d")
NO_CALL = re.compile(r"\W*(pass(es)?|non-?stop|no stop|via|door|durch)?\W*", re.IGNORECASE)
_MARKERS = {
    **dict.fromkeys(["a", "arr", "arrive", "arrives", "arrival", "an", "aank", "aankomst", "arrivee"], "arrival"),
    **dict.fromkeys(["d", "dep", "depart", "departs", "departure", "ab", "v", "vertrek", "p", "part"], "departure"),
}
_MARKED = re.compile(r"(.+?)[ ,.]+\(?((?-i:[adv])|arr|arrive|arrival|dep|dép|depart|departure|(?-i:an|ab))\.?\)?", re.I)
HALF = "AM or PM"
"""A row that says in which half of the day each train starts."""
_OF_CALLS = ("station", "arrival", "departure", "time", "sequence", "boardings", "alightings")


@dataclass(frozen=True)
class Line:
    """A row of the page, or a column where the stations are across the top."""

    number: int
    cells: Sequence[str]
    rows: Sequence[int] = ()
    """Each cell's own row, where this is a column."""

    def __getitem__(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""

    def row_of(self, position: int) -> int:
        return self.rows[position] if position < len(self.rows) else self.number

    @property
    def label(self) -> str:
        return next(filter(None, self.cells), "")


@dataclass
class Block:
    titles: list[str] = field(default_factory=list)
    about: list[tuple[str, Line]] = field(default_factory=list)
    """Rows about the trains, each with the column that it gives: trip, demand, and so on."""
    stations: list[Line] = field(default_factory=list)
    unread: list[Line] = field(default_factory=list)
    halves: Line | None = None

    @property
    def header(self) -> Line | None:
        return next((line for name, line in self.about if name == "trip"), None)


def is_clock(cell: str) -> bool:
    return bool(_CLOCK.match(cell))


def marker(cell: str) -> str | None:
    """arrival or departure, for a cell such as 'arr.'."""
    return _MARKERS.get(simplify(cell)) if len(cell) < 12 else None


def station_in(cell: str) -> str:
    """The name without a marker after it; nothing for a cell that is no name."""
    if marker(cell) and not cell.isupper():
        return ""
    marked = _MARKED.fullmatch(cell)
    return "" if is_clock(cell) or not re.search(r"[^\W\d_]", cell) else marked[1] if marked else cell


def lines_down(rows: Iterable[Row]) -> list[Line]:
    return [Line(number, cells) for number, raw in rows if any(cells := tidy_cells(raw))]


def lines_across(rows: Iterable[Row]) -> list[Line]:
    """Turns each block with trains down the side into one with trains across the top."""
    parts: list[list[Line]] = [[]]
    lines: list[Line] = []
    for line in lines_down(rows):
        is_title = sum(map(bool, line.cells)) == 1
        if is_title or (parts[-1] and not any(map(is_clock, line.cells)) and _column_named(line.label) == "trip"):
            parts.append([])
        parts[-1].append(line)
        if is_title:
            parts.append([])
    for part in filter(None, parts):
        numbers = [line.number for line in part]
        for position in range(max(len(line.cells) for line in part)):
            if any(cells := [line[position] for line in part]) and (len(part) == 1 or any(cells[1:])):
                lines.append(Line(part[0].number, cells, numbers))
    return lines


@lru_cache(maxsize=4096)
def _column_named(label: str) -> str | None:
    if is_named(label, STOP_ROWS["station"]) and not is_named(label, STOP_ROWS["trip"]):
        return "trip"
    # A station may well be called Rit or Dag, but then its row has times.
    return next((c.name for c in STOP_ROWS.columns if c.name not in _OF_CALLS and is_named(label, c)), None)


def blocks_in(lines: Sequence[Line], choices: Mapping[str, str]) -> Iterator[Block]:
    """A block ends where, below its stations, the names of other trains follow."""
    with_marks = sum(any(map(is_clock, line.cells[1:])) for line in lines) > 1
    kinds = [_kind(line, choices, with_marks) for line in lines]
    if "trip" not in choices:
        _find_unlabelled_headers(lines, kinds)
    has_headers = "trip" in kinds
    block, between = Block(), list[tuple[str, Line]]()
    previous = None
    for kind, line in [*zip(kinds, lines, strict=True), ("end", Line(0, ()))]:
        if kind not in ("station", "end"):
            between.append((kind, line))
            continue
        run = [*between, (kind, line)]
        above = [previous, *(entry for _, entry in between)]
        breaks = [
            at
            for at, ((what, entry), before) in enumerate(zip(run, above, strict=True))
            if before and (what == "title" or entry.number > before.number + 1)
        ]
        header = next((at for at, (what, _) in enumerate(run) if what == "trip"), None)
        cut = None
        if block.stations and kind != "end":
            cut = min([*breaks, header]) if header is not None else breaks[0] if breaks and not has_headers else None
        for at, (what, entry) in enumerate(run):
            if at == cut:
                yield block
                block = Block()
            _add(block, what, entry)
        between, previous = [], line
    yield block


def _find_unlabelled_headers(lines: Sequence[Line], kinds: list[str]) -> None:
    """A row of different numbers that opens a block names its trains, whatever its label, if no other row does."""
    for at, line in enumerate(lines):
        opens = at == 0 or kinds[at - 1] == "title" or line.number > lines[at - 1].number + 1
        if opens and kinds[at] == "unread" and not bears_on_fleet(line.label, "trips"):
            names = [cell for cell in line.cells if cell][1:]
            above_stations = takewhile("station".__ne__, (kinds[later] for later in range(at, len(kinds))))
            numbered = all(re.search(r"\d", name) for name in names) and len(set(names)) == len(names)
            if numbered and not is_harmless(line.label) and "trip" not in above_stations:
                kinds[at] = "trip"


def _add(block: Block, kind: str, line: Line) -> None:
    if kind == "station":
        block.stations.append(line)
    elif kind == "title":
        block.titles += [line.label] * (not block.stations)
    elif kind == HALF:
        # One further down only repeats the change of half that the times show.
        block.halves = block.halves or (None if block.stations else line)
    elif kind == "unread" or kind in dict(block.about):
        block.unread += [line] * (kind != "trip" or not block.stations)
    elif kind != "end":
        block.about.append((kind, line))


def _kind(line: Line, choices: Mapping[str, str], with_marks: bool) -> str:
    """station, title, unread, or the column that the row gives."""
    filled = [cell for cell in line.cells if cell]
    label, rest = filled[0], filled[1:]
    if not rest and line[0] and _column_named(label) != "trip":
        return "title"
    named = next((name for name, header in choices.items() if header and simplify(header) == simplify(label)), None)
    if not named and _column_named(label) not in choices:
        named = _column_named(label)
    has_times = any(is_clock(cell) or isinstance(cell, ErrorCell) for cell in rest) or (
        is_clock(label) and ":" in label
    )
    if (named == "km" or label[0].isdigit()) and not has_times and any(_column_named(c) == "trip" for c in rest):
        return "trip"
    if all(simplify(cell) in ("am", "pm") for cell in rest or filled):
        return HALF
    if has_times and named not in ("km", "date"):
        return named if named and not any(":" in cell for cell in rest) else "station"
    if named:
        return named
    if not line[0] and all(re.search(r"\d", cell) for cell in filled if _column_named(cell) not in ("km", "trip")):
        return "station" if is_clock(label) else "trip"
    if not with_marks and any(map(_DIGITS.fullmatch, rest)) and not is_harmless(label):
        return "station"
    if all(marker(cell) or NO_CALL.fullmatch(cell) for cell in rest):
        # No train of this block calls here.
        return "station"
    return "unread" if rest else "title"
