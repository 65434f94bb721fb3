"""The steps of the search. Each runs in a solver process and reports plans and bounds as it finds them."""

import math
from dataclasses import replace

import numpy as np

from engine.methods.model.flow import Model
from engine.methods.model.prices import prices_of
from engine.methods.model.solutions import complete, point_of
from engine.methods.model.task import Order, Target
from engine.methods.optimiser.neighbourhoods import Neighbourhoods
from engine.methods.optimiser.pump import Trail
from engine.methods.optimiser.repair import repair
from engine.methods.optimiser.reporter import Reporter
from engine.methods.optimiser.rounding import Rounding
from engine.methods.optimiser.sketching import Sketcher
from engine.methods.optimiser.tidying import Tidier
from engine.solver.child import Channel
from engine.solver.highs import Relaxation, Watcher, lp_bound, solve_mip
from engine.solver.matrix import Floats, Mask

_REGION_TRAINS = 700
TILE_TRAINS = 2000
_LOCAL_TRAINS = 150
_BRANCH_TRAINS = 400
_SKETCH_SECONDS = 2.0


def run_step(channel: Channel, order: Order) -> None:
    if order.task is not None:
        channel.memory[order.key] = Neighbourhoods(Model(order.task))
    getattr(_Step(channel, order), order.kind)()


class _Step:
    def __init__(self, channel: Channel, order: Order) -> None:
        self._channel, self._order = channel, order
        self._space: Neighbourhoods = channel.memory[order.key]
        self._space.random = self._random = np.random.default_rng([abs(order.seed), order.attempt])
        self._model = self._space.model
        self._matrix = self._model.within(order.limits)
        self._reporter = Reporter(channel, self._space, self._matrix, order.standing)
        self._space.should_stop = (lambda: False) if order.kind == "tidy" else self._reporter.should_stop
        self._round = Rounding(self._reporter, order.attempt).run

    def first(self) -> None:
        """The heuristic's trains joined up by empty runs; failing that, and with no plan yet, the cheapest trains."""
        model = self._model
        if model.task.first is not None:
            self._reporter.report(complete(model, self._matrix, model.task.first))
        if self._reporter.best_value == math.inf:
            weights = self._matrix.cost[model.fleet]
            counts = np.array([c.compositions[(c.compositions @ weights).argmin()] for c in model.choices])
            self._reporter.report(complete(model, self._matrix, counts))

    def bound(self) -> None:
        relaxation = Relaxation(self._matrix)
        outcome = relaxation.solve()
        if outcome.values is not None:
            self._channel.send(prices_of(self._model, relaxation.row_prices()))
        self._reporter.raise_bound(outcome.bound)

    def fleet(self) -> None:
        """Only the fleet is whole. That is quick to solve, and its bound is most often the optimum."""
        integer = np.zeros_like(self._matrix.integer)
        integer[self._model.fleet] = True

        def aim_at(values: Floats) -> None:
            fleet = values[self._model.fleet].round()
            value = round(self._matrix.objective(values))
            self._channel.send(Target(tuple(fleet.astype(int).tolist()), value))

        outcome = solve_mip(
            replace(self._matrix, integer=integer),
            seconds=self._order.seconds,
            style="branch",
            watcher=Watcher(aim_at, self._reporter.raise_bound, self._reporter.should_stop),
        )
        if outcome.values is not None:
            aim_at(outcome.values)
        if self._model.task.scale.by_distance:
            # Fractional trains have a fractional cost, which the solver has found only to within a step.
            self._reporter.raise_bound(outcome.bound - 1)
        else:
            self._reporter.conclude(outcome)

    def fresh(self) -> None:
        self._round(self._matrix, None, whole_problem=True)

    def near(self) -> None:
        self._round(self._matrix, self._reporter.incumbent(), whole_problem=True)

    def region(self) -> None:
        """Rounds one part of a large network again, with the rest of the plan held."""
        self._round_within(
            self._space.geography.region(min(_REGION_TRAINS, len(self._model.choices) // 2), self._random)
        )

    def tile(self) -> None:
        """As `region`, but step after step they cover the whole network."""
        self._round_within(self._space.geography.tile(self._order.attempt, TILE_TRAINS))

    def sketch(self) -> None:
        """A bound for all of a task's cases, and a plan for this one, from the LP of the case before."""
        space, limits = self._space, self._order.limits
        key = (self._order.key, limits.stock is not None)
        if key not in self._channel.memory:
            self._channel.memory[key] = Sketcher(self._model, by_place=limits.stock is not None)
        if (sketched := self._channel.memory[key].solve(limits)) is None:
            return
        values, slope = sketched
        self._channel.send(slope)
        space.note_links(values)
        matrix, fractional = space.sparse(self._matrix), space.fractional(values)
        found = space.resolve(matrix, values, fractional, nodes=1, seconds=_SKETCH_SECONDS)
        if found is None:
            found = next(repair(space, matrix, Trail(values, fractional), math.inf), None)
        self._reporter.offer(found)

    def local(self) -> None:
        """Solves again around some of the trains that run short."""
        if (incumbent := self._reporter.incumbent()) is None:
            return self.fresh()
        counts = incumbent.solution.assignment.counts
        short = [
            j
            for j, choice in enumerate(self._model.choices)
            if choice.missing is not None and choice.missing[(choice.compositions == counts[j]).all(axis=1)].any()
        ]
        centres = np.zeros(len(counts), dtype=bool)
        centres[self._random.permutation(short)[:8].astype(int)] = True
        centres[self._random.integers(len(counts), size=2)] = True
        free = self._space.geography.around(centres, _LOCAL_TRAINS, self._random)
        found = self._space.resolve(self._space.sparse(self._matrix), incumbent.values, free, start=incumbent.values)
        return self._reporter.offer(found)

    def prove(self) -> None:
        """The whole problem, from the best plan so far."""
        incumbent = self._reporter.incumbent()
        given = incumbent.solution.value if incumbent else math.inf

        def news() -> Floats | None:
            nonlocal given
            best = self._reporter.standing.best
            if best is None or best.value >= given or best.value > self._reporter.best_value:
                return None
            given = best.value
            point = point_of(self._model, self._matrix, best.assignment)
            return point.values if point else None

        outcome = solve_mip(
            self._matrix,
            start=incumbent.values if incumbent else None,
            seconds=self._order.seconds,
            seed=self._space.seed(),
            style="branch" if incumbent and len(self._model.choices) <= _BRANCH_TRAINS else "full",
            watcher=Watcher(self._reporter.offer, self._reporter.raise_bound, self._reporter.should_stop, news),
        )
        self._reporter.offer(outcome.values)
        self._reporter.conclude(outcome)

    def nudge(self) -> None:
        """Fewer missing seats with few changes: each change must win a seat."""
        self._reporter.raise_bound(lp_bound(self._matrix))
        if (incumbent := self._reporter.incumbent()) is None or self._reporter.should_stop():
            return
        matrix = replace(self._space.sparse(self._matrix), cost=self._matrix.cost + self._model.tidiness)
        watcher = Watcher(self._reporter.offer)
        solve_mip(
            matrix, start=incumbent.values, seconds=self._order.seconds, nodes=200, style="quick", watcher=watcher
        )

    def tidy(self) -> None:
        if incumbent := self._reporter.incumbent():
            for point in Tidier(self._space, self._matrix, incumbent, self._order.seconds).run():
                self._channel.send(point.solution)

    def _round_within(self, trains: Mask) -> None:
        if (incumbent := self._reporter.incumbent()) is None:
            self.fresh()
        else:
            self._round(self._space.holding(self._matrix, incumbent.values, ~trains), incumbent, whole_problem=False)
