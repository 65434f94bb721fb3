"""The bundled synthetic instances. `python -m engine.generator.showcase FOLDER` writes them afresh."""

import sys
from dataclasses import replace
from pathlib import Path

from engine.generator.regional import generate
from engine.generator.valley import valley_day, valley_duties, valley_week
from engine.problem.instance import THESIS_UNIT_TYPES, Instance
from engine.problem.records import Rules, Station, Trip
from engine.problem.rules.empty_runs import derive_empty_runs
from engine.reading import write_instance

THESIS_SIZES = (200, 318, 668, 1010)


def synthetic_instances() -> list[Instance]:
    return [*map(generate, THESIS_SIZES), regional_rules(), valley_day(), valley_week()]


def regional_rules() -> Instance:
    """A small network that repeats, under every rule on turns and compositions at once."""
    base = generate(121, seed=4)
    first, second, third = (next(t for t in base.trips if t.name == f"R{number}-01") for number in (1, 2, 3))
    city, low_level = first.destination, f"{first.destination} Low Level"

    def under_rules(trip: Trip) -> Trip:
        if trip.line == first.line and trip.origin == city and trip.departure < 9 * 3600:
            # Morning trains turn straight round at the terminus, with no time to couple or split.
            later = (t for t in base.trips if t.line == trip.line and t.origin == trip.destination)
            back = next(t for t in later if t.departure >= trip.arrival)
            return replace(trip, next_trip=back.name)
        if trip.line == second.line:
            # The tunnel to the low-level platforms is too low for double-deckers.
            ends = [low_level if end == city else end for end in (trip.origin, trip.destination)]
            return replace(trip, origin=ends[0], destination=ends[1], types=("T1", "T2"), demand=min(trip.demand, 1000))
        if trip.line == third.line:
            return replace(trip, max_units=2, demand=min(trip.demand, 1000))
        return trip

    trips = list(map(under_rules, base.trips))
    # The last train to one terminus is left out, so the morning's units must get there empty.
    trips.remove([trip for trip in trips if trip.destination == third.origin][-1])
    single, short, double = THESIS_UNIT_TYPES
    instance = Instance(
        "regional-rules",
        tuple(trips),
        (
            replace(single, family="single-deck", available=30),
            replace(short, family="single-deck"),
            replace(double, family="double-deck", available=12),
        ),
        Rules(cyclic=True, max_units=3),
        (Station(city, 7), Station(low_level, same_as=city), Station(third.origin, 4)),
        label=base.label,
        description="A generated weekday that repeats, with empty runs, station turn times, allowed types, "
        "coupling families, limited stock and through trains.",
    )
    return replace(instance, empty_runs=derive_empty_runs(instance))


if __name__ == "__main__":
    for synthetic in synthetic_instances():
        duties = valley_duties() if synthetic.name == "valley-day" else []
        write_instance(synthetic, Path(sys.argv[1]) / synthetic.name, overwrite=True, duties=duties)
