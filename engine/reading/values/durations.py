"""Minutes that are written like a time: 0:45, 0:07:30 or a workbook's time cell."""

import re

from engine.reading.values.cells import CellError, TimeCell, fold, quoted

_DURATION = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_SPELLED = re.compile(r"(?:pt)?(\d{1,3}) ?(?:h|hrs?|u) ?(?:([0-5]?\d) ?(?:m|mins?)?)?|pt(\d{1,4})m", re.ASCII)
_DOUBTFUL_HOURS = {"minutes": 5, "duration": 10, "service_minutes": 24, "standing_minutes": 2}
"""From this many hours on, or else from one, a value such as 5:00 may as well be minutes and seconds."""


def read_duration(cell: str, column: str, *, in_hours: bool = False) -> int | float | None:
    """Minutes, or None where the cell is not written like a time. With `in_hours`, 5:00 is known to be five hours."""
    if (spelled := _SPELLED.fullmatch(fold(cell))) and any(spelled.groups()):
        return int(spelled[1] or 0) * 60 + int(spelled[2] or spelled[3] or 0)
    match = _DURATION.fullmatch(fold(cell))
    if not match:
        return None
    hours, minutes, seconds = (int(part or 0) for part in match.groups())
    # Excel stores a typed 5:00 as five hours, whatever was meant.
    two_parts = match[3] is None or (isinstance(cell, TimeCell) and not seconds)
    if two_parts and not in_hours and hours >= _DOUBTFUL_HOURS.get(column, 1):
        raise CellError(
            f"{quoted(f'{hours}:{minutes:02}')} could be hours and minutes, or minutes and seconds. "
            f"Write {hours * 60 + minutes} or {hours + minutes / 60:.3g}, in minutes."
        )
    return hours * 60 + minutes + (seconds / 60 if seconds else 0)
