"""The method `optimal` under coupling and depot rules, near a given plan, or within a number of couplings."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.budget import StoppedError
from engine.errors import SolverError
from engine.methods.formations.diagnosis import explain
from engine.methods.formations.findings import Formed
from engine.methods.incumbent import Incumbent, ending_of
from engine.methods.model.goals import least_running_steps
from engine.methods.model.task import Serviced, Solution, Task
from engine.methods.optimiser.certifying import certify
from engine.methods.optimiser.schedule import has_only_sidings
from engine.methods.optimiser.search import Part, Search
from engine.methods.peak import Peak, send_peak
from engine.plan import plan_cost, with_names_of
from engine.plan.assignment import Assignment
from engine.plan.certificate import certified_bound
from engine.plan.checker import check_plan
from engine.plan.duties import assignment_of
from engine.plan.measures import measure
from engine.plan.plan import Plan, joined_plans
from engine.problem.compositions import Catalogue, Ints
from engine.problem.instance import Instance
from engine.problem.trains import connected_groups
from engine.results import Ending, Run
from engine.solver.processes import Pool

_TIDY_SHARE, _TIDY_SECONDS = 0.06, 15.0
_FEWER_CHANGES_SHARE, _FEWER_CHANGES_SECONDS = 0.25, 60.0
_SERVICE_SECONDS = 15.0
_CERTIFY_SHARE = 0.3
_AMPLE_SECONDS = 20
_LOCAL_TRAINS = 15
"""So few are solved sooner than a process starts."""
_NOT_PRICED = 2**62
"""The value of a plan to start from, until a solver process has found its moves."""


def run_with_formations(
    incumbent: Incumbent,
    start: Plan | None,
    near: Plan | None,
    *,
    tidy: bool,
    first_pass: Callable[..., None] | None = None,
) -> Run:
    solve = _Solve(incumbent, near, tidy=tidy)
    ending: Ending = "crashed"
    try:
        workers = 1 if incumbent.budget.counting else incumbent.settings.workers
        with Pool(workers, local=len(incumbent.trains) <= _LOCAL_TRAINS) as pool:
            search = Search(pool, incumbent.settings.seed)
            solve.open(pool, search, start, first_pass or send_peak)
            ending = solve.search(search)
            solve.tidy(search)
    except StoppedError:
        ending = ending_of(incumbent.budget, finished=False)
    except SolverError as error:
        incumbent.failure = error
        solve.publish()
    if incumbent.best is None and (part := next((p for p in solve.parts if p.standing.bound == math.inf), None)):
        raise explain(incumbent.instance, part.task, incumbent.budget)
    if near and incumbent.best:
        plan = with_names_of(
            incumbent.instance, incumbent.best.plan, near, max_couplings=incumbent.settings.max_couplings
        )
        incumbent.best = replace(incumbent.best, plan=plan, cost=plan_cost(incumbent.instance, plan))
    run = incumbent.finish(ending)
    if near is None:
        return run
    return replace(run, changed_trips=changed_trips(run.instance, near, run.plan))


def changed_trips(instance: Instance, given: Plan, plan: Plan) -> tuple[str, ...]:
    trips = sorted(instance.trips, key=lambda trip: trip.departure)
    return tuple(trip.name for trip in trips if plan.composition(trip.name) != given.composition(trip.name))


class _Solve:
    def __init__(self, incumbent: Incumbent, near: Plan | None, *, tidy: bool) -> None:
        self._incumbent, self._near = incumbent, near
        self._groups: list[list[int]] = []
        self.parts: list[Part] = []
        self._admitted, self._admitted_at = math.inf, 0.0
        self._serviced: list[Serviced] = []
        # Within a limit, the cheapest plan seldom has changes to spare.
        brief = near is None or incumbent.settings.max_changes is not None
        share, most = (_TIDY_SHARE, _TIDY_SECONDS) if brief else (_FEWER_CHANGES_SHARE, _FEWER_CHANGES_SECONDS)
        self._tidy_seconds = min(most, share * incumbent.budget.time_limit) if tidy else 0

    def open(self, pool: Pool, search: Search, start: Plan | None, first_pass: Callable[..., None]) -> None:
        """A first plan, and the bounds that hold without these rules: the PPLB and the certified one."""
        incumbent = self._incumbent
        instance, trains, budget, scale = incumbent.instance, incumbent.trains, incumbent.budget, incumbent.scale
        incumbent.report("First plan", 0)
        for plan in filter(None, (self._near, start)):
            if budget.unless_stopped(lambda plan=plan: self._may_start_from(plan)):  # type: ignore[misc]
                incumbent.admit(assignment_of(instance, incumbent.trains, plan))
        first = None
        for message in pool.stream(budget.extended(), first_pass, instance, incumbent.settings.seed):
            if isinstance(message, Peak):
                incumbent.peak = message
                peak = sum(int(np.dot(scale.weights, counts)) for counts in (message.compositions or {}).values())
                incumbent.bound = scale.money(peak + int(least_running_steps(scale, Catalogue(instance), trains).sum()))
            elif isinstance(message, Assignment):
                first = message.counts
            incumbent.note_point()
            incumbent.report("Peak period", self._fraction)
        budget.unless_stopped(lambda: self._make_parts(first))
        # With time and a worker to spare, the flow model need not wait for a first plan. That then comes beside it.
        beside = pool.size > 1 and budget.remaining >= _AMPLE_SECONDS and not incumbent.best
        waiting = [p for p in self.parts if not beside or incumbent.needs_service or not has_only_sidings(p.task)]
        for _ in search.each("first", waiting, budget.extended()):
            incumbent.report("First plan", self._fraction)
        self.publish()
        incumbent.report("A bound that anyone can check", self._fraction)
        certify(incumbent, pool, budget.portion(_CERTIFY_SHARE * budget.remaining))
        if prices := incumbent.prices:
            incumbent.bound = max(incumbent.bound, budget.unless_stopped(lambda: certified_bound(instance, prices)))
            if len(self.parts) == 1:
                self.parts[0].raise_bound(math.ceil(incumbent.bound / incumbent.scale.step * (1 - 1e-12)))

    def search(self, search: Search) -> Ending:
        incumbent = self._incumbent
        budget = incumbent.budget
        reserve = self._tidy_seconds * (1 if self._near else 0.5) + incumbent.check_seconds
        reserve += min(_SERVICE_SECONDS, 0.05 * budget.time_limit) * incumbent.needs_service
        for _ in search.run(self.parts, budget.portion(budget.remaining - reserve), self._enough):
            # Checking a very large plan takes a while, so it gets at most a fifth of the time.
            self.publish(budget.elapsed - self._admitted_at >= 5 * incumbent.check_seconds)
            incumbent.report("Improving and proving", self._fraction)
        self.publish()
        self._service(search, self.parts if not self._enough() else [])
        if (incumbent.best and incumbent.bound >= incumbent.best.cost) or all(p.standing.closed for p in self.parts):
            return "finished"
        return "gap" if self._enough() else ending_of(budget, finished=False)

    def tidy(self, search: Search) -> None:
        incumbent = self._incumbent
        if not self._tidy_seconds or not incumbent.best or incumbent.budget.stopped:
            return
        incumbent.report("Keeping the changes few" if self._near else "Cutting couplings", self._fraction)
        seconds = max(1.0, self._tidy_seconds)
        before = [part.standing.best for part in self.parts]
        search.once("tidy", self.parts, incumbent.budget.portion(seconds, overrun=1 - incumbent.check_seconds))
        if tidied := [part for part, best in zip(self.parts, before, strict=True) if part.standing.best is not best]:
            self._admitted = math.inf
            self.publish()
            self._service(search, tidied)

    def _service(self, search: Search, parts: list[Part]) -> None:
        """For the latest plans, whose steps may have been cut short."""
        incumbent = self._incumbent
        if incumbent.needs_service and (found := self._formed()):
            search.once("service", parts, incumbent.budget.portion(math.inf))
            self.publish()
            if not self._serviced or not incumbent.best:
                # With the overrun it may yet succeed, and otherwise it says what is in the way.
                incumbent.admit(Assignment.join(self._groups, [solution.assignment for solution in found]))
                incumbent.note_point()

    def publish(self, may_check: bool = True) -> None:
        incumbent = self._incumbent
        if may_check:
            self._admit_serviced() if incumbent.needs_service else self._admit_formed()
        if (bound := sum(part.standing.bound for part in self.parts)) < math.inf:
            incumbent.bound = max(incumbent.bound, incumbent.scale.money(int(bound)))
        incumbent.note_point()

    def _formed(self) -> list[Formed]:
        """One for each part, or none."""
        found = [best for part in self.parts if isinstance(best := part.standing.best, Formed)]
        return found if len(found) == len(self.parts) else []

    def _admit_formed(self) -> None:
        if (found := self._formed()) and (value := sum(solution.value for solution in found)) < self._admitted:
            self._incumbent.admit(Assignment.join(self._groups, [solution.assignment for solution in found]))
            self._admitted, self._admitted_at = value, self._incumbent.budget.elapsed

    def _admit_serviced(self) -> None:
        incumbent, found = self._incumbent, [part.serviced for part in self.parts if part.serviced]
        if len(found) == len(self.parts) and found != self._serviced:
            plan = joined_plans(incumbent.instance, [serviced.plan for serviced in found])
            incumbent.admit(Assignment.join(self._groups, [serviced.assignment for serviced in found]), serviced=plan)
            self._serviced, self._admitted_at = found, incumbent.budget.elapsed

    def _may_start_from(self, plan: Plan) -> bool:
        instance, settings = self._incumbent.instance, self._incumbent.settings
        if check_plan(instance, plan, service=False):
            return False
        if settings.max_couplings is not None:
            measures = measure(instance, plan)
            if measures.couplings + measures.uncouplings > settings.max_couplings:
                return False
        changes = len(changed_trips(instance, self._near, plan)) if self._near else 0
        return settings.max_changes is None or changes <= settings.max_changes

    def _make_parts(self, first: Ints | None) -> None:
        """Networks that share no unit are solved apart, unless a limit ties them."""
        incumbent = self._incumbent
        instance, trains, settings = incumbent.instance, incumbent.trains, incumbent.settings
        tied = settings.restricted or any(unit.available is not None for unit in instance.unit_types)
        self._groups = [list(range(len(trains)))] if tied else connected_groups(instance, trains)
        parts, near = [], self._near
        for group in self._groups:
            own = tuple(trains[j] for j in group)
            task = Task(
                instance,
                own,
                "fleet",
                first=None if first is None else first[group],
                near={trip.name: self._counts(near, trip.name) for t in own for trip in t.trips} if near else None,
                max_changes=settings.max_changes,
                max_couplings=settings.max_couplings,
                scale=incumbent.scale,
                formations=True,
            )
            parts.append(part := Part(task))
            if incumbent.best:
                part.offer(Solution(_NOT_PRICED, incumbent.best.assignment.part(group)))
        self.parts = parts

    def _counts(self, plan: Plan, trip: str) -> tuple[int, ...]:
        composition = plan.composition(trip)
        counts = tuple(composition.pop(name, 0) for name in self._incumbent.instance.type_by_name)
        return () if composition else counts

    @property
    def _fraction(self) -> float:
        return self._incumbent.budget.elapsed / max(self._incumbent.budget.time_limit, 1e-9)

    def _enough(self) -> bool:
        incumbent = self._incumbent
        if any(part.standing.bound == math.inf for part in self.parts):
            return True
        return bool(incumbent.best and incumbent.best.cost <= incumbent.bound * (1 + incumbent.settings.gap / 100))
