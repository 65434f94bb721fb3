"""Tiny instances: written by hand, or drawn from a seed with any mix of rules."""

import random
from dataclasses import replace

from engine.errors import InputError
from engine.problem.instance import Instance
from engine.problem.records import EmptyRun, Rules, Station, Trip, UnitType
from engine.problem.validation import validate

SMALL = UnitType("S", 10, 100, 50)
LARGE = UnitType("L", 17, 200, 100)
RULES = (
    "first",
    "cyclic",
    "empty",
    "turns",
    "same_as",
    "types",
    "family",
    "max_units",
    "available",
    "through",
    "factor",
)


def at(text):
    hours, minutes = text.split(":")
    return int(hours) * 3600 + int(minutes) * 60


def trip(name, route, departure, arrival, demand=50, max_length=200, **more):
    return Trip(name, route[0], route[1], at(departure), at(arrival), demand, max_length, **more)


def instance(*trips, units=(SMALL, LARGE), stations=(), empty_runs=(), **rules):
    return Instance("tiny", tuple(trips), tuple(units), Rules(**rules), tuple(stations), tuple(empty_runs))


def random_instance(seed, rules=(), trips=5):
    draw = random.Random(f"{seed}{sorted(rules)}")
    while True:
        candidate = _draw(draw, set(rules), trips)
        try:
            validate(candidate)
        except InputError:
            continue
        return candidate


def random_rules(seed, without=()):
    draw = random.Random(seed)
    return [rule for rule in RULES if draw.random() < 0.4 and rule not in without]


def _draw(draw, rules, count):
    def sometimes(rule, value, otherwise=None):
        return value if rule in rules and draw.random() < 0.5 else otherwise

    units = [
        UnitType(
            name,
            draw.randint(*costs),
            seats,
            length,
            seats_first=draw.choice([10, 30]) if "first" in rules else 0,
            available=sometimes("available", draw.randint(1, 3)),
            family=name if "family" in rules else "",
        )
        for name, costs, seats, length in (("S", (8, 12), 100, 50), ("L", (11, 22), 170, 75))
    ]
    # A cyclic day is spread out, so that trips and turns cross midnight and run into the next morning.
    step = 7200 if "cyclic" in rules else 600
    trips = []
    for n in range(count):
        origin = trips[-1].destination if trips and draw.random() < 0.7 else draw.choice("ABC")
        closes = "cyclic" in rules and n == count - 1 and draw.random() < 0.8
        departure = draw.randint(0, 14) * step + draw.choice([0, 0, 300])
        trips.append(
            Trip(
                f"t{n}",
                origin,
                trips[0].origin if closes else draw.choice("ABC"),
                departure,
                departure + draw.randint(1, 4) * step,
                draw.choice([0, 60, 100, 150, 190, 260]),
                draw.choice([100, 125, 125, 150]),
                demand_first=sometimes("first", draw.choice([10, 25]), 0),
                max_units=sometimes("max_units", draw.randint(1, 2)),
                types=sometimes("types", (draw.choice("SL"),), ()),
            )
        )
    if "through" in rules:
        n = draw.randrange(count - 1)
        leaves = trips[n].arrival + draw.choice([0, 120])
        if "cyclic" in rules and draw.random() < 0.5:
            leaves %= 86400
        trips[n + 1] = replace(trips[n + 1], origin=trips[n].destination, departure=leaves, arrival=leaves + step)
        trips[n] = replace(trips[n], next_trip=trips[n + 1].name)
    stations = [
        Station(
            name,
            sometimes("turns", draw.choice([0, 10, step / 30])),
            "A" if name == "C" and "same_as" in rules else None,
        )
        for name in ("ABC" if rules & {"turns", "same_as"} else "")
    ]
    runs = [
        EmptyRun(a, b, draw.choice([0.5, 1, 2]) * step / 60)
        for a in "ABC"
        for b in "ABC"
        if a != b and "empty" in rules and draw.random() < 0.6
    ]
    factor = 1.1 if "factor" in rules else 1
    turn = draw.choice([0, 5, 10])
    return instance(
        *trips,
        units=units,
        stations=stations,
        empty_runs=runs,
        turn_minutes=turn,
        cyclic="cyclic" in rules,
        demand_factor=factor,
    )
