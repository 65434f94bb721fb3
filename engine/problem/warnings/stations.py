"""Stations that units cannot leave, reach or pass between."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import combinations

from engine.problem.instance import Instance
from engine.problem.warnings.listing import EXAMPLES, listing

_SHORTEST_NAME_FOR_TYPOS = 6
_FILLER_WORDS = frozenset(["station", "stn", "gare", "bahnhof", "the", "de"])
_ABBREVIATIONS = {
    **dict.fromkeys(["c", "cs", "centraal", "centrale", "ctl"], "central"),
    **dict.fromkeys(["saint", "sint", "sankt", "street"], "st"),
    **dict.fromkeys(["jn", "jct", "jcn"], "junction"),
    "hauptbahnhof": "hbf",
    "road": "rd",
}


def one_way_stations(instance: Instance) -> Iterator[str]:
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
            yield (f"{text}: {listing(cases)}. Check the names, or add the missing trips or empty runs.")


def _plain_words(name: str) -> list[str]:
    letters = "".join(c for c in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(c))
    words = re.findall(r"[^\W_]+", letters)
    return [_ABBREVIATIONS.get(word, word) for word in words if word not in _FILLER_WORDS] or words


def similar_names(instance: Instance) -> Iterator[str]:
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
        for one, other in combinations(names[:EXAMPLES], 2)
        if instance.place(one) != instance.place(other) and joined.isdisjoint([(one, other), (other, one)])
    }
    if pairs:
        cases = [f"'{one}' and '{other}'" for one, other in sorted(pairs)]
        yield (
            f"These station names are nearly the same, but units cannot pass between them: "
            f"{listing(cases)}. If a pair is one place, spell it one way or join it with same_as."
        )


def conflicting_turns(instance: Instance) -> Iterator[str]:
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
        yield (
            f"Names of one place have different turn times: {listing(cases)}. A unit gets the time of the name "
            "that it arrives at, whichever it leaves from. If that is not meant, give the place one time."
        )
