"""Keeps both cores at work on a set of independent problems until each one's plan meets its bound."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from engine.budget import Budget
from engine.methods.formations.steps import run_formation_step
from engine.methods.model.task import Bound, Kind, Limits, Order, Slope, Solution, Standing, Target, Task
from engine.methods.optimiser.steps import TILE_TRAINS, run_step
from engine.solver.child import Done
from engine.solver.processes import Pool, Worker

_TINY_TRAINS = 60
"""Up to here the whole MIP is the quickest way."""
_SOLO_TRAINS = 400
_SOLO_SECONDS = 5
"""A small problem has one process to itself for this long, so that its result depends on the seed alone."""
_MEDIUM_TRAINS = 1900
_HUGE_TRAINS = 12_000
"""From here the whole LP takes so long that the plan is first improved piece by piece."""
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

    @property
    def gap(self) -> float:
        return self.standing.best.value - self.standing.bound if self.standing.best else math.inf

    @property
    def size(self) -> float:
        """In trains of a three-type model without empty runs that would be as much work."""
        instance = self.task.instance
        return len(self.task.trains) * max(1, len(instance.unit_types) / 3) * (2 if instance.empty_runs else 1)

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
    ) -> Iterator[list[Part]]:
        """Searches until all parts are closed. Yields, many times a second, those that have just improved.

        Between yields the caller may improve any part's standing. Steps that are under way when `budget` ends
        may finish within `grace`.
        """
        try:
            while not enough() and (not budget.spent or (self._jobs and grace and not grace.spent)):
                waiting = [part for part in parts if not part.standing.closed]
                if not waiting:
                    return
                for worker in [] if budget.spent else self._pool.free_workers():
                    if part := self._choose(waiting, budget):
                        self._start(worker, part, self._next_kind(part), budget, alone=len(waiting) == 1)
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
                for worker in [] if budget.spent else self._pool.free_workers():
                    if waiting:
                        held = [part for part in waiting if self._keys.get(part.task) in worker.known]
                        waiting.remove(part := (held or waiting)[0])
                        self._start(worker, part, kind, budget, alone=True)
                yield self._collect(budget)
        finally:
            self._end()

    def _choose(self, waiting: list[Part], budget: Budget) -> Part | None:
        """Every part gets a first step; after that, time goes where the gap is wide for the time spent."""
        running = {job.part: job for job in self._jobs.values()}

        def welcomes_help(part: Part) -> bool:
            seconds = part.seconds + budget.elapsed - running[part].started
            return part.size > (_TINY_TRAINS if part.task.has_formations else _SOLO_TRAINS) or seconds > _SOLO_SECONDS

        def urgency(part: Part) -> tuple[bool, float]:
            return not part.steps, part.weight * math.sqrt(min(part.gap, 1e9)) / (part.seconds + 0.05)

        idle = [part for part in waiting if part not in running]
        return max(idle or filter(welcomes_help, waiting), key=urgency, default=None)

    def _next_kind(self, part: Part) -> Kind:
        if part not in self._schedules:
            self._schedules[part] = _schedule(part)
        kind = next(self._schedules[part])
        if kind == "prove" and any(job.part is part and job.kind == "prove" for job in self._jobs.values()):
            return self._next_kind(part)
        return kind

    def _start(self, worker: Worker, part: Part, kind: Kind, budget: Budget, *, alone: bool) -> None:
        key = self._keys.setdefault(part.task, len(self._keys))
        seconds = budget.remaining
        if kind == "fleet":
            seconds = max(10.0, min(60.0, budget.time_limit / 4))
        elif kind == "prove" and not alone:
            seconds = min(seconds, _SOLO_SECONDS + 2 * part.seconds)
        task = None if key in worker.known else part.task
        attempt = 0 if kind == "tidy" else part.steps
        worker.known.add(key)
        step = run_formation_step if part.task.has_formations else run_step
        worker.start(step, Order(kind, key, task, part.limits, part.standing, self._seed, attempt, seconds))
        part.steps += 1
        self._jobs[worker] = _Job(part, kind, budget.elapsed, part.standing)

    def _collect(self, budget: Budget) -> list[Part]:
        improved: dict[Part, None] = {}
        for worker, message in self._pool.messages():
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
                case Done():
                    part.seconds += budget.elapsed - self._jobs.pop(worker).started
        return list(improved)

    def _update_workers(self, budget: Budget) -> None:
        for worker, job in list(self._jobs.items()):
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


def _schedule(part: Part) -> Iterator[Kind]:
    """The order of a part's steps, which two processes take in turn."""
    trains = len(part.task.trains)
    opening: list[Kind] = []
    cycle: list[Kind]
    if part.task.has_formations:
        cycle = ["form"]
    elif trains <= _TINY_TRAINS:
        cycle = ["prove", "fresh"]
    elif part.task.goal == "shortage":
        large: list[Kind] = ["local", "local", "near"]
        # A sketch's plan is as good as the pump's, unless there may be one that misses no seat.
        small: list[Kind] = ["prove", "near"] if part.steps and part.standing.bound else ["near", "prove"]
        cycle = small if trains <= _SOLO_TRAINS else [*large * 4, "fresh", "prove"]
    elif part.size <= _MEDIUM_TRAINS:
        opening = ["fleet", "fresh"]
        cycle = ["fresh", "near", "fresh", "near", "fresh", "near", "prove"]
    else:
        # At this size the LP's bound is close already, and plans are what is lacking.
        opening = ["fresh", "bound", "fresh"]
        if trains > _HUGE_TRAINS:
            opening = ["tile" for _ in range(2 * (trains // TILE_TRAINS + 1))]
            opening += ["fresh", "bound"]
        turn: list[Kind] = ["region" if n else "near" for n in range(trains // 1000, -1, -1)]
        cycle = [*turn * 3, "fleet", "fresh", *turn * 3, "prove"]
    if opening and part.task.instance.empty_runs:
        opening.insert(0, "first")
    return itertools.chain(opening, itertools.cycle(cycle))
