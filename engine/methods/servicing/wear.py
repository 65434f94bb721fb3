"""How far each unit is from its last service and from its next, as shares of its type's two intervals.

Wear is a complex number, time and distance, since one addition then serves for both.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from engine.plan.circulation import Circulation, Link
from engine.problem.rules.service import needs_service

ROUNDING = 1e-12


class Use(NamedTuple):
    """A link's wear up to its first service, and after its last. With no service, all is in the first."""

    first: complex
    last: complex | None = None

    @property
    def is_served(self) -> bool:
        return self.last is not None


@dataclass(eq=False, slots=True)
class Stretch:
    """From the link with one service to the link with the next, or a whole rotation that has none."""

    links: list[Link]
    is_served: bool
    wear: complex = 0
    excess: float = 0


@dataclass(eq=False, slots=True)
class Mark:
    """Where a link lies between services."""

    use: Use
    into: Stretch = field(init=False)
    out_of: Stretch = field(init=False)
    place: int = 0
    """Among the links of `into`."""
    age: complex = 0
    """The wear of `into` as the link begins."""
    due: complex = 0
    """The wear that `out_of` has still to take as the link ends."""


class Wear:
    """`excess` is 0 just when every interval is kept. It is about the number of services that are lacking."""

    def __init__(self, circulation: Circulation) -> None:
        self._circulation, instance = circulation, circulation.instance
        self._has_service = cache(lambda station: instance.at(station).service)
        self._needs = [needs_service(unit) for unit in instance.unit_types]
        self._seconds = [round(unit.service_minutes * 60) for unit in instance.unit_types]
        self._per_second = [1 / (u.service_hours * 3600) if u.service_hours else 0 for u in instance.unit_types]
        self._per_km = [1 / u.service_km if u.service_km else 0 for u in instance.unit_types]
        self.of_trips = [
            [complex((trip.arrival - trip.departure) * second, (trip.km or 0) * km) for trip in instance.trips]
            for second, km in zip(self._per_second, self._per_km, strict=True)
        ]
        self.marks: dict[Link, Mark] = {}
        """For the types that need service."""
        self.overdue: dict[Stretch, None] = {}
        self.refresh(circulation.links)

    @property
    def excess(self) -> float:
        return sum(stretch.excess for stretch in self.overdue)

    def use_of(self, link: Link) -> Use:
        k = link.unit_type
        per_second, km, first, last = self._per_second[k], 0.0, None, (0, 0.0)
        if not link.hops and link.seconds < self._seconds[k]:
            return Use(link.seconds * per_second)
        for n, (station, start, end) in enumerate(self._circulation.stands(link)):
            km += (link.hops[n - 1].run.km or 0) * self._per_km[k] if n else 0
            # A service that comes too long after the one before it is passed over, so that the excess shows.
            in_time = first is None or max((start - last[0]) * per_second, km - last[1]) <= 1 + ROUNDING
            if end - start >= self._seconds[k] and self._has_service(station) and in_time:
                first, last = complex(start * per_second, km) if first is None else first, (end, km)
            elif not in_time:
                return Use(complex(1 + (start - last[0]) * per_second, 1 + km), 0)
        if first is None:
            return Use(complex(link.seconds * per_second, km))
        return Use(first, complex((link.seconds - last[0]) * per_second, km - last[1]))

    def excess_around(self, links: Iterable[Link]) -> float:
        marks = (self.marks[link] for link in links if link in self.marks)
        return sum(stretch.excess for stretch in {each: None for mark in marks for each in (mark.into, mark.out_of)})

    def excess_if(self, link: Link, use: Use, other: Link) -> float:
        """Were the unit of `link` to make this use of it, and go on as `other` does. An estimate within one stretch."""
        if link not in self.marks:
            return 0
        mine, theirs = self.marks[link], self.marks[other]
        age = mine.age if mine.into.is_served else _half_of_rotation(mine)
        due = theirs.due if theirs.out_of.is_served else _half_of_rotation(theirs)
        if use.last is None:
            return _over(age + use.first + due)
        return _over(age + use.first) + _over(use.last + due)

    def refresh(self, changed: Iterable[Link]) -> None:
        """They may also have come into the plan, or have left it."""
        marks, links = self.marks, []
        for link in changed:
            if mark := marks.pop(link, None):
                self.overdue.pop(mark.into, None)
                self.overdue.pop(mark.out_of, None)
            if self._needs[link.unit_type] and link in self._circulation.links:
                links.append(link)
        marks.update([(link, Mark(self.use_of(link))) for link in links])
        measured: set[Link] = set()
        for link in links:
            for each in (link, link.next):
                if each not in measured:
                    measured.update(self._measure(each).links[1:])

    def _measure(self, within: Link) -> Stretch:
        marks, trips = self.marks, self.of_trips[within.unit_type]
        first = within.previous
        while marks[first].use[1] is None and first is not within:
            first = first.previous
        mark, link, place = marks[first], first, 0
        stretch, wear, passed = Stretch([first], mark.use.is_served), mark.use.last or 0j, []
        while True:
            mark.out_of = stretch
            passed.append((mark, wear))
            link, place = link.next, place + 1
            mark = marks[link]
            stretch.links.append(link)
            mark.into, mark.place, mark.age = stretch, place, wear + trips[link.before]
            used, later = mark.use
            wear = mark.age + used
            if later is not None or link is first:
                break
        for mark, so_far in passed:
            mark.due = wear - so_far
        stretch.wear = wear
        if (excess := _over(wear) if stretch.is_served else max(wear.real, wear.imag) + 1) > ROUNDING:
            stretch.excess, self.overdue[stretch] = excess, None
        return stretch


def _over(wear: complex) -> float:
    return max(0, wear.real - 1, wear.imag - 1)


def _half_of_rotation(mark: Mark) -> complex:
    """So that an estimate comes out right once a rotation with no service is given one, or joins another."""
    return (mark.into.wear - mark.use.first + 1 + 1j) / 2
