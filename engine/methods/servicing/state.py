"""A plan that is being given its services: every change to it is checked, priced, and can be taken back."""

from collections.abc import Sequence

from engine.methods.servicing.routes import UNNUMBERED
from engine.methods.servicing.sidings import Sidings
from engine.methods.servicing.wear import Wear
from engine.plan.circulation import Change, Circulation, Hop, Link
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
        self._km = [float(yearly(instance, unit.cost_per_km)) for unit in instance.unit_types]
        self._second = [unit.cost / instance.period for unit in instance.unit_types]

    def of_unit(self, link: Link) -> float:
        """Every second of a rotation is a share of a unit."""
        k = link.unit_type
        hops = sum((hop.run.km or 0) * self._km[k] + hop.run.minutes / 60 * self.token for hop in link.hops)
        return link.seconds * self._second[k] + hops


class State:
    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.circulation = Circulation(instance, plan)
        self.wear, self.prices = Wear(self.circulation), Prices(instance)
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
        self.history: list[list[Change]] = []
        """What undoes each change so far."""
        self.obstacles: dict[str, None] = {}
        """In words, the limits that have stood in the way of a change."""

    def attempt(self, changes: Sequence[Change]) -> bool:
        """Makes the changes, unless they break a rule other than service."""
        trains: dict[tuple[int, int, int, tuple[Hop, ...]], tuple[Hop, ...]] = {}
        numbered = []
        for change in changes:
            if change.hops and change.hops[0].train == UNNUMBERED:
                way = change.link.before, change.next.before, change.seconds, change.hops
                if way not in trains:
                    trains[way] = tuple(hop._replace(train=self.circulation.new_train()) for hop in change.hops)
                change = change._replace(hops=trains[way])
            numbered.append(change)
        undo = self._apply(numbered)
        if obstacle := self._obstacle():
            self.obstacles[obstacle] = None
            self._apply(undo)
            return False
        self.wear.refresh(change.link for change in changes)
        self.history.append(undo)
        return True

    def go_back(self, length: int) -> None:
        """To when the history was that long."""
        changed: dict[Link, None] = {}
        while len(self.history) > length:
            changed.update((change.link, None) for change in self._apply(self.history.pop()))
        self.wear.refresh(changed)

    def _obstacle(self) -> str | None:
        if self.circulation.faults:
            return "the coupling rules"
        if (least := min(self._spare_seconds)) < 0:
            return (
                f"the units available of {self.circulation.instance.unit_types[self._spare_seconds.index(least)].name}"
            )
        place = self._sidings.overfull()
        return place and f"the stabling_length at {place}"

    def _apply(self, changes: Sequence[Change]) -> list[Change]:
        circulation, prices = self.circulation, self.prices
        moved = [c.link for c in changes if (c.seconds, c.hops) != (c.link.seconds, c.link.hops)]
        couplings, trains = circulation.couplings, circulation.empty_trains
        self._count(moved, -1)
        undo = circulation.rewire(changes)
        self._count(moved, 1)
        self.extra_cost += (circulation.couplings - couplings) * prices.coupling
        self.extra_cost += (circulation.empty_trains - trains) * prices.empty_train
        return undo

    def _count(self, links: list[Link], sign: int) -> None:
        for link in links:
            self._sidings.count(link, sign)
            self._spare_seconds[link.unit_type] -= sign * link.seconds
            self.extra_cost += sign * self.prices.of_unit(link)
