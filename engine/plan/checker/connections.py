"""A unit leaves from where it arrived, and a trip leaves no sooner than `turn_minutes` after that."""

from collections.abc import Iterator
from functools import cache

from engine.plan.checker.subject import Breach, Subject


def breaches(subject: Subject) -> Iterator[Breach]:
    instance, turn_seconds = subject.instance, cache(subject.instance.turn_seconds)
    for wait in subject.waits:
        _, before, after, _, shift = wait
        if not before or not after:
            continue
        station, departure = before.destination, after.departure + shift
        if station != after.origin and instance.place(station) != instance.place(after.origin):
            cause = f"after {before.title} it is at {station}, but {after.title} leaves from {after.origin}."
            yield subject.breach_in(wait, "place", cause)
        elif not after.trip:
            if departure < before.arrival:
                cause = f"{after.title} leaves before {before.title} has brought the unit there."
                yield subject.breach_in(wait, "empty_runs", cause)
        elif departure < before.arrival + turn_seconds(station):
            ready = before.arrival + (0 if subject.runs_on(wait) else turn_seconds(station))
            if departure < ready:
                late = f"too late for {after.title} at {instance.clock(departure)}"
                cause = f"after {before.title} it is ready at {instance.clock(ready)}, {late}."
                yield subject.breach_in(wait, "turn_minutes", cause)
