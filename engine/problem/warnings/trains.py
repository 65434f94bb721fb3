"""Trains that are planned as given, though that may not be meant."""

from collections.abc import Iterator

from engine.problem.instance import Instance
from engine.problem.times import DAY
from engine.problem.warnings.listing import listing


def short_fixed_trains(instance: Instance) -> Iterator[str]:
    fixed = (trip for trip in instance.trips if trip.composition)
    short = {trip.name: sum(instance.passengers(trip)) - sum(instance.demand(trip)) for trip in fixed}
    if cases := [f"{name} ({n:,} short)" for name, n in sorted(short.items(), key=lambda case: -case[1]) if n]:
        yield f"A fixed composition has too few seats on: {listing(cases)}. Enlarge it, or leave composition empty."


def trips_of_several_days(instance: Instance) -> Iterator[str]:
    if instance.rules.cyclic or instance.week:
        return
    hours = {trip.name: (trip.arrival - trip.departure) / 3600 for trip in instance.trips}
    if cases := [f"{name} ({time:.0f} hours)" for name, time in hours.items() if time > DAY / 3600]:
        yield (
            f"Trips take longer than a day: {listing(cases)}. One open day leaves out the trains that are still "
            "under way from the days before, so it needs too few units. If they run daily, use --set cyclic=true."
        )
