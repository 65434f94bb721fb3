"""Empty runs and `depot`: which runs a unit may make between two trips, and when they leave."""

from collections.abc import Iterator

from engine.plan.checker.subject import Breach, Subject
from engine.plan.movements import GRACE_SECONDS, Wait, timing_matters


def breaches(subject: Subject) -> Iterator[Breach]:
    if not any(duty.empty_runs for duty in subject.plan.duties):
        return
    yield from _unlisted(subject)
    strict = not subject.one_day and timing_matters(subject.instance)
    arrivals = {id(wait.before): wait for wait in subject.waits if wait.before and wait.before.leg}
    for wait in subject.waits:
        if wait.after and wait.after.leg:
            onward = arrivals[id(wait.after)]
            if cause := _out_of_order(subject, wait, onward):
                yield subject.breach_in(wait, "depot", cause)
            elif strict and (cause := _not_at_once(subject, wait, onward)):
                yield subject.breach_in(wait, "empty_runs", cause)


def _unlisted(subject: Subject) -> Iterator[Breach]:
    listed = {(run.origin, run.destination, run.minutes, run.km) for run in subject.instance.empty_runs}
    for index, duty in enumerate(subject.plan.duties):
        for leg in duty.empty_runs:
            if not duty.trips or (leg.after is not None and leg.after not in duty.trips):
                cause = f"follows {leg.after}, which is not in the duty" if leg.after else "leads to no trip"
                if not leg.after and subject.one_day:
                    continue
            elif (leg.origin, leg.destination, leg.minutes, leg.km) not in listed:
                cause = f"in {leg.minutes:g} minutes is not listed"
            else:
                continue
            run = f"Unit {subject.plan.unit_names[index]}: the empty run from {leg.origin} to {leg.destination}"
            yield subject.breach("empty_runs", filter(None, [leg.after]), [index], f"{run} {cause}.")


def _out_of_order(subject: Subject, wait: Wait, onward: Wait) -> str | None:
    """A run that does not follow a trip leaves a depot, and is the last."""
    assert wait.after
    if wait.before and wait.before.trip:
        return None
    if not subject.instance.at(wait.after.origin).depot:
        what = "two empty runs follow one trip" if wait.before else "it runs empty before its first trip"
        return f"{what}, but {wait.after.origin} is no depot."
    if onward.after and onward.after.leg:
        return f"{wait.after.title} leaves a depot, so a trip must come next, not another empty run."
    return None


def _not_at_once(subject: Subject, wait: Wait, onward: Wait) -> str | None:
    instance, trip, run = subject.instance, wait.before, wait.after
    if not trip or not trip.trip or not run:
        return None
    from_depot = instance.at(run.origin).depot
    if from_depot and not (onward.after and onward.after.leg):
        return None
    if not from_depot and len(subject.parts.departing[run.train]) > 1:
        return f"{run.title} takes units of several trips, but {run.origin} is no depot."
    due = trip.arrival + instance.coupling_seconds(run.origin) * (len(subject.parts.arriving[trip.train]) > 1)
    if run.departure + wait.shift > due + GRACE_SECONDS:
        when = f"at {instance.clock(due)}, not {instance.clock(run.departure + wait.shift)}"
        return f"{run.title} must leave straight after {trip.title}, {when}."
    return None
