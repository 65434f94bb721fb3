"""What a sheet's XML tells beyond its text.

fastexcel gives every cell of a mixed column as text, errors as blanks, and nothing of formats or merged ranges.
"""

import html
import re
from collections.abc import Iterator, Mapping
from functools import lru_cache

from engine.errors import InputError, Problem
from engine.limits import MAX_SHEET_CELLS
from engine.reading.files.grids import Row
from engine.reading.files.merges import Merge, mark_covered
from engine.reading.files.number_formats import NumberFormat
from engine.reading.values.cells import ErrorCell, FormattedCell, NumberCell, TimeCell

_CELL = re.compile(rb"<(?:\w+:)?c( [^>]*[^/>])>(.*?)</(?:\w+:)?c>", re.DOTALL)
_REFERENCE = re.compile(rb"""\br=["']([A-Za-z]+)(\d+)""")
_TYPE = re.compile(rb"""\bt=["'](\w+)""")
_STYLE = re.compile(rb"""\bs=["'](\d+)""")
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)<")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_MERGE = re.compile(rb"""mergeCell\s[^>]*?\bref=["']\$?([A-Za-z]{1,3})\$?(\d+):\$?([A-Za-z]{1,3})\$?(\d+)""")
_ROW_END = re.compile(rb"</(?:\w+:)?row>")
_VALUE_END = re.compile(rb"<(?<!><)/(?:\w+:)?[vt]>")
_TAIL_BYTES = 100_000
_DAY_SECONDS = 86_400


def is_blank(xml: bytes) -> bool:
    return not _VALUE_END.search(xml)


def has_more_rows(xml: bytes, most: int, values: int) -> bool:
    """Whether more than `most` rows hold at least that many values. No cell is parsed to tell."""
    if xml.count(b"row>") <= most:
        return False
    count = start = 0
    for end in _ROW_END.finditer(xml):
        count += len(_VALUE_END.findall(xml, start, end.start())) >= values
        start = end.end()
        if count > most:
            return True
    return False


@lru_cache(maxsize=1024)
def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**k for k, letter in enumerate(reversed(letters.upper())))


def _merges(xml: bytes) -> Iterator[Merge]:
    for found in _MERGE.finditer(xml):
        top, bottom = sorted([int(found[2]), int(found[4])])
        left, right = sorted([_column_number(found[1]), _column_number(found[3])])
        yield Merge(top, left - 1, bottom, right - 1)


def _last_row(xml: bytes) -> int:
    """The last filled row, where it is near the end of the XML, else 0."""
    cells = _CELL.finditer(xml, max(len(xml) - _TAIL_BYTES, 0))
    return max((int(at[2]) for cell in cells if cell[2] and (at := _REFERENCE.search(cell[1]))), default=0)


class SheetSurvey:
    """A sheet's extent, its merged ranges, and which of its cells are numbers or errors."""

    def __init__(self, xml: bytes, formats: Mapping[bytes, NumberFormat], file: str) -> None:
        self._file = file
        # Starting from the last row, a sheet that is too large is refused at its first full row.
        self._height, self._width = _last_row(xml), 0
        self._numbers: dict[tuple[int, int], bytes] = {}
        self._formats: dict[tuple[int, int], NumberFormat] = {}
        self._errors: dict[tuple[int, int], str] = {}
        self._last_filled_column = 0
        for cell in _CELL.finditer(xml):
            reference = _REFERENCE.search(cell[1])
            if not reference or not cell[2]:
                continue
            row, column = int(reference[2]), _column_number(reference[1])
            if row > self._height or column > self._width:
                self._extend(row, column)
            declared, value = _TYPE.search(cell[1]), _VALUE.search(cell[2])
            kind = declared[1] if declared else b"n"
            if column > self._last_filled_column and (value or kind in (b"inlineStr", b"str")):
                self._last_filled_column = column
            if kind == b"e":
                self._errors[row, column] = html.unescape(value[1].decode()) if value else "an error"
            elif kind == b"n" and value:
                self._numbers[row, column] = value[1]
                if formats and (style := _STYLE.search(cell[1])) and style[1] in formats:
                    self._formats[row, column] = formats[style[1]]
            elif kind == b"n" and _FORMULA.search(cell[2]):
                self._errors[row, column] = "a formula that was never calculated"
        self._merges = list(_merges(xml))

    def rows(self, frame_rows: Iterator[tuple[str | None, ...]], frame_width: int) -> Iterator[Row]:
        rows = self._typed_rows(frame_rows, frame_width)
        return mark_covered(rows, self._merges, self._file) if self._merges else rows

    def _extend(self, row: int, column: int) -> None:
        self._height, self._width = max(self._height, row), max(self._width, column)
        # The reader allocates the whole rectangle, so one stray cell far away would exhaust memory.
        if self._height * self._width > MAX_SHEET_CELLS:
            cause = (
                f"The sheet spans at least {self._height:,} rows and {self._width:,} columns; the limit is "
                f"{MAX_SHEET_CELLS:,} cells. Delete stray cells far from the table."
            )
            raise InputError(Problem(cause, self._file))

    def _typed_rows(
        self, frame_rows: Iterator[tuple[str | None, ...]], frame_width: int
    ) -> Iterator[tuple[int, list[str]]]:
        # The reader drops empty columns on the left.
        margin = [None] * max(self._last_filled_column - frame_width, 0)
        for row, texts in enumerate(frame_rows, 1):
            cells = [*margin, *texts]
            cells += [None] * (self._width - len(cells))
            yield row, [self._cell((row, column), text or "") for column, text in enumerate(cells, 1)]

    def _cell(self, at: tuple[int, int], text: str) -> str:
        if at in self._errors:
            return ErrorCell(self._errors[at])
        if at not in self._numbers:
            return text
        try:
            if text and ":" not in text:
                shown = self._formats[at].show(float(self._numbers[at])) if at in self._formats else None
                return FormattedCell.showing(shown, NumberCell(text)) if shown else NumberCell(text)
            # A number shown as a time. Its stored days are surer than the date that the reader makes of them.
            seconds = round(float(self._numbers[at]) * _DAY_SECONDS)
        except (ValueError, OverflowError):
            return ErrorCell("a damaged number")
        if text and not 0 <= seconds < 4 * _DAY_SECONDS:
            return text
        return TimeCell(f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}")
