"""Where a table's header is: under any titles, on one row or on two."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from engine.reading.files.grids import Row
from engine.reading.tables.headers import count_recognised
from engine.reading.tables.schema import Schema
from engine.reading.values.cells import tidy

_TIME = re.compile(r"\s*\d\d?[:.]\d\d")
_NUMBER_OR_TIME = re.compile(r"\d[\d.,: ]*")


@dataclass(frozen=True)
class Header:
    names: list[str]
    first: int
    last: int
    """Positions among the rows that were searched."""


def find_header(start: Sequence[Row], schema: Schema, choices: Mapping[str, str]) -> Header:
    """The row that names most columns, joined with the one above or below it if together they name more."""
    at = _likeliest_row(start, schema, choices)
    options = [Header(_names(start[at][1]), at, at)]
    for first in (at, at - 1):
        if 0 <= first < len(start) - 1:
            upper, lower = _names(start[first][1]), _names(start[first + 1][1])
            if not any(map(_NUMBER_OR_TIME.fullmatch, lower)):
                options.append(Header(_joined(upper, lower, schema, choices), first, first + 1))
    return max(options, key=lambda header: count_recognised(header.names, schema, choices))


def _names(cells: Sequence[str]) -> list[str]:
    return [" ".join(tidy(cell).split()) for cell in cells]


def _likeliest_row(start: Sequence[Row], schema: Schema, choices: Mapping[str, str]) -> int:
    scores = [count_recognised(cells, schema, choices) for _, cells in start]
    # A row with times is a record, though a station such as A or Van may read like a header.
    scores = [
        score * (score > 2 or not any(map(_TIME.match, row[1]))) for score, row in zip(scores, start, strict=True)
    ]
    if max(scores) > 1:
        return scores.index(max(scores))
    # With little to recognise, the header is the first row that is as full as most.
    widths = [sum(bool(cell.strip()) for cell in cells) for _, cells in start]
    usual = Counter(widths).most_common(1)[0][0]
    full = [position for position, width in enumerate(widths) if width >= usual]
    return next((position for position in full[:5] if scores[position]), full[0])


def _joined(upper: Sequence[str], lower: Sequence[str], schema: Schema, choices: Mapping[str, str]) -> list[str]:
    names, group = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        # A group's name stands over its first column only.
        group = above or (group if below else "")
        forms = [f"{group} {below}".strip(), f"{below} {group}".strip(), below]
        names.append(next((form for form in forms if count_recognised([form], schema, choices)), forms[0]))
    return names
