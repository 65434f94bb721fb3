"""What every study does around its cases: keep time, report, and survive a stop or a solver crash."""

import contextlib
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from engine.budget import Budget, StoppedError
from engine.errors import SolverError
from engine.methods.heuristic.jobs import Reassigned, reassign
from engine.methods.incumbent import ending_of
from engine.methods.optimiser.search import Search
from engine.methods.solving import checked_trains, solve
from engine.plan.assignment import Assignment
from engine.problem.instance import Instance
from engine.results import Method, OnProgress, Progress, Run
from engine.solver.processes import Pool
from engine.studies.cases.known_plans import KnownPlans, Remedy, Units

_PARTIAL_SECONDS = 0.5
_BASE_RUN_SHARE = 0.4


class StudyRunner:
    def __init__(
        self,
        instance: Instance,
        time_limit: float | None,
        seed: int,
        stop: threading.Event | None,
        on_progress: OnProgress | None,
    ) -> None:
        self.budget = Budget(time_limit, stop)
        self.instance, self.seed = instance, seed
        self.trains = checked_trains(instance, self.budget, allow_unservable=True)
        self.pool = Pool()
        self.search = Search(self.pool, seed)
        self.notes: list[str] = []
        self.phase = "Starting"
        self.snapshot: Callable[[], Any] = lambda: None
        """The study as it stands."""
        self._crashed = False
        self._on_progress = on_progress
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
            self._crashed = True
            self.notes.append(f"{error} These are the best results found before that.")

    def share(self, fraction: float) -> Budget:
        return self.budget.portion(fraction * self.budget.remaining)

    def base_run(self) -> Run:
        run = self._solve(self.instance, "optimal")
        if run.status != "optimal":
            self.notes.append(f"In the time it had, the search for a base fleet got this far. {run.headline}")
        return run

    def thesis_run(self) -> Run:
        """Algorithm 1 knows no empty runs, so it would find a fleet that relies on them short before any failure."""
        return self._solve(replace(self.instance, empty_runs=()), "cost")

    def _solve(self, instance: Instance, method: Method) -> Run:
        self.phase = "Finding the base fleet"
        time_limit = _BASE_RUN_SHARE * self.budget.remaining
        return solve(instance, method, self.budget.stop, lambda _: self.report(), time_limit=time_limit, seed=self.seed)

    def report(self, book: KnownPlans | None = None, case: Units | None = None) -> None:
        if self._on_progress is None:
            return
        now, partial = self.budget.elapsed, None
        if book and self._shown[0] != (id(book), book.version) and now >= self._shown[1]:
            partial = self.snapshot()
            took = self.budget.elapsed - now
            self._shown = ((id(book), book.version), now + max(_PARTIAL_SECONDS, 5 * took))
        best = book.best(case).shortage if book and case else None
        bound = int(book.lower([case])[0]) if book and case else None
        fraction = min(1.0, now / max(self.budget.time_limit, 1e-9))
        self._on_progress(Progress(self.phase, fraction, now, best=best, lower_bound=bound, partial=partial))

    def seed_cases(self, book: KnownPlans, cases: Iterable[Units], budget: Budget) -> None:
        for units in cases:
            if budget.spent:
                return
            book.seed(units)
            self.report(book)

    def sketch_cases(self, book: KnownPlans, cases: Sequence[Units], budget: Budget) -> bool:
        """Whether there was anything to sketch."""
        if not cases or not book.sketches_pay:
            return False
        for _ in book.sketch(self.search, cases, budget):
            self.report(book)
        return True

    def solve_cases(
        self, book: KnownPlans, cases: Sequence[Units], budget: Budget, weights: Sequence[float] = ()
    ) -> None:
        for _ in book.solve(self.search, cases, budget, weights):
            self.report(book, cases[0] if len(cases) == 1 else None)

    def reassign(self, book: KnownPlans, fleets: Sequence[Units], budget: Budget) -> Iterator[tuple[Units, Remedy]]:
        """Algorithm 1's plan for each fleet, checked and added to `book`."""
        if not fleets or self.instance.rules.cyclic:
            return
        for message in self.pool.stream(budget, reassign, self.instance, fleets):
            if isinstance(message, Reassigned):
                yield message.fleet, book.admit(Assignment(message.counts))
            self.report(book)

    def common(self, *, finished: bool) -> dict[str, Any]:
        """The fields that every result has."""
        ending = "crashed" if self._crashed else ending_of(self.budget, finished=finished)
        seconds = round(self.budget.elapsed, 3)
        return {"instance": self.instance, "seconds": seconds, "ending": ending, "notes": tuple(self.notes)}


def units_of(fleet: Mapping[str, int]) -> Units:
    return tuple(fleet.values())
