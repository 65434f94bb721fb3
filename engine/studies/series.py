"""Several solves within one time limit. A solver process that dies costs no more than the solve it was in."""

import threading
from dataclasses import replace
from typing import Any

from engine.budget import Budget
from engine.errors import NoPlanFoundError, SolverError
from engine.methods.incumbent import ending_of
from engine.methods.solving import solve
from engine.plan.costs import plan_cost
from engine.plan.plan import Plan
from engine.problem.instance import Instance
from engine.results import Ending, HistoryPoint, Method, OnProgress, Progress, Run
from engine.solver.processes import worker_count


class Series:
    def __init__(
        self,
        time_limit: float | None,
        stop: threading.Event | None,
        on_progress: OnProgress | None,
        seed: int,
        workers: int | None,
        repeatable: bool,
    ) -> None:
        self.budget = Budget(time_limit, stop, counting=repeatable)
        worker_count(workers)
        self.seed, self.workers = seed, workers
        self.phase = "Starting"
        self.notes: list[str] = []
        self._crashed = False
        self._on_progress = on_progress

    def solve(self, instance: Instance, seconds: float, method: Method = "optimal", **options: Any) -> Run:
        """As the engine's `solve`. A crash is noted, whether or not it leaves a plan."""
        options |= {"seed": self.seed, "workers": self.workers, "repeatable": self.budget.counting}
        try:
            run = solve(instance, method, self.budget.stop, lambda _: self.announce(), time_limit=seconds, **options)
        except NoPlanFoundError:
            self.budget.charge(seconds)
            raise
        except SolverError as error:
            self.note_crash(f"{self.phase}: {error}")
            raise
        if run.ending == "time":
            self.budget.charge(seconds)
        if run.ending == "crashed":
            self.note_crash(f"{self.phase}: the solver failed. The best plan found before that is kept.")
        return run

    def note_crash(self, note: str) -> None:
        self._crashed = True
        self.notes.append(note)

    def announce(self, **progress: Any) -> None:
        if self._on_progress:
            now = self.budget.elapsed
            self._on_progress(Progress(self.phase, min(1.0, now / max(self.budget.time_limit, 1e-9)), now, **progress))

    def outcome(self, *, finished: bool) -> dict[str, Any]:
        """The fields that say how the work ended."""
        ending: Ending = "crashed" if self._crashed else ending_of(self.budget, finished=finished)
        return {"seconds": round(self.budget.seconds, 3), "ending": ending, "notes": tuple(self.notes)}


def improved(run: Run, plan: Plan, bound: float = 0) -> Run:
    """`run` with a plan, and perhaps a bound, that another solve of the series has found for it."""
    cost, bound = plan_cost(run.instance, plan), max(bound, run.lower_bound)
    if plan is run.plan and bound == run.lower_bound:
        return run
    return replace(
        run,
        plan=plan,
        fleet=plan.fleet(run.instance),
        cost=cost,
        lower_bound=bound,
        status="optimal" if cost == bound else "feasible",
        history=(*run.history, HistoryPoint(len(run.history) + 1, run.seconds, cost, cost, bound)),
    )
