"""Numbers with decimal commas, thousands marks, currency signs and units."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from decimal import Decimal

from engine.reading.values.cells import CellError, NumberCell, fold, quoted, read_text

CURRENCIES = frozenset(
    ["€", "$", "£", "¥", "₹", "us$", "eur", "euro", "euros", "usd", "gbp", "chf", "fr", "kr", "sek", "nok"]
) | {"dkk", "pln", "zł", "czk", "kč", "cad", "aud", "jpy", "r$"}

_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<before>[^\d\s.,+-]*)\.?? ?(?P<inner_sign>-?)"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?)(?:e(?P<power>[-+]?\d{1,2}))?(?:[.,]-{1,2}|\.)? ?(?P<after>[^\d]*)",
    re.ASCII,
)
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"\d+|[1-9]\d{0,2}([.,' ])(?:\d{3}\1)*\d{3}|[1-9]\d?,(?:\d\d,)+\d{3}")
_SPELLINGS = str.maketrans({"’": "'", "−": "-", "–": "-"})


@dataclass(frozen=True)
class _Written:
    negative: bool
    digits: str
    power: int
    units: tuple[str, ...]


def _split(cell: str) -> _Written | None:
    text = fold(read_text(cell).removeprefix("'").translate(_SPELLINGS))
    match = _NUMBER.fullmatch(text) if len(text) < 60 else None
    if not match:
        return None
    units = tuple(unit for part in (match["before"], match["after"]) if (unit := part.strip().rstrip(".")))
    return _Written("-" in match["sign"] + match["inner_sign"], match["digits"], int(match["power"] or 0), units)


def _decimal_mark(digits: str) -> str | None:
    """The decimal mark that these digits prove their writer uses, if they prove one."""
    marks = [character for character in digits if character in ".,"]
    if not marks or _EITHER_WAY.fullmatch(digits):
        return None
    if marks.count(marks[-1]) > 1:
        return _other(marks[-1])
    return marks[-1]


def _other(mark: str) -> str:
    return "," if mark == "." else "."


def may_be_thousands(text: str) -> bool:
    """Whether this is a number such as 1.150, whose mark can be read either way."""
    return bool(_EITHER_WAY.fullmatch(text))


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell uses beyond doubt."""
    written = (_split(c) for c in cells if ("." in c or "," in c) and not isinstance(c, NumberCell))
    return {mark for number in written if number and (mark := _decimal_mark(number.digits))}


class NumberReader:
    """Reads one column. 1.150 is settled by the other values and what the column counts, or refused."""

    def __init__(
        self,
        cells: Collection[str] = (),
        *,
        units: Collection[str] = (),
        whole: bool = False,
        table_marks: Collection[str] = (),
        comma_separated: bool = False,
        rate: bool = False,
    ) -> None:
        """A `rate` is money that may well have three decimals."""
        self._units = units
        self._whole = whole
        self._marks = decimal_marks(cells)
        self._table_marks = set(table_marks)
        self._comma_separated = comma_separated
        doubtful = (_split(c) for c in cells if "€" in units and not rate and not isinstance(c, NumberCell))
        # Nobody writes money with three decimals, least of all three zeros.
        self._money_in_thousands = any(
            number and _EITHER_WAY.fullmatch(number.digits) and (number.units or number.digits.endswith("000"))
            for number in doubtful
        )
        self.assumed: tuple[str, float] | None = None
        """A cell whose mark was taken for a thousands mark though no other value proves it, and its value."""

    def read(self, cell: str) -> int | float:
        """The value, as an `int` where it is whole."""
        if cell.isascii() and cell.isdigit() and len(cell) < 30:
            return int(cell)
        number = _split(cell)
        if number is None:
            raise CellError(f"{quoted(cell)} is not a number.")
        for unit in number.units:
            if unit not in self._units:
                raise CellError(f"{quoted(cell)} is not a number: {quoted(unit)} is no unit of this column.")
        mark = "." if isinstance(cell, NumberCell) else self._mark_in(number.digits, cell)
        integer, _, decimals = number.digits.partition(mark)
        if not _GROUPED.fullmatch(integer or "0") or not (decimals or "0").isdigit():
            raise CellError(f"{quoted(cell)} is not a number: its digits are not grouped in thousands.")
        digits = re.sub(r"\D", "", integer)
        value = Decimal(f"{'-' if number.negative else ''}0{digits}.{decimals}0e{number.power}")
        return int(value) if value == value.to_integral_value() else float(value)

    def _mark_in(self, digits: str, cell: str) -> str:
        doubtful = _EITHER_WAY.fullmatch(digits)
        if not doubtful:
            return _decimal_mark(digits) or "."
        mark = doubtful[1]
        if len(self._marks) == 1:
            return next(iter(self._marks))
        if not self._marks:
            if self._table_marks == {_other(mark)}:
                return _other(mark)
            counted = self._whole and mark not in self._table_marks
            if counted or self._money_in_thousands:
                self.assumed = self.assumed or (cell, int(digits.replace(mark, "")))
                return _other(mark)
            if not self._whole and self._table_marks == {mark}:
                return mark
            if not self._whole and self._comma_separated and mark == ".":
                return "."
        large, small = digits.replace(mark, ""), digits.replace(mark, ".")
        raise CellError(
            f"{quoted(cell)} is ambiguous: it could be {large} or {float(small):g}. "
            f"Write {large}, or {digits}0 for the smaller."
        )
