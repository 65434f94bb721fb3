"""The parent's side of the solver processes.

HiGHS can take most of a minute to honour an interrupt, so it runs in children that can be killed. They
are plain subprocesses: `multiprocessing` fails inside a Textual app and would re-import a user's script.
"""

import atexit
import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Self

from engine.budget import POLL_SECONDS, Budget
from engine.errors import SolverError
from engine.solver.child import Done, Failed, Forget, Job

CORES = 2
IDLE_SECONDS = 20
"""How long a process waits for the next solve, which saves that solve the start-up."""
_BOOT = "import sys; sys.path[:] = sys.argv[1:]; from engine.solver.child import serve; serve()"
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "PYTHONHASHSEED": "0"}

Events = queue.SimpleQueue[tuple["Worker", object]]


class Worker:
    """One solver process. No call here blocks on it."""

    def __init__(self) -> None:
        package_root = str(Path(__file__).parents[2])
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _BOOT, package_root, *filter(None, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | _ONE_THREAD,
                # Ctrl+C is for the parent to handle. Each system ignores the other's option.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise SolverError(f"The solver could not be started: {error}") from error
        self.events: Events = queue.SimpleQueue()
        self.busy = False
        self.known: set[object] = set()
        """Keys of what the process holds in its memory."""
        self._outbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        threading.Thread(target=self._write, daemon=True).start()
        threading.Thread(target=self._read, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def start(self, function: Callable[..., object], *arguments: object) -> None:
        """Have the process call `function(channel, *arguments)`."""
        self.busy = True
        self.tell(Job(function, arguments))

    def tell(self, message: object) -> None:
        self._outbox.put(message)

    def kill(self) -> None:
        self._process.kill()
        self._outbox.put(None)
        self._process.wait()

    def _write(self) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError), self._process.stdin as pipe:
            while (message := self._outbox.get()) is not None:
                pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
                pipe.flush()

    def _read(self) -> None:
        assert self._process.stdout
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), self._process.stdout as pipe:
            while True:
                message = pickle.load(pipe)
                self.events.put((self, message))
        crash = f"The solver process ended unexpectedly (exit code {self._process.wait()})."
        self.events.put((self, Failed(SolverError(crash))))


_idle: dict[Worker, threading.Timer] = {}
_idle_lock = threading.Lock()


def _hire() -> Worker:
    with _idle_lock:
        while _idle:
            worker, timer = _idle.popitem()
            timer.cancel()
            if worker.alive:
                return worker
            worker.kill()
    return Worker()


def _rest(worker: Worker) -> None:
    worker.tell(Forget())
    worker.known.clear()
    timer = threading.Timer(IDLE_SECONDS, _dismiss, [worker])
    timer.daemon = True
    with _idle_lock:
        _idle[worker] = timer
    timer.start()


def _dismiss(worker: Worker) -> None:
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
    """The solver processes of one solve. Leaving the `with` block kills any that is still at work."""

    def __init__(self, size: int = CORES) -> None:
        self.size = size
        self._events: Events = queue.SimpleQueue()
        self.workers: list[Worker] = []

    def __enter__(self) -> Self:
        self._fill()
        return self

    def __exit__(self, *_: object) -> None:
        self.end_jobs()
        for worker in self.workers:
            _rest(worker)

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
        worker.start(function, *arguments)
        try:
            while worker.busy and not budget.spent:
                yield from (message for _, message in self.messages())
                yield None
        finally:
            self.end_jobs()

    def _fill(self) -> None:
        while len(self.workers) < self.size:
            worker = _hire()
            worker.events = self._events
            self.workers.append(worker)
