"""What an import took, left out and assumed."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from engine.gtfs.feed import Route
from engine.problem.instance import Instance

_EXAMPLES = 8


@dataclass(frozen=True)
class ImportReport:
    date: date
    routes: Mapping[Route, int]
    """The routes imported, with their number of trips."""
    left_out_routes: Mapping[Route, int]
    """The other routes that run on the date."""
    trips_without_stops: tuple[str, ...]
    trips_at_excluded_stops: tuple[str, ...]
    trips_without_load: tuple[str, ...]
    loads_without_trip: tuple[str, ...]
    through_links: int
    broken_blocks: tuple[str, ...]
    """Trips whose block goes on from another station or before they arrive, and so got no `next_trip`."""
    notes: tuple[str, ...]

    def lines(self) -> list[str]:
        """The report in sentences."""
        trips, routes = _count(sum(self.routes.values()), "trip"), _count(len(self.routes), "route")
        lines = [f"{trips} on {routes} on {self.date:%A} {self.date}."]
        modes: Counter[str] = Counter()
        for route, count in self.left_out_routes.items():
            modes[route.mode] += count
        if modes:
            kinds = ", ".join(_count(count, f"{mode} trip") for mode, count in modes.most_common())
            names = _examples([route.short_name or route.name for route in self.left_out_routes])
            lines.append(f"Left out {kinds} on {_count(len(self.left_out_routes), 'route')}: {names}.")
        if self.through_links:
            lines.append(f"Filled next_trip from block_id for {_count(self.through_links, 'trip')}.")
        for cases, noun, text in (
            (self.trips_without_stops, "trip", "Left out {} with fewer than two stop times"),
            (self.trips_at_excluded_stops, "trip", "Left out {} at excluded stops"),
            (self.trips_without_load, "trip", "{} with no load, given a demand of 0"),
            (self.loads_without_trip, "load", "{} with no trip"),
            (self.broken_blocks, "trip", "No next_trip for {} whose block goes on elsewhere or too early"),
        ):
            if cases:
                lines.append(f"{text.format(_count(len(cases), noun))}: {_examples(cases)}.")
        return [*lines, *self.notes]


@dataclass(frozen=True)
class ImportPreview:
    instance: Instance
    report: ImportReport


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _examples(names: Sequence[str]) -> str:
    more = f" and {len(names) - _EXAMPLES:,} more" if len(names) > _EXAMPLES else ""
    return ", ".join(names[:_EXAMPLES]) + more
