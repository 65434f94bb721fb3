"""What each trip costs the fleet at the margin, by the station prices that certify a run's bound."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from engine.problem.instance import Instance
from engine.problem.records import Trip
from engine.problem.times import DAY


@dataclass(frozen=True)
class TripMargin:
    trip: str
    cost: float


@dataclass(frozen=True)
class MarginGroup:
    name: str
    trips: int
    cost: float
    """Of its trips together."""


@dataclass(frozen=True)
class Margins:
    """Shares of the certified bound, for a year. They hold for small changes, and equally good prices may differ."""

    trips: tuple[TripMargin, ...]
    """Dearest first, like `by_line`."""
    by_line: tuple[MarginGroup, ...]
    """A trip with no line counts under its two stations."""
    by_hour: tuple[MarginGroup, ...]
    """By the hour of departure, in order. A week's days count together."""


def margins_of(instance: Instance, costs: Mapping[str, float]) -> Margins:
    def grouped(name_of: Callable[[Trip], str]) -> list[MarginGroup]:
        groups: dict[str, list[float]] = defaultdict(list)
        for trip in instance.trips:
            groups[name_of(trip)].append(costs.get(trip.name, 0))
        return [MarginGroup(name, len(group), round(sum(group), 2)) for name, group in sorted(groups.items())]

    def hour(trip: Trip) -> str:
        return f"{(trip.departure % DAY if instance.week else trip.departure) // 3600:02}:00"

    trips = [TripMargin(trip.name, round(costs.get(trip.name, 0), 2)) for trip in instance.trips]
    lines = grouped(lambda trip: trip.line_name or trip.line or " - ".join(sorted({trip.origin, trip.destination})))
    return Margins(
        tuple(sorted(trips, key=lambda margin: -margin.cost)),
        tuple(sorted(lines, key=lambda group: -group.cost)),
        tuple(sorted(grouped(hour), key=lambda group: int(group.name[:-3]))),
    )
