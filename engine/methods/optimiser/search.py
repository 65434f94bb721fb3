"""Keeps the workers busy on a set of independent problems until each one's plan meets its bound."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from engine.budget import Budget
from engine.methods.model.task import (
    Bound,
    Kind,
    Limits,
    Order,
    Priced,
    Serviced,
    Slope,
    Solution,
    Standing,
    Target,
    Task,
)
from engine.methods.optimiser.schedule import SMALL_SIZE, TINY_TRAINS, job_for, schedule, size_of
from engine.methods.peak import Peak
from engine.solver.child import Done
from engine.solver.processes import Pool
from engine.solver.workers import Worker

_SOLO_SECONDS = 5
"""A small problem has one worker to itself for this long, so that its result depends on the seed alone."""
_GRACE_SECONDS = 0.5
"""How long a process may go on with a problem that is closed before it is replaced."""


@dataclass(eq=False)
class Part:
    """One problem. Parts may share a task, and then a model, while their limits differ."""

    task: Task
    limits: Limits = field(default_factory=Limits)
    standing: Standing = field(default_factory=Standing)
    weight: float = 1
    """How much its gap matters."""
    steps: int = 0
    seconds: float = 0
    slope: Slope | None = None
    prices: Priced | None = None
    peak: Peak | None = None
    serviced: Serviced | None = None

    @property
    def gap(self) -> float:
        return self.standing.best.value - self.standing.bound if self.standing.best else math.inf

    @property
    def size(self) -> float:
        return size_of(self.task.instance, len(self.task.trains))

    def offer(self, solution: Solution) -> bool:
        if better := self.standing.best is None or solution.value < self.standing.best.value:
            self.standing = replace(self.standing, best=solution)
        return better

    def raise_bound(self, bound: float) -> bool:
        if higher := bound > self.standing.bound:
            self.standing = replace(self.standing, bound=bound)
        return higher


@dataclass
class _Job:
    part: Part
    kind: Kind
    started: float
    told: Standing
    needless_since: float | None = None
    held: list[object] = field(default_factory=list)


class Search:
    def __init__(self, pool: Pool, seed: int = 0) -> None:
        self._pool = pool
        self._seed = seed
        self._jobs: dict[Worker, _Job] = {}
        self._schedules: dict[Part, Iterator[Kind]] = {}
        self._keys: dict[Task, int] = {}

    def run(
        self,
        parts: Sequence[Part],
        budget: Budget,
        enough: Callable[[], bool] = lambda: False,
        grace: Budget | None = None,
        errand: tuple[Part, Kind] | None = None,
    ) -> Iterator[list[Part]]:
        """Searches until all parts are closed. Yields, many times a second, those that have just improved.

        Between yields the caller may improve any part's standing. Steps that are under way when `budget` ends
        may finish within `grace`. An `errand` is one more step, for the first worker that has finished one.
        """
        try:
            while not enough() and (not budget.spent or (self._jobs and grace and not grace.spent)):
                waiting = [part for part in parts if not part.standing.closed]
                if not waiting:
                    return
                if not self._jobs and any(part.seconds >= _SOLO_SECONDS for part in waiting):
                    self._pool.start_processes()
                for worker in self._free_workers(budget):
                    if errand and any(part.seconds for part in parts):
                        self._start(worker, *errand, budget, alone=True)
                        errand = None
                    elif part := self._choose(waiting, budget):
                        self._start(worker, part, self._next_kind(part, budget), budget, alone=len(waiting) == 1)
                yield self._collect(budget)
                self._update_workers(budget)
        finally:
            self._end()

    def once(self, kind: Kind, parts: Sequence[Part], budget: Budget) -> None:
        """Gives each part's plan one step, keeping what is done when the budget ends."""
        for _ in self.each(kind, [part for part in parts if part.standing.best], budget):
            pass

    def each(
        self, kind: Kind, parts: Sequence[Part], budget: Budget, grace: Budget | None = None
    ) -> Iterator[list[Part]]:
        """One step for each part in turn. Yields and ends as `run` does."""
        waiting = list(parts)
        try:
            while (waiting and not budget.spent) or (self._jobs and not (grace or budget).spent):
                for worker in self._free_workers(budget):
                    if waiting:
                        held = [part for part in waiting if self._keys.get(part.task) in worker.known]
                        waiting.remove(part := (held or waiting)[0])
                        self._start(worker, part, kind, budget, alone=True)
                yield self._collect(budget)
        finally:
            self._end()

    def _free_workers(self, budget: Budget) -> list[Worker]:
        """Where work is counted, steps go one at a time, since steps that race would not repeat."""
        if budget.spent or (budget.counting and self._jobs):
            return []
        return self._pool.free_workers()[: 1 if budget.counting else None]

    def _choose(self, waiting: list[Part], budget: Budget) -> Part | None:
        """Every part gets a first step; after that, time goes where the gap is wide for the time spent."""
        running = {job.part: job for job in self._jobs.values()}

        def welcomes_help(part: Part) -> bool:
            seconds = part.seconds + budget.elapsed - running[part].started
            return part.size > (TINY_TRAINS if part.task.has_formations else SMALL_SIZE) or seconds > _SOLO_SECONDS

        def urgency(part: Part) -> tuple[bool, float]:
            return not part.steps, part.weight * math.sqrt(min(part.gap, 1e9)) / (part.seconds + 0.05)

        idle = [part for part in waiting if part not in running]
        return max(idle or filter(welcomes_help, waiting), key=urgency, default=None)

    def _next_kind(self, part: Part, budget: Budget) -> Kind:
        if part not in self._schedules:
            self._schedules[part] = schedule(
                part.task, resumed=bool(part.steps and part.standing.bound), seconds=budget.remaining
            )
        kind = next(self._schedules[part])
        if kind == "prove" and any(job.part is part and job.kind == "prove" for job in self._jobs.values()):
            return self._next_kind(part, budget)
        return kind

    def _start(self, worker: Worker, part: Part, kind: Kind, budget: Budget, *, alone: bool) -> None:
        key = self._keys.setdefault(part.task, len(self._keys))
        seconds = budget.remaining
        if kind in ("fleet", "cut"):
            seconds = max(10.0, min(60.0, budget.time_limit / 4))
        elif kind in ("prove", "form") and (not alone or budget.counting or len(self._pool.workers) == 1):
            seconds = min(seconds, _SOLO_SECONDS + 2 * part.seconds)
        task = None if key in worker.known else part.task
        attempt = 0 if kind == "tidy" else part.steps
        worker.known.add(key)
        order = Order(kind, key, task, part.limits, part.standing, self._seed, attempt, seconds)
        worker.start(job_for(part.task, kind), order, counting=budget.counting)
        part.steps += 1
        self._jobs[worker] = _Job(part, kind, budget.elapsed, part.standing)

    def _collect(self, budget: Budget) -> list[Part]:
        improved: dict[Part, None] = {}
        for worker, message in self._messages(budget):
            job = self._jobs[worker]
            part = job.part
            match message:
                case Solution() if job.kind == "tidy":
                    part.standing = replace(part.standing, best=message)
                case Solution() if part.offer(message):
                    improved[part] = None
                case Bound() if part.raise_bound(message.value):
                    improved[part] = None
                case Slope():
                    part.slope = message
                    improved[part] = None
                case Target():
                    part.standing = replace(part.standing, target=message)
                case Priced() if part.prices is None or message.value > part.prices.value:
                    part.prices = message
                case Serviced() if part.serviced is None or message.cost <= part.serviced.cost:
                    part.serviced = message
                case Peak():
                    part.peak = message
                case Done():
                    budget.charge(message.work)
                    part.seconds += budget.elapsed - self._jobs.pop(worker).started
        return list(improved)

    def _messages(self, budget: Budget) -> Iterator[tuple[Worker, object]]:
        """Where work is counted, a step's messages are held until it ends, so that their timing decides nothing."""
        for worker, message in self._pool.messages():
            self._jobs[worker].held.append(message)
            if not budget.counting or isinstance(message, Done):
                yield from self._released(worker)
        for worker in list(self._jobs) if budget.stopped else []:
            yield from self._released(worker)

    def _released(self, worker: Worker) -> list[tuple[Worker, object]]:
        job = self._jobs[worker]
        held, job.held = job.held, []
        return [(worker, message) for message in held]

    def _update_workers(self, budget: Budget) -> None:
        for worker, job in [] if budget.counting else list(self._jobs.items()):
            if job.told is not job.part.standing:
                job.told = job.part.standing
                worker.tell(job.told)
            if job.told.closed:
                job.needless_since = job.needless_since or budget.elapsed
                if budget.elapsed - job.needless_since > _GRACE_SECONDS:
                    self._pool.discard(worker)
                    del self._jobs[worker]

    def _end(self) -> None:
        # A step that has just closed its part is about to return, and its process is worth keeping.
        if any(job.part.standing.closed for job in self._jobs.values()):
            for _ in self._pool.messages():
                pass
        self._pool.end_jobs()
        self._jobs.clear()
