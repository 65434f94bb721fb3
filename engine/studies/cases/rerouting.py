"""Seats more people by one kind of change at a time, such as a long unit for a short one, on any trains at once.

Along one such direction the best change is a network LP, which takes milliseconds and has a whole optimum. A train
has a column for the change and one for its reverse, since the seats that it gains and loses differ.
"""

import itertools
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.methods.model.flow import Model
from engine.methods.model.solutions import point_of, settle
from engine.methods.model.task import Limits, Slope, Solution, Task
from engine.methods.optimiser.neighbourhoods import Neighbourhoods
from engine.methods.optimiser.sketching import Sketcher, made_whole
from engine.plan.assignment import Assignment
from engine.problem.compositions import Ints
from engine.problem.network import OUTSIDE
from engine.solver.child import Channel
from engine.solver.highs import network_optimum
from engine.solver.matrix import Floats, Matrix

_DIRECTIONS_A_ROUND = 15
_LEEWAY = 2
_NOISE, _LEAN, _PULL = 0.05, 0.02, 0.1
"""In seats. Ties go at random, to small trains and to the LP's point, which opens the way for the next direction."""


class Effort(NamedTuple):
    rounds: int
    """Of all directions, after one pass of the simplest."""
    afresh: bool = False
    """Start from a good plan for nearly the same units, rather than from the case's best."""
    with_lp: bool = False
    """The LP gives a bound, and a point to steer by."""
    from_lp: bool = False
    """That point is also made whole, and is the start unless the given one is much better."""


class Request(NamedTuple):
    start: Assignment
    """It may need more units than `limits` allow."""
    limits: Limits
    bound: int
    effort: Effort
    seed: tuple[int, ...]
    to_beat: int
    """The shortage of the best plan known within the limits."""


def reroute(channel: Channel, key: object, task: Task | None, request: Request) -> tuple[Solution | None, Slope | None]:
    """In a solver process, which keeps the model of `task` under `key`."""
    if task is not None:
        channel.memory[key] = _Router(Model(task))
    router: _Router = channel.memory[key]
    if not request.effort.with_lp or not (sketched := router.sketcher(request.limits).solve(request.limits)):
        return router.run(request, None), None
    values, slope = sketched
    request = request._replace(bound=max(request.bound, round(router.model.matrix.objective(values))))
    if request.effort.from_lp and request.bound < request.to_beat:
        request = request._replace(start=router.start_near(values, request) or request.start)
    return router.run(request, values[router.model.counts]), slope


class _Router:
    def __init__(self, model: Model) -> None:
        self.model, self._trains = model, len(model.choices)
        self._sketcher: Sketcher | None = None
        tails, heads, self._periods = np.array(model.network.arcs).T
        self._dead_ends = (heads == OUTSIDE) & model.network.cyclic
        self._network = _network(tails, heads, self._periods, self._trains, model.network.node_count)
        self._columns = np.vstack([model.flow, model.fleet])
        seats = np.array([unit.seats + unit.seats_first for unit in model.task.instance.unit_types])
        self._sizes = seats / max(1, seats.max())
        # A composition is looked up by a random linear hash. The model has the last word on the plan.
        random = np.random.default_rng(0)
        self._hash = random.integers(2**50, size=model.type_count)
        offsets = {choice: int(random.integers(2**60)) for choice in dict.fromkeys(model.choices)}
        self._offsets = np.array([offsets[choice] for choice in model.choices])
        keys = np.concatenate([choice.compositions @ self._hash + offset for choice, offset in offsets.items()])
        order = np.argsort(keys)
        self._keys = keys[order]
        self._shortages = np.concatenate([c.missing for c in offsets if c.missing is not None])[order]

    def sketcher(self, limits: Limits) -> Sketcher:
        self._sketcher = self._sketcher or Sketcher(self.model, by_place=limits.stock is not None)
        return self._sketcher

    @cached_property
    def _space(self) -> Neighbourhoods:
        return Neighbourhoods(self.model)

    def start_near(self, values: Floats, request: Request) -> Assignment | None:
        matrix = self.model.within(request.limits)
        self._space.random = np.random.default_rng(request.seed)
        found = made_whole(self._space, matrix, values)
        # A fresh plan has easy gains left, which the best has most often made already.
        if found is None or matrix.objective(found) - request.bound > _LEEWAY * (request.to_beat - request.bound):
            return None
        return point.solution.assignment if (point := settle(self.model, matrix, found)) else None

    def run(self, request: Request, guide: Floats | None) -> Solution | None:
        model, random = self.model, np.random.default_rng(request.seed)
        if (point := point_of(model, model.matrix, request.start)) is None:
            return None
        matrix, flow = model.within(request.limits), point.values[model.flow].round().astype(np.int64)
        upper = matrix.capping(model.links[point.values[model.links] == 0], 0).upper[self._columns]
        upper[:-1][self._dead_ends] = 0
        # The first steps take out the units that the limits do not allow, and bring in those that they add.
        differs = (flow > upper[:-1]).any(axis=0) | (self._periods @ flow != upper[-1])
        for direction in [*np.eye(model.type_count, dtype=np.int64)[differs], *_simple(model.type_count, random)]:
            flow = self._moved(flow, direction, upper, guide, random, drift=False)
        least, best, idle = self._missing(flow).sum(), flow, 0
        for _ in range(request.effort.rounds):
            if least <= request.bound or idle == 2:
                break
            idle += 1
            for direction in _directions(model.type_count, random):
                flow = self._moved(flow, direction, upper, guide, random, drift=True)
                if (missing := self._missing(flow).sum()) < least:
                    least, best, idle = missing, flow, 0
        point.values[model.flow] = best
        settled = settle(model, matrix, point.values)
        return settled.solution if settled else None

    def _missing(self, flow: Ints) -> Floats:
        """For each train. Infinite where its counts are no composition."""
        keys = flow[: self._trains] @ self._hash + self._offsets
        at = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        return np.where(self._keys[at] == keys, self._shortages[at], np.inf)

    def _moved(
        self,
        flow: Ints,
        direction: Ints,
        most: Floats,
        guide: Floats | None,
        random: np.random.Generator,
        *,
        drift: bool,
    ) -> Ints:
        """Without `drift`, no train changes unless that helps to seat more people, which is quicker."""
        trains, types = self._trains, np.flatnonzero(direction)
        now = np.vstack([flow, self._periods @ flow])[:, types]
        ends = np.array([-now, most[:, types] - now]) / direction[types]
        lower, upper = np.ceil(ends.min(axis=0).max(axis=1)), np.floor(ends.max(axis=0).min(axis=1))
        forth, back = (self._missing(flow + sign * direction) - self._missing(flow) for sign in (1, -1))
        lower[:trains], upper[:trains] = 0, np.isfinite(forth) & ~self._dead_ends[:trains]
        ties = random.normal(_LEAN * self._sizes @ direction, _NOISE, trains)
        if guide is not None:
            ties += _PULL * (flow[:trains] - guide) @ direction
        forth, back = (forth + ties, back - ties) if drift else (forth + abs(ties), back + abs(ties))
        cost = np.concatenate([forth, np.zeros(len(now) - trains), back])
        lower = np.append(lower, np.zeros(trains))
        upper = np.append(upper, np.isfinite(back) & ~self._dead_ends[:trains])
        steps = network_optimum(replace(self._network, lower=lower, upper=upper, cost=np.nan_to_num(cost, posinf=0)))
        if steps is None or abs(steps - steps.round()).max() > 1e-6:
            return flow
        steps[:trains] -= steps[len(now) :]
        return flow + np.outer(steps[: len(flow)].round().astype(np.int64), direction)


def _network(tails: Ints, heads: Ints, periods: Ints, trains: int, nodes: int) -> Matrix:
    """A column for each arc, one for the fleet, and one for each train in reverse. The last row counts the fleet."""
    tails, heads = (
        np.concatenate([tails, [OUTSIDE], heads[:trains]]),
        np.concatenate([heads, [OUTSIDE], tails[:trains]]),
    )
    moving = (tails != heads).astype(float)
    row = np.concatenate([tails, heads, np.full(len(tails), nodes)])
    value = np.concatenate([-moving, moving, periods, [-1], -periods[:trains]]).astype(float)
    entries = np.flatnonzero((row != OUTSIDE) & (value != 0))
    entries = entries[np.argsort(row[entries], kind="stable")]
    free, level = np.zeros(len(tails)), np.zeros(nodes + 1)
    return Matrix(free, free, free, free > 0, level, level, row[entries], entries % len(tails), value[entries])


def _simple(types: int, random: np.random.Generator) -> list[Ints]:
    """A unit more, and one type for another. Each direction is also tried the other way round."""
    one = np.eye(types, dtype=np.int64)
    simple = np.array([*one, *(a - b for a, b in itertools.combinations(one, 2))])
    return list(random.permutation(simple)[: 2 * _DIRECTIONS_A_ROUND])


def _directions(types: int, random: np.random.Generator) -> list[Ints]:
    """The simple ones, and two units for one."""
    one = np.eye(types, dtype=np.int64)
    pairs = itertools.combinations_with_replacement(range(types), 2)
    compound = [one[a] + one[b] - one[c] for a, b in pairs for c in range(types) if c not in (a, b)]
    drawn = [compound[n] for n in random.permutation(len(compound))[: _DIRECTIONS_A_ROUND * 3 // 5]]
    return [*drawn, *_simple(types, random)]
