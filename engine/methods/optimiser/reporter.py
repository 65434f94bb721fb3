"""One step's view of a problem: what is known so far, and the way to report something better."""

import math

import numpy as np

from engine.methods.model.solutions import Point, complete, point_of, settle
from engine.methods.model.task import Bound, Standing
from engine.methods.optimiser.neighbourhoods import Neighbourhoods
from engine.solver.bounds import whole_bound
from engine.solver.child import Channel
from engine.solver.highs import Outcome
from engine.solver.matrix import Floats, Matrix


class Reporter:
    def __init__(self, channel: Channel, space: Neighbourhoods, matrix: Matrix, standing: Standing) -> None:
        self.space, self.matrix = space, matrix
        self.aim = math.inf
        """What the step is working towards. Once the bound passes it, the work is in vain."""
        self._channel, self._model = channel, space.model
        self._first_standing, self._bound = standing, standing.bound
        self._own: Point | None = None

    @property
    def standing(self) -> Standing:
        latest: Standing | None = self._channel.latest
        return latest or self._first_standing

    @property
    def best_value(self) -> float:
        known = (self.standing.best, self._own and self._own.solution)
        return min((solution.value for solution in known if solution), default=math.inf)

    @property
    def bound(self) -> float:
        return max(self._bound, self.standing.bound)

    def should_stop(self) -> bool:
        return self.bound >= self.best_value or self.bound > self.aim

    def incumbent(self) -> Point | None:
        best = self.standing.best
        point = point_of(self._model, self.matrix, best.assignment) if best else None
        if point:
            self.space.note_links(point.values)
        return point

    def offer(self, values: Floats | None, based_on: Point | None = None) -> None:
        """Reports a solution. One made from a plan that has since been bettered is also tried on the new plan."""
        if values is None:
            return
        best = self.standing.best
        if based_on and best and best.value < based_on.solution.value and not self._model.links.size:
            counts = values[self._model.counts].round().astype(np.int64)
            changed = (counts != based_on.solution.assignment.counts).any(axis=1, keepdims=True)
            self.report(complete(self._model, self.matrix, np.where(changed, counts, best.assignment.counts)))
        # Settling can still save the units that a solution holds but does not use.
        if self.matrix.objective(values) < 1.02 * self.best_value:
            self.report(settle(self._model, self.matrix, values))

    def report(self, point: Point | None) -> None:
        if point and point.solution.value < self.best_value:
            self._own = point
            self._channel.send(point.solution)

    def conclude(self, outcome: Outcome) -> None:
        """Takes the bound from a MIP over the whole problem, or over a relaxation of it."""
        if outcome.finished and outcome.values is not None:
            # HiGHS's solution may count a fraction of a seat too many, which the settled one does not.
            value = round(float(self.matrix.cost @ outcome.values.round()))
            self.raise_bound(min(value, self.best_value), exact=True)
        else:
            self.raise_bound(outcome.bound)

    def raise_bound(self, bound: float, *, exact: bool = False) -> None:
        if (bound := bound if exact else whole_bound(bound)) > self._bound:
            self._bound = bound
            self._channel.send(Bound(bound))
