"""Between trips that list their days, and a trip for each day on one clock."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from engine.problem.records import Trip
from engine.problem.times import DAY, WEEKDAYS


def listed_trips(cell: str | None, names: Collection[str]) -> tuple[str, ...]:
    """The trips that a `next_trip` names."""
    if cell is None:
        return ()
    if cell in names or "|" not in cell:
        return (cell,)
    return tuple(dict.fromkeys(part.strip() for part in cell.split("|") if part.strip()))


def dated_name(name: str, day: str) -> str:
    return name if name.endswith(f"@{day}") else f"{name}@{day}"


def date_trips(trips: Sequence[Trip], *, cyclic: bool) -> tuple[Trip, ...]:
    """A `next_trip` holds on the days on which both trips run: that day's if it leaves in time, else the next."""
    by_name = {trip.name: trip for trip in trips}
    dated = []
    for number, day in enumerate(WEEKDAYS):
        for trip in (trip for trip in trips if _runs_on(trip, day)):
            onward = []
            for following in filter(None, map(by_name.get, listed_trips(trip.next_trip, by_name))):
                later = number + max(0, -((following.departure - trip.arrival) // DAY))
                if (cyclic or later < 7) and _runs_on(following, WEEKDAYS[later % 7]):
                    onward.append(dated_name(following.name, WEEKDAYS[later % 7]))
            dated.append(_moved(trip, number, dated_name(trip.name, day), (), onward))
    return tuple(dated)


def trips_on(trips: Sequence[Trip], day: str, *, cyclic: bool) -> tuple[Trip, ...]:
    """One day of the week, under the trips' own names."""
    names = {trip.name for trip in trips}
    running = {trip.name: trip for trip in trips if _runs_on(trip, day)}
    chosen = []
    for trip in running.values():
        following = filter(None, map(running.get, listed_trips(trip.next_trip, names)))
        onward = [other.name for other in following if cyclic or other.departure >= trip.arrival]
        chosen.append(_moved(trip, 0, trip.name, (day,), onward))
    return tuple(chosen)


def fold_trips(dated: Sequence[Trip]) -> tuple[Trip, ...]:
    """The inverse of `date_trips`. A trip that differs between its days keeps a row, and its dated name, for each."""
    names = {trip.name for trip in dated}
    runs: dict[str, list[Trip]] = defaultdict(list)
    for trip in dated:
        name, _, day = trip.name.rpartition("@")
        runs[name].append(_moved(trip, -WEEKDAYS.index(day), trip.name, (day,), listed_trips(trip.next_trip, names)))
    alike = {name for name, days in runs.items() if len({_moved(trip, 0, name, (), ()) for trip in days}) == 1}

    def row_of(name: str) -> str:
        return plain if (plain := name.rpartition("@")[0]) in alike else name

    folded = []
    for name, days in runs.items():
        for group in [days] if name in alike else [[trip] for trip in days]:
            onward = dict.fromkeys(row_of(other) for trip in group for other in listed_trips(trip.next_trip, names))
            folded.append(_moved(group[0], 0, row_of(group[0].name), tuple(t.days[0] for t in group), onward))
    return tuple(folded)


def _runs_on(trip: Trip, day: str) -> bool:
    return day in trip.days or not trip.days


def _moved(trip: Trip, by_days: int, name: str, days: tuple[str, ...], onward: Collection[str]) -> Trip:
    shift, next_trip = by_days * DAY, "|".join(onward) or None
    return replace(
        trip, name=name, departure=trip.departure + shift, arrival=trip.arrival + shift, days=days, next_trip=next_trip
    )
