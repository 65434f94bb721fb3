"""How far each unit is from its last service and from its next, as shares of its type's two intervals."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from engine.plan.circulation import Circulation, Link
from engine.problem.rules.service import needs_service

_ROUNDING = 1e-12


class Use(NamedTuple):
    """A link's time and distance up to its first service, and after its last. With no service, all is in the first."""

    is_served: bool
    time: float
    distance: float
    time_after: float = 0
    distance_after: float = 0


@dataclass(eq=False, slots=True)
class Stretch:
    """From the link with one service to the link with the next, or a whole rotation that has none."""

    links: list[Link]
    time: float
    distance: float
    is_served: bool
    excess: float


class Wear:
    """`excess` is 0 just when every interval is kept. It is about the number of services that are lacking."""

    def __init__(self, circulation: Circulation) -> None:
        self._circulation, instance = circulation, circulation.instance
        self._has_service = cache(lambda station: instance.at(station).service)
        self._needs = [needs_service(unit) for unit in instance.unit_types]
        self._seconds = [round(unit.service_minutes * 60) for unit in instance.unit_types]
        self._per_second = [1 / (u.service_hours * 3600) if u.service_hours else 0 for u in instance.unit_types]
        self._per_km = [1 / u.service_km if u.service_km else 0 for u in instance.unit_types]
        self._trips = [
            [((trip.arrival - trip.departure) * second, (trip.km or 0) * km) for trip in instance.trips]
            for second, km in zip(self._per_second, self._per_km, strict=True)
        ]
        self.use: dict[Link, Use] = {}
        self.into: dict[Link, Stretch] = {}
        """The stretch that a link begins in."""
        self.out_of: dict[Link, Stretch] = {}
        self._age: dict[Link, tuple[float, float]] = {}
        self._due: dict[Link, tuple[float, float]] = {}
        self.overdue: dict[Stretch, None] = {}
        self.refresh(circulation.links)

    @property
    def excess(self) -> float:
        return sum(stretch.excess for stretch in self.overdue)

    def use_of(self, link: Link) -> Use:
        k = link.unit_type
        per_second, km, first, last = self._per_second[k], 0.0, None, (0, 0.0)
        for n, (station, start, end) in enumerate(self._circulation.stands(link)):
            km += (link.hops[n - 1].run.km or 0) * self._per_km[k] if n else 0
            # A service that comes too long after the one before it is passed over, so that the excess shows.
            in_time = first is None or max((start - last[0]) * per_second, km - last[1]) <= 1 + _ROUNDING
            if end - start >= self._seconds[k] and self._has_service(station) and in_time:
                first, last = first or (start * per_second, km), (end, km)
            elif not in_time:
                return Use(True, 1 + (start - last[0]) * per_second, 1 + km)
        if first is None:
            return Use(False, link.seconds * per_second, km)
        return Use(True, *first, (link.seconds - last[0]) * per_second, km - last[1])

    def excess_around(self, links: Iterable[Link]) -> float:
        found = {
            stretch: None for link in links if link in self.use for stretch in (self.into[link], self.out_of[link])
        }
        return sum(stretch.excess for stretch in found)

    def excess_if(self, link: Link, use: Use, other: Link) -> float:
        """Were the unit of `link` to make this use of it, and go on as `other` does. An estimate within one stretch."""
        if link not in self.use:
            return 0
        (time, distance), (time_due, distance_due) = self._age[link], self._due[other]
        time, distance = time + use.time, distance + use.distance
        if not use.is_served:
            return max(0, time + time_due - 1, distance + distance_due - 1)
        later = max(0, use.time_after + time_due - 1, use.distance_after + distance_due - 1)
        return max(0, time - 1, distance - 1) + later

    def refresh(self, changed: Iterable[Link]) -> None:
        links = [link for link in changed if self._needs[link.unit_type]]
        for link in links:
            self.use[link] = self.use_of(link)
            for stretch in (self.into.get(link), self.out_of.get(link)):
                if stretch:
                    self.overdue.pop(stretch, None)
        fresh: set[Stretch] = set()
        for link in links:
            for each in (link, link.next):
                if self.into.get(each) not in fresh:
                    fresh.add(self._measure(each))

    def _measure(self, within: Link) -> Stretch:
        use, trips = self.use, self._trips[within.unit_type]
        first = within.previous
        while not use[first].is_served and first is not within:
            first = first.previous
        is_served, _, _, time, distance = use[first]
        links, ages, link = [first], [], first
        while len(links) == 1 or not (use[link].is_served or link is first):
            link = link.next
            time, distance = time + trips[link.before][0], distance + trips[link.before][1]
            links.append(link)
            ages.append((time, distance))
            time, distance = time + use[link].time, distance + use[link].distance
        over = max(time, distance) - 1 if is_served else max(time, distance) + 1
        stretch = Stretch(links, time, distance, is_served, over if over > _ROUNDING else 0)
        for before, link, age in zip(links, links[1:], ages, strict=False):
            self.into[link] = self.out_of[before] = stretch
            if is_served:
                trip = trips[link.before]
                self._age[link], self._due[before] = age, (time - age[0] + trip[0], distance - age[1] + trip[1])
            else:
                # Halves, so that an estimate comes out right once the rotation is given a service or joins another.
                self._age[link] = self._due[link] = (
                    (time - use[link].time + 1) / 2,
                    (distance - use[link].distance + 1) / 2,
                )
        if stretch.excess:
            self.overdue[stretch] = None
        return stretch
