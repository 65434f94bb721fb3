"""A failure during a day that repeats, against every way for each unit to go on."""

import itertools
import math
import random
from dataclasses import replace

import pytest

from engine import NoPlanExistsError, breakdown, solve
from tests.support.brute import DAY, compositions, missing
from tests.support.tiny import random_instance


class Day:
    """A unit's state is its place, when it may leave there on a trip, and when on an empty run."""

    def __init__(self, tiny, plan, time):
        self.tiny, self.duties, self.time = tiny, plan.duties, time
        start = min(trip.departure for trip in tiny.trips)
        self.leaves = {trip.name: start + (trip.departure - start) % DAY for trip in tiny.trips}

    def after(self, name, duty=None):
        """With `duty`, the unit has made that duty's empty run, if it has one there."""
        trip = self.tiny.trip_by_name[name]
        arrival = self.leaves[name] + trip.arrival - trip.departure
        for leg in duty.empty_runs if duty else ():
            if leg.after == name:
                return leg.destination, arrival + leg.minutes * 60 + self.tiny.turn_seconds(leg.destination), math.inf
        return trip.destination, arrival + self.tiny.turn_seconds(trip.destination), arrival

    def now(self, index):
        duty = self.duties[index]
        if past := [name for name in duty.trips if self.leaves[name] < self.time]:
            place, ready, arrival = self.after(past[-1])
            on_its_way = self.after(past[-1], duty) if arrival < self.time else None
            return on_its_way if on_its_way and on_its_way[2] == math.inf else (place, ready, max(arrival, self.time))
        for nights in itertools.count(1):
            index, duty = next((n, d) for n, d in enumerate(self.duties) if d.next_duty == index)
            if duty.trips:
                place, ready, _ = self.after(duty.trips[-1], duty)
                return place, ready - nights * DAY, math.inf
        return None

    def tomorrow(self, index):
        for nights in itertools.count(1):
            if (duty := self.duties[index := self.duties[index].next_duty]).trips:
                return duty.trips[0], nights
        return None

    def makes(self, state, name, nights=0):
        (place, ready, may_run), origin = state, self.tiny.trip_by_name[name].origin
        runs = [run for run in self.tiny.empty_runs if (run.origin, run.destination) == (place, origin)]
        times = (
            [ready] if place == origin else [may_run + r.minutes * 60 + self.tiny.turn_seconds(origin) for r in runs]
        )
        return any(time <= self.leaves[name] + nights * DAY for time in times)

    def ways(self, state, ahead):
        yield (), state
        for n, name in enumerate(ahead):
            if self.makes(state, name):
                yield from (((name, *rest), end) for rest, end in self.ways(self.after(name), ahead[n + 1 :]))

    def unmet(self, name, ends):
        wanted = [self.tomorrow(n) for n, duty in enumerate(self.duties) if duty.unit_type == name]
        pairings = (zip(ends, order, strict=False) for order in itertools.permutations(wanted))
        return len(wanted) - max(sum(self.makes(end, *first) for end, first in pairs) for pairs in pairings)

    def least_shortage(self, failed, *, mind_tomorrow=True):
        tiny = self.tiny
        ahead = sorted((name for name, time in self.leaves.items() if time >= self.time), key=self.leaves.get)
        per_type = []
        for unit in tiny.unit_types:
            own = [n for n, duty in enumerate(self.duties) if duty.unit_type == unit.name]
            allowed = int(failed in own)
            choices = itertools.product(*(list(self.ways(self.now(n), ahead)) for n in own if n != failed))
            per_type.append(
                {
                    tuple(sum(name in trips for trips, _ in choice) for name in ahead)
                    for choice in choices
                    if not mind_tomorrow or self.unmet(unit.name, [end for _, end in choice]) <= allowed
                }
            )
        trips = [tiny.trip_by_name[name] for name in ahead]
        fitting = [compositions(tiny, trip, may_be_short=True) for trip in trips]
        return min(
            sum(missing(tiny, trip, counts) for trip, counts in zip(trips, trains, strict=True))
            for columns in itertools.product(*per_type)
            if all(map(list.__contains__, fitting, trains := list(zip(*columns, strict=True))))
        )


def small_runs(rules):
    for seed in itertools.count():
        tiny = random_instance(seed, rules, trips=4)
        if seed % 2:
            tiny = replace(tiny, trips=tuple(replace(t, arrival=t.arrival + 4 * 3600) for t in tiny.trips))
        try:
            run = solve(tiny)
        except NoPlanExistsError:
            continue
        if max(run.fleet.values()) <= 4:
            yield random.Random(seed), tiny, run


@pytest.mark.parametrize("rules", [["cyclic", "turns"], ["cyclic", "turns", "empty"]])
def test_against_brute_force(rules):
    bound_by_tomorrow = 0
    for draw, tiny, run in itertools.islice(small_runs(rules), 8):
        for failed in range(len(run.plan.duties)):
            time = draw.randint(0, 10) * 7200
            day, incident = Day(tiny, run.plan, time), breakdown(run, run.plan.unit_names[failed], time)
            least = day.least_shortage(failed)
            assert (incident.shortage, incident.lower_bound, incident.faults()) == (least, least, [])
            bound_by_tomorrow += least > day.least_shortage(failed, mind_tomorrow=False)
    assert bound_by_tomorrow or "empty" in rules
