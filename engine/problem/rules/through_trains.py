"""`next_trip` and `recouple`: trains that run on, split or join as the timetable orders."""

from collections.abc import Collection, Iterator
from graphlib import CycleError, TopologicalSorter

from engine.problem.faults import Fault
from engine.problem.instance import Instance
from engine.problem.records import Trip
from engine.problem.times import DAY, clock

LONGEST_OVERNIGHT_WAIT = DAY // 2
_NAMED_IN_A_LOOP = 8
_MOST_LOOPS = 20


def splits_or_joins(instance: Instance) -> bool:
    following = [name for trip in instance.trips for name in instance.next_trips(trip)]
    return len(set(following)) < len(following) or len(following) > sum(bool(t.next_trip) for t in instance.trips)


def link_complaint(instance: Instance, trip: Trip, following: Trip) -> str | None:
    """Why the train of `trip` cannot run on as `following`, if it cannot."""
    if instance.place(trip.destination) != instance.place(following.origin):
        elsewhere = f"its next_trip {following.name} leaves from {following.origin}"
        return f"arrives at {trip.destination}, but {elsewhere}"
    wait, has_tomorrow = following.departure - trip.arrival, instance.rules.cyclic or bool(trip.days or following.days)
    if wait >= 0 or (has_tomorrow and wait % instance.period < LONGEST_OVERNIGHT_WAIT):
        return None
    advice = (
        "To run on as the next day's trip it would wait 12 hours or more"
        if has_tomorrow
        else "A train runs on into the next day only when the rule cyclic is true"
    )
    return (
        f"arrives at {clock(trip.arrival)}, after its next_trip {following.name} leaves at "
        f"{clock(following.departure)}. {advice}"
    )


def sound_chains(instance: Instance, unsound: Collection[int]) -> tuple[list[list[int]], list[Fault]]:
    """Each through train and each trip that stands alone, by position, and the faults of the links that do not hold."""
    trips = instance.trips
    position = {trip.name: index for index, trip in enumerate(trips)}
    links: list[tuple[int, int]] = []
    causes: list[tuple[int, str]] = []
    for index, trip in enumerate(trips):
        for name in instance.next_trips(trip):
            if name in position:
                links.append((index, position[name]))
            else:
                causes.append((index, f"has the unknown next_trip '{name}'"))
    broken = set(unsound)
    for loop in _loops(links):
        names = [trips[index].name for index in loop]
        path = " → ".join([*names[:_NAMED_IN_A_LOOP], *["…"] * (len(names) > _NAMED_IN_A_LOOP), names[0]])
        causes.append((loop[0], f"is in a loop of next_trip: {path}"))
        broken.update(loop)
    unchanged: dict[int, int] = {}
    for index, target in links:
        if index in broken or target in broken:
            continue
        if complaint := link_complaint(instance, trips[index], trips[target]):
            causes.append((index, complaint))
        elif instance.through(trips[index]):
            unchanged[index] = target
    found = [Fault(f"Trip {trips[i].name} {cause}.", "trips", i, "next_trip") for i, cause in causes]
    # A trip of one day may be the one on which its next_trip does not run.
    if not instance.week and not instance.rules.day:
        found += [
            Fault(f"Trip {trip.name} has recouple, but no next_trip to run on as.", "trips", index, "recouple")
            for index, trip in enumerate(trips)
            if trip.recouple and not trip.next_trip
        ]
    return list(_chains(len(trips), unchanged, unsound)), found


def _loops(links: list[tuple[int, int]]) -> Iterator[list[int]]:
    for _ in range(_MOST_LOOPS):
        order: TopologicalSorter[int] = TopologicalSorter()
        for index, target in links:
            order.add(target, index)
        try:
            order.prepare()
            return
        except CycleError as error:
            loop = error.args[1][:-1]
        first, inside = loop.index(min(loop)), set(loop)
        yield loop[first:] + loop[:first]
        links = [link for link in links if link[0] not in inside]


def _chains(count: int, links: dict[int, int], unsound: Collection[int]) -> Iterator[list[int]]:
    continued = set(links.values())
    for index in range(count):
        if index not in continued and index not in unsound:
            chain = [index]
            while chain[-1] in links:
                chain.append(links[chain[-1]])
            yield chain
