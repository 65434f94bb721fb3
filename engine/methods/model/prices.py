"""The LP's dual values as the prices that a run keeps, from which its bound can be worked out again."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from engine.methods.model.flow import Model
from engine.methods.model.rules import NO_ROW
from engine.methods.model.task import Task
from engine.plan.certificate import tick
from engine.plan.certificate_prices import PlacePrices, Prices
from engine.problem.network import Network
from engine.solver.matrix import Floats, Indices

_MOST_TICKS = 1e15


def prices_of(model: Model, row_prices: Floats) -> Prices:
    premiums = -model.matrix.reduced_costs(row_prices)[model.fleet]
    return prices_at(model.task, model.network, node_prices(model.balance, row_prices), premiums)


def node_prices(balance: Indices, row_prices: Floats) -> Floats:
    return np.where(balance == NO_ROW, 0, row_prices[balance])


def prices_at(task: Task, network: Network, by_node: Floats, premiums: Floats) -> Prices:
    """Keeps a price only at the last departure at which it holds."""
    names = [unit.name for unit in task.instance.unit_types]

    def in_ticks(steps: Floats) -> list[int]:
        ticks = np.clip(steps * float(task.scale.step / tick(task.instance)), -_MOST_TICKS, _MOST_TICKS)
        return list(ticks.round().astype(np.int64).tolist())

    at_node = np.array(in_ticks(by_node))
    last_departure: dict[int, int] = defaultdict(int)
    for train, arc in zip(task.trains, network.arcs, strict=False):
        last_departure[arc.tail] = max(last_departure[arc.tail], train.departure)
    places = {}
    for place, nodes in network.timeline.items():
        prices = at_node[nodes.start : nodes.stop]
        kept = np.flatnonzero(np.append((prices[:-1] != prices[1:]).any(axis=1), True))
        by_type = dict(zip(names, map(tuple, prices[kept].T.tolist()), strict=True))
        places[place] = PlacePrices(tuple(last_departure[nodes[n]] for n in kept), by_type)
    return Prices(places, {name: n for name, n in zip(names, in_ticks(premiums), strict=True) if n > 0})


def joined_prices(parts: Sequence[Prices]) -> Prices | None:
    """For networks that share no place. One without prices counts for nothing in the bound."""
    places = {place: prices for part in parts for place, prices in part.places.items()}
    return Prices(places, parts[0].premiums) if parts else None
