"""Tiny instances under the operating rules, drawn from a seed."""

import random
from dataclasses import replace

from engine.errors import InputError
from engine.problem.records import EmptyRun, Station, Trip, UnitType
from engine.problem.times import DAY, WEEKDAYS
from engine.problem.validation import validate
from tests.support.tiny import instance

OPERATING_RULES = (
    "cost_per_km",
    "coupling_cost",
    "empty_run_cost",
    "coupling_minutes",
    "coupling",
    "split",
    "join",
    "recouple",
    "composition",
    "standing",
    "stabling_length",
    "depot",
    "week",
)
OLDER_RULES = ("cyclic", "empty", "through", "turns", "same_as", "available", "family", "long")
"""With `long`, trips take up to several days, so that rotations take several periods."""


def operating_rules(seed, share=0.3):
    draw = random.Random(f"rules {seed}")
    return [rule for rule in (*OPERATING_RULES, *OLDER_RULES) if draw.random() < (0.5 if rule == "cyclic" else share)]


def operating_instance(seed, rules=(), trips=5):
    """`rules` may also hold `service`, which makes the timetable cyclic."""
    draw = random.Random(f"{seed}{sorted(rules)}")
    while True:
        candidate = _Draw(draw, set(rules)).instance(trips)
        try:
            validate(candidate)
        except InputError:
            continue
        return candidate


class _Draw:
    def __init__(self, draw, rules):
        self.draw, self.rules = draw, rules
        self.cyclic = bool(rules & {"cyclic", "service"})
        # A cyclic day is spread out, so that trips, turns and couplings cross midnight.
        self.step = 7200 if self.cyclic or "week" in rules else 600

    def given(self, rule, *values, otherwise=None):
        return self.draw.choice(values) if rule in self.rules else otherwise

    def minutes(self, *steps):
        return round(self.draw.choice(steps) * self.step / 60)

    def instance(self, count):
        trips = self.trips(count)
        stations = [self.station(name) for name in "ABC" if any(name in (t.origin, t.destination) for t in trips)]
        names = [station.name for station in stations]
        runs = [(a, b) for a in names for b in names if a != b and self.rules & {"empty", "empty_run_cost"}]
        runs = [run for run in runs if self.draw.random() < 0.5]
        if "depot" in self.rules and self.draw.random() < 0.7:
            room = self.given("stabling_length", None, None, 75, 150)
            stations.append(replace(self.station("Y"), depot=True, stabling_length=room))
            runs += [run for name in self.draw.sample(names, min(2, len(names))) for run in ((name, "Y"), ("Y", name))]
        elif "depot" in self.rules:
            stations[0] = replace(stations[0], depot=True)
            runs += [
                run for run in ((names[-1], names[0]), (names[0], names[-1])) if run not in runs and len(names) > 1
            ]
        return instance(
            *trips,
            units=[self.unit("S", 100, 50, (800, 1200)), self.unit("L", 170, 75, (1100, 2200))],
            stations=stations,
            empty_runs=[EmptyRun(a, b, self.minutes(0.5, 1, 2), self.draw.randint(1, 9)) for a, b in runs],
            cyclic=self.cyclic,
            turn_minutes=self.minutes(0, 0.5, 1),
            coupling=self.given("coupling", True, False, otherwise=True),
            coupling_minutes=self.given("coupling_minutes", self.minutes(1, 2, 4), otherwise=0),
            coupling_cost=self.given("coupling_cost", 1, 15, 60, otherwise=0),
            empty_run_cost=self.given("empty_run_cost", 2, 20, 70, otherwise=0),
            days_per_year=self.draw.choice([7, 10]),
            standing_minutes=self.given("standing", self.minutes(1, 2), otherwise=0),
        )

    def unit(self, name, seats, length, costs):
        return UnitType(
            name,
            self.draw.randint(*costs),
            seats,
            length,
            available=self.given("available", None, 2, 3, 4),
            family=self.given("family", name, otherwise=""),
            cost_per_km=self.given("cost_per_km", 0.5, 1, 3, otherwise=0),
            standing=self.given("standing", 0, 50, 90, otherwise=0),
            service_minutes=self.given("service", self.minutes(1, 2, 3), otherwise=0),
            service_hours=self.given("service", None, *[h * (7 if "week" in self.rules else 1) for h in (22, 48, 72)]),
            service_km=self.given("service", None, None, 50, 100),
        )

    def station(self, name):
        return Station(
            name,
            self.given("turns", None, 0, self.minutes(1, 2)),
            self.given("same_as", "A") if name == "C" else None,
            coupling=self.given("coupling", None, True, False),
            coupling_minutes=self.given("coupling_minutes", None, None, 0, self.minutes(1, 3)),
            stabling_length=self.given("stabling_length", None, None, 75, 125, 150, 225),
            service=self.given("service", True, name == "Y", name == "Y", otherwise=False),
        )

    def trips(self, count):
        """Mostly one unit's way round, with short waits, so that the rules bind and yet a plan often exists."""
        draw, trips = self.draw, []
        first = draw.randint(0, 10) * self.step + (draw.choice([0, 5, 6]) * DAY if "week" in self.rules else 0)
        for n in range(count):
            follows = trips and draw.random() < 0.75
            origin = trips[-1].destination if follows or (trips and self.cyclic) else draw.choice("ABC")
            departure = (trips[-1].arrival if follows else first) + self.minutes(0, 0.5, 1, 1, 2, 3, 5) * 60
            closes = self.cyclic and n == count - 1
            trips.append(self.trip(f"t{n}", origin, trips[0].origin if closes else draw.choice("ABC"), departure))
        for rule in ("through", "recouple", "split", "join"):
            if rule in self.rules:
                self.link(trips, rule, draw.randrange(count - 1))
        return [self.folded(trip) for trip in trips]

    def trip(self, name, origin, destination, departure):
        minutes = self.minutes(1, 1, 2, 3) + self.given("long", 0, 0, 24 * 60, 50 * 60, otherwise=0)
        fixed = self.given("composition", (), (), (), ("S",), ("L",), ("S", "S"), otherwise=())
        demand, length = self.draw.choice([0, 60, 100, 150, 190, 260]), self.draw.choice([100, 125, 125, 125, 150])
        arrival, km = departure + minutes * 60, self.draw.randint(1, 20)
        return Trip(name, origin, destination, departure, arrival, demand, length, km=km, composition=fixed)

    def link(self, trips, rule, n):
        """Makes trip `n` run on as the next. A split or join gets a further trip, which closes the way round again."""
        before, after = trips[n], trips[n + 1]
        leaves = before.arrival + self.minutes(0, 0.5, 1) * 60
        after = replace(after, origin=before.destination, departure=leaves, arrival=leaves + self.step)
        recouple = rule == "recouple" or before.recouple
        onward = dict.fromkeys([*filter(None, (before.next_trip or "").split("|")), after.name])
        if rule == "split":
            extra = self.trip("split", before.destination, self.draw.choice([after.destination, before.origin]), leaves)
            trips.append(replace(extra, demand=60))
            onward[extra.name], after = None, replace(after, demand=min(after.demand, 100))
        elif rule == "join":
            ends = self.draw.choice([before.origin, after.destination]), before.destination
            extra = self.trip("join", *ends, 0)
            times = {"departure": before.arrival - self.step, "arrival": before.arrival}
            trips.append(replace(extra, **times, demand=60, next_trip=after.name))
            before = replace(before, demand=min(before.demand, 100))
        trips[n], trips[n + 1] = replace(before, next_trip="|".join(onward), recouple=recouple), after

    def folded(self, trip):
        """A week's trip is written with its day, which may lie past the turn of the week. A few run on two days."""
        days = trip.departure // DAY if "week" in self.rules or (self.cyclic and self.draw.random() < 0.7) else 0
        trip = replace(trip, departure=trip.departure - days * DAY, arrival=trip.arrival - days * DAY)
        if "week" not in self.rules:
            return trip
        also = self.draw.randrange(7) if trip.origin == trip.destination or not self.cyclic else days
        chosen = {days % 7, also % 7 if self.draw.random() < 0.2 else days % 7}
        return replace(trip, days=tuple(WEEKDAYS[day] for day in sorted(chosen)))
