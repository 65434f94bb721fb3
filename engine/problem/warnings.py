"""What is valid, but often a slip that makes a fleet larger than it need be."""

import re
import unicodedata
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

from engine.errors import Problem
from engine.problem.instance import DAY, Instance, Trip, clock

_EXAMPLES = 5
_NEAR_MISS_SECONDS = 60
_SHORTEST_NAME_FOR_TYPOS = 6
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
    return [*_one_way_stations(instance), *_similar_names(instance), *_missed_turns(instance)]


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


def _missed_turns(instance: Instance) -> Iterator[Problem]:
    """Near misses at the moments when a place is shortest of trains. The others cost nothing."""
    continued = {trip.next_trip for trip in instance.trips}
    period = DAY if instance.rules.cyclic else None
    events: dict[str, list[tuple[int, int, int]]] = defaultdict(list)
    for index, trip in enumerate(instance.trips):
        if trip.next_trip is None:
            ready = trip.arrival + instance.turn_seconds(trip.destination)
            events[instance.place(trip.destination)].append((ready % period if period else ready, -1, index))
        if trip.name not in continued:
            leaves = trip.departure % period if period else trip.departure
            events[instance.place(trip.origin)].append((leaves, 1, index))
    misses = [miss for timeline in events.values() if (miss := _costly_miss(instance, sorted(timeline)))]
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
