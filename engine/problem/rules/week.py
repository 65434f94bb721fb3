"""`days` and `day`: a week of trips, or one day of it."""

from collections import Counter
from collections.abc import Iterator

from engine.limits import MAX_TRIPS
from engine.problem.faults import Fault
from engine.problem.instance import Instance
from engine.problem.records import Rules
from engine.problem.times import WEEKDAYS
from engine.problem.weeks import dated_name

_DAYS = ", ".join(WEEKDAYS)


def day_faults(rules: Rules) -> Iterator[Fault]:
    if rules.day is not None and rules.day not in WEEKDAYS:
        yield Fault(f"The rule day must be one of {_DAYS}, not {rules.day!r}.", "rules", column="day")


def faults(instance: Instance) -> Iterator[Fault]:
    trips, day = instance.trips, instance.rules.day
    for index, trip in enumerate(trips if instance.week else ()):
        if not str(trip.name).endswith(tuple(f"@{day}" for day in WEEKDAYS)):
            yield Fault(f"Trip {trip.name} is in a dated week, so its name must end as in @Mo.", "trips", index, "trip")
    if not any(trip.days for trip in trips):
        return
    for index, trip in enumerate(trips):
        if not set(trip.days) <= set(WEEKDAYS):
            yield Fault(
                f"Trip {trip.name}: days must each be one of {_DAYS}, not {trip.days!r}.", "trips", index, "days"
            )
    if day in WEEKDAYS and not any(day in trip.days or not trip.days for trip in trips):
        yield Fault(f"No trip runs on {day}, which the rule day asks for.", "trips", column="days")
    rows = {str(trip.name): trip.days or WEEKDAYS for trip in trips}
    dated = Counter(dated_name(name, day) for name, days in rows.items() for day in set(days))
    if not day and len(dated) > MAX_TRIPS:
        yield Fault(f"The week has {len(dated):,} trips; the limit is {MAX_TRIPS:,}.", "trips")
    yield from (Fault(f"Two trips would both be named {name}.", "trips") for name, n in dated.items() if n > 1)
