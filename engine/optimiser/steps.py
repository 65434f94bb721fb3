"""The steps of the search. Each runs in a solver process and reports plans and bounds as it finds them."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from engine.optimiser.model import Model
from engine.optimiser.rounding import Rounder, log
from engine.optimiser.solutions import ZERO, Point, complete, point_of, settle
from engine.optimiser.task import Bound, Limits, Standing, Target, Task
from engine.optimiser.tidying import tidy
from engine.solver.child import Channel
from engine.solver.highs import Outcome, Relaxation, Watcher, solve_mip
from engine.solver.matrix import Floats, Matrix

Kind = Literal["first", "fleet", "fresh", "near", "region", "local", "prove", "tidy"]
REGION_TRAINS = 700
_LOCAL_TRAINS = 150
_SHORTAGE_PULL = 0.1
"""In the pump, a missing seat weighs this much against a unit's distance from a whole composition."""


@dataclass(frozen=True)
class Order:
    kind: Kind
    key: int
    task: Task | None
    """Left out once the process has the model for `key`."""
    limits: Limits
    standing: Standing
    seed: int
    seconds: float


def run_step(channel: Channel, order: Order) -> None:
    if order.task is not None:
        channel.memory[order.key] = Rounder(Model(order.task))
    log(order.kind, len(channel.memory[order.key].model.choices))
    getattr(_Step(channel, order), order.kind)()
    log("end", order.kind)


def whole_bound(bound: float) -> float:
    """Rounds a bound on a whole-numbered objective up, after allowing for the solver's tolerance."""
    return math.ceil(bound - 1e-4 - 1e-8 * abs(bound)) if math.isfinite(bound) else bound


class _Step:
    def __init__(self, channel: Channel, order: Order) -> None:
        self._channel, self._order = channel, order
        self._rounder: Rounder = channel.memory[order.key]
        self._rounder.random = self._random = np.random.default_rng(order.seed)
        self._rounder.should_stop = self._should_stop
        self._model = self._rounder.model
        self._matrix = self._model.within(order.limits)
        self._buying = self._model.task.goal == "fleet"
        self._own: Point | None = None
        self._bound = order.standing.bound

    def first(self) -> None:
        """Any plan, where the rules make that hard: the cheapest trains, joined up by empty runs."""
        weights = self._matrix.cost[self._model.fleet]
        counts = np.array([c.compositions[(c.compositions @ weights).argmin()] for c in self._model.choices])
        self._report(complete(self._model, self._matrix, counts))

    def fleet(self) -> None:
        """Only the fleet is whole. That is quick to solve, and its bound is most often the optimum."""
        integer = np.zeros_like(self._matrix.integer)
        integer[self._model.fleet] = True

        def aim_at(values: Floats) -> None:
            fleet = values[self._model.fleet].round()
            log("  target", fleet, self._matrix.objective(values))
            value = round(float(self._matrix.cost[self._model.fleet] @ fleet))
            self._channel.send(Target(tuple(fleet.astype(int).tolist()), value))

        outcome = solve_mip(
            replace(self._matrix, integer=integer),
            seconds=self._order.seconds,
            heuristics=False,
            watcher=Watcher(aim_at, self._raise_bound, self._should_stop),
        )
        if outcome.values is not None:
            aim_at(outcome.values)
        self._conclude(outcome)

    def fresh(self) -> None:
        self._round(self._matrix, None, whole_problem=True)

    def near(self) -> None:
        self._round(self._matrix, self._incumbent(), whole_problem=True)

    def region(self) -> None:
        """Rounds one part of a large network again, with the rest of the plan held."""
        if (incumbent := self._incumbent()) is None:
            return self.fresh()
        size = min(REGION_TRAINS, len(self._model.choices) // 2)
        held = self._model.counts[~self._rounder.geography.region(size, self._random)]
        matrix = self._matrix.fixing(held, incumbent.values[held])
        return self._round(matrix, incumbent, whole_problem=False)

    def local(self) -> None:
        """Solves again around some of the trains that run short."""
        if (incumbent := self._incumbent()) is None:
            return self.fresh()
        counts = incumbent.solution.assignment.counts
        short = [
            j
            for j, choice in enumerate(self._model.choices)
            if choice.missing is not None and choice.missing[(choice.compositions == counts[j]).all(axis=1)].any()
        ]
        centres = np.zeros(len(counts), dtype=bool)
        centres[self._random.permutation(short)[:4].astype(int)] = True
        centres[self._random.integers(len(counts), size=2)] = True
        free = self._rounder.geography.around(centres, _LOCAL_TRAINS, self._random)
        found = self._rounder.resolve(self._matrix, incumbent.values, free, start=incumbent.values)
        return self._offer(found)

    def prove(self) -> None:
        """The whole problem, from the best plan so far."""
        incumbent = self._incumbent()
        given = incumbent.solution.value if incumbent else math.inf

        def news() -> Floats | None:
            nonlocal given
            best = self._standing.best
            if best is None or best.value >= min(given, self._own.solution.value if self._own else math.inf):
                return None
            given = best.value
            point = point_of(self._model, self._matrix, best.assignment)
            return point.values if point else None

        outcome = solve_mip(
            self._matrix,
            start=incumbent.values if incumbent else None,
            seconds=self._order.seconds,
            seed=self._order.seed % 2**30,
            watcher=Watcher(self._offer, self._raise_bound, self._should_stop, news),
        )
        self._offer(outcome.values)
        self._conclude(outcome)

    def tidy(self) -> None:
        if incumbent := self._incumbent():
            for point in tidy(self._rounder, self._matrix, incumbent, self._order.seconds):
                self._channel.send(point.solution)

    def _round(self, matrix: Matrix, incumbent: Point | None, *, whole_problem: bool) -> None:
        model, rounder, target = self._model, self._rounder, self._standing.target
        values = None
        if self._buying and whole_problem and target and target.value < self._best_value:
            relaxation = Relaxation(matrix.fixing(model.fleet, np.array(target.fleet, dtype=float)))
        else:
            relaxation = Relaxation(matrix, seed=self._order.seed % 2**30)
            outcome = relaxation.solve()
            log("  lp", outcome.bound)
            if whole_problem:
                self._raise_bound(outcome.bound)
            if outcome.values is None or whole_bound(outcome.bound) >= self._best_value:
                return
            values = outcome.values
            if self._buying and (values := rounder.whole_fleet(relaxation, matrix, values)) is None:
                return
            log("  dive", matrix.objective(values))
        towards = incumbent.solution.assignment.counts if incumbent else None
        trail = rounder.pump(relaxation, matrix, None, towards, 0 if self._buying else _SHORTAGE_PULL)
        if trail is None:
            return
        if incumbent:
            trail.links |= (incumbent.values[model.links] > ZERO).any(axis=1)
        rounder.repair(matrix, trail, lambda found: self._offer(found, None if whole_problem else incumbent))

    @property
    def _standing(self) -> Standing:
        latest: Standing | None = self._channel.latest
        return latest or self._order.standing

    @property
    def _best_value(self) -> float:
        known = (self._standing.best, self._own and self._own.solution)
        return min((solution.value for solution in known if solution), default=math.inf)

    def _should_stop(self) -> bool:
        return self._order.kind != "tidy" and max(self._bound, self._standing.bound) >= self._best_value

    def _incumbent(self) -> Point | None:
        best = self._standing.best
        return point_of(self._model, self._matrix, best.assignment) if best else None

    def _offer(self, values: Floats | None, based_on: Point | None = None) -> None:
        """Reports a solution. One made from a plan that has since been bettered is also tried on the new plan."""
        if values is None:
            return
        best = self._standing.best
        if based_on and best and best.value < based_on.solution.value and not self._model.links.size:
            counts = values[self._model.counts].round().astype(np.int64)
            changed = (counts != based_on.solution.assignment.counts).any(axis=1, keepdims=True)
            self._report(complete(self._model, self._matrix, np.where(changed, counts, best.assignment.counts)))
        if self._matrix.objective(values) < 1.02 * self._best_value:
            self._report(settle(self._model, self._matrix, values))

    def _report(self, point: Point | None) -> None:
        if point and point.solution.value < self._best_value:
            log("  FOUND", point.solution.value)
            self._own = point
            self._channel.send(point.solution)

    def _conclude(self, outcome: Outcome) -> None:
        if outcome.finished and outcome.values is not None:
            self._raise_bound(round(float(self._matrix.cost @ outcome.values.round())), exact=True)
        else:
            self._raise_bound(outcome.bound)

    def _raise_bound(self, bound: float, *, exact: bool = False) -> None:
        if (bound := bound if exact else whole_bound(bound)) > self._bound:
            log("  BOUND", bound)
            self._bound = bound
            self._channel.send(Bound(bound))
