"""An OpenDocument spreadsheet, as LibreOffice saves it."""

import re
from collections.abc import Iterable
from zipfile import ZipFile

from engine.reading.files.merges import Merge
from engine.reading.files.number_formats import number_cell, time_cell
from engine.reading.files.sheets import UNCALCULATED, SheetRow, Workbook, check_extent, xml_parser
from engine.reading.values.cells import ErrorCell, FormattedCell, NumberCell

_CELLS = ("table-cell", "covered-table-cell")
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")
_NAME_OR_CLOCK = re.compile(r"[A-Za-z ]*(\d+)|(\d\d\.\d\d)")


class Ods(Workbook):
    unchecked = "an .ods file does not show whether its formulas are up to date, so their stored results were taken."

    def __init__(self, archive: ZipFile, file: str) -> None:
        super().__init__(file)
        self._sheets: dict[str, tuple[list[SheetRow], list[Merge]]] = {}
        self._sheet = ""
        self._row = self._column = self._rows_alike = self._depth_in_notes = 0
        self._cells: list[str] = []
        self._attributes: dict[str, str] = {}
        self._text: list[str] = []
        self._in_paragraph = False
        parser = xml_parser()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters
        parser.ParseFile(archive.open("content.xml"))
        self.sheet_names = list(self._sheets)

    def _read(self, sheet: str) -> tuple[Iterable[SheetRow], Iterable[Merge]]:
        return self._sheets[sheet]

    def _start(self, tag: str, named: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if self._depth_in_notes or tag in ("annotation", "frame", "shapes", "dde-links"):
            self._depth_in_notes += 1
            return
        # LibreOffice's own value-type comes last, and is the one that tells of errors.
        attributes = {name.rpartition(":")[2]: value for name, value in named.items()}
        if tag in _CELLS:
            self._attributes, self._text = attributes, []
        elif tag == "table-row":
            self._cells, self._column = [], 0
            self._rows_alike = max(int(attributes.get("number-rows-repeated", 1)), 1)
        elif tag == "table":
            self._sheet, self._row = attributes["name"], 1
            self._sheets[self._sheet] = [], []
        elif tag in ("p", "s", "tab", "line-break"):
            self._text.append(" " if self._text else "")
            self._in_paragraph = True

    def _characters(self, text: str) -> None:
        if self._in_paragraph and not self._depth_in_notes:
            self._text.append(text)

    def _end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if self._depth_in_notes:
            self._depth_in_notes -= 1
        elif tag == "p":
            self._in_paragraph = False
        elif tag in _CELLS:
            self._end_cell()
        elif tag == "table-row":
            rows = range(self._row, self._row + self._rows_alike)
            if self._cells:
                check_extent(rows[-1], len(self._cells), self.label(self._sheet))
                self._sheets[self._sheet][0].extend((number, self._cells) for number in rows)
            self._row = rows.stop

    def _end_cell(self) -> None:
        alike, down, across = (
            max(int(self._attributes.get(f"number-{name}", 1)), 1)
            for name in ("columns-repeated", "rows-spanned", "columns-spanned")
        )
        if cell := _cell(self._attributes, self._text):
            check_extent(self._row, self._column + alike, self.label(self._sheet))
            self._cells += [""] * (self._column - len(self._cells)) + [cell] * alike
        if down > 1 or across > 1:
            merge = Merge(self._row, self._column, self._row + down - 1, self._column + across - 1)
            self._sheets[self._sheet][1].append(merge)
        self._column += alike


def _cell(attributes: dict[str, str], text: list[str]) -> str:
    shown, has_text = "".join(text), bool(text)
    kind = attributes.get("value-type")
    if kind == "error" or ("formula" in attributes and _ERROR.fullmatch(shown)):
        return ErrorCell(shown or "an error")
    if kind in ("float", "currency", "percentage") and "value" in attributes:
        number = float(attributes["value"])
        cell = number_cell(number, "0%" if kind == "percentage" else "")
        dressed = _NAME_OR_CLOCK.fullmatch(shown)
        if isinstance(cell, NumberCell) and dressed and shown != cell and float(dressed[1] or dressed[2]) == number:
            return FormattedCell.showing(shown, cell)
        return cell
    if kind == "time" and (duration := _DURATION.fullmatch(attributes.get("time-value", ""))):
        days, hours, minutes, seconds = (float(part or 0) for part in duration.groups()[1:])
        return time_cell((((days * 24 + hours) * 60 + minutes) * 60 + seconds) * (-1 if duration[1] else 1))
    if kind == "date" and (moment := attributes.get("date-value")):
        return moment.replace("T", " ") if "T" in moment else f"{moment} 00:00:00"
    if kind == "boolean":
        return attributes.get("boolean-value", shown)
    # A formula that gives empty text is stored with an empty paragraph.
    if "formula" in attributes and (kind not in (None, "string") or not (kind or has_text)):
        return ErrorCell(UNCALCULATED)
    return attributes.get("string-value") or shown
