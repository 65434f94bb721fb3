"""Follows each unit through a solution of the literal model."""

from collections import defaultdict

from engine.plan.plan import Duty, EmptyLeg, Plan


def plan_of(literal):
    """The solution as duties. Each empty train has a number of its own."""
    duties = []
    for unit in literal.instance.unit_types:
        onward = defaultdict(list)
        for pair in literal.pairs:
            onward[pair.before] += [pair] * round(pair.units[unit].value())
        for first in literal.trips if literal.cyclic else [None]:
            while onward[first]:
                way = [onward[first].pop()]
                while way[-1].after is not first:
                    way.append(onward[way[-1].after].pop())
                duties += _duties(literal, unit, way, len(duties))
    return Plan(tuple(duties))


def _duties(literal, unit, way, offset):
    """Cuts a unit's way into periods. Only an unchanged through train stays in one duty over the cut."""
    start = min(run.departure for run in literal.trips)
    count = sum(map(literal.crossings, way))
    if literal.cyclic:
        n = next(n for n, pair in enumerate(way) if pair.before.trip and not _runs_through(literal, way[n - 1]))
        way = way[n:] + way[:n]
    trips, legs = [[] for _ in range(count)], [[] for _ in range(count)]
    time, duty, place, last, shift = way[0].before.departure if literal.cyclic else None, 0, 0, None, 0
    for before, pair in zip([way[-1], *way], way, strict=False):
        if run := pair.before:
            time = time if literal.cyclic else run.departure
            if run.trip:
                if literal.cyclic and not _runs_through(literal, before):
                    duty, place = divmod((time - start) % (count * literal.period), literal.period)
                last, shift = run.trip.name, time - run.departure
                trips[duty].append((place, len(trips[duty]), last))
            else:
                ends, number = (run.origin, run.destination), literal.runs.index(run)
                legs[duty].append(EmptyLeg(last, *ends, time - shift, run.empty.minutes, run.empty.km, number))
            time += run.arrival - run.departure + pair.wait
    following = [offset + (n + 1) % count if literal.cyclic else None for n in range(count)]
    names = [tuple(name for *_, name in sorted(found)) for found in trips]
    return [Duty(unit.name, names[n], tuple(legs[n]), following[n]) for n in range(count)]


def _runs_through(literal, pair):
    return pair.ordered and literal.instance.through(pair.before.trip)
