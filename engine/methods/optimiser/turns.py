"""Couplings as a linear cost: the units by which a train differs from the one that most of its units run on as."""

from collections import Counter
from dataclasses import replace

import numpy as np

from engine.methods.model.flow import Model
from engine.plan.assignment import Assignment
from engine.plan.dispatcher import dispatch
from engine.solver.matrix import Floats, Matrix


class Turns:
    """A plan's main turns, each from one train to one other."""

    def __init__(self, model: Model, assignment: Assignment) -> None:
        trains = model.task.trains
        sizes: Counter[tuple[int | None, int | None]] = Counter()
        waits = {}
        for before, after, counts, _, periods in dispatch(model.task.instance, trains, assignment):
            sizes[before, after] += sum(counts)
            if before is not None and after is not None:
                wait = trains[after].departure - trains[before].arrival + periods * model.task.instance.period
                waits[before, after] = wait
        self.couplings = sum(end is not None for ends in sizes for end in ends) - 2 * len(trains)
        """And uncouplings."""
        onward: dict[int, int] = {}
        taken = set()
        for before, after in sorted(waits, key=lambda turn: (-sizes[turn], waits[turn])):
            if before not in onward and after not in taken and before != after:
                onward[before] = after
                taken.add(after)
        self._before, self._after = model.counts[list(onward)].ravel(), model.counts[list(onward.values())].ravel()

    def charged(self, matrix: Matrix, weight: float) -> Matrix:
        """|before - after| is after - before + 2 * (units taken off), and those get a column each."""
        count = len(self._before)
        columns, rows = len(matrix.cost) + np.arange(count), len(matrix.row_lower) + np.arange(count)
        cost = np.append(matrix.cost, np.full(count, 2 * weight))
        cost[self._before] -= weight
        cost[self._after] += weight
        return replace(
            matrix,
            cost=cost,
            lower=np.append(matrix.lower, np.zeros(count)),
            upper=np.append(matrix.upper, np.full(count, np.inf)),
            integer=np.append(matrix.integer, np.zeros(count, dtype=bool)),
            row_lower=np.append(matrix.row_lower, np.zeros(count)),
            row_upper=np.append(matrix.row_upper, np.full(count, np.inf)),
            row=np.append(matrix.row, np.repeat(rows, 3)),
            column=np.append(matrix.column, np.column_stack([columns, self._before, self._after]).ravel()),
            value=np.append(matrix.value, np.tile([1.0, -1, 1], count)),
        )

    def extended(self, values: Floats) -> Floats:
        return np.append(values, np.maximum(values[self._before] - values[self._after], 0))
