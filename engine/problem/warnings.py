"""What is valid, but often a slip that makes a fleet larger than it need be."""

import re
import unicodedata
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate, combinations, pairwise

from engine.errors import Problem
from engine.problem.instance import Instance
from engine.problem.records import Trip
from engine.problem.times import DAY, clock

_EXAMPLES = 5
_NEAR_MISS_SECONDS = 60
_SHORTEST_NAME_FOR_TYPOS = 6
_NIGHT_ENDS = 4 * 3600
_LONGEST_EVENING_GAP = 3 * 3600
_FILLER_WORDS = frozenset(["station", "stn", "gare", "bahnhof", "the", "de"])
_ABBREVIATIONS = {
    **dict.fromkeys(["c", "cs", "centraal", "centrale", "ctl"], "central"),
    **dict.fromkeys(["saint", "sint", "sankt", "street"], "st"),
    **dict.fromkeys(["jn", "jct", "jcn"], "junction"),
    "hauptbahnhof": "hbf",
    "road": "rd",
}


def find_warnings(instance: Instance) -> list[Problem]:
    """At most one warning of each kind, with its first few cases."""
    kinds = (_one_way_stations, _similar_names, _conflicting_turns, _last_trains_read_as_first, _missed_turns)
    return [*map(Problem, instance.cautions), *(warning for find in kinds for warning in find(instance))]


def _listing(cases: Sequence[str]) -> str:
    more = f"; and {len(cases) - _EXAMPLES:,} more" if len(cases) > _EXAMPLES else ""
    return "; ".join(cases[:_EXAMPLES]) + more


def _one_way_stations(instance: Instance) -> Iterator[Problem]:
    leaving = Counter(instance.place(trip.origin) for trip in instance.trips)
    arriving = Counter(instance.place(trip.destination) for trip in instance.trips)
    run_from = {instance.place(run.origin) for run in instance.empty_runs}
    run_to = {instance.place(run.destination) for run in instance.empty_runs}
    for trips, relieved, text in (
        (arriving, leaving.keys() | run_from, "Units only arrive, and so are not used again, at"),
        (leaving, arriving.keys() | run_to, "Units only leave, so each trip needs units of its own, at"),
    ):
        cases = [f"{place} ({n} trip{'s' * (n > 1)})" for place, n in trips.most_common() if place not in relieved]
        if cases:
            yield Problem(f"{text}: {_listing(cases)}. Check the names, or add the missing trips or empty runs.")


def _plain_words(name: str) -> list[str]:
    letters = "".join(c for c in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(c))
    words = re.findall(r"[^\W_]+", letters)
    return [_ABBREVIATIONS.get(word, word) for word in words if word not in _FILLER_WORDS] or words


def _similar_names(instance: Instance) -> Iterator[Problem]:
    joined = {(trip.origin, trip.destination) for trip in instance.trips}
    # Two names that a typo separates are the same once a letter is dropped from one or both.
    alike: dict[tuple[str, str], list[str]] = defaultdict(list)
    for name in sorted({name for ends in joined for name in ends}):
        words = _plain_words(name)
        plain = "".join(words)
        # Terminal 1 and Terminal 2, or Depot A and Depot B, differ on purpose.
        marks = "".join(re.findall(r"\d", plain) + [word for word in words[1:] if len(word) == 1])
        forms = {plain}
        if _SHORTEST_NAME_FOR_TYPOS <= len(plain) < 100:
            forms |= {plain[:k] + plain[k + 1 :] for k in range(1, len(plain))}
        for form in forms:
            alike[form, marks].append(name)
    pairs = {
        (one, other)
        for names in alike.values()
        for one, other in combinations(names[:_EXAMPLES], 2)
        if instance.place(one) != instance.place(other) and joined.isdisjoint([(one, other), (other, one)])
    }
    if pairs:
        cases = [f"'{one}' and '{other}'" for one, other in sorted(pairs)]
        yield Problem(
            f"These station names are nearly the same, but units cannot pass between them: "
            f"{_listing(cases)}. If a pair is one place, spell it one way or join it with same_as."
        )


def _conflicting_turns(instance: Instance) -> Iterator[Problem]:
    stated: dict[str, dict[str, float]] = defaultdict(dict)
    for station in instance.stations:
        if station.turn_minutes is not None:
            stated[instance.place(station.name)][station.name] = station.turn_minutes
    cases = [
        " and ".join(f"'{name}' {minutes:g} min" for name, minutes in turns.items())
        for turns in stated.values()
        if len(set(turns.values())) > 1
    ]
    if cases:
        yield Problem(
            f"Names of one place have different turn times: {_listing(cases)}. A unit gets the time of the name "
            "that it arrives at, whichever it leaves from. If that is not meant, give the place one time."
        )


def _last_trains_read_as_first(instance: Instance) -> Iterator[Problem]:
    """Trips just after midnight that belong with the evening, where that would need fewer trains."""
    late = [] if instance.rules.cyclic else _before_the_night(instance.trips)
    if late and _trains_needed(instance, set(late)) < _trains_needed(instance):
        trips = sorted((instance.trips[index] for index in late), key=lambda trip: trip.departure)
        cases = [f"{trip.name} at {clock(trip.departure)}" for trip in trips]
        first = trips[0].departure
        yield Problem(
            f"Trips just after midnight count as the day's first, so they cannot use the evening's units: "
            f"{_listing(cases)}. If they are the day's last, write {clock(first + DAY)} for {clock(first)}, and so on."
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
    timelines = _timelines(instance, next_day)
    return sum(max(accumulate((change for _, change, _ in timeline), initial=0)) for timeline in timelines)


def _timelines(instance: Instance, next_day: Collection[int] = ()) -> list[list[tuple[int, int, int]]]:
    """For each place in order of time: when, 1 for a departure or -1 for a train that is ready, and which trip."""
    continued = {trip.next_trip for trip in instance.trips}
    period = DAY if instance.rules.cyclic else None
    events: dict[str, list[tuple[int, int, int]]] = defaultdict(list)
    for index, trip in enumerate(instance.trips):
        shift = DAY if index in next_day else 0
        if trip.next_trip is None:
            ready = trip.arrival + shift + instance.turn_seconds(trip.destination)
            events[instance.place(trip.destination)].append((ready % period if period else ready, -1, index))
        if trip.name not in continued:
            leaves = trip.departure + shift
            events[instance.place(trip.origin)].append((leaves % period if period else leaves, 1, index))
    return [sorted(timeline) for timeline in events.values()]


def _missed_turns(instance: Instance) -> Iterator[Problem]:
    """Near misses at the moments when a place is shortest of trains. The others cost nothing."""
    misses = [miss for timeline in _timelines(instance) if (miss := _costly_miss(instance, timeline))]
    if misses:
        cases = [
            f"at {arrived.destination}, {arrived.name} arrives {clock(arrived.arrival)} and "
            f"{leaving.name} leaves {clock(leaving.departure)} "
            f"(turn {instance.turn_seconds(arrived.destination) / 60:g} min)"
            for arrived, leaving in misses
        ]
        yield Problem(
            f"Turns are missed by a minute or less: {_listing(cases)}. "
            "A slightly shorter turn or later departure there may save units."
        )


def _costly_miss(instance: Instance, timeline: Sequence[tuple[int, int, int]]) -> tuple[Trip, Trip] | None:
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
