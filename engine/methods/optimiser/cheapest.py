"""The method `optimal`: a plan at once, then better plans and bounds until they meet."""

import math
from collections.abc import Callable

import numpy as np

from engine.budget import StoppedError
from engine.errors import SolverError
from engine.methods.annealing.market import may_anneal
from engine.methods.diagnosis import explain_no_plan
from engine.methods.incumbent import Incumbent, ending_of
from engine.methods.model.goals import least_running_steps, running_steps
from engine.methods.model.prices import joined_prices
from engine.methods.model.task import Kind, Solution, Task
from engine.methods.optimiser.annealed import quick_plan
from engine.methods.optimiser.schedule import SMALL_SIZE, size_of
from engine.methods.optimiser.search import Part, Search
from engine.methods.peak import Peak, most_under_way, send_peak
from engine.plan.assignment import Assignment
from engine.plan.checker import check_plan
from engine.plan.duties import assignment_of
from engine.plan.plan import Plan
from engine.problem.compositions import Catalogue, Ints
from engine.problem.instance import Instance
from engine.problem.trains import Train, connected_groups
from engine.results import Ending, Run
from engine.solver.processes import Pool

LOCAL_SIZE = SMALL_SIZE
"""Up to this size a problem's first steps take less time than starting a process."""
_TIDY_SHARE = 0.08
_TIDY_SECONDS = 15.0


def run_optimal(
    incumbent: Incumbent, start: Plan | None = None, *, tidy: bool = True, first_pass: Callable[..., None] | None = None
) -> Run:
    """`first_pass` is a job like `send_peak` that may also send compositions to start from."""
    solve = _Solve(incumbent)
    ending: Ending = "crashed"
    try:
        local = size_of(incumbent.instance, len(incumbent.trains)) <= LOCAL_SIZE
        with Pool(1 if incumbent.budget.counting else incumbent.settings.workers, local=local) as pool:
            solve.open(pool, start, first_pass or send_peak)
            search = Search(pool, incumbent.settings.seed)
            ending = solve.search(search)
            solve.certify(search)
            if tidy and incumbent.best and not incumbent.budget.stopped:
                solve.tidy(search)
    except StoppedError:
        ending = ending_of(incumbent.budget, finished=False)
    except SolverError as error:
        incumbent.failure = error
        solve.publish()
    if incumbent.best is None and any(part.standing.bound == math.inf for part in solve.parts):
        unplanned = [train for part in solve.parts if not part.standing.best for train in part.task.trains]
        raise explain_no_plan(incumbent.instance, unplanned, incumbent.budget)
    return incumbent.finish(ending)


def _independent_groups(instance: Instance, trains: list[Train]) -> list[list[int]]:
    """A type of which only so many can be had ties all networks together."""
    if any(unit.available is not None for unit in instance.unit_types):
        return [list(range(len(trains)))]
    return connected_groups(instance, trains)


class _Solve:
    """Networks that share no unit are solved apart: their costs add up, and so do their rounded bounds."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        self.groups: list[list[int]] = []
        self.parts: list[Part] = []
        self._weights = np.array(incumbent.scale.weights)
        self._running = self._least_running = np.zeros(0, dtype=np.int64)
        self._first_pass: Ints | None = None
        self._whole: Part | None = None
        """For the peak, where annealing has better first plans than the heuristic and need not wait for it."""
        self._admitted = math.inf
        self._admitted_at = 0.0

    def open(self, pool: Pool, start: Plan | None, first_pass: Callable[..., None]) -> None:
        """The first plans and bounds: each trip's cheapest train, the PPLB, and a pass of the `cost` version."""
        incumbent = self._incumbent
        instance, trains = incumbent.instance, incumbent.trains
        incumbent.report("First plan", 0)
        cheapest, bound = incumbent.budget.unless_stopped(self._cheapest_trains)
        least_running = int(self._least_running.sum())
        incumbent.bound = incumbent.scale.money(bound + least_running)
        if start is not None and not check_plan(instance, start):
            incumbent.admit(assignment_of(instance, trains, start))
        elif not instance.rules.cyclic:
            incumbent.admit(Assignment(cheapest), may_exceed=True)
        incumbent.note_point()
        whole = Task(instance, tuple(trains), "fleet", scale=incumbent.scale)
        if may_anneal(whole) and not pool.local:
            self._whole = Part(whole)
            if quick := incumbent.budget.unless_stopped(lambda: quick_plan(whole, incumbent.settings.seed)):
                incumbent.admit(quick, may_exceed=True)
                incumbent.note_point()
        else:
            self._pass_once(pool, first_pass)
        if not incumbent.budget.stopped:
            self.parts = incumbent.budget.unless_stopped(self._make_parts)
            self._bound_by_peak()

    def _pass_once(self, pool: Pool, first_pass: Callable[..., None]) -> None:
        incumbent, instance = self._incumbent, self._incumbent.instance
        for message in pool.stream(incumbent.budget.extended(), first_pass, instance, incumbent.settings.seed):
            if isinstance(message, Peak):
                incumbent.peak = message
                self._bound_by_peak()
            elif isinstance(message, Assignment):
                self._first_pass = message.counts
                if not instance.rules.cyclic:
                    incumbent.admit(message, may_exceed=True)
            incumbent.note_point()
            incumbent.report("Peak period", self._fraction)

    def _bound_by_peak(self) -> None:
        incumbent = self._incumbent
        if incumbent.peak is None:
            return
        peak = incumbent.peak.compositions
        costs = self._least_running.copy()
        for j, counts in (peak or {}).items():
            costs[j] += self._weights @ counts
        incumbent.bound = max(incumbent.bound, incumbent.scale.money(int(costs.sum())))
        for group, part in zip(self.groups, self.parts, strict=True):
            part.raise_bound(math.inf if peak is None else int(costs[group].sum()))

    def search(self, search: Search) -> Ending:
        incumbent = self._incumbent
        budget = incumbent.budget
        reserve = min(_TIDY_SECONDS, _TIDY_SHARE * budget.time_limit) / 2 + incumbent.check_seconds
        if self.parts:
            errand: tuple[Part, Kind] | None = (self._whole, "peak") if self._whole else None
            for _ in search.run(self.parts, budget.portion(budget.remaining - reserve), self._enough, errand=errand):
                # Checking a very large plan takes a while, so it gets at most a fifth of the time.
                self.publish(budget.elapsed - self._admitted_at >= 5 * incumbent.check_seconds)
                incumbent.report("Improving and proving", self._fraction)
            self.publish()
            for _ in search.each(
                "peak", [self._whole] if self._whole and not incumbent.peak else [], budget.extended()
            ):
                self.publish()
        proven = incumbent.best is not None and incumbent.bound >= incumbent.best.cost
        if proven or (self.parts and all(part.standing.closed for part in self.parts)):
            return "finished"
        return "gap" if self.parts and self._enough() else ending_of(budget, finished=False)

    def certify(self, search: Search) -> None:
        """Prices for the parts that were proven without their LP."""
        incumbent = self._incumbent
        unpriced = [part for part in self.parts if part.prices is None and part.standing.closed]
        search.once("price", unpriced, incumbent.budget.portion(math.inf))
        self.publish()

    def tidy(self, search: Search) -> None:
        incumbent = self._incumbent
        if self.parts:
            incumbent.report("Cutting couplings", self._fraction)
            seconds = min(_TIDY_SECONDS, max(1.0, _TIDY_SHARE * incumbent.budget.time_limit))
            before = [part.standing.best for part in self.parts]
            search.once(
                "tidy", self.parts, incumbent.budget.portion(seconds, overrun=seconds / 2 - incumbent.check_seconds)
            )
            if any(part.standing.best is not best for part, best in zip(self.parts, before, strict=True)):
                incumbent.admit(self._joined())
                incumbent.note_point()

    def _cheapest_trains(self) -> tuple[Ints, int]:
        """Each train's cheapest composition, and a first bound: the most that those cost while under way at once."""
        incumbent, weights = self._incumbent, self._weights
        catalogue, trains = Catalogue(incumbent.instance), incumbent.trains
        options = [catalogue.serving(train.trips) for train in trains]
        self._running = running_steps(incumbent.scale, trains)
        self._least_running = least_running_steps(incumbent.scale, catalogue, trains)
        cheapest_of = {id(o): o[(o @ weights).argmin()] for o in {id(o): o for o in options}.values()}
        cheapest = np.array([cheapest_of[id(o)] for o in options])
        return cheapest, most_under_way(trains, cheapest @ weights)

    def _make_parts(self) -> list[Part]:
        incumbent = self._incumbent
        self.groups, parts = _independent_groups(incumbent.instance, incumbent.trains), []
        for group in self.groups:
            counts = None if self._first_pass is None else self._first_pass[group]
            trains = tuple(incumbent.trains[j] for j in group)
            parts.append(Part(Task(incumbent.instance, trains, "fleet", first=counts, scale=incumbent.scale)))
        if incumbent.best and not incumbent.needs_service:
            number = {incumbent.trains[j].trips[0].name: n for n, group in enumerate(self.groups) for j in group}
            weight = incumbent.instance.by_type(incumbent.scale.weights)
            values = [0] * len(self.groups)
            plan = incumbent.best.plan
            for cycle in plan.rotations() or [[index] for index in range(len(plan.duties))]:
                first = next(plan.duties[index].trips[0] for index in cycle if plan.duties[index].trips)
                values[number[first]] += len(cycle) * weight[plan.duties[cycle[0]].unit_type]
            for group, part, value in zip(self.groups, parts, values, strict=True):
                share = incumbent.best.assignment.part(group)
                empty = sum(incumbent.scale.running(move.run.km)[move.unit_type] for move in share.moves)
                part.offer(Solution(value + int((share.counts * self._running[group]).sum()) + empty, share))
            self._admitted = sum(part.standing.best.value for part in parts if part.standing.best)
        return parts

    @property
    def _value(self) -> float:
        return sum(part.standing.value for part in self.parts)

    @property
    def _bound(self) -> float:
        return sum(part.standing.bound for part in self.parts)

    @property
    def _fraction(self) -> float:
        return self._incumbent.budget.elapsed / max(self._incumbent.budget.time_limit, 1e-9)

    def _enough(self) -> bool:
        return self._bound == math.inf or self._value <= self._bound * (1 + self._incumbent.settings.gap / 100)

    def _joined(self) -> Assignment:
        return Assignment.join(self.groups, [p.standing.best.assignment for p in self.parts if p.standing.best])

    def publish(self, may_check: bool = True) -> None:
        incumbent = self._incumbent
        if self._whole and self._whole.peak is not incumbent.peak:
            incumbent.peak = self._whole.peak
            self._bound_by_peak()
        incumbent.prices = joined_prices([part.prices.prices for part in self.parts if part.prices])
        if may_check and self.parts and (value := self._value) < self._admitted:
            incumbent.admit(self._joined())
            self._admitted, self._admitted_at = value, incumbent.budget.elapsed
        if self._bound < math.inf:
            incumbent.bound = max(incumbent.bound, incumbent.scale.money(int(self._bound)))
        incumbent.note_point()
