"""Which groups of units could each go on as the other does. All pairs are sifted at once."""

from functools import cache
from operator import mul
from typing import NamedTuple

import numpy as np

from engine.plan.circulation import Circulation, Link
from engine.problem.compositions import Catalogue
from engine.problem.instance import Instance
from engine.solver.matrix import Floats, Indices, Mask

_BASE = 1024
_MOST_ROWS = 500
_NEVER = 2**40
FURTHER_TRAIN = 0.1
"""How much less often a meeting is drawn for each empty train that it would add."""


class Compositions:
    """Each is one number, with a digit for each type, so that they add up."""

    def __init__(self, circulation: Circulation) -> None:
        self._trips, self._catalogue = circulation.trips, Catalogue(circulation.instance)
        self._digits = [_BASE**k for k in range(len(circulation.instance.unit_types))]
        self.allowed = cache(self._allowed)

    def of(self, links: list[Link]) -> int:
        code = 0
        for link in links:
            code += self._digits[link.unit_type]
        return code

    def _allowed(self, trip: int) -> set[int]:
        return {sum(map(mul, row, self._digits)) for row in self._catalogue.serving([self._trips[trip]]).tolist()}


class Pairs(NamedTuple):
    """The second of each leaves while the first stands. They are places in `links`, which has one for each group."""

    links: list[Link]
    first: Indices
    second: Indices
    odds: Floats
    alike: Mask
    may_part: Mask
    may_trade: Mask


class Meetings:
    """It only sifts, by the least time between places. `Ways` has the last word."""

    def __init__(self, circulation: Circulation, compositions: Compositions) -> None:
        self._circulation, self._compositions, instance = circulation, compositions, circulation.instance
        numbers: dict[str, int] = {}
        self._origin, self._destination = (
            [numbers.setdefault(instance.place(station), len(numbers)) for station in stations]
            for stations in zip(*((trip.origin, trip.destination) for trip in instance.trips), strict=True)
        )
        self._least, self._trains = _between_places(instance, numbers)
        times = circulation.departure[:-1], circulation.arrival[:-1]
        self._of_trips = np.array([*times, self._origin, self._destination])
        self._fits = cache(self._trips_that_take)
        self._quickest = cache(lambda a, b: (int(self._least[a, b]), int(self._trains[a, b])))

    def quickest(self, before: int, after: int) -> tuple[int, int]:
        """From one trip to another: the least seconds, and the fewest empty trains."""
        return self._quickest(self._destination[before], self._origin[after])

    def pairs(self, random: np.random.Generator) -> Pairs:
        groups, period = self._groups(), self._circulation.period
        departure, arrival, origin, destination = self._of_trips
        links = [group[0] for group in groups]
        ends = np.array([(link.before, link.after, link.seconds) for link in links], dtype=np.int64)
        before, after, seconds = ends.reshape(-1, 3).T
        here, there = destination[before], origin[after]
        rows = random.permutation(len(links))[:_MOST_ROWS]
        wait = (departure[after] % period).astype(np.int32) - (arrival[before[rows], None] % period).astype(np.int32)
        wait[wait < 0] += period
        row, second = np.nonzero(wait <= seconds[rows, None])
        first = rows[row]
        # What is left of the first one's time when the second leaves. Either may have the whole periods.
        left = seconds[first] - wait[row, second]
        kept = seconds[first] - left % period >= self._least[here[first], there[second]]
        kept &= seconds[second] + left >= self._least[here[second], there[first]]
        kept &= (before[first] != before[second]) & (after[first] != after[second])
        first, second, left = first[kept], second[kept], left[kept]
        trains = self._trains[here, there]
        further = self._trains[here[first], there[second]] + self._trains[here[second], there[first]]
        odds = FURTHER_TRAIN ** np.maximum(0, further - trains[first] - trains[second])
        kind, fits, share_a_type = self._kinds(groups)
        alike, stands_by = kind[first] == kind[second], left > (arrival - departure)[after[second]]
        may_trade = ~alike & fits[kind[first], after[second]] & (stands_by | fits[kind[second], after[first]])
        return Pairs(links, first, second, odds, alike, share_a_type[kind[first], kind[second]], may_trade)

    def _groups(self) -> list[list[Link]]:
        """Those that are free to go elsewhere."""
        groups: dict[tuple[int, int, int], list[Link]] = {}
        for link in self._circulation.links:
            if not link.ordered:
                groups.setdefault((link.before, link.after, link.seconds), []).append(link)
        return list(groups.values())

    def _kinds(self, groups: list[list[Link]]) -> tuple[Indices, Mask, Mask]:
        """Each group's kind of composition, the trips that each kind can run, and the kinds that share a type."""
        codes = list(map(self._compositions.of, groups))
        examples = dict(zip(codes, groups, strict=True))
        numbers = {code: n for n, code in enumerate(examples)}
        types = np.zeros((len(examples), len(self._circulation.instance.unit_types)), dtype=bool)
        fits = np.zeros((len(examples), len(self._origin)), dtype=bool)
        for n, (code, group) in enumerate(examples.items()):
            types[n, [link.unit_type for link in group]], fits[n] = True, self._fits(code)
        return np.array([numbers[code] for code in codes], dtype=np.int64), fits, types @ types.T

    def _trips_that_take(self, code: int) -> Mask:
        return np.array([code in self._compositions.allowed(trip) for trip in range(len(self._origin))])


def _between_places(instance: Instance, numbers: dict[str, int]) -> tuple[Indices, Indices]:
    """The least seconds, with the turn, and the fewest empty trains. Places with no number yet are given one."""
    runs = [
        (*(numbers.setdefault(instance.place(end), len(numbers)) for end in (run.origin, run.destination)), run.seconds)
        for run in instance.empty_runs
    ]
    direct = np.full((len(numbers), len(numbers)), _NEVER)
    for origin, destination, seconds in runs:
        direct[origin, destination] = min(seconds, direct[origin, destination])
    least, trains = direct.copy(), np.where(direct < _NEVER, 1, 2)
    for depot in (n for place, n in numbers.items() if instance.at(place).depot):
        least = np.minimum(least, direct[:, depot, None] + direct[depot])
    np.fill_diagonal(least, 0)
    np.fill_diagonal(trains, 0)
    return least + np.array([instance.turn_seconds(place) for place in numbers]), trains
