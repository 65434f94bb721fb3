"""Checks a replan against the plan it replaces: the past stands, and the next period can begin."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import NamedTuple

from engine.plan.checker import names, stabling
from engine.plan.checker.checking import RULES
from engine.plan.checker.subject import Subject
from engine.plan.movements import Movement, Wait
from engine.plan.plan import Plan
from engine.plan.standing import Stand
from engine.problem.instance import Instance
from engine.problem.rules.in_use import COUPLING_RULES, rules_in_use


class _Morning(NamedTuple):
    """Where a unit begins, from when it stands there, and when it can leave on a trip."""

    place: str
    arrival: float
    ready: float


def check_replan(
    instance: Instance,
    base: Plan,
    plan: Plan,
    unit: str,
    time: int,
    *,
    shortage: int,
    spares: Mapping[str, str] | None = None,
) -> list[str]:
    """Every fault of `plan`, made when `unit` of the valid plan `base` fails at `time`.

    `spares` gives the station of idle units that may leave from then on. Service intervals are left out.
    """
    instance, spares = instance.dated, spares or {}
    if plan.unit_names != base.unit_names or not {unit, *spares} <= set(base.unit_names):
        return ["The replan does not have the units of the base plan."]
    if unknown := [*names.unknown(instance, base), *names.unknown(instance, plan)]:
        return [breach.message for breach in unknown]
    old = Subject(instance, base)
    new = Subject(instance, plan, shortage=shortage, one_day=True, failed=base.unit_names.index(unit))
    mornings = _mornings(old)
    for index, name in enumerate(base.unit_names):
        if name in spares and index not in mornings:
            mornings[index] = _Morning(instance.place(spares[name]), time, time)
    breaches = [breach for rule in RULES if rule is not stabling for breach in rule.breaches(new)]
    if stabling.is_limited(new):
        breaches += stabling.overfull(new, list(_stands(old, new, mornings, time)))
    faults = [*(breach.message for breach in breaches), *_unit_faults(old, new, mornings, time)]
    if old.repeats and (unmet := _unmet_tomorrow(old, new, mornings)) > (most := _units_lost(old, new)):
        faults.append(f"{unmet} of the next period's duties have no unit, and the failure accounts for only {most}.")
    return faults


def _unit_faults(old: Subject, new: Subject, mornings: dict[int, _Morning], time: int) -> Iterator[str]:
    for index, (name, runs) in enumerate(zip(new.plan.unit_names, new.of_duty, strict=True)):
        past = _begun(new, runs, time)
        if past != _begun(old, old.of_duty[index], time):
            yield f"Unit {name}: what it had begun by then has changed."
        if new.plan.duties[index].unit_type != old.plan.duties[index].unit_type:
            yield f"Unit {name} has changed its type."
        if index == new.failed and len(past) < len(runs):
            yield f"Unit {name} runs on after it has failed."
        if runs:
            place, arrival, ready = mornings.get(index, _Morning("", 0, 0))
            if place != new.instance.place(runs[0].origin) or runs[0].departure < (ready if runs[0].trip else arrival):
                yield f"Unit {name} is not there in time for {runs[0].title}."


def _begun(subject: Subject, runs: list[Movement], time: int) -> list[tuple[str, int]]:
    """A through train that has left runs to its end."""
    begun, onward = [], None
    for run in runs:
        if run.departure < time or run.train == onward:
            begun.append((run.title, run.departure))
            onward = subject.instance.through(run.trip) if run.trip else None
    return begun


def _free(subject: Subject, run: Movement) -> _Morning:
    turn = 0 if run.trip and run.trip.next_trip else subject.instance.turn_seconds(run.destination)
    return _Morning(subject.instance.place(run.destination), run.arrival, run.arrival + turn)


def _mornings(old: Subject) -> dict[int, _Morning]:
    """Of each unit that has work in its rotation."""
    mornings = {}
    for wait in old.waits:
        if wait.after and not wait.before:
            mornings[wait.duty] = _Morning(old.instance.place(wait.after.origin), -math.inf, -math.inf)
        elif wait.before:
            (place, arrival, ready), later = _free(old, wait.before), wait.duty
            for shift in range(old.period, wait.shift + 1, old.period):
                later = old.plan.duties[later].next_duty or 0
                mornings[later] = _Morning(place, arrival - shift, ready - shift)
    return mornings


def _stands(old: Subject, new: Subject, mornings: dict[int, _Morning], time: int) -> Iterator[Stand]:
    """From the failure to the end of the period. The failed unit takes no siding."""
    last = old.span[1] if old.repeats else new.span[1]
    idle = [Wait(index, None, None, index) for index in mornings if not new.of_duty[index]]
    for wait in (wait for wait in (*new.waits, *idle) if wait.duty != new.failed and wait.duty in mornings):
        station, start, end = new.stand(wait)
        if not wait.before:
            station, start = mornings[wait.duty].place, int(max(start, mornings[wait.duty].arrival))
        start, end = max(start, time), min(end, last)
        if start < end:
            yield Stand(new.instance.place(station), start, end, wait)


def _unmet_tomorrow(old: Subject, new: Subject, mornings: dict[int, _Morning]) -> int:
    events: dict[tuple[str, str], list[tuple[float, int]]] = defaultdict(list)
    for wait in (wait for wait in old.waits if wait.shift and wait.after):
        # The duty that this wait ends in, and each idle one on the way, needs a unit tomorrow.
        station, _, departure = old.stand(wait)
        key = old.instance.place(station), old.plan.duties[wait.duty].unit_type
        events[key] += [(departure - shift, 1) for shift in range(0, wait.shift, old.period)]
    for index, morning in mornings.items():
        if index != new.failed:
            place, _, ready = _free(new, new.of_duty[index][-1]) if new.of_duty[index] else morning
            events[place, old.plan.duties[index].unit_type].append((ready, -1))
    return sum(max(accumulate((step for _, step in sorted(steps)), initial=0)) for steps in events.values())


def _units_lost(old: Subject, new: Subject) -> int:
    """Where trains cannot be parted at will, the failed unit may hold up the rest of its train."""
    if COUPLING_RULES.isdisjoint(rules_in_use(old.instance)) or new.failed is None:
        return 1
    trains = [(new.plan, new.plan.duties[new.failed].trips[-1:]), (old.plan, old.plan.duties[new.failed].trips)]
    return max((len(plan.duties_of_trip[trip]) for plan, trips in trains for trip in trips), default=1)
