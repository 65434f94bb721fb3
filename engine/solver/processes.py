"""The workers of one solve, and the solver processes that wait between solves."""

import atexit
import os
import queue
import threading
from collections.abc import Callable, Iterator
from typing import Any, Self

from engine.budget import POLL_SECONDS, Budget
from engine.errors import InputError
from engine.solver.child import Done, Failed, Forget
from engine.solver.workers import Events, ProcessWorker, ThreadWorker, Worker

MOST_WORKERS = 64
_MOST_BY_DEFAULT = 8
"""Each process holds a model of its own, so memory grows with their number."""
IDLE_SECONDS = 20
"""How long a process waits for the next solve, which saves that solve the start-up."""

_idle: dict[ProcessWorker, threading.Timer] = {}
_idle_lock = threading.Lock()


def worker_count(workers: int | None = None) -> int:
    """`workers` if it is given and sound, else the cores that this process may use."""
    if workers is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return min(cores or 1, _MOST_BY_DEFAULT)
    if not 1 <= workers <= MOST_WORKERS:
        raise InputError(f"The number of workers must be from 1 to {MOST_WORKERS}, not {workers}.")
    return workers


def _hire(events: Events) -> ProcessWorker:
    with _idle_lock:
        while _idle:
            worker, timer = _idle.popitem()
            timer.cancel()
            # Before the check, so that word of a death just after it is not lost.
            worker.events = events
            if worker.alive:
                return worker
            worker.kill()
    return ProcessWorker(events)


def _rest(worker: ProcessWorker) -> None:
    worker.tell(Forget())
    worker.known.clear()
    timer = threading.Timer(IDLE_SECONDS, _dismiss, [worker])
    timer.daemon = True
    with _idle_lock:
        _idle[worker] = timer
    timer.start()


def _dismiss(worker: ProcessWorker) -> None:
    with _idle_lock:
        timer = _idle.pop(worker, None)
    if timer:
        timer.cancel()
        worker.kill()


@atexit.register
def dismiss_idle_workers() -> None:
    for worker in list(_idle):
        _dismiss(worker)


class Pool:
    """Leaving the `with` block kills any worker that is still at work."""

    def __init__(self, size: int | None = None, *, local: bool = False) -> None:
        """A `local` pool is one thread of this process, until `start_processes`."""
        self.size = worker_count(size)
        self.local = local
        self._events: Events = queue.SimpleQueue()
        self.workers: list[Worker] = []

    def __enter__(self) -> Self:
        self._fill()
        return self

    def __exit__(self, *_: object) -> None:
        self.end_jobs()
        for worker in self.workers:
            if isinstance(worker, ProcessWorker):
                _rest(worker)
            else:
                worker.kill()
        self.workers = []

    def start_processes(self) -> None:
        """For work that has proved too long for a thread, which must be idle."""
        for worker in list(self.workers) if self.local else []:
            self.discard(worker)
        self.local = False

    def free_workers(self) -> list[Worker]:
        self._fill()
        return [worker for worker in self.workers if not worker.busy]

    def end_jobs(self) -> None:
        for worker in [worker for worker in self.workers if worker.busy]:
            self.discard(worker)

    def discard(self, worker: Worker) -> None:
        self.workers.remove(worker)
        worker.kill()

    def messages(self) -> Iterator[tuple[Worker, Any]]:
        """What has come in, after a short wait if nothing has. A job's failure is raised."""
        timeout = POLL_SECONDS
        while True:
            try:
                worker, message = self._events.get(timeout=timeout)
            except queue.Empty:
                return
            timeout = 0
            if worker not in self.workers:
                continue
            if isinstance(message, Done | Failed):
                worker.busy = False
            if isinstance(message, Failed):
                self.discard(worker)
                raise message.error
            yield worker, message

    def stream(self, budget: Budget, function: Callable[..., object], *arguments: object) -> Iterator[Any]:
        """One job's messages, ending with its `Done` unless the budget runs out. `None` marks a quiet moment."""
        worker = self.free_workers()[0]
        worker.start(function, *arguments, counting=budget.counting)
        try:
            while worker.busy and not budget.spent:
                for _, message in self.messages():
                    if isinstance(message, Done):
                        budget.charge(message.work)
                    yield message
                yield None
        finally:
            self.end_jobs()

    def _fill(self) -> None:
        while len(self.workers) < (1 if self.local else self.size):
            self.workers.append(ThreadWorker(self._events) if self.local else _hire(self._events))
