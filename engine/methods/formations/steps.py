"""The steps of the search with formations. Each runs in a solver process and reports what it finds on the way."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.methods.formations.bounding import raise_bound
from engine.methods.formations.findings import Findings, Formed, formed, without_moves
from engine.methods.formations.improving import improvements
from engine.methods.formations.neighbourhoods import Neighbourhoods
from engine.methods.formations.problem import TINY_TRAINS, Problem
from engine.methods.formations.rounding import Rounder, content_after
from engine.methods.formations.sequence import MEDIUM_TRAINS, SMALL_TRAINS, next_step, proves_first
from engine.methods.formations.services import serviced, walked
from engine.methods.formations.tidying import tidier
from engine.methods.model.task import Order, Slope, Task
from engine.plan.assignment import Assignment
from engine.solver.child import Channel
from engine.solver.clock import Timer
from engine.solver.highs import CappedRelaxation, Watcher, solve_mip
from engine.solver.matrix import Floats, Mask, Matrix

_REGION_TRAINS = 250
_STEP_SECONDS = 6.0
_WALK_SECONDS_A_TRAIN = 0.012
"""For each step that the problem has had, so that a longer run takes longer walks."""


def run_formation_step(channel: Channel, order: Order) -> None:
    step = _Step(channel, order)
    getattr(step, kind := next_step(channel.memory[order.key], order.attempt) if order.kind == "form" else order.kind)()
    if kind not in ("bound", "tidy", "service"):
        step.service()


def form_compositions(channel: Channel, order: Order, choose: Callable[[Task], Assignment | None]) -> None:
    """A step whose compositions come from elsewhere. It finds their moves, unless they come with their handovers."""
    step = _Step(channel, order)
    step.form(choose)
    step.service()


class _Step:
    def __init__(self, channel: Channel, order: Order) -> None:
        if order.task is not None:
            channel.memory[order.key] = Problem(order.task)
        self._channel, self._order = channel, order
        self._problem: Problem = channel.memory[order.key]
        self._task = self._problem.task
        self._random = np.random.default_rng([abs(order.seed), order.attempt])
        self._findings = Findings(channel, order.standing)
        self._timer = Timer(order.seconds)
        self._pumped: Formed | None = None
        """Its fleet may be cheaper than the best plan's, and servicing reworks the rest."""

    def first(self) -> None:
        """The moves for a plan that came from elsewhere, or else for compositions that are at hand."""
        if self._findings.best:
            self._adopted()
            return
        if pump := self._problem.narrow_pump():
            self._findings.offer(pump.space, pump.step(self._random))
        for scope in self._problem.opening_scopes():
            if not self._findings.best and (space := self._problem.fitting(scope, 10**6)):
                self._findings.offer(space, self._quick_plan(space))

    def form(self, choose: Callable[[Task], Assignment | None]) -> None:
        if (assignment := choose(self._task)) and assignment.handovers is not None:
            self._findings.take(without_moves(self._task, assignment))
        elif assignment and (space := self._problem.with_depots(assignment)):
            self._findings.offer(space, self._quick_plan(space))
        if self._order.kind == "first" and not self._findings.best:
            self.first()

    def bound(self) -> None:
        raise_bound(self._problem, self._order.limits, self._findings, self._timer)

    def round(self) -> None:
        """A fresh plan from the LP."""
        if (space := self._problem.main) is None:
            return self.region()
        rounder, key = self._rounder(space), repr(self._order.limits)
        if key not in self._problem.relaxed or len(self._task.trains) <= SMALL_TRAINS:
            values, waste = rounder.least(rounder.guided)
            if values is None:
                return self.bound()
            self._problem.relaxed = {key: (values, waste)}
            if len(self._task.trains) > MEDIUM_TRAINS:
                self._nearest_plan(space, values)
        values, waste = self._problem.relaxed[key]
        return self._round_from(rounder, rounder.guided, values, waste)

    def pump(self) -> None:
        """Plans from rough optima, each for part of the network."""
        if (pump := self._problem.pump) is None:
            return self.round()
        seconds = _STEP_SECONDS / (2 if self._task.needs_service else 1)
        findings, space, timer = self._findings, pump.space, Timer(min(seconds, self._timer.left))
        values = None
        while timer.left and not findings.closed():
            findings.offer(space, values := pump.step(self._random))
        if values is not None and self._task.needs_service:
            self._pumped = formed(space, values)
        return None if findings.best else self.round()

    def service(self) -> None:
        task, order, ample = self._task, self._order, self._problem.scope.ample_service
        if not task.needs_service or not isinstance(best := self._pumped or self._findings.best, Formed):
            return
        seed, found = int(self._random.integers(2**30)), None
        seconds = min(self._timer.left, _WALK_SECONDS_A_TRAIN * len(task.trains) * (1 + order.attempt))
        for found in walked(task, best.assignment, seed, seconds) if self._pumped else ():
            self._channel.send(found)
        if not found and (found := serviced(task, best.assignment, seed, hurried=order.kind == "first", ample=ample)):
            self._channel.send(found)

    def region(self) -> None:
        """The same for part of the network, with the rest of the plan held."""
        free = self._problem.geography.region(min(_REGION_TRAINS, len(self._task.trains) // 2), self._random)
        if (found := self._at_best(free)) is None:
            return self.first() if self._problem.main is None else self.round()
        rounder, values = found
        matrix = rounder.space.holding(rounder.guided, values, rounder.space.columns_near(free))
        least, waste = rounder.least(matrix)
        if least is not None and rounder.matrix.objective(least) < rounder.matrix.objective(values) - 0.99:
            self._round_from(rounder, matrix, least, waste)
        return None

    def improve(self) -> None:
        free = self._problem.geography.region(_REGION_TRAINS, self._random)
        if (found := self._at_best(free)) is None:
            return self.round()
        rounder, values = found
        known = self._problem.relaxed.get(repr(self._order.limits))
        waste = known[1] if known and rounder.space is self._problem.main else None
        core = rounder.guided if waste is None or not known else rounder.core(rounder.guided, values + known[0], waste)
        return self._improve(rounder, core, values, waste, _STEP_SECONDS)

    def prove(self) -> None:
        """The whole problem, from the best plan so far."""
        findings = self._findings
        if (space := self._problem.whole) is None:
            return self.improve()
        exact = space is self._problem.exact
        matrix, given = self._matrix(space), math.inf

        def news() -> Floats | None:
            nonlocal given
            if not isinstance(best := findings.best, Formed) or best.value >= given:
                return None
            given = best.value
            return self._values_of(space, best)

        def found(values: Floats) -> None:
            nonlocal given
            given = min(given, matrix.objective(values) + 0.5) - 1
            findings.offer(space, values)

        start = news()
        outcome = solve_mip(
            matrix,
            start=start,
            seconds=min(
                self._timer.left, math.inf if proves_first(self._task) else _STEP_SECONDS * (2 + self._order.attempt)
            ),
            seed=int(self._random.integers(2**30)),
            style="full" if start is None or len(self._task.trains) <= TINY_TRAINS else "branch",
            watcher=Watcher(found, findings.raise_bound if exact else lambda _: None, findings.closed, news),
        )
        findings.offer(space, outcome.values)
        return findings.conclude(outcome) if exact else self.bound()

    def sketch(self) -> None:
        """A plan for one case of a study, and from its LP a bound for all that differ only in the fleet."""
        space, limits = self._problem.exact, self._order.limits
        if space is None or limits.fleet is None or limits.stock is not None:
            return self.round()
        key, caps = (self._order.key, "sketch"), np.array(limits.fleet, dtype=float)
        if key not in self._channel.memory:
            self._channel.memory[key] = CappedRelaxation(space.model.matrix, space.model.fleet)
        outcome, prices = self._channel.memory[key].solve(caps)
        if outcome.values is not None:
            self._channel.send(Slope(outcome.bound + float(prices @ caps) - 0.05, prices))
            self._findings.raise_bound(outcome.bound)
        return None if self._findings.closed() else self.round()

    def nudge(self) -> None:
        """Fewer missing seats with few changes: each change must win a seat."""
        self.bound()
        if not self._findings.closed() and (found := self._at_best(np.ones(len(self._task.trains), dtype=bool))):
            rounder, values = found
            matrix = replace(rounder.matrix, cost=rounder.matrix.cost + rounder.space.tidiness / 10)
            watcher = Watcher(lambda values: self._findings.offer(rounder.space, values))
            outcome = solve_mip(
                matrix, start=values, seconds=self._timer.left, nodes=200, style="quick", watcher=watcher
            )
            self._findings.offer(rounder.space, outcome.values)

    def tidy(self) -> None:
        if best := self._adopted():
            for space, values in tidier(self._problem, best, self._order.limits, self._timer, self._random):
                self._channel.send(formed(space, values))

    def _matrix(self, space: Neighbourhoods) -> Matrix:
        return space.model.within(self._order.limits)

    def _rounder(self, space: Neighbourhoods) -> Rounder:
        return Rounder(space, self._matrix(space), self._random, self._findings.closed, self._problem.unit)

    def _quick_plan(self, space: Neighbourhoods) -> Floats | None:
        rounder = self._rounder(space)
        if len(space.choices) > len(self._task.trains) > TINY_TRAINS:
            values, _ = rounder.least(rounder.guided)
            return None if values is None else rounder.repair(rounder.guided, rounder.dive(rounder.guided, values))
        watcher = content_after(1)
        return solve_mip(rounder.guided, seconds=_STEP_SECONDS, style="quick", tolerance=30, watcher=watcher).values

    def _nearest_plan(self, space: Neighbourhoods, values: Floats) -> None:
        """Rounding a large LP well takes a while, so each train first simply gets its likeliest composition."""
        small = self._problem.around(space.likeliest(values), np.zeros(len(self._task.trains), dtype=bool))
        self._findings.offer(small, self._quick_plan(small))

    def _adopted(self) -> Formed | None:
        """The best plan, with its moves."""
        if (best := self._findings.best) is None or isinstance(best, Formed):
            return best
        space = self._problem.around(best.assignment, np.zeros(len(self._task.trains), dtype=bool))
        if (values := self._quick_plan(space)) is None:
            return None
        self._findings.offer(space, values)
        return formed(space, values)

    def _values_of(self, space: Neighbourhoods, best: Formed) -> Floats | None:
        fixed = space.fixed_at(self._matrix(space), best.moves)
        return None if fixed is None else solve_mip(fixed).values

    def _at_best(self, free: Mask) -> tuple[Rounder, Floats] | None:
        """The best plan in the whole model, or else in one where the `free` trains may change."""
        if (best := self._adopted()) is None:
            return None
        space = self._problem.whole or self._problem.around(best.assignment, free, best.moves, self._random)
        return None if (values := self._values_of(space, best)) is None else (self._rounder(space), values)

    def _round_from(self, rounder: Rounder, matrix: Matrix, values: Floats, waste: Floats) -> None:
        core = rounder.core(matrix, values, waste)
        diving = rounder.space.model.runs_in_groups
        values = rounder.dive(core, values) if diving else rounder.pump(core, values, _STEP_SECONDS)
        if (found := rounder.repair(core, values)) is None and (found := rounder.repair(matrix, values)) is None:
            return
        self._findings.offer(rounder.space, found)
        # A fresh plan has easy gains left, which an older and better one has already made.
        if rounder.matrix.objective(found) < self._findings.value + self._problem.unit:
            self._improve(rounder, core, found, waste, _STEP_SECONDS / 3)

    def _improve(self, rounder: Rounder, matrix: Matrix, values: Floats, waste: Floats | None, seconds: float) -> None:
        timer = Timer(min(seconds, self._timer.left))
        for found in improvements(self._problem, rounder, matrix, values, timer, self._random, waste):
            self._findings.offer(rounder.space, found)
