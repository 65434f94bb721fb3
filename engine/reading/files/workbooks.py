"""The sheets of an .xlsx workbook, as grids."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from xml.etree import ElementTree

from engine.errors import InputError, Problem
from engine.limits import MAX_WORKBOOK_BYTES
from engine.reading.files.decoding import read_bytes
from engine.reading.files.grids import Grid
from engine.reading.files.number_formats import NumberFormat, formats_by_style
from engine.reading.files.sheets import SheetSurvey, has_more_rows, is_blank
from engine.reading.tables.schema import Schema

_STYLES = "xl/styles.xml"
_ROOM_FOR_HEADERS = 1.05
"""Repeated headers fill rows too, so a sheet that is barely over a table's limit is read before it is judged."""


class Workbook:
    def __init__(self, path: Path) -> None:
        self._file = path.name
        self._data = read_bytes(path)
        if not self._data:
            raise InputError(Problem("The file is empty.", self._file))
        with self._refusing_damage():
            self._archive = zipfile.ZipFile(io.BytesIO(self._data))
            unpacked = sum(member.file_size for member in self._archive.infolist())
            if unpacked > MAX_WORKBOOK_BYTES:
                cause = f"The workbook unpacks to more than the limit of {MAX_WORKBOOK_BYTES >> 20} MB."
                raise InputError(Problem(cause, self._file))
            self._parts = self._sheet_parts()
        self.sheet_names = list(self._parts)

    def label(self, sheet: str) -> str:
        return f"{self._file}, sheet {sheet}"

    def is_blank(self, sheet: str) -> bool:
        with self._refusing_damage():
            return is_blank(self._archive.read(self._parts[sheet]))

    def grid(self, sheet: str, schema: Schema | None = None) -> Grid:
        """With a `schema`, a sheet that has far too many rows for that table is refused before it is parsed."""
        import fastexcel

        with self._refusing_damage():
            survey = self._survey(sheet, schema)
            reader = fastexcel.read_excel(self._data)
            frame = reader.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="string").to_polars()
        return Grid(self.label(sheet), survey.rows(frame.iter_rows(), frame.width))

    def _survey(self, sheet: str, schema: Schema | None) -> SheetSurvey:
        xml = self._archive.read(self._parts[sheet])
        if schema and has_more_rows(xml, round(schema.max_rows * _ROOM_FOR_HEADERS), schema.required_count):
            raise InputError(Problem(schema.too_many_rows, self.label(sheet)))
        return SheetSurvey(xml, self._formats, self.label(sheet))

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        # zipfile, zlib and expat raise many types, and a panic in the Rust reader is not an Exception.
        except BaseException as error:
            cause = "This is not a readable .xlsx workbook. It may be damaged, password-protected or an older format."
            raise InputError(Problem(cause, self._file)) from error

    def _sheet_parts(self) -> dict[str, str]:
        links = ElementTree.fromstring(self._archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        parts = {}
        for sheet in ElementTree.fromstring(self._archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
            target = targets[next(value for key, value in sheet.items() if key.endswith("}id"))]
            if "chartsheets/" not in target:
                parts[sheet.attrib["name"]] = target[1:] if target.startswith("/") else f"xl/{target}"
        return parts

    @cached_property
    def _formats(self) -> dict[bytes, NumberFormat]:
        return formats_by_style(self._archive.read(_STYLES)) if _STYLES in self._archive.namelist() else {}
