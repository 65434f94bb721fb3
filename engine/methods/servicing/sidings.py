"""The length that stands at each place with a `stabling_length`, kept up as links change."""

from bisect import bisect_left
from functools import cache

from engine.plan.circulation import Circulation, Link


class _Siding:
    def __init__(self, limit: float) -> None:
        self.room = limit + 1e-6
        self.times, self.lengths = [0], [0.0]

    def add(self, start: int, end: int, length: float) -> None:
        first, last = self._cut(start), self._cut(end)
        self.lengths[first:last] = [standing + length for standing in self.lengths[first:last]]

    def _cut(self, time: int) -> int:
        n = bisect_left(self.times, time)
        if n == len(self.times) or self.times[n] != time:
            self.times.insert(n, time)
            self.lengths.insert(n, self.lengths[n - 1])
        return n


class Sidings:
    def __init__(self, circulation: Circulation) -> None:
        self._circulation, instance = circulation, circulation.instance
        limits = {instance.place(s.name): instance.at(s.name).stabling_length for s in instance.stations}
        self._sidings = {place: _Siding(limit) for place, limit in limits.items() if limit is not None}
        self._at = cache(lambda station: self._sidings.get(instance.place(station)))
        for link in circulation.links:
            self.count(link, 1)

    def overfull(self) -> str | None:
        return next((place for place, siding in self._sidings.items() if max(siding.lengths) > siding.room), None)

    def count(self, link: Link, sign: int) -> None:
        circulation, period = self._circulation, self._circulation.period
        for station, start, end in circulation.stands(link) if self._sidings else ():
            if siding := self._at(station):
                length = sign * circulation.instance.unit_types[link.unit_type].length
                time, left = (circulation.arrival[link.before] + start) % period, end - start
                while left > 0:
                    siding.add(time, min(period, time + left), length)
                    time, left = 0, time + left - period
