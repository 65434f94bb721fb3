"""The second objective, which settles ties in the first."""

import numpy as np

from engine.methods.model.layout import Layout
from engine.solver.builder import Builder
from engine.solver.matrix import Floats

EMPTY_RUN_WEIGHT = 200
"""An empty run counts as so many times its length in service: it needs a driver and a path."""


def tidiness(builder: Builder, layout: Layout) -> Floats:
    """Unit-km, or unit-minutes without km; with compositions to keep, the units taken off or added.

    It has an entry for every column, so none may be added after it.
    """
    task = layout.task
    weights: dict[int, float] = {}
    trips = [trip for train in task.trains for trip in train.trips]
    in_km = all(trip.km is not None for trip in trips)
    lengths = [
        sum((trip.km or 0) if in_km else (trip.arrival - trip.departure) / 60 for trip in train.trips)
        for train in task.trains
    ]
    per_minute = sum(lengths) / max(1, sum(trip.arrival - trip.departure for trip in trips) / 60) or 1
    mean = sum(lengths) / len(lengths) or 1
    for link, columns in zip(layout.network.links, layout.links.tolist(), strict=True):
        length = link.run.km if in_km and link.run.km is not None else link.run.minutes * per_minute
        weight = EMPTY_RUN_WEIGHT * (length / mean + 0.01) if task.keep is None else 1 + length / mean / 100
        weights.update(dict.fromkeys(columns, weight))
    for j, columns in enumerate(layout.counts.tolist()):
        if j in task.given:
            continue
        weights.update(dict.fromkeys(columns, lengths[j] / mean if task.keep is None else 1))
        for k, kept in enumerate([] if task.keep is None else task.keep[j].tolist()):
            # |count - kept| is count - kept + 2 * (units taken off), and kept is a constant.
            weights[taken_off := builder.column()] = 2
            builder.require([(columns[k], 1), (taken_off, 1)], ">=", kept)
        if task.goal == "shortage" and task.keep is None and not any(t.demand for t in task.trains[j].trips):
            # No seat is lost by cancelling a trip with no demand, yet it should run if it can.
            weights[cancelled := builder.column()] = EMPTY_RUN_WEIGHT**2
            builder.require([*((column, 1) for column in columns), (cancelled, 1)], ">=", 1)
    objective = np.zeros(builder.column_count)
    objective[list(weights)] = list(weights.values())
    return objective
