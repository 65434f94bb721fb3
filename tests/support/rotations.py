"""Brute force for service: every way to string the units of given trains into rotations.

For cyclic timetables with no `next_trip`, coupling rules, stabling limits or prices on couplings and empty trains.
"""

import itertools
import math
from functools import cache


def cheapest_with_service(instance, plan):
    """With the compositions of `plan`. Infinite if no rotations keep the intervals."""
    instance = instance.dated
    total = 0
    for unit in instance.unit_types:
        seats = [instance.trip_by_name[t] for duty in plan.duties if duty.unit_type == unit.name for t in duty.trips]
        total += _cheapest_cover(instance, unit, seats)
    return total


def _cheapest_cover(instance, unit, trips):
    @cache
    def cover(left):
        if not left:
            return 0
        orders = (order for size in range(len(left)) for order in itertools.permutations(left[1:], size))
        return min(
            _cheapest_rotation(instance, unit, [trips[n] for n in (left[0], *order)])
            + cover(tuple(n for n in left[1:] if n not in order))
            for order in orders
        )

    return cover(tuple(range(len(trips))))


def _cheapest_rotation(instance, unit, trips):
    times = instance.rules.days_per_year / (7 if instance.week else 1)
    cheapest = math.inf
    for ways in itertools.product(*(_ways(instance, a, b) for a, b in zip(trips, trips[1:] + trips[:1], strict=True))):
        steps = [step for way in ways for step in way]
        seconds, km = sum(step[1] for step in steps), sum(step[2] for step in steps)
        cost = seconds // instance.period * unit.cost + km * unit.cost_per_km * times
        if cost < cheapest and _keeps_intervals(instance, unit, steps):
            cheapest = cost
    return cheapest


def _ways(instance, a, b):
    """Steps of (station if standing, seconds, km) between two departures, with a period to spare or without."""
    ways = []
    for runs in (runs for count in range(3) for runs in itertools.product(instance.empty_runs, repeat=count)):
        stops = [a.destination, *(run.destination for run in runs)]
        joined = list(map(instance.place, stops)) == [instance.place(x.origin) for x in (*runs, b)]
        if not joined or (len(runs) == 2 and not instance.at(stops[1]).depot):
            continue
        turn = instance.turn_seconds(stops[-1])
        slack = (b.departure - a.arrival - turn - sum(run.seconds for run in runs)) % instance.period
        for spare in (slack, slack + instance.period):
            for in_depot in {0, spare} if runs and instance.at(stops[-2]).depot else {0}:
                waits = [0, in_depot, turn + spare - in_depot][-len(stops) :]
                steps = [(None, a.arrival - a.departure, a.km), (stops[0], waits[0], 0)]
                for run, wait in zip(runs, waits[1:], strict=True):
                    steps += [(None, run.seconds, run.km), (run.destination, wait, 0)]
                ways.append(steps)
    return ways


def _keeps_intervals(instance, unit, steps):
    if unit.service_hours is None and unit.service_km is None:
        return True
    seconds = km = None
    for station, duration, distance in steps * 2:
        if station and instance.at(station).service and duration >= unit.service_minutes * 60:
            seconds = km = 0
        elif seconds is not None:
            seconds, km = seconds + duration, km + distance
            if seconds > (unit.service_hours or math.inf) * 3600 or km > (unit.service_km or math.inf):
                return False
    return seconds is not None
