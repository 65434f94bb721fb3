"""Unit types in a cell: those allowed, as `long|short`, or a fixed train, as `2 long + 1 short`."""

import re
from collections.abc import Sequence
from itertools import groupby

from engine.limits import MAX_UNITS_IN_TRAIN
from engine.reading.values.cells import NOTHING, CellError, quoted
from engine.reading.values.names import known_name

_COUNTED = (
    re.compile(r"(?P<count>\d{1,9}) +(?P<type>.+)", re.ASCII),
    re.compile(r"(?P<count>\d{1,9}) *[x×*] *(?P<type>.+)", re.ASCII | re.IGNORECASE),
    re.compile(r"(?P<type>.+?) *[x×*] *(?P<count>\d{1,9})", re.ASCII | re.IGNORECASE),
)


def read_types(cell: str, types: Sequence[str]) -> tuple[str, ...]:
    if cell in types:
        return (cell,)
    parts = [] if cell.lower() in NOTHING else cell.split("|")
    return tuple(known_name(part.strip(), types) for part in parts if part.strip())


def write_composition(units: Sequence[str]) -> str:
    return " + ".join(f"{len(list(alike))} {name}" for name, alike in groupby(units))


def read_composition(cell: str, types: Sequence[str]) -> tuple[str, ...]:
    """A type's name for each unit. A name that is not among `types` is kept, for validation to report."""
    # A type's own name may hold a plus sign.
    inside = "|".join(re.escape(name) for name in sorted(types, key=len, reverse=True) if "+" in name) or "(?!)"
    parts = [_part(text.strip(), types) for text in re.findall(rf"(?:{inside}|[^+])+", cell)]
    total = sum(count for count, _ in parts)
    if not total or not all(name for _, name in parts):
        raise CellError(f"{quoted(cell)} is not a train. Write it as in 2 long + 1 short.")
    if total > MAX_UNITS_IN_TRAIN:
        raise CellError(f"{quoted(cell)} has {total:,} units; the limit for a train is {MAX_UNITS_IN_TRAIN}.")
    return tuple(name for count, name in parts for _ in range(count))


def _part(text: str, types: Sequence[str]) -> tuple[int, str]:
    matches = filter(None, (pattern.fullmatch(text) for pattern in _COUNTED))
    readings = [*((int(match["count"]), match["type"]) for match in matches), (1, text)]
    readings = [(count, known_name(name, types)) for count, name in readings]
    return next((reading for reading in readings if reading[1] in types), readings[0])
