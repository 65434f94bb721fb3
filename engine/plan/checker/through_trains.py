"""`next_trip` and `recouple`: units run on, split and join as the timetable orders."""

from collections.abc import Iterator

from engine.plan.checker.subject import Breach, Subject
from engine.plan.movements import Wait
from engine.problem.records import Trip


def breaches(subject: Subject) -> Iterator[Breach]:
    instance, plan = subject.instance, subject.plan
    links = [(trip, name) for trip in instance.trips if trip.next_trip for name in instance.next_trips(trip)]
    if not links:
        return
    cut = {(trip.name, name) for trip, name in links if _runs_on_tomorrow(subject, trip, name)}
    kept = set(cut)
    for wait in subject.waits:
        if subject.runs_on(wait):
            kept.add((str(wait.before and wait.before.train), str(wait.after and wait.after.train)))
        elif subject.drops_out(wait) and wait.before and wait.before.trip:
            kept.update((wait.before.trip.name, name) for name in instance.next_trips(wait.before.trip))
            if instance.through(wait.before.trip):
                yield subject.breach_in(wait, "next_trip", f"it stops within the through train {wait.before.train}.")
        elif cause := _leaves(subject, wait, cut) or _joins(subject, wait, cut):
            yield subject.breach_in(wait, "next_trip", cause)
    for trip, name in links:
        duties = plan.duties_of_trip.get(trip.name) or plan.duties_of_trip.get(name)
        if trip.recouple and duties and (trip.name, name) not in kept:
            message = f"No unit of trip {trip.name} runs on as trip {name}."
            yield subject.breach("recouple", [trip.name, name], duties, message)


def _leaves(subject: Subject, wait: Wait, cut: set[tuple[str, str]]) -> str | None:
    trip = wait.before.trip if wait.before else None
    if not trip or not trip.next_trip or trip.recouple:
        return None
    onward = subject.instance.next_trips(trip)
    if wait.after and wait.after.leg:
        return f"{wait.after.title} interrupts the through train {trip.name}."
    if not wait.after and any((trip.name, name) in cut for name in onward):
        return None
    return f"it must run on from trip {trip.name} as trip {' or '.join(onward)}."


def _joins(subject: Subject, wait: Wait, cut: set[tuple[str, str]]) -> str | None:
    instance, trip = subject.instance, wait.after.trip if wait.after else None
    if not trip or not (earlier := instance.previous_trips(trip)):
        return None
    if any(instance.trip_by_name[name].recouple or (not wait.before and (name, trip.name) in cut) for name in earlier):
        return None
    return f"it joins the through train {trip.name} on the way."


def _runs_on_tomorrow(subject: Subject, trip: Trip, name: str) -> bool:
    """Where only one period of a cyclic timetable is followed, a split or join over its end cannot be seen."""
    instance = subject.instance
    if subject.repeats or not instance.rules.cyclic or instance.through(trip):
        return False
    seconds = trip.arrival - trip.departure + (instance.trip_by_name[name].departure - trip.arrival) % subject.period
    while (earlier := instance.previous_trips(trip)) and instance.through(before := instance.trip_by_name[earlier[0]]):
        seconds += before.arrival - before.departure + (trip.departure - before.arrival) % subject.period
        trip = before
    return subject.in_period(trip.departure) + seconds >= subject.start + subject.period
