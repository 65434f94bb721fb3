"""What the model minimises: the yearly cost, the missing seats, or the breach of rules that no plan can meet."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from engine.methods.model.layout import Layout
from engine.methods.model.rules import dead_ends
from engine.problem.compositions import Catalogue, Ints
from engine.problem.costs import CostScale
from engine.problem.trains import Train
from engine.solver.builder import Builder
from engine.solver.matrix import Indices

_IMBALANCE_WEIGHT = 1000
"""In a diagnosis, the balance is at fault only where no number of extra units would mend it."""


@dataclass
class Slack:
    """The columns by which a diagnosis may break the rules."""

    excess: dict[int, int] = field(default_factory=dict)
    """A type's units beyond those available."""
    surplus: list[tuple[str, Indices]] = field(default_factory=list)
    """Units that a place cannot send back by the period's end."""
    lacking: list[tuple[str, Indices]] = field(default_factory=list)
    """Units that a place does not get back by then."""
    inflows: list[tuple[int, Indices, int]] = field(default_factory=list)
    """Where those two enter the balance."""


def running_steps(scale: CostScale, trains: Sequence[Train]) -> Ints:
    """For each train and type: what one unit costs to run on it."""
    steps = np.zeros((len(trains), len(scale.weights)), dtype=np.int64)
    for j, train in enumerate(trains if scale.by_distance else []):
        for trip in train.trips:
            steps[j] += scale.running(trip.km)
    return steps


def least_running_steps(scale: CostScale, catalogue: Catalogue, trains: Sequence[Train]) -> Ints:
    """For each train: the least that any of its compositions costs to run."""
    least = np.zeros(len(trains), dtype=np.int64)
    for j, steps in enumerate(running_steps(scale, trains) if scale.by_distance else []):
        least[j] = (catalogue.serving(trains[j].trips) @ steps).min()
    return least


def least_cost(builder: Builder, layout: Layout, fleet: Indices) -> None:
    scale = layout.task.scale
    builder.charge(zip(fleet.tolist(), scale.weights, strict=True))
    if scale.by_distance:
        running = running_steps(scale, layout.task.trains)
        builder.charge(zip(layout.counts.ravel().tolist(), running.ravel().tolist(), strict=True))
        for link, columns in zip(layout.network.links, layout.links.tolist(), strict=True):
            builder.charge(zip(columns, scale.running(link.run.km), strict=True))


def least_shortage(builder: Builder, missing_seats: list[int]) -> None:
    builder.charge((column, 1) for column in missing_seats)


def least_breach(builder: Builder, layout: Layout, fleet: Indices) -> Slack:
    """Lets units appear and vanish between periods, and be had beyond `available`."""
    slack = Slack(surplus=dead_ends(layout))
    for place, nodes in layout.network.timeline.items() if layout.network.cyclic else ():
        surplus, lacking = builder.columns(layout.type_count), builder.columns(layout.type_count)
        slack.surplus.append((place, surplus))
        slack.lacking.append((place, lacking))
        slack.inflows += [(nodes[-1], surplus, -1), (nodes[0], lacking, 1)]
        builder.charge((column, _IMBALANCE_WEIGHT) for column in lacking)
    for k, unit in enumerate(layout.task.instance.unit_types):
        if unit.available is not None:
            slack.excess[k] = builder.column(whole=True, cost=1)
            builder.require([(fleet[k], 1), (slack.excess[k], -1)], "<=", unit.available)
    return slack
