"""Checks a replanned day against the plan it replaces: the past stands, and tomorrow can begin."""

from collections import Counter, defaultdict

from engine.plan.plan import Duty, Plan
from engine.problem.instance import Instance
from engine.problem.times import DAY


def check_incident(instance: Instance, base: Plan, plan: Plan, unit: str, time: int) -> list[str]:
    """Both plans must have passed `check_plan`."""
    if plan.unit_names != base.unit_names or unit not in base.unit_names:
        return ["The replan does not have the units of the base plan."]
    clock = _Clock(instance)
    mornings = _mornings(instance, base, clock)
    faults = []
    for index, (name, old, new) in enumerate(zip(base.unit_names, base.duties, plan.duties, strict=True)):
        past = clock.begun(new, time)
        if past != clock.begun(old, time):
            faults.append(f"Unit {name}: what it had begun by then has changed.")
        if name == unit and len(past) < len(new.trips) + len(new.empty_runs):
            faults.append(f"Unit {name} runs on after it has failed.")
        if new.trips:
            place, ready = mornings.get(index, (None, 0))
            if place != instance.place(instance.trip_by_name[new.trips[0]].origin) or clock.spans(new)[0][0] < ready:
                faults.append(f"Unit {name} is not there in time for trip {new.trips[0]}.")
    if instance.rules.cyclic and _unmet_tomorrow(instance, base, plan, unit, clock, mornings) > 1:
        faults.append("More than one of tomorrow's duties has no unit.")
    return faults


class _Clock:
    """Puts a duty's trips on the clock of its day."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._start = min(trip.departure for trip in instance.trips)

    def spans(self, duty: Duty) -> list[tuple[int, int]]:
        """For each trip: when its train first left, and what moves the trip's times onto the day's clock."""
        spans: list[tuple[int, int]] = []
        before = None
        for trip in map(self._instance.trip_by_name.__getitem__, duty.trips):
            through = before is not None and before.next_trip == trip.name
            earliest = before.arrival + spans[-1][1] if before and through else self._start
            shift = -((trip.departure - earliest) // DAY) * DAY if self._instance.rules.cyclic else 0
            spans.append((spans[-1][0] if through else trip.departure + shift, shift))
            before = trip
        return spans

    def begun(self, duty: Duty, time: int) -> list[object]:
        spans = dict(zip(duty.trips, self.spans(duty), strict=True))
        trips: list[object] = [trip for trip, (left, _) in spans.items() if left < time]
        return trips + [leg for leg in duty.empty_runs if leg.departure + spans[leg.after or ""][1] < time]

    def end(self, duty: Duty) -> tuple[str, int]:
        last = self._instance.trip_by_name[duty.trips[-1]]
        end = next((leg for leg in duty.empty_runs if leg.after == last.name), last)
        ready = end.arrival + self.spans(duty)[-1][1] + self._instance.turn_seconds(end.destination)
        return self._instance.place(end.destination), ready


def _mornings(instance: Instance, base: Plan, clock: _Clock) -> dict[int, tuple[str, int]]:
    """Where and from when each unit that has work is ready as the day begins."""
    mornings: dict[int, tuple[str, int]] = {}
    for index, duty in enumerate(base.duties):
        if not duty.trips:
            continue
        mornings.setdefault(index, (instance.place(instance.trip_by_name[duty.trips[0]].origin), 0))
        place, ready = clock.end(duty)
        later = duty.next_duty
        while later is not None:
            ready -= DAY
            mornings[later] = (place, ready)
            later = None if base.duties[later].trips else base.duties[later].next_duty
    return mornings


def _unmet_tomorrow(
    instance: Instance, base: Plan, plan: Plan, unit: str, clock: _Clock, mornings: dict[int, tuple[str, int]]
) -> int:
    events: dict[tuple[str, str], list[tuple[int, int]]] = defaultdict(list)
    for index, (place, ready) in mornings.items():
        duty, later, days = plan.duties[index], index, 1
        while not base.duties[later].trips:
            later, days = base.duties[later].next_duty or 0, days + 1
        events[place, duty.unit_type].append((clock.spans(base.duties[later])[0][0] + days * DAY, 1))
        if base.unit_names[index] != unit:
            end, free = clock.end(duty) if duty.trips else (place, ready)
            events[end, duty.unit_type].append((free, -1))
    unmet: Counter[tuple[str, str]] = Counter()
    for key, changes in events.items():
        level = 0
        for _, change in sorted(changes):
            level += change
            unmet[key] = max(unmet[key], level)
    return unmet.total()
