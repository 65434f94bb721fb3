"""Where a job runs: in a solver process, or, if it is small, in a thread.

HiGHS can take most of a minute to honour an interrupt on a large model, so those run in children that can be killed.
They are plain subprocesses: `multiprocessing` fails inside a Textual app and would re-import a user's script.
"""

import atexit
import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import weakref
from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path

from engine.errors import SolverError
from engine.solver.child import Channel, Failed, Job
from engine.solver.clock import clock

_BOOT = "import sys; sys.path[:] = sys.argv[1:]; from engine.solver.child import serve; serve()"
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "PYTHONHASHSEED": "0"}
_EXIT_SECONDS = 5

Events = queue.SimpleQueue[tuple["Worker", object]]


class Worker(ABC):
    """Runs one job at a time. No call here blocks on it."""

    def __init__(self, events: Events) -> None:
        self.events = events
        self.busy = False
        self.known: set[object] = set()
        """Keys of what it holds in its memory."""

    def start(self, function: Callable[..., object], *arguments: object, counting: bool = False) -> None:
        """Have it call `function(channel, *arguments)`."""
        self.busy = True
        self.tell(Job(function, arguments, counting))

    @abstractmethod
    def tell(self, message: object) -> None: ...

    @abstractmethod
    def kill(self) -> None: ...


class ProcessWorker(Worker):
    def __init__(self, events: Events) -> None:
        super().__init__(events)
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
        self._outbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        threading.Thread(target=self._write, daemon=True).start()
        threading.Thread(target=self._read, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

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


class ThreadWorker(Worker):
    """For jobs that take less time than starting a process does. Killing it ends its job at the next solve."""

    def __init__(self, events: Events) -> None:
        super().__init__(events)
        self._channel = Channel(lambda message: events.put((self, message)))
        self._interrupt = threading.Event()
        self.thread = threading.Thread(target=self._work, daemon=True)
        self.thread.start()
        _threads.add(self)

    def tell(self, message: object) -> None:
        self._channel.receive(message)

    def kill(self) -> None:
        self._interrupt.set()
        self._channel.jobs.put(None)

    def _work(self) -> None:
        clock.interrupt = self._interrupt
        self._channel.work()
        self._channel.memory.clear()


_threads: weakref.WeakSet[ThreadWorker] = weakref.WeakSet()


@atexit.register
def _end_threads() -> None:
    """The interpreter aborts if it shuts down under a thread that is inside HiGHS."""
    for worker in list(_threads):
        worker.kill()
        worker.thread.join(_EXIT_SECONDS)
