"""Cell text, and the few things that a workbook knows about a cell beyond it."""

import re
import unicodedata
from collections.abc import Sequence

NOTHING = frozenset(["-", "–", "—", "n/a", "na", "n.v.t.", "nvt", "none", "null"])
"""What people write in a cell that has no value."""
_FORMULA = re.compile(r"'*[=+\-@]")
_TERMINAL_CODES = re.compile(r"\x1b\[[0-9;]*[A-Za-z]|[\x00-\x08\x0e-\x1f\x7f]")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}


class NumberCell(str):
    """A number stored as such in a workbook: its point is a decimal point, whatever the locale."""


class FormattedCell(str):
    """A workbook number as its format shows it, such as 007."""

    number: NumberCell

    @classmethod
    def showing(cls, text: str, number: NumberCell) -> "FormattedCell":
        cell = cls(text)
        cell.number = number
        return cell


class TimeCell(str):
    """A time stored as such in a workbook, as HH:MM:SS."""


class CoveredCell(str):
    """A cell that a merged range hides. It is blank, so that a title or a header counts once."""

    shown: str
    offset: int
    """Columns from the range's left edge."""

    @classmethod
    def under(cls, shown: str, offset: int) -> "CoveredCell":
        cell = cls()
        cell.shown, cell.offset = shown, offset
        return cell


class ErrorCell(str):
    """A workbook cell that holds an error, such as #REF!, or a formula that was never calculated."""


class CellError(ValueError):
    """A value cannot be read. The message says why; the caller knows where."""


def quoted(text: str) -> str:
    """A value as it is shown in a message: short and on one line."""
    text = " ".join(text.split())
    return f"'{text[:40]}…'" if len(text) > 40 else f"'{text}'"


def tidy(text: str) -> str:
    """Text on one line, without padding or invisible marks, and with one way to write each accent."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE)).replace("\xa0", " ")
    if not text.isprintable():
        text = " ".join(_TERMINAL_CODES.sub("", text).split())
    return text.strip()


def tidy_cells(cells: Sequence[str]) -> list[str]:
    """Only plain text is tidied, so that a workbook's cells keep their type."""
    joined = "".join(cells)
    clean = str.strip if joined.isascii() and joined.isprintable() else tidy
    return [clean(cell) if type(cell) is str else cell for cell in cells]


def stored(cell: str) -> str:
    """The number behind a formatted cell. Any other cell is itself."""
    return cell.number if isinstance(cell, FormattedCell) else cell


def fold(text: str) -> str:
    """A number or time in lower case, with single spaces and with full-width digits as plain ones."""
    return " ".join(text.translate(_FULL_WIDTH).lower().split())


def guard_formula(text: str) -> str:
    """Keeps a spreadsheet from running a name such as =1+1. `read_text` takes the guard off again."""
    return "'" + text if _FORMULA.match(text) else text


def read_text(cell: str) -> str:
    if cell.startswith("'") and _FORMULA.match(cell):
        return cell[1:]
    # ="007" is how exports make Excel keep leading zeros.
    if len(cell) > 3 and cell.startswith('="') and cell.endswith('"') and '"' not in cell[2:-1]:
        return cell[2:-1]
    return str(cell)
