"""Times that cost trains: a night cut at midnight, a turn that is just missed, a ring with no layover."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate, pairwise

from engine.problem.instance import Instance
from engine.problem.records import Trip
from engine.problem.times import DAY, clock
from engine.problem.warnings.listing import listing

_NEAR_MISS_SECONDS = 60
_NIGHT_ENDS = 4 * 3600
_LONGEST_EVENING_GAP = 3 * 3600
Timeline = list[tuple[int, int, int]]
"""In order of time: when, 1 for a departure or -1 for a train that is ready, and which trip."""


def last_trains_read_as_first(instance: Instance) -> Iterator[str]:
    """Trips just after midnight that belong with the evening, where that would need fewer trains."""
    # In a week, the evening before is there to be used.
    late = [] if instance.rules.cyclic or instance.week else _before_the_night(instance.trips)
    if late and _trains_needed(instance, set(late)) < _trains_needed(instance):
        trips = sorted((instance.trips[index] for index in late), key=lambda trip: trip.departure)
        cases = [f"{trip.name} at {clock(trip.departure)}" for trip in trips]
        first = trips[0].departure
        yield (
            f"Trips just after midnight count as the day's first, so they cannot use the evening's units: "
            f"{listing(cases)}. If they are the day's last, write {clock(first + DAY)} for {clock(first)}, and so on."
        )


def _before_the_night(trips: Sequence[Trip]) -> list[int]:
    """The trips that leave before the night's longest pause, if they follow the evening's more closely than that."""
    times = sorted({trip.departure for trip in trips})
    pauses = [(later - time, time) for time, later in pairwise(times) if time < _NIGHT_ENDS]
    if not pauses:
        return []
    pause, start = max(pauses)
    since_evening = times[0] + DAY - times[-1]
    # Where departures overlap by the clock, the timetable is longer than a day and its times are meant.
    if not 0 <= since_evening < min(pause, _LONGEST_EVENING_GAP):
        return []
    return [index for index, trip in enumerate(trips) if trip.departure <= start]


def _trains_needed(instance: Instance, next_day: Collection[int] = ()) -> int:
    return sum(map(_most_needed, _timelines(instance, next_day).values()))


def _most_needed(timeline: Timeline) -> int:
    return max(accumulate((change for _, change, _ in timeline), initial=0))


def _timelines(
    instance: Instance, next_day: Collection[int] = (), no_turn: Collection[int] = ()
) -> dict[str, Timeline]:
    """By place. The trips in `next_day` run a day later, and those in `no_turn` are ready on arrival."""
    period = instance.period if instance.rules.cyclic else None
    events: dict[str, Timeline] = defaultdict(list)
    for index, trip in enumerate(instance.trips):
        shift = DAY if index in next_day else 0
        if trip.next_trip is None:
            ready = trip.arrival + shift + (0 if index in no_turn else instance.turn_seconds(trip.destination))
            events[instance.place(trip.destination)].append((ready % period if period else ready, -1, index))
        if not instance.previous_trips(trip):
            leaves = trip.departure + shift
            events[instance.place(trip.origin)].append((leaves % period if period else leaves, 1, index))
    return {place: sorted(timeline) for place, timeline in events.items()}


def missed_turns(instance: Instance) -> Iterator[str]:
    """Near misses at the moments when a place is shortest of trains. The others cost nothing."""
    misses = [miss for timeline in _timelines(instance).values() if (miss := _costly_miss(instance, timeline))]
    if misses:
        cases = [
            f"at {arrived.destination}, {arrived.name} arrives {instance.clock(arrived.arrival)} and "
            f"{leaving.name} leaves {instance.clock(leaving.departure)} "
            f"(turn {instance.turn_seconds(arrived.destination) / 60:g} min)"
            for arrived, leaving in misses
        ]
        yield (
            f"Turns are missed by a minute or less: {listing(cases)}. "
            "A slightly shorter turn or later departure there may save units."
        )


def _costly_miss(instance: Instance, timeline: Timeline) -> tuple[Trip, Trip] | None:
    """An arrival and a departure, where a minute's grace would lower the trains that the place must hold."""
    readies = [(time, index) for time, change, index in timeline if change < 0]
    needed = with_grace = departures = 0
    miss = None
    for time, change, index in timeline:
        if change < 0:
            continue
        departures += 1
        ready = bisect_left(readies, (time + 1, 0))
        nearly_ready = bisect_left(readies, (time + _NEAR_MISS_SECONDS + 1, 0))
        with_grace = max(with_grace, departures - nearly_ready)
        if departures - ready > needed:
            needed = departures - ready
            miss = (readies[ready][1], index) if nearly_ready > ready else None
    if miss is None or with_grace == needed or miss[0] == miss[1]:
        return None
    return instance.trips[miss[0]], instance.trips[miss[1]]


def rings_without_layover(instance: Instance) -> Iterator[str]:
    """Trips that end where they began, and whose train would go straight on but for the turn time."""
    ends = ((instance.place(trip.origin), instance.place(trip.destination)) for trip in instance.trips)
    rings = {index for index, (start, end) in enumerate(ends) if start == end}
    if not rings:
        return
    cases = []
    without_turns = _timelines(instance, no_turn=rings)
    for place, timeline in _timelines(instance).items():
        if (added := _most_needed(timeline) - _most_needed(without_turns[place])) > 0:
            cases.append(f"{place} ({added} more train{'s' * (added > 1)})")
    if cases:
        yield (
            f"A ring line leaves again sooner than the turn time allows, which adds trains at: {listing(cases)}. "
            "If its trains run straight on, link them with next_trip, or give that station a turn time of 0."
        )
