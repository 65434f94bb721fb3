"""The LP of a whole problem, solved once and kept: for its bound, its prices, and points to round from."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.methods.model.prices import prices_of
from engine.methods.model.task import Bound, Target
from engine.methods.optimiser.neighbourhoods import Neighbourhoods
from engine.solver.bounds import whole_bound
from engine.solver.builder import Builder
from engine.solver.highs import Outcome, Relaxation, solve_mip
from engine.solver.matrix import Floats, Matrix, scale_for

_SIMPLEX_ROWS = 15_000
"""With lean costs the dual simplex method is the quicker up to here."""
_SHORTFALL_FACTOR = 10
"""What a unit beyond a whole fleet costs, in units, while that fleet is tested."""
_MOST_FLEETS = 60
_CLOSE_ENOUGH = 1e-5


class Root:
    def __init__(self, space: Neighbourhoods, matrix: Matrix) -> None:
        self._space, self._matrix, self._fleet = space, matrix, space.model.fleet
        self._lean = space.lean() * space.lean_scale
        self._relaxation = Relaxation(replace(matrix, cost=matrix.cost + self._lean), simplex_rows=_SIMPLEX_ROWS)
        outcome = self._solve(matrix.cost)
        self.bound, self.values = outcome.bound, outcome.values
        self.prices = None if self.values is None else prices_of(space.model, self._relaxation.row_prices())
        if self.values is not None:
            space.note_links(self.values)
        self._cuts: list[tuple[Floats, float]] = []
        """Each is a slope and a height: a plan with fleet n costs at least `height + slope·n`."""

    def with_fleet(self, fleet: Floats, *, afresh: bool) -> Floats | None:
        """A lean optimum with just these units. `afresh` draws another of the many."""
        self._relaxation.set_bounds(self._fleet, fleet, fleet)
        values = self._relaxation.solve().values
        if afresh and values is not None:
            self._relaxation.set_cost(self._matrix.cost + self._space.lean() * self._space.lean_scale)
            values = self._relaxation.solve().values
        return values

    def whole_fleets(self) -> Iterator[Bound | Target]:
        """Rising bounds for a whole fleet with fractional trains, and at last the cheapest such fleet.

        A small MIP proposes a fleet, and the LP's prices for that fleet cut it off with many like it (Benders, 1962).
        """
        matrix, columns = self._matrix, self._fleet
        extra = np.zeros(len(matrix.cost))
        extra[columns] = (_SHORTFALL_FACTOR - 1) * matrix.cost[columns]
        penalised = replace(matrix, cost=matrix.cost + extra)
        best: Target | None = None
        bound = whole_bound(self.bound)
        for _ in range(_MOST_FLEETS):
            bound, fleet = self._propose(bound, best)
            yield Bound(bound)
            if fleet is None:
                return
            self._relaxation.set_bounds(columns, fleet, matrix.upper[columns])
            if (values := self._solve(penalised.cost).values) is None:
                return
            value = penalised.objective(values) - float(extra[columns] @ fleet)
            slope = np.maximum(penalised.reduced_costs(self._relaxation.row_prices())[columns], 0) - extra[columns]
            self._cuts.append((slope, value - float(slope @ fleet)))
            suffices = (values[columns] < fleet + 1e-6).all()
            if suffices and (best is None or value < best.value):
                yield (best := Target(tuple(fleet.astype(int).tolist()), int(whole_bound(value))))
            if value <= bound * (1 + _CLOSE_ENOUGH * self._space.model.task.scale.by_distance) + 1e-3:
                return

    def _solve(self, cost: Floats) -> Outcome:
        """Among the many optima a lean one is found sooner, and it is nearly always optimal for `cost` as it stands."""
        self._relaxation.set_cost(cost + self._lean)
        if (outcome := self._relaxation.solve()).values is None:
            return outcome
        self._relaxation.set_cost(cost)
        return self._relaxation.solve()

    def _propose(self, bound: float, best: Target | None) -> tuple[float, Floats | None]:
        """The least cost that the cuts allow, and of the fleets with that cost the one nearest the LP's."""
        assert self.values is not None
        matrix, builder = self._matrix, Builder()
        weights, centre = matrix.cost[self._fleet], np.array(best.fleet) if best else self.values[self._fleet]
        unit = scale_for(weights, 2**14)
        fleet = [
            builder.column(least, most if most < np.inf else None, whole=True)
            for least, most in zip(matrix.lower[self._fleet].tolist(), matrix.upper[self._fleet].tolist(), strict=True)
        ]
        cost = builder.column(bound / unit, whole=unit == 1, cost=1)
        for slope, height in [(weights, 0.0), *self._cuts]:
            margin = 1e-4 + 1e-8 * abs(height)
            builder.require(
                [(cost, 1), *zip(fleet, (-slope / unit).tolist(), strict=True)], ">=", (height - margin) / unit
            )
        distances = builder.columns(len(fleet))
        for count, distance, middle in zip(fleet, distances, centre.tolist(), strict=True):
            builder.require([(distance, 1), (count, -1)], ">=", -middle)
            builder.require([(distance, 1), (count, 1)], ">=", middle)
        master = builder.matrix()
        nearness = np.zeros(len(master.cost))
        nearness[distances] = 1

        def nearest(at_most: float, start: Floats | None = None) -> Floats | None:
            near = replace(master.capping(np.array([cost]), at_most + 1e-6), cost=nearness)
            return solve_mip(near, start=start, tolerance=0.1, nodes=200, style="branch").values

        # Where costs are coarse, most cuts leave another fleet of the same cost.
        if unit == 1 and (values := nearest(bound)) is not None:
            return bound, values[fleet].round()
        cheapest = solve_mip(master, tolerance=0.5 / unit, nodes=2000, style="branch")
        bound = max(bound, whole_bound(cheapest.bound * unit - 0.5))
        if cheapest.values is None:
            return bound, None
        values = nearest(cheapest.values[cost], cheapest.values)
        return bound, (cheapest.values if values is None else values)[fleet].round()
