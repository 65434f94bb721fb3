"""One step's view of a problem: what is known so far, and the way to report something better."""

import math
from dataclasses import dataclass, field

from engine.methods.formations.moves import Move
from engine.methods.formations.neighbourhoods import Neighbourhoods
from engine.methods.model.task import Bound, Solution, Standing, Task
from engine.plan.assignment import Assignment
from engine.plan.costs import plan_cost
from engine.plan.duties import form_plan
from engine.solver.bounds import whole_bound
from engine.solver.child import Channel
from engine.solver.highs import Outcome
from engine.solver.matrix import Floats


@dataclass(frozen=True)
class Formed(Solution):
    """A solution with its moves, from which another process, or another model of the task, can go on."""

    moves: dict[Move, int] = field(default_factory=dict)


def formed(space: Neighbourhoods, values: Floats) -> Formed:
    value = round(float(space.model.matrix.cost @ values.round()))
    return Formed(value, space.assignment(values), space.used(values))


def without_moves(task: Task, assignment: Assignment) -> Formed:
    """From its handovers. It is a plan, though no model can go on from it."""
    instance = task.with_trips
    cost = plan_cost(instance, form_plan(instance, task.trains, assignment))
    return Formed(math.ceil(cost / task.scale.step * (1 - 1e-12)), assignment)


class Findings:
    def __init__(self, channel: Channel, standing: Standing) -> None:
        self._channel, self._first, self._bound = channel, standing, standing.bound
        self._own: Formed | None = None

    @property
    def _standing(self) -> Standing:
        latest: Standing | None = self._channel.latest
        return latest or self._first

    @property
    def best(self) -> Solution | None:
        return min(filter(None, (self._own, self._standing.best)), key=lambda found: found.value, default=None)

    @property
    def value(self) -> float:
        return best.value if (best := self.best) else math.inf

    @property
    def bound(self) -> float:
        return max(self._bound, self._standing.bound)

    def closed(self) -> bool:
        return self.bound >= self.value

    def offer(self, space: Neighbourhoods, values: Floats | None) -> None:
        if values is not None and space.model.matrix.cost @ values.round() < self.value - 0.5:
            self.take(formed(space, values))

    def take(self, found: Formed) -> None:
        if found.value < self.value:
            self._own = found
            self._channel.send(found)

    def raise_bound(self, bound: float) -> None:
        if (bound := whole_bound(bound)) > self._bound:
            self._bound = bound
            self._channel.send(Bound(bound))

    def conclude(self, outcome: Outcome) -> None:
        """Takes the bound from a MIP over the whole problem, or over a relaxation of it."""
        if outcome.finished and outcome.values is not None:
            self._bound = max(self._bound, min(round(outcome.bound), self.value))
            self._channel.send(Bound(self._bound))
        else:
            self.raise_bound(outcome.bound)
