"""The sheets of an .xlsx workbook, as grids."""

import html
import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from engine.errors import InputError, Problem
from engine.limits import MAX_SHEET_CELLS, MAX_WORKBOOK_BYTES
from engine.reading.cells import ErrorCell, NumberCell
from engine.reading.decoding import read_bytes
from engine.reading.grids import Grid, Row

# fastexcel gives every cell of a mixed column as text, and errors as blanks. The sheet's XML tells the rest.
_CELL = re.compile(rb"<(?:\w+:)?c( [^>]*[^/>])>(.*?)</(?:\w+:)?c>", re.DOTALL)
_REFERENCE = re.compile(rb"""\br=["']([A-Za-z]+)(\d+)""")
_TYPE = re.compile(rb"""\bt=["'](\w+)""")
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)<")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_DAY_SECONDS = 86_400


class Workbook:
    def __init__(self, path: Path) -> None:
        self._file = path.name
        self._data = read_bytes(path)
        if not self._data:
            raise InputError(Problem("The file is empty.", self._file))
        try:
            self._archive = zipfile.ZipFile(io.BytesIO(self._data))
            unpacked = sum(member.file_size for member in self._archive.infolist())
            if unpacked > MAX_WORKBOOK_BYTES:
                cause = f"The workbook unpacks to more than the limit of {MAX_WORKBOOK_BYTES >> 20} MB."
                raise InputError(Problem(cause, self._file))
            self._parts = self._sheet_parts()
        except InputError:
            raise
        except Exception as error:  # Damage surfaces from zipfile, zlib and expat as many types.
            raise self._damaged() from error
        self.sheet_names = list(self._parts)

    def label(self, sheet: str) -> str:
        return f"{self._file}, sheet {sheet}"

    def grid(self, sheet: str) -> Grid:
        import fastexcel

        try:
            known = self._survey(sheet)
            reader = fastexcel.read_excel(self._data)
            frame = reader.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="string").to_polars()
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # A panic in the Rust reader is not an Exception.
            raise self._damaged() from error
        return Grid(self.label(sheet), known.rows(frame.iter_rows(), frame.width))

    def _damaged(self) -> InputError:
        cause = "This is not a readable .xlsx workbook. It may be damaged, password-protected or an older format."
        return InputError(Problem(cause, self._file))

    def _sheet_parts(self) -> dict[str, str]:
        links = ElementTree.fromstring(self._archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        parts = {}
        for sheet in ElementTree.fromstring(self._archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
            target = targets[next(value for key, value in sheet.items() if key.endswith("}id"))]
            if "chartsheets/" not in target:
                parts[sheet.attrib["name"]] = target[1:] if target.startswith("/") else f"xl/{target}"
        return parts

    def _survey(self, sheet: str) -> "_Survey":
        survey = _Survey(self._archive.read(self._parts[sheet]))
        # The reader allocates the whole rectangle, so one stray cell far away would exhaust memory.
        if survey.height * survey.width > MAX_SHEET_CELLS:
            cause = (
                f"The sheet spans {survey.height:,} rows and {survey.width:,} columns; the limit is "
                f"{MAX_SHEET_CELLS:,} cells. Delete stray cells far from the table."
            )
            raise InputError(Problem(cause, self.label(sheet)))
        return survey


class _Survey:
    """A sheet's extent, and which of its cells are numbers or errors."""

    def __init__(self, xml: bytes) -> None:
        self.height = self.width = 0
        self._numbers: dict[tuple[int, int], bytes] = {}
        self._errors: dict[tuple[int, int], str] = {}
        self._last_filled_column = 0
        columns: dict[bytes, int] = {}
        for cell in _CELL.finditer(xml):
            reference = _REFERENCE.search(cell[1])
            if not reference or not cell[2]:
                continue
            if reference[1] not in columns:
                letters = reversed(reference[1].upper())
                columns[reference[1]] = sum((letter - 64) * 26**k for k, letter in enumerate(letters))
            row, column = int(reference[2]), columns[reference[1]]
            self.height, self.width = max(self.height, row), max(self.width, column)
            declared, value = _TYPE.search(cell[1]), _VALUE.search(cell[2])
            kind = declared[1] if declared else b"n"
            if value or kind in (b"inlineStr", b"str"):
                self._last_filled_column = max(self._last_filled_column, column)
            if kind == b"e":
                self._errors[row, column] = html.unescape(value[1].decode()) if value else "an error"
            elif kind == b"n" and value:
                self._numbers[row, column] = value[1]
            elif kind == b"n" and _FORMULA.search(cell[2]):
                self._errors[row, column] = "a formula that was never calculated"

    def rows(self, frame_rows: Iterator[tuple[str | None, ...]], frame_width: int) -> Iterator[Row]:
        # The reader drops empty columns on the left.
        margin = [None] * max(self._last_filled_column - frame_width, 0)
        for row, texts in enumerate(frame_rows, 1):
            cells = [*margin, *texts]
            cells += [None] * (self.width - len(cells))
            yield row, [self._cell((row, column), text or "") for column, text in enumerate(cells, 1)]

    def _cell(self, at: tuple[int, int], text: str) -> str:
        if at in self._errors:
            return ErrorCell(self._errors[at])
        if at not in self._numbers:
            return text
        if text and ":" not in text:
            return NumberCell(text)
        # A number shown as a time. Its stored days are surer than the date that the reader makes of them.
        try:
            seconds = round(float(self._numbers[at]) * _DAY_SECONDS)
        except (ValueError, OverflowError):
            return ErrorCell("a damaged number")
        if text and not 0 <= seconds < 4 * _DAY_SECONDS:
            return text
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
