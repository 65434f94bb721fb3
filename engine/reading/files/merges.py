"""Merged ranges, which a workbook stores as one value and blanks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from engine.errors import InputError, Problem
from engine.reading.values.cells import CoveredCell


class Merge(NamedTuple):
    """Rows count from 1 and columns from 0, and both ends belong to the range."""

    top: int
    left: int
    bottom: int
    right: int


def mark_covered(
    rows: Iterable[tuple[int, list[str]]], merges: Iterable[Merge], file: str
) -> Iterator[tuple[int, list[str]]]:
    """Puts a `CoveredCell` wherever a range hides a cell. A range costs no more than the rows that exist."""
    starting: dict[int, list[Merge]] = defaultdict(list)
    for merge in sorted(set(merges)):
        starting[merge.top].append(merge)
    covers: dict[int, tuple[int, CoveredCell]] = {}
    for number, cells in rows:
        if not starting:
            yield number, cells
            continue
        covers = {column: (bottom, cover) for column, (bottom, cover) in covers.items() if bottom >= number}
        corners = set()
        for merge in starting.get(number, ()):
            for column in range(merge.left, min(merge.right + 1, len(cells))):
                if column in covers:
                    raise InputError(Problem("Two merged ranges overlap here. Unmerge them.", file, number))
                covers[column] = merge.bottom, CoveredCell.under(cells[merge.left], column - merge.left)
            corners.add(merge.left)
        for column in covers.keys() - corners:
            cells[column] = covers[column][1]
        yield number, cells
