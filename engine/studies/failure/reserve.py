"""The spare units that a failure during the day may call on."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from engine.errors import InputError
from engine.plan.plan import Duty, Plan
from engine.problem.instance import Instance
from engine.problem.rules.depots import known_places
from engine.studies.cases.fleets import checked_fleet
from engine.studies.failure.courses import Course


def with_spares(instance: Instance, plan: Plan, spares: Mapping[str, int]) -> tuple[Plan, dict[str, str | None]]:
    """The plan with an idle duty for each spare, and each one's station, if that is given as in `TYPE@STATION`."""
    duties, stations = list(plan.duties), {}
    numbers: Counter[str] = Counter()
    for key, count in spares.items():
        name, station = _type_and_station(instance, key)
        for _ in range(checked_fleet(instance, {name: count})[name]):
            numbers[name] += 1
            while (unit := f"spare-{name}-{numbers[name]}") in plan.unit_names:
                numbers[name] += 1
            stations[unit] = station
            duties.append(Duty(name, (), next_duty=len(duties) if instance.rules.cyclic else None, unit=unit))
    plan = replace(plan, duties=tuple(duties))
    checked_fleet(instance, plan.fleet(instance))
    return plan, stations


def where_needed(instance: Instance, failed: Course) -> str | None:
    """The station of the first train that will miss the failed unit, and that another unit may join."""
    for trip in (movement.trip for movement in (*failed.ahead, failed.tomorrow) if movement and movement.trip):
        earlier = [instance.trip_by_name[name] for name in instance.previous_trips(trip)]
        if not earlier or any(other.recouple for other in earlier):
            return trip.origin
    return None


def _type_and_station(instance: Instance, key: str) -> tuple[str, str | None]:
    # Either name may hold an @ of its own.
    splits = [(key[:at].strip(), key[at + 1 :].strip()) for at, mark in enumerate(key) if mark == "@"]
    if key in instance.type_by_name or not splits:
        return key, None
    name, station = next((pair for pair in splits if pair[0] in instance.type_by_name), splits[0])
    if instance.place(station) not in known_places(instance):
        raise InputError(f"A spare cannot stand at '{station}': no trip starts or ends there, and it is no depot.")
    return name, station
