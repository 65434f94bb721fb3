"""Regional networks: lines that fan out from cities, with clock-face service and directional peaks."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from random import Random

from engine.errors import InputError
from engine.generator.peaks import peak_share
from engine.generator.towns import town_names
from engine.limits import MAX_TRIPS
from engine.problem.instance import Instance
from engine.problem.records import Trip

_HOUR = 60
_RUSH_HOURS = (8 * _HOUR, 17 * _HOUR + 30)
_MOST_SEATS = {200: 1000, 250: 1280, 300: 1500, 375: 1920}
"""What the thesis's types can seat within each length limit."""


@dataclass(frozen=True)
class _Line:
    name: str
    city: str
    terminus: str
    minutes: int
    km: float
    headway: int
    max_length: int
    peak_load: float


def generate(trips: int, seed: int = 0) -> Instance:
    """A synthetic weekday with exactly `trips` trips, for the thesis's unit types."""
    if not 1 <= trips <= MAX_TRIPS:
        raise InputError(f"The number of trips must be from 1 to {MAX_TRIPS:,}, not {trips:,}.")
    # Seeded by text, so that sizes differ in their network and -1 differs from 1.
    random = Random(f"{trips}/{seed}")
    lines = _lines(random, half_hourly_share=min(0.45, trips / 1500))
    timetable: list[Trip] = []
    while len(timetable) < trips:
        timetable += _service(next(lines), trips - len(timetable), random)
    timetable.sort(key=lambda trip: (trip.departure, trip.name))
    return Instance(
        f"regional-{trips}",
        tuple(timetable),
        label="synthetic",
        description=f"A generated regional weekday (seed {seed}). Unit types: Hamers (2019), Table 1.",
    )


def _lines(random: Random, half_hourly_share: float) -> Iterator[_Line]:
    """Region after region. Each has a city with branches, and a main line to a city that came before."""
    towns = town_names(random)
    numbers = count(1)
    cities: list[str] = []

    def line(city: str, terminus: str, *, main: bool) -> _Line:
        minutes = random.randint(45, 95) if main else random.randint(22, 70)
        speed = random.uniform(80, 105) if main else random.uniform(52, 75)
        max_length = random.choice((300, 375) if main else (200, 250, 250, 300))
        return _Line(
            f"{'RE' if main else 'R'}{next(numbers)}",
            city,
            terminus,
            minutes,
            round(minutes * speed / _HOUR, 1),
            30 if random.random() < half_hourly_share else 60,
            max_length,
            _MOST_SEATS[max_length] * random.uniform(0.55, 0.95),
        )

    while True:
        city = next(towns)
        if cities:
            yield line(random.choice(cities[-4:]), city, main=True)
        cities.append(city)
        termini = [next(towns) for _ in range(random.randint(3, 5))]
        for terminus in termini:
            yield line(city, terminus, main=False)
        yield line(*random.sample(termini, 2), main=False)


def _service(line: _Line, most: int, random: Random) -> list[Trip]:
    """Up to `most` trips, in pairs: to the city and back. Without room for all, the rush hours are kept."""
    first = 5 * _HOUR + random.randrange(_HOUR)
    last = random.randint(21 * _HOUR, 23 * _HOUR)
    turn = random.randint(7, 24)
    starts = list(range(first, last, line.headway))

    def from_rush(start: int) -> int:
        return min(abs(start + line.minutes - rush) for rush in _RUSH_HOURS)

    if random.random() < 0.5:
        extras = (start + line.headway // 2 for start in starts)
        starts += [start for start in extras if from_rush(start) <= _HOUR]
    starts = sorted(sorted(starts, key=from_rush)[: (most + 1) // 2])
    trips = []
    for number, start in enumerate(starts):
        trips.append(_trip(line, 2 * number + 1, start, random, inbound=True))
        trips.append(_trip(line, 2 * number + 2, start + line.minutes + turn, random, inbound=False))
    return trips[:most]


def _trip(line: _Line, number: int, start: int, random: Random, *, inbound: bool) -> Trip:
    departure, arrival = start * 60, (start + line.minutes) * 60
    # A train is fullest at the city end.
    share = peak_share(arrival if inbound else departure, inbound=inbound)
    demand = min(round(line.peak_load * share * random.uniform(0.85, 1.15)), _MOST_SEATS[line.max_length])
    ends = (line.terminus, line.city) if inbound else (line.city, line.terminus)
    return Trip(f"{line.name}-{number:02}", *ends, departure, arrival, demand, line.max_length, line.name, line.km)
