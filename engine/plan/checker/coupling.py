"""`coupling` and `coupling_minutes`: where trains may be joined and parted, and the time that it takes."""

from collections.abc import Iterator

from engine.plan.checker.subject import Breach, Subject
from engine.plan.movements import Wait


def breaches(subject: Subject) -> Iterator[Breach]:
    instance = subject.instance
    stated = [(instance.rules.coupling, instance.rules.coupling_minutes)]
    stated += [(station.coupling is not False, station.coupling_minutes or 0) for station in instance.stations]
    if all(allowed and not minutes for allowed, minutes in stated):
        return
    changed: dict[int, Wait] = {}
    for joined, trains in ((False, subject.parts.arriving), (True, subject.parts.departing)):
        for parts in (parts for parts in trains.values() if len(parts) > 1):
            waits = [wait for part in parts.values() for wait in part]
            unordered = [wait for wait in waits if not subject.runs_on(wait) and not subject.drops_out(wait)]
            changed.update((id(wait), wait) for wait in unordered)
            train = waits[0].after if joined else waits[0].before
            assert train
            station, time = (train.origin, train.departure) if joined else (train.destination, train.arrival)
            if unordered and not instance.at(station).coupling:
                what = f"{train.title} is {'joined from' if joined else 'split into'} {len(parts)} parts"
                message = f"No coupling is allowed at {station}, but at {instance.clock(time)} {what} there."
                duties = [wait.later_duty if joined else wait.duty for wait in waits]
                yield subject.breach("coupling", subject.trips_around(waits), duties, message)
    for wait in changed.values():
        if cause := _too_quick(subject, wait):
            yield subject.breach_in(wait, "coupling_minutes", cause)


def _too_quick(subject: Subject, wait: Wait) -> str | None:
    instance, before, after = subject.instance, wait.before, wait.after
    if not before or not after or wait.seconds is None:
        return None
    turn = instance.turn_seconds(before.destination) if after.trip else 0
    needed = turn + instance.coupling_seconds(before.destination)
    if not turn <= wait.seconds < needed:
        return None
    return (
        f"it has {wait.seconds / 60:g} minutes at {before.destination} between {before.title} and {after.title}, "
        f"but needs {needed / 60:g} with the coupling or uncoupling."
    )
