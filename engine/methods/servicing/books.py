"""A plan whose every change is priced, and checked against all rules but service."""

from collections.abc import Sequence
from typing import NamedTuple

from engine.methods.servicing.sidings import Sidings
from engine.plan.circulation import Change, Circulation, Link
from engine.plan.plan import Plan
from engine.problem.instance import Instance
from engine.problem.rules.running_costs import yearly


class Prices:
    """For a year. What is free still costs a token, so that no coupling or empty run is added without need."""

    def __init__(self, instance: Instance) -> None:
        self.cheapest_unit = min(unit.cost for unit in instance.unit_types)
        self.token = self.cheapest_unit * 1e-6
        self.free = self.token / 1000
        """Less than this is rounding."""
        self.coupling = float(yearly(instance, instance.rules.coupling_cost)) + self.token
        self.empty_train = float(yearly(instance, instance.rules.empty_run_cost)) + self.token
        self.km = [float(yearly(instance, unit.cost_per_km)) for unit in instance.unit_types]
        self._second = [unit.cost / instance.period for unit in instance.unit_types]
        self._trips = instance.trips

    def of_unit(self, link: Link) -> float:
        """Every second of a rotation is a share of a unit."""
        cost = link.seconds * self._second[link.unit_type]
        for hop in link.hops:
            cost += (hop.run.km or 0) * self.km[link.unit_type] + hop.run.minutes / 60 * self.token
        return cost

    def of_trip_before(self, link: Link) -> float:
        k, trip = link.unit_type, self._trips[link.before]
        return (trip.arrival - trip.departure) * self._second[k] + (trip.km or 0) * self.km[k]


class Edit(NamedTuple):
    changes: Sequence[Change]
    added: Sequence[Link] = ()
    removed: Sequence[Link] = ()
    """With `added`, for trips that get other units."""

    @property
    def links(self) -> list[Link]:
        return [*(change.link for change in self.changes), *self.added, *self.removed]


class Books:
    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.circulation, self.prices = Circulation(instance, plan), Prices(instance)
        self._sidings = Sidings(self.circulation)
        working = {
            index for rotation in plan.rotations() if any(plan.duties[n].trips for n in rotation) for index in rotation
        }
        used = Plan(tuple(plan.duties[index] for index in working)).fleet(instance)
        self._spare_seconds = [
            float("inf") if unit.available is None else (unit.available - used[unit.name]) * instance.period
            for unit in instance.unit_types
        ]
        self.extra_cost = 0.0
        self.obstacles: dict[str, None] = {}
        """In words, the limits that have stood in the way of a change."""

    def make(self, edit: Edit) -> Edit | None:
        """Its empty trains must have numbers. Returns the edit that undoes it, or None if it would break a rule."""
        undo = self.apply(edit)
        if obstacle := self._obstacle():
            self.obstacles[obstacle] = None
            self.apply(undo)
            return None
        return undo

    def apply(self, edit: Edit) -> Edit:
        circulation, prices, (changes, added, removed) = self.circulation, self.prices, edit
        moved = [c.link for c in changes if (c.seconds, c.hops) != (c.link.seconds, c.link.hops)]
        couplings, trains = circulation.couplings, circulation.empty_trains
        self._count([*moved, *removed], -1)
        undo = circulation.rewire(changes)
        for links, act, sign in ((removed, circulation.remove, -1), (added, circulation.insert, 1)):
            for link in links:
                act(link)
                trip = circulation.trips[link.before]
                self._spare_seconds[link.unit_type] -= sign * (trip.arrival - trip.departure)
                self.extra_cost += sign * prices.of_trip_before(link)
        self._count([*moved, *added], 1)
        self.extra_cost += (circulation.couplings - couplings) * prices.coupling
        self.extra_cost += (circulation.empty_trains - trains) * prices.empty_train
        return Edit(undo, removed, added)

    def _obstacle(self) -> str | None:
        if self.circulation.faults:
            return "the coupling rules"
        if (least := min(self._spare_seconds)) < 0:
            return (
                f"the units available of {self.circulation.instance.unit_types[self._spare_seconds.index(least)].name}"
            )
        place = self._sidings.overfull()
        return place and f"the stabling_length at {place}"

    def _count(self, links: list[Link], sign: int) -> None:
        for link in links:
            self._sidings.count(link, sign)
            self._spare_seconds[link.unit_type] -= sign * link.seconds
            self.extra_cost += sign * self.prices.of_unit(link)
