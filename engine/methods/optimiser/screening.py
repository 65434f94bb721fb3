"""The LP for many unit types, whose hulls are too large to write down, and the few types that it favours.

Each train gets a column for a composition only once the LP's prices show that it would pay.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.methods.model import goals, rules
from engine.methods.model.layout import Layout
from engine.methods.model.prices import node_prices, prices_at
from engine.methods.model.task import Bound, Priced, Task
from engine.plan.certificate import certified_bound
from engine.problem.compositions import Catalogue, Ints
from engine.solver.bounds import whole_bound
from engine.solver.builder import Builder
from engine.solver.highs import rough_optimum
from engine.solver.matrix import Floats

_NEW_A_TRAIN = 8
_TOLERANCE = 1e-3
_CLOSE_ENOUGH = 5e-4
_FEWEST_TYPES, _FEW_COMPOSITIONS = 2, 250
_UNSERVED = 3
"""What leaving a train out costs, in its dearest compositions. It lets the first LPs have a solution."""


class Screening:
    def __init__(self, task: Task) -> None:
        builder = Builder()
        layout = self._layout = Layout(task, builder)
        self._fleet = rules.count_fleet(builder, layout, rules.count_stock(builder, layout))
        goals.least_cost(builder, layout, self._fleet)
        rules.forbid_dead_ends(builder, layout)
        self._balance = rules.require_balance(builder, layout, ())
        self._weights = np.array(task.scale.weights, dtype=float)
        dearest = {choice: (choice.compositions @ self._weights).max() for choice in set(layout.choices)}
        self._one_each = [
            builder.require([(builder.column(cost=_UNSERVED * dearest[choice]), 1)], "==", 1)
            for choice in layout.choices
        ]
        self._whole = builder.matrix()
        self._matrix = self._whole.fixing(layout.counts, 0)
        self._offered = [np.zeros(len(choice.compositions), dtype=bool) for choice in layout.choices]
        self._instance = task.with_trips
        self._bound, self._value, self._rounds = 0.0, np.inf, 0
        self.fleet: Floats = np.zeros(layout.type_count)
        self._offer(np.tile(self._weights, (len(layout.choices), 1)), np.full(len(layout.choices), np.inf))

    def until(self, rounds: int) -> Iterator[Bound | Priced]:
        """Until the LP is solved, or has had so many rounds in all. Each bound follows from a round's prices alone."""
        layout, step = self._layout, self._layout.task.scale.step
        while self._rounds < rounds and self._bound < (1 - _CLOSE_ENOUGH) * self._value:
            self._rounds += 1
            if (found := rough_optimum(self._matrix, _TOLERANCE)) is None:
                return
            values, row_prices = found
            reduced = self._whole.reduced_costs(row_prices)
            self.fleet, self._value = values[self._fleet], self._matrix.objective(values)
            prices = prices_at(
                layout.task, layout.network, node_prices(self._balance, row_prices), -reduced[self._fleet]
            )
            if (bound := certified_bound(self._instance, prices) / float(step)) > self._bound:
                self._bound = bound
                yield Priced(bound, prices)
                # Where amounts were rounded down, a bound in steps must leave room for what that lost.
                yield Bound(whole_bound(bound * (1 if layout.task.scale.exact else 1 - 1e-6)))
            if not self._offer(reduced[layout.counts], row_prices[self._one_each]):
                self._value = self._bound

    def _offer(self, used: Floats, worth: Floats) -> bool:
        """For each train, the few new compositions that use up least of the units' prices, if less than its worth."""
        trains: list[int] = []
        compositions: list[Ints] = []
        for j, choice in enumerate(self._layout.choices):
            costs = np.where(self._offered[j], np.inf, choice.compositions @ used[j])
            few = np.argpartition(costs, min(_NEW_A_TRAIN, len(costs) - 1))[:_NEW_A_TRAIN]
            few = few[costs[few] < worth[j] - _TOLERANCE * self._weights.min()]
            self._offered[j][few] = True
            trains += [j] * len(few)
            compositions += list(choice.compositions[few])
        if trains:
            rows = np.array(self._one_each)[trains]
            self._matrix = self._matrix.with_mixes(self._layout.counts[trains], np.array(compositions), rows)
        return bool(trains)


def with_few_types(task: Task, fleet: Floats | None, count: int, random: np.random.Generator) -> Task:
    """The same task on the `count` types with most of `fleet`'s cost, or else of each train's cheapest composition.

    It has fewer where trains are so long that their hulls would be too large, and more where a train needs them.
    """
    units, catalogue, weights = task.instance.unit_types, Catalogue(task.instance), np.array(task.scale.weights)
    choices = list({id(rows): rows for rows in (catalogue.serving(train.trips) for train in task.trains)}.values())
    cheapest = np.sum([rows[(rows @ weights).argmin()] for rows in choices], axis=0)
    favour = ((cheapest if fleet is None else fleet) + 1e-3) * weights * random.uniform(0.7, 1.3, len(units))
    rank, widest = np.argsort(np.argsort(-favour)), max(choices, key=len)
    while count > _FEWEST_TYPES and (widest @ (rank >= count) == 0).sum() > _FEW_COMPOSITIONS:
        count -= 1
    chosen = rank < count
    for rows in choices:
        chosen |= rows[(rows @ ~chosen).argmin()] > 0
    names = tuple(unit.name for unit, is_chosen in zip(units, chosen, strict=True) if is_chosen)
    trains = [
        replace(
            train, trips=tuple(replace(t, types=tuple(n for n in t.types or names if n in names)) for t in train.trips)
        )
        for train in task.trains
    ]
    return replace(task, trains=tuple(trains), first=None)
