"""Seven days of journeys as one table, with a row for each train that runs alike on several days."""

from collections import Counter
from collections.abc import Hashable, Mapping
from datetime import date

from engine.gtfs.journeys import Journey, in_order
from engine.problem.times import WEEKDAYS


def fold_week(days: Mapping[date, list[Journey]]) -> dict[Journey, Journey]:
    """The row of each journey: the first that is like it, which gets the `days` and the listings of all."""
    rows: dict[Hashable, Journey] = {}
    row_of: dict[Journey, Journey] = {}
    for day, journeys in days.items():
        seen: Counter[Hashable] = Counter()
        for journey in journeys:
            # A link holds whenever both rows run, so trips that run on differently need rows of their own.
            key = _train(journey), frozenset(map(_train, journey.onward))
            seen[key] += 1
            row = row_of[journey] = rows.setdefault((key, seen[key]), journey)
            row.days = (*row.days, WEEKDAYS[day.weekday()])
            if row is not journey:
                row.copies.extend(listing for listing in journey.listings if listing not in row.listings)
    onward: dict[Journey, dict[Journey, None]] = {row: {} for row in rows.values()}
    for journey, row in row_of.items():
        onward[row] |= dict.fromkeys(row_of[after] for after in journey.onward)
    names: set[str] = set()
    for row in rows.values():
        row.onward = in_order(list(onward[row]))
        while row.name in names:
            row.name = f"{row.name} ({row.days[0]})"
        names.add(row.name)
    return row_of


def _train(journey: Journey) -> Hashable:
    ends = journey.origin, journey.destination, journey.departure, journey.arrival
    return *ends, journey.listing.route.id, journey.number, len(journey.stops)
