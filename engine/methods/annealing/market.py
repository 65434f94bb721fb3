"""A task as annealing sees it: trains that pay for their units, and timelines on which units have a price."""

import numpy as np

from engine.methods.annealing.blends import Blends
from engine.methods.annealing.timelines import Timelines
from engine.methods.model.goals import running_steps
from engine.methods.model.task import Task
from engine.problem.compositions import Catalogue, Ints
from engine.problem.network import Network
from engine.solver.matrix import Floats

_MOST_COMPOSITIONS = 300
"""Of all trains together. Each is weighed for each train in each round."""


class Market:
    """Amounts are in the task's steps. Arrays have a row for each unit type."""

    def __init__(self, task: Task, options: list[Ints]) -> None:
        self.task, self.network = task, Network(task.instance, task.trains)
        self.timelines, self.blends = Timelines(self.network), Blends(options)
        self.unit_costs = np.array(task.scale.weights, dtype=float)
        self.running = running_steps(task.scale, task.trains).T.astype(float) if task.scale.by_distance else 0.0
        self.available = np.array([np.inf if u.available is None else u.available for u in task.instance.unit_types])
        self.seconds_a_round = 2e-4 + len(options) * (4e-9 * len(self.blends.compositions) + 6e-8 * len(self.available))
        """On a common machine."""

    def assess(self, counts: Ints, fleet: Ints) -> tuple[float, int]:
        """The units of `fleet` beyond those available, and what it costs with these compositions."""
        cost = self.unit_costs @ fleet + (self.running * counts).sum()
        return float(np.maximum(fleet - self.available, 0).sum()), round(cost)

    def premiums(self, prices: Floats) -> Floats:
        """By how much each type's highest price is above its cost."""
        return np.where(np.isfinite(self.available), np.maximum(prices.max(axis=1) - self.unit_costs, 0), 0)

    def bound(self, prices: Floats) -> float:
        """For prices that never rise: what the trains use up at least, less the premiums on all available units."""
        premiums = self.premiums(prices)
        prices = np.clip(prices, 0, (self.unit_costs + premiums)[:, None])
        paid = premiums @ np.where(premiums > 0, self.available, 0)
        return self.blends.least(self.timelines.used_up(prices) + self.running) - float(paid)


def may_anneal(task: Task) -> bool:
    """Whether units are bought, and only wait on timelines through an open day."""
    instance = task.instance
    return task.goal == "fleet" and not (instance.rules.cyclic or instance.empty_runs or task.has_formations)


def market_for(task: Task) -> Market | None:
    """None where the task cannot be annealed, or its trains have too much choice."""
    if not may_anneal(task):
        return None
    catalogue = Catalogue(task.instance)
    options = [catalogue.serving(train.trips) for train in task.trains]
    distinct = list({id(rows): rows for rows in options}.values())
    if max(map(len, distinct)) > _MOST_COMPOSITIONS or len(np.unique(np.vstack(distinct), axis=0)) > _MOST_COMPOSITIONS:
        return None
    return Market(task, options)
