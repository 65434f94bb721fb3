"""Finds a number such as 1,150 that lacks its quotes, where spare columns hide that the row is a cell too long.

`60,300` is usually a demand and a length, so digits alone prove nothing: the row must also differ from the others.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from engine.reading.tables.schema import Column
from engine.reading.values.cells import quoted

_ONE_DIGIT = re.compile(r"[1-9]")
_THOUSANDS = {"demand": _ONE_DIGIT, "seats": _ONE_DIGIT, "cost": re.compile(r"\D{0,4}[1-9]\d{0,2}")}
"""What can stand before the comma, in the columns whose values reach a thousand."""
_THREE_DIGITS = re.compile(r"\d{3}(\.\d+)?( ?[^\d\s]{1,10})?")


@dataclass(frozen=True)
class _Peers:
    """The rows in which one column is certainly not split."""

    numeric: set[int]
    longest: int | None
    reach_thousands: bool


def _numeric_positions(rows: Iterable[Sequence[str]]) -> set[int]:
    return {position for cells in rows for position, cell in enumerate(cells) if cell[:1].isdigit()}


class SplitNumbers:
    def __init__(self, records: Sequence[Sequence[str]], columns: Mapping[int, Column], width: int) -> None:
        """`records` are complete rows of the table, `columns` the ones that are read, and `width` the header's."""
        self._columns = columns
        self._figures = {position for position, column in columns.items() if column.is_numeric}
        lengths = Counter(map(len, records))
        self._usual_length = max(width, min(lengths, key=lambda length: (-lengths[length], length), default=0))
        self._usually_numeric = _numeric_positions(cells for cells in records if len(cells) <= self._usual_length)
        self._heads = {p: _THOUSANDS[column.name] for p, column in columns.items() if column.name in _THOUSANDS}
        self._peers = {}
        for position in self._heads:
            rows = [cells for cells in records if not self._may_be_split(cells, position)]
            large = any(len(cells[position]) > 3 for cells in rows)
            self._peers[position] = _Peers(_numeric_positions(rows), max(map(len, rows), default=None), large)

    def doubt(self, cells: Sequence[str]) -> tuple[Column, str] | None:
        """The column whose value may run on into the next cell, and what to tell the planner."""
        for position in self._heads:
            if self._may_be_split(cells, position) and self._stands_out(cells, position):
                head, tail = cells[position : position + 2]
                return self._columns[position], (
                    f"{quoted(f'{head},{tail}')} could be one number or two cells. "
                    f"Write {head}{tail}, or {head}.0 if {head} is meant."
                )
        return None

    def is_shifted(self, cells: Sequence[str]) -> bool:
        """Whether a row that is longer than the others has pushed a number to where they have none."""
        if len(cells) <= self._usual_length:
            return False
        numeric = _numeric_positions([cells])
        first = min((position for position in self._figures if {position, position + 1} <= numeric), default=None)
        return first is not None and any(position > first for position in numeric - self._usually_numeric)

    def _may_be_split(self, cells: Sequence[str], position: int) -> bool:
        return bool(
            position + 1 < len(cells)
            and self._heads[position].fullmatch(cells[position])
            and _THREE_DIGITS.fullmatch(cells[position + 1])
        )

    def _stands_out(self, cells: Sequence[str], position: int) -> bool:
        peers, following = self._peers[position], position + 1
        if following in self._figures and cells[following].startswith("0"):
            return True
        # Costs may all be given in thousands, and are then followed by the three digits of the seats.
        if self._columns[position].name == "cost" and following in self._columns and not peers.reach_thousands:
            return False
        strays = (p for p in _numeric_positions([cells]) - peers.numeric if p > position)
        return len(cells) > self._usual_length or any(
            p not in self._columns or (peers.longest is not None and p >= peers.longest) for p in strays
        )
