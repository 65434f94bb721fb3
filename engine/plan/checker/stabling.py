"""`stabling_length`: the most length that may stand at a place."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from engine.plan.checker.subject import Breach, Subject
from engine.plan.standing import Stand, lengths_of, stands_of


def breaches(subject: Subject) -> Iterator[Breach]:
    # One period of a cyclic plan does not tell when its units arrived the night before.
    if is_limited(subject) and subject.repeats == subject.instance.rules.cyclic:
        yield from overfull(subject, stands_of(subject))


def is_limited(subject: Subject) -> bool:
    return any(station.stabling_length is not None for station in subject.instance.stations)


def overfull(subject: Subject, stands: Sequence[Stand]) -> Iterator[Breach]:
    """One breach for each time that a place is over its limit, at the worst moment."""
    limited = [stand for stand in stands if subject.instance.at(stand.place).stabling_length is not None]
    for found in lengths_of(subject, limited):
        room = (found.limit or 0) + 1e-6
        for over, levels in groupby(found.levels, key=lambda level: level.length > room):
            if over:
                time, length, units = max(levels, key=lambda level: level.length)
                waits = [s.wait for s in limited if s.place == found.place and s.start <= time < s.end]
                message = (
                    f"At {subject.instance.clock(time)}, {units} unit{'s' * (units != 1)} with a length of {length:g} "
                    f"stand{'s' * (units == 1)} at {found.place}, over its stabling_length of {found.limit:g}."
                )
                yield subject.breach("stabling_length", subject.trips_around(waits), (w.duty for w in waits), message)
