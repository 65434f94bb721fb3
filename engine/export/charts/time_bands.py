"""A day, or each day of a week, cut into stretches of whole hours that each fill a page's width."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from engine.export.phrases.words import DAY_NAMES
from engine.problem.instance import Instance
from engine.problem.times import DAY

HOUR = 3600
WIDTH = 1000
"""Of a landscape page."""
_LATEST_DAWN = 3 * HOUR
_LONGEST_WEEKDAY = 30 * HOUR
_ROOM_FOR_MINUTES = 55
_OVERLAP = 24
"""The room at each side in which a band repeats its neighbour, so that a bar cut by one is legible in the other."""


@dataclass(frozen=True)
class Band:
    day: str
    """Empty unless it is of a week."""
    start: int
    end: int
    left: float
    """The room taken by the names at its side."""
    width: int

    def x(self, time: float) -> float:
        """Within the page, however early or late the time."""
        share = (self.within(time) - self.start) / (self.end - self.start)
        return round(self.left + _OVERLAP + share * room_for_hours(self.left, self.width), 1)

    def within(self, time: float) -> float:
        """The nearest time that it shows."""
        overlap = _OVERLAP * (self.end - self.start) / room_for_hours(self.left, self.width)
        return min(max(time, self.start - overlap), self.end + overlap)

    def shows(self, start: int, end: int) -> bool:
        return start <= self.within(start) <= end

    def grid(self, top: float, bottom: float) -> Iterator[str]:
        hours = (self.end - self.start) // HOUR
        minutes = ":00" * (self.width / hours >= _ROOM_FOR_MINUTES)
        for time in range(self.start, self.end + 1, HOUR * math.ceil(hours / 30)):
            hour = time // HOUR % 24 if self.day or time < 0 else time // HOUR
            yield f'<path class="grid" d="M{self.x(time)} {top - 3}V{bottom}"/>'
            yield f'<text x="{self.x(time)}" y="{top - 7}" class="middle">{hour:02}{minutes}</text>'
        yield f'<text x="0" y="{top - 7}" class="axis">{self.day}</text>' * bool(self.day)


def room_for_hours(left: float, width: int) -> float:
    return width - left - 2 * _OVERLAP


def bands_by_day(
    instance: Instance, spans: Iterable[tuple[int, int]], most_hours: int, left: float, width: int = WIDTH
) -> list[list[Band]]:
    """Enough to show every span. A week's day runs on through the small hours, until the next day's first train."""
    spans = sorted(spans) or [(0, HOUR)]
    dawn = min(max(0, spans[0][0]) % DAY // HOUR * HOUR, _LATEST_DAWN)
    days: dict[int, tuple[int, int]] = {}
    for start, end in spans:
        day = max(0, (start - dawn) // DAY) if instance.week else 0
        first, last = days.get(day, (start, end))
        days[day] = first, max(last, end)
    found = []
    for day, (first, last) in days.items():
        first = first // HOUR * HOUR
        hours = max(1, math.ceil((min(last - first, _LONGEST_WEEKDAY) if instance.week else last - first) / HOUR))
        count = math.ceil(hours / most_hours)
        length, name = HOUR * math.ceil(hours / count), DAY_NAMES[day % 7] * instance.week
        found.append(
            [Band(name, start, start + length, left, width) for start in range(first, first + hours * HOUR, length)]
        )
    return found
