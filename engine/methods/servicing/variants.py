"""Plans with other compositions, for when the given ones make service dear or impossible."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product

from engine.methods.servicing.routes import Routes
from engine.methods.servicing.wear import Wear
from engine.plan.checker import check_plan
from engine.plan.circulation import Change, Circulation, Link
from engine.plan.plan import Plan
from engine.problem.instance import Instance

_MOST_RIDES = 200


def variants(instance: Instance, plan: Plan) -> Iterator[Plan]:
    """Each is valid but for service: a rotation is given another type, or a unit rides along to a service and back."""
    circulation = Circulation(instance, plan)
    overdue = dict.fromkeys(link for stretch in Wear(circulation).overdue for link in stretch.links)
    trips = {instance.trips[link.before].name for link in overdue}
    rides = sorted(_rides(circulation, list(overdue)))[:_MOST_RIDES]
    for found in (_retyped(instance, plan, trips), (_with_ride(instance, plan, *ride[2:]) for ride in rides)):
        yield from (variant for variant in found if not check_plan(instance, variant, service=False))


def _retyped(instance: Instance, plan: Plan, trips: set[str]) -> Iterator[Plan]:
    for rotation, name in product(plan.rotations(), instance.type_by_name):
        duties = [plan.duties[index] for index in rotation]
        if name != duties[0].unit_type and any(trip in trips for duty in duties for trip in duty.trips):
            yield Plan(tuple(replace(d, unit_type=name) if n in rotation else d for n, d in enumerate(plan.duties)))


def _rides(circulation: Circulation, links: list[Link]) -> Iterator[tuple[int, int, int, int, int]]:
    """The further units and the time not spent at the service, which rank them; the link, and the two trips."""
    instance, routes = circulation.instance, Routes(circulation.instance)
    trips, place, numbers = instance.trips, instance.place, {link: n for n, link in enumerate(circulation.links)}
    for link in {(link.unit_type, link.before, link.after): link for link in links if not link.ordered}.values():
        outs = [j for j, trip in enumerate(trips) if place(trip.origin) == place(trips[link.before].destination)]
        backs = [j for j, trip in enumerate(trips) if place(trip.destination) == place(trips[link.after].origin)]
        for out, back in product(outs, backs):
            ends = trips[out].destination, trips[back].origin
            if place(ends[0]) == place(ends[1]) and routes.pass_a_service(*ends):
                waits = _waits(circulation, [link.before, out, back, link.after])
                seconds = sum(waits) + sum(trips[j].arrival - trips[j].departure for j in (out, back))
                units = max(0, (seconds - link.seconds) // circulation.period)
                yield units, -waits[1], numbers[link], out, back


def _waits(circulation: Circulation, way: list[int]) -> list[int]:
    """The least between each two of the trips."""
    waits = []
    for before, after in pairwise(circulation.trips[j] for j in way):
        turn = circulation.instance.turn_seconds(before.destination)
        waits.append(turn + (after.departure - before.arrival - turn) % circulation.period)
    return waits


def _with_ride(instance: Instance, plan: Plan, index: int, out: int, back: int) -> Plan:
    circulation = Circulation(instance, plan)
    link = list(circulation.links)[index]
    first, second, third = _waits(circulation, [link.before, out, back, link.after])
    there = Link(link.unit_type, out, second, (), after=back)
    home = Link(link.unit_type, back, third, (), after=link.after)
    there.next, home.next = home, link.next
    circulation.insert(there)
    circulation.insert(home)
    circulation.rewire([Change(link, there, first, ())])
    return circulation.plan()
