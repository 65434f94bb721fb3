"""Cell text, and the few things that a workbook knows about a cell beyond it."""

import re
import unicodedata

_FORMULA = re.compile(r"'*[=+\-@]")
_TERMINAL_CODES = re.compile(r"\x1b\[[0-9;]*[A-Za-z]|[\x00-\x08\x0e-\x1f\x7f]")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}


class NumberCell(str):
    """A number stored as such in a workbook: its point is a decimal point, whatever the locale."""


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
