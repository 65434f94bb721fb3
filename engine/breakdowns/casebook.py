"""The least shortage for many sets of units at once.

More units never hurt. So a plan found for one case serves every case that has the units it needs, and a
bound proven for one case holds for every case with fewer units. The prices of a case's LP bound every other.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.breakdowns.shrinking import Shrinker
from engine.budget import Budget, StoppedError
from engine.optimiser.search import Part, Search
from engine.optimiser.task import Limits, Solution, Task
from engine.plan.assignment import Assignment
from engine.plan.checker import check_plan, require_valid
from engine.plan.duties import assignment_of, form_plan
from engine.plan.measures import start_places
from engine.plan.plan import Plan
from engine.problem.compositions import Ints
from engine.problem.instance import Instance
from engine.problem.trains import Train

Units = tuple[int, ...]
"""A count for each type; or, where units start in place, for each place and type."""
_GRACE_SECONDS = 3


@dataclass(frozen=True, eq=False)
class Remedy:
    """A checked plan, and the units it needs."""

    plan: Plan
    solution: Solution
    need: Ints

    @property
    def shortage(self) -> int:
        return self.solution.value


class Casebook:
    def __init__(self, instance: Instance, trains: list[Train], budget: Budget, places: Sequence[str] = ()) -> None:
        """With `places`, a case says where its units start."""
        self.instance, self.trains, self.places = instance, trains, sorted(places)
        self._budget = budget
        self._task = Task(instance, tuple(trains), "shortage")
        self._types = {unit.name: k for k, unit in enumerate(instance.unit_types)}
        self._first_slot = {place: n * len(self._types) for n, place in enumerate(self.places)}
        self._shrinker = Shrinker(instance, trains)
        size = len(self._types) * max(1, len(places))
        self._parts: dict[Units, Part] = {}
        self._bounded: dict[Units, int] = {}
        self._heights, self._prices = np.zeros(1), np.zeros((1, size))
        self._sloped: set[Units] = set()
        self.version = 0
        """Goes up whenever a plan or a bound improves."""
        nothing = Assignment(np.zeros((len(trains), len(self._types)), dtype=np.int64))
        all_cancelled = Solution(self._shrinker.shortage(nothing.counts), nothing)
        self._remedies = [Remedy(Plan(()), all_cancelled, np.zeros(size, dtype=np.int64))]
        self._needs = np.zeros((1, size), dtype=np.int64)
        self._shortages = np.array([all_cancelled.value])

    @property
    def covers(self) -> Ints:
        """The sets of units known to miss no seat."""
        return self._needs.compress(self._shortages == 0, axis=0)

    def slot(self, place: str | None, unit_type: str) -> int:
        return self._types[unit_type] + (self._first_slot[place] if self.places and place is not None else 0)

    def best(self, units: Units) -> Remedy:
        fits = np.flatnonzero((self._needs <= units).all(axis=1))
        return self._remedies[int(fits[self._shortages[fits].argmin()])]

    def upper(self, cases: Ints | Sequence[Units]) -> Ints:
        """For each of `cases`, the least shortage of the plans known."""
        return -_highest(-np.asarray(cases), -self._needs, -self._shortages, floor=-self._shortages.max())

    def lower(self, cases: Ints | Sequence[Units]) -> Ints:
        """For each of `cases`, the best bound known."""
        units = np.asarray(cases)
        by_price: Ints = np.ceil((self._heights - units @ self._prices.T).max(axis=1)).astype(np.int64)
        if not self._bounded:
            return by_price
        rows, values = np.array(list(self._bounded)), np.array(list(self._bounded.values()))
        return np.maximum(by_price, _highest(units, rows, values, floor=0))

    def covered(self, cases: Ints) -> Ints:
        """For each of `cases`, 1 if a plan that misses no seat is known, else 0."""
        covers = self.covers
        return _highest(-cases, -covers, np.ones(len(covers), dtype=np.int64), floor=0)

    def seconds_on(self, units: Units) -> float:
        return self._parts[units].seconds if units in self._parts else 0

    def admit(self, assignment: Assignment) -> Remedy:
        """Forms and checks the plan, and keeps it. Raises StoppedError if a stop cannot wait for that."""

        def form_and_check() -> Remedy:
            shortage = self._shrinker.shortage(assignment.counts)
            plan = form_plan(self.instance, self.trains, assignment)
            require_valid(check_plan(self.instance, plan, shortage=shortage))
            need = np.bincount(np.array(self._slots_of(plan), dtype=np.int64), minlength=self._needs.shape[1])
            return Remedy(plan, Solution(shortage, assignment), need)

        remedy = self._budget.unless_stopped(form_and_check)
        # A plan that needs more and misses more can go.
        keep = np.flatnonzero(~((self._needs >= remedy.need).all(axis=1) & (self._shortages >= remedy.shortage)))
        self._remedies = [*(self._remedies[n] for n in keep), remedy]
        self._needs = np.vstack([self._needs[keep], remedy.need])
        self._shortages = np.append(self._shortages[keep], remedy.shortage)
        self.version += 1
        return remedy

    def admit_plan(self, plan: Plan) -> Remedy:
        return self.admit(assignment_of(self.instance, self.trains, plan))

    def seed(self, units: Units) -> None:
        """Gives a case a plan at once, by taking duties out of the known plan that it comes closest to."""
        known = self.best(units).shortage
        lacking = np.maximum(self._needs - units, 0).sum(axis=1)
        # A unit that is taken out costs roughly its seats, on a trip or two.
        guess = self._shortages + lacking * max(unit.seats for unit in self.instance.unit_types)
        nearest = self._remedies[int(np.where(self._shortages < known, guess, np.inf).argmin())]
        if nearest.shortage < known:
            slots, spare = self._slots_of(nearest.plan), np.array(units) - nearest.need
            smaller = self._shrinker.shrink(nearest.plan, nearest.solution.assignment.counts, slots, spare)
            assignment = assignment_of(self.instance, self.trains, smaller)
            if self._shrinker.shortage(assignment.counts) < known:
                self.admit(assignment)

    def solve(
        self, search: Search, cases: Sequence[Units], budget: Budget, weights: Sequence[float] = ()
    ) -> Iterator[None]:
        """Works on `cases` until each is proven or the budget ends. Yields many times a second."""
        parts = [self._part(units) for units in cases]
        for part, weight in zip(parts, weights, strict=False):
            part.weight = weight
        yield from self._follow(search.run(parts, budget, grace=self._grace(budget)), cases)

    def sketch(self, search: Search, cases: Sequence[Units], budget: Budget) -> Iterator[None]:
        """A quick plan and bound for each of `cases`. In order, since each starts from the LP of the last."""
        cases = sorted(cases)
        steps = search.each("sketch", [self._part(units) for units in cases], budget, self._grace(budget))
        yield from self._follow(steps, cases)

    def is_new(self, units: Units) -> bool:
        return units not in self._parts or not self._parts[units].steps

    def tidy(self, search: Search, units: Units, budget: Budget) -> Remedy:
        part = self._part(units)
        self._share({part: units})
        search.once("tidy", [part], budget)
        try:
            return self.admit(part.standing.best.assignment) if part.standing.best else self.best(units)
        except StoppedError:
            return self.best(units)

    def _grace(self, budget: Budget) -> Budget:
        return self._budget.portion(budget.remaining + _GRACE_SECONDS)

    def _follow(self, steps: Iterator[list[Part]], cases: Sequence[Units]) -> Iterator[None]:
        """Passes what the search finds for any case on to all of them."""
        by_part = {self._part(units): units for units in cases}
        self._share(by_part)
        for improved in steps:
            for part in improved:
                self._learn(by_part[part], part)
            if improved:
                self._share(by_part)
            yield

    def _part(self, units: Units) -> Part:
        if units not in self._parts:
            size = len(self._types)
            stock = {place: units[at : at + size] for place, at in self._first_slot.items()}
            self._parts[units] = Part(self._task, Limits(stock=stock) if self.places else Limits(fleet=units))
        return self._parts[units]

    def _learn(self, units: Units, part: Part) -> None:
        best, bound = part.standing.best, part.standing.bound
        if best and best.value < self.best(units).shortage:
            self.admit(best.assignment)
        if part.slope and units not in self._sloped:
            self._sloped.add(units)
            self._heights = np.append(self._heights, part.slope.height)
            self._prices = np.vstack([self._prices, part.slope.prices])
            self.version += 1
        if self.lower([units])[0] < bound <= self.best(units).shortage:
            self._bounded[units] = int(bound)
            self.version += 1

    def _share(self, cases: dict[Part, Units]) -> None:
        for (part, units), bound in zip(cases.items(), self.lower(list(cases.values())), strict=True):
            part.offer(self.best(units).solution)
            part.raise_bound(int(bound))

    def _slots_of(self, plan: Plan) -> list[int]:
        places = start_places(self.instance, plan) if self.places else [None] * len(plan.duties)
        return [self.slot(place, duty.unit_type) for place, duty in zip(places, plan.duties, strict=True)]


def _highest(cases: Ints, rows: Ints, values: Ints, floor: int) -> Ints:
    """For each case, the highest value among the rows that are at least that case in every column."""
    fits = np.ones((len(cases), len(rows)), dtype=bool)
    for column in np.flatnonzero(cases.max(axis=0) > rows.min(axis=0)):
        fits &= rows[:, column] >= cases[:, column, None]
    highest: Ints = np.where(fits, values, floor).max(axis=1)
    return highest
