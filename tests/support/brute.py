"""Brute force from the contract's words: every composition of every trip, and trip-to-trip connections.

It uses nothing of the engine but the instance itself.
"""

import itertools
import math
from collections import Counter
from functools import cache

DAY = 86400


def compositions(instance, trip, *, may_be_short=False):
    found = []
    for counts in itertools.product(range(5), repeat=len(instance.unit_types)):
        units = [unit for unit, n in zip(instance.unit_types, counts, strict=True) for _ in range(n)]
        if (
            sum(u.length for u in units) <= (instance.max_length(trip) or math.inf)
            and len(units) <= (instance.max_units(trip) or math.inf)
            and all(u.name in trip.types or not trip.types for u in units)
            and len({u.family for u in units}) <= 1
            and (may_be_short or (units and not missing(instance, trip, counts)))
        ):
            found.append(counts)
    return found


def missing(instance, trip, counts):
    pairs = list(zip(instance.unit_types, counts, strict=True))
    seats = (sum(u.seats * n for u, n in pairs), sum(u.seats_first * n for u, n in pairs))
    return sum(max(0, needed - offered) for needed, offered in zip(instance.demand(trip), seats, strict=True))


def ready_for(instance, before, after):
    """When a unit from `before` could leave as `after`, on the clock of `before`. Infinite if it cannot get there."""
    if before.next_trip == after.name:
        return before.arrival
    if before.next_trip or any(trip.next_trip == after.name for trip in instance.trips):
        return math.inf
    here, there = instance.place(before.destination), instance.place(after.origin)
    runs = [
        r for r in instance.empty_runs if (instance.place(r.origin), instance.place(r.destination)) == (here, there)
    ]
    staying = instance.turn_seconds(before.destination) if here == there else math.inf
    return before.arrival + min([staying, *(r.minutes * 60 + instance.turn_seconds(r.destination) for r in runs)])


class Brute:
    def __init__(self, instance):
        self.instance, self.trips = instance, instance.trips
        self.ready = [[ready_for(instance, a, b) for b in self.trips] for a in self.trips]
        self.day_start = min(trip.departure for trip in self.trips)
        self.starts = cache(self._starts)

    def assignments(self, *, may_be_short=False):
        """Each way to give every trip a composition, through trains keeping theirs."""
        names = [trip.name for trip in self.trips]
        through = [(j, names.index(trip.next_trip)) for j, trip in enumerate(self.trips) if trip.next_trip]
        options = [compositions(self.instance, trip, may_be_short=may_be_short) for trip in self.trips]
        return (chosen for chosen in itertools.product(*options) if all(chosen[a] == chosen[b] for a, b in through))

    def _starts(self, counts):
        """For one type: each way to connect its units, as the places where they begin the day."""
        size, cyclic = len(counts), self.instance.rules.cyclic

        @cache
        def connect(j, left, wanting):
            if j == size:
                begin = [self.instance.place(self.trips[b].origin) for b in range(size) for _ in range(wanting[b])]
                return frozenset([tuple(sorted(begin))])
            if not left:
                return connect(j + 1, counts[j + 1] if j + 1 < size else 0, wanting)
            ways = set() if cyclic else set(connect(j, left - 1, wanting))
            for b in range(size):
                if wanting[b] and (days := self._days(j, b)) is not None:
                    rest = connect(j, left - 1, (*wanting[:b], wanting[b] - 1, *wanting[b + 1 :]))
                    ways |= {tuple(sorted(way + (self.instance.place(self.trips[b].origin),) * days)) for way in rest}
            return frozenset(ways)

        return connect(0, counts[0], counts)

    def _days(self, a, b):
        """Nights between two trips of one unit, or None if the second cannot follow the first."""
        ready, departure = self.ready[a][b], self.trips[b].departure
        if ready == math.inf or not self.instance.rules.cyclic:
            return 0 if ready <= departure else None
        if self.trips[a].next_trip:
            return 0
        # A through train counts in the day on which it first leaves.
        first = next((trip for trip in self.trips if trip.next_trip == self.trips[a].name), self.trips[a])
        since_first = (self.trips[a].departure - first.arrival) % DAY + first.arrival - first.departure
        left = (first.departure - self.day_start) % DAY + (0 if first is self.trips[a] else since_first)
        return math.ceil((left + ready - self.trips[a].departure - (departure - self.day_start) % DAY) / DAY)

    def need(self, chosen):
        return [min(map(len, self.starts(column)), default=math.inf) for column in zip(*chosen, strict=True)]

    def cheapest(self):
        """The least fleet cost, or None if no plan exists."""
        units = self.instance.unit_types
        costs = [
            sum(unit.cost * n for unit, n in zip(units, need, strict=True))
            for need in map(self.need, self.assignments())
            if all(
                n <= (1e9 if unit.available is None else unit.available) for unit, n in zip(units, need, strict=True)
            )
        ]
        return min(costs, default=None)

    def by_shortage(self):
        if not hasattr(self, "_sorted"):
            self._sorted = sorted(
                (sum(missing(self.instance, t, c) for t, c in zip(self.trips, chosen, strict=True)), chosen)
                for chosen in self.assignments(may_be_short=True)
            )
        return self._sorted

    def least_shortage(self, fleet):
        fits = (
            seats for seats, chosen in self.by_shortage() if all(map(lambda a, b: a <= b, self.need(chosen), fleet))
        )
        return next(fits)

    def least_shortage_from(self, stock):
        """`stock` has, for each type, a Counter of the places where its units stand."""
        for seats, chosen in self.by_shortage():
            columns = zip(zip(*chosen, strict=True), stock, strict=True)
            if all(any(not Counter(way) - places for way in self.starts(column)) for column, places in columns):
                return seats
        raise AssertionError("cancelling everything is always possible")
