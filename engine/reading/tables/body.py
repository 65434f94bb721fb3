"""The rows under a header: which are records, which are passed over, and which cannot be trusted."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from engine.errors import Problem
from engine.reading.files.grids import Grid, Row
from engine.reading.tables.headers import HeaderMatch
from engine.reading.tables.remarks import Remarks, names_a_day
from engine.reading.tables.schema import UNITS
from engine.reading.tables.split_numbers import SplitNumbers
from engine.reading.values.cells import NOTHING, CoveredCell, ErrorCell, quoted, tidy_cells

_RULED_LINE = re.compile(r"[-=:+| ]{3,}|```\w*")
_TOTAL = re.compile(r"(grand |sub|eind)?(total|totals|totaal|sum|som):?", re.IGNORECASE)
_MAY_SHARE_A_CELL = ({"from", "to"}, {"departure", "arrival"})
_SAMPLE_ROWS = 2000
_EXAMPLES = 10


class Body:
    def __init__(self, grid: Grid, match: HeaderMatch, header_rows: Iterable[Row]) -> None:
        self._grid, self._match = grid, match
        self._headers = match.headers
        self._header_rows = [match.headers, *(tidy_cells(cells) for _, cells in header_rows)]
        self._columns = {match.positions[c.name]: c for c in match.schema.columns if c.name in match.positions}
        self._required = [position for position, column in self._columns.items() if column.required]
        self.numbers: list[int] = []
        """The row of each record so far."""
        self.problems: list[Problem] = []
        self._totals: list[int] = []
        self._remarks: list[tuple[int, str]] = []
        self._strays: list[int] = []

    def records(self, rows: Iterable[Row]) -> Iterator[list[str]]:
        """The cells of each record, in the order of the match's positions."""
        grid, width, positions = self._grid, len(self._headers), list(self._match.positions.values())
        unnamed = [position for position, header in enumerate(self._headers) if not header]
        twins = self._match.twins.items()
        tidied = ((number, cells) for number, raw in rows if any(cells := tidy_cells(raw)))
        filled = (row for row in tidied if row[1] not in self._header_rows)
        first_rows = list(islice(filled, _SAMPLE_ROWS))
        sample = [cells for _, cells in first_rows if self._is_complete(cells)]
        remarks = Remarks(sample, self._columns)
        splits = SplitNumbers(sample, self._columns, width) if grid.separator == "," else None
        for number, own in chain(first_rows, filled):
            if grid.separator is None:
                own.extend([""] * (width - len(own)))
            cells = self._merged_down(own) if grid.separator is None else own
            if self._passes_over(number, own, cells, remarks):
                continue
            if splits and (doubt := splits.doubt(cells)) and not any(cells[width:]):
                header = self._headers[self._match.positions[doubt[0].name]]
                self.problems.append(Problem(doubt[1], grid.file, number, header))
            elif twin := next((p for p, of in twins if cells[p : p + 1] != cells[of : of + 1]), None):
                cause = "Two columns have this header, and differ here. Rename or delete one."
                self.problems.append(Problem(cause, grid.file, number, self._headers[twin]))
            elif (
                grid.separator
                and len(cells) != width
                and (grid.by_spaces or any(cells[width:]) or (splits and splits.is_shifted(cells)))
            ):
                advice = "Put quotes around any value that holds the separator, such as a decimal comma."
                cause = f"The row has {len(cells)} cells, but the header has {width}. {advice}"
                self.problems.append(Problem(cause, grid.file, number))
            else:
                cells += [""] * (width - len(cells))
                if any(cells[width:]) or (unnamed and any(cells[position] for position in unnamed)):
                    self._strays.append(number)
                self.numbers.append(number)
                yield [cells[p] if type(cells[p]) is not CoveredCell else self._beside(cells, p) for p in positions]
        self._refuse_other_days()

    def notes(self) -> Iterator[str]:
        file = self._grid.file
        if self._totals:
            yield f"{file}: ignored the total or comment in row {', '.join(map(str, self._totals[:_EXAMPLES]))}."
        if self._remarks:
            listed = ", ".join(f"{quoted(text)} in row {number}" for number, text in self._remarks[:_EXAMPLES])
            more = f" and {len(self._remarks) - _EXAMPLES:,} more" if len(self._remarks) > _EXAMPLES else ""
            yield f"{file}: ignored as a heading or remark {listed}{more}."
        if self._strays:
            yield f"{file}: ignored values in a column without a header, first in row {self._strays[0]}."

    def _is_complete(self, cells: Sequence[str]) -> bool:
        try:
            return all(map(cells.__getitem__, self._required))
        except IndexError:
            return False

    def _passes_over(self, number: int, own: list[str], cells: list[str], remarks: Remarks) -> bool:
        """`own` are the row's cells without what merged ranges bring from above."""
        first = next(filter(None, own))
        if _RULED_LINE.fullmatch(first) and all(map(_RULED_LINE.fullmatch, filter(None, own))):
            return True
        if not self.numbers and self._only_units(own):
            return True
        if cells is not own and not any(own[position] for position in self._columns):
            # The lower part of a record that is several rows high.
            return True
        incomplete = not self._is_complete(cells)
        alone = len(cells) - cells.count("") == 1
        # Summed costs, seats and lengths would pass for one more unit type.
        is_total = (incomplete or self._match.schema is UNITS) and _TOTAL.fullmatch(first)
        if is_total or (first.startswith("# ") and (incomplete or alone)):
            self._totals.append(number)
            return True
        if (incomplete or ":" in first) and remarks.is_remark(own if incomplete else cells):
            self._remarks.append((number, first))
            return True
        return False

    def _only_units(self, cells: Sequence[str]) -> bool:
        """Whether this is a row such as 'hh:mm, seats, m' under the header. A unit we do not know fails it."""
        return len(cells) > max(self._columns) and all(
            cells[p].strip("()[] ").lower() in {"", *NOTHING, *c.units} for p, c in self._columns.items()
        )

    def _merged_down(self, cells: list[str]) -> list[str]:
        """The row with the values of ranges that begin above it; the same list if there are none."""
        if CoveredCell not in map(type, cells):
            return cells
        shown = [cell.shown if isinstance(cell, CoveredCell) and not cell.offset else cell for cell in cells]
        return cells if shown == cells else tidy_cells(shown)

    def _beside(self, cells: Sequence[str], position: int) -> str:
        """The value of a cell that is merged with one to its left."""
        cover = cells[position]
        assert isinstance(cover, CoveredCell)
        corner = position - cover.offset
        if cells[corner].lower() in ("", *NOTHING):
            return ""
        names = {self._columns[p].name if p in self._columns else "" for p in (corner, position)}
        if not self._headers[corner] or names in _MAY_SHARE_A_CELL:
            return cells[corner]
        # 400 across demand and demand_first could be each, or both together.
        return ErrorCell(f"a part of the merged cell under {quoted(self._headers[corner])}")

    def _refuse_other_days(self) -> None:
        for number, text in self._remarks:
            if self.numbers and self.numbers[0] < number < self.numbers[-1] and names_a_day(text):
                cause = f"{quoted(text)} seems to begin another day. Say so in a days column, or delete this row."
                self.problems.append(Problem(cause, self._grid.file, number))
