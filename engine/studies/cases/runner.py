"""What every study does around its cases: keep time, report, and survive a stop or a solver crash."""

import contextlib
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from engine.budget import Budget, StoppedError
from engine.errors import SolverError
from engine.methods.heuristic.jobs import Reassigned, reassign
from engine.methods.optimiser.search import Search
from engine.methods.solving import checked_trains, dated
from engine.plan.assignment import Assignment
from engine.problem.instance import Instance
from engine.problem.rules import in_use
from engine.results import Method, OnProgress, Run
from engine.solver.processes import Pool
from engine.solver.workers import Worker
from engine.studies.cases.known_plans import KnownPlans, Units
from engine.studies.cases.remedies import Remedy
from engine.studies.cases.rerouting import Effort, reroute
from engine.studies.series import Series

_PARTIAL_SECONDS = 0.5
_BASE_RUN_SHARE = 0.4
_GLANCE, _SKETCH, _POLISH = Effort(1, with_lp=True), Effort(4, with_lp=True, from_lp=True), Effort(6)
_LOCAL_TRAINS = 30
"""Up to here a whole study takes less time than starting a process."""


class StudyRunner(Series):
    def __init__(
        self,
        instance: Instance,
        time_limit: float | None,
        stop: threading.Event | None,
        on_progress: OnProgress | None,
        seed: int,
        workers: int | None,
        repeatable: bool,
    ) -> None:
        super().__init__(time_limit, stop, on_progress, seed, workers, repeatable)
        self.instance = dated(instance, self.budget, allow_unservable=True)
        self.trains = checked_trains(self.instance, self.budget, allow_unservable=True)
        in_use.require_honoured(self.instance, in_use.PLANNED_RULES, "study", "Lift the rule.")
        self.pool = Pool(workers, local=len(self.trains) <= _LOCAL_TRAINS)
        self.search = Search(self.pool, seed)
        self.snapshot: Callable[[], Any] = lambda: None
        """The study as it stands."""
        self._shown: tuple[object, float] = (None, 0.0)

    @contextlib.contextmanager
    def working(self) -> Iterator[None]:
        """What has been found by a stop or a crash is kept."""
        try:
            with self.pool:
                yield
        except StoppedError:
            pass
        except SolverError as error:
            self.note_crash(f"{error} These are the best results found before that.")

    def share(self, fraction: float) -> Budget:
        return self.budget.portion(fraction * self.budget.remaining)

    def base_run(self) -> Run:
        run = self._base(self.instance, "optimal")
        if run.status != "optimal":
            self.notes.append(f"In the time it had, the search for a base fleet got this far. {run.headline}")
        return run

    def thesis_run(self) -> Run:
        """Algorithm 1 knows no empty runs, so it would find a fleet that relies on them short before any failure."""
        return self._base(replace(self.instance, empty_runs=()), "cost")

    def _base(self, instance: Instance, method: Method) -> Run:
        self.phase = "Finding the base fleet"
        return self.solve(instance, _BASE_RUN_SHARE * self.budget.remaining, method)

    def report(self, known: KnownPlans | None = None, case: Units | None = None) -> None:
        if self._on_progress is None:
            return
        now, partial = self.budget.seconds, None
        if known and self._shown[0] != (id(known), known.version) and now >= self._shown[1]:
            partial = self.snapshot()
            took = self.budget.seconds - now
            self._shown = ((id(known), known.version), now + max(_PARTIAL_SECONDS, 5 * took))
        best = known.best(case).shortage if known and case else None
        bound = int(known.lower([case])[0]) if known and case else None
        self.announce(best=best, lower_bound=bound, partial=partial)

    def seed_cases(self, known: KnownPlans, cases: Iterable[Units], budget: Budget) -> None:
        for units in cases:
            if budget.spent:
                return
            known.seed(units)
            self.report(known)

    def sketch_cases(self, known: KnownPlans, cases: Sequence[Units], budget: Budget) -> bool:
        """Whether there was anything to sketch."""
        if not cases or not known.sketches_pay:
            return False
        if known.rerouting_pays:
            self.reroute_cases(known, sorted(cases), budget, _SKETCH)
            return True
        for _ in known.sketch(self.search, cases, budget):
            self.report(known)
        return True

    def glance_at(self, known: KnownPlans, cases: Sequence[Units], budget: Budget) -> bool:
        """As `sketch_cases`, but quicker where a good plan is known for nearly the same units."""
        if not (cases and known.rerouting_pays and known.sketches_pay):
            return self.sketch_cases(known, cases, budget)
        self.reroute_cases(known, cases, budget, _GLANCE)
        return True

    def reroute_cases(self, known: KnownPlans, cases: Iterable[Units], budget: Budget, effort: Effort) -> None:
        """A case takes a second or less, so one that is under way may end after `budget`."""
        waiting = iter(cases if known.rerouting_pays else ())
        jobs: dict[Worker, Units] = {}
        key, patience = ("reroute", id(known)), self.budget.extended()
        try:
            while not patience.spent:
                for worker in self.pool.free_workers():
                    if budget.spent or (jobs and budget.counting):
                        break
                    requests = ((units, known.rerouting(units, effort, self.seed)) for units in waiting)
                    if job := next((pair for pair in requests if pair[1]), None):
                        jobs[worker], task = job[0], None if key in worker.known else known.task
                        worker.known.add(key)
                        worker.start(reroute, key, task, job[1], counting=budget.counting)
                if not jobs:
                    return
                for worker, done in self.pool.messages():
                    budget.charge(done.work)
                    known.take(jobs.pop(worker), *done.result)
                self.report(known)
        finally:
            self.pool.end_jobs()

    def solve_cases(
        self, known: KnownPlans, cases: Sequence[Units], budget: Budget, weights: Sequence[float] = ()
    ) -> None:
        self.reroute_cases(known, cases, budget.portion(budget.remaining / 2), _POLISH)
        for _ in known.solve(self.search, cases, budget, weights):
            self.report(known, cases[0] if len(cases) == 1 else None)

    def reassign(
        self, known: KnownPlans, fleets: Sequence[Units], budget: Budget
    ) -> Iterator[tuple[Units, Remedy | None]]:
        """Algorithm 1's plan for each fleet, checked and added to `known`."""
        if not fleets or self.instance.rules.cyclic or known.has_formations:
            return
        for message in self.pool.stream(budget, reassign, self.instance, fleets):
            if isinstance(message, Reassigned):
                yield message.fleet, known.admit(Assignment(message.counts), message.fleet)
            self.report(known)

    def common(self, *, finished: bool) -> dict[str, Any]:
        """The fields that every result has."""
        return {"instance": self.instance, **self.outcome(finished=finished)}


def units_of(fleet: Mapping[str, int]) -> Units:
    return tuple(fleet.values())
