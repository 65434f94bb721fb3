"""The inside of a solver process: it runs the jobs its parent sends, and dies when the parent does."""

import gc
import os
import pickle
import queue
import signal
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any, BinaryIO

from engine.errors import SolverError, TuapError
from engine.solver.clock import clock

_WORK_OF_A_JOB = 0.005


@dataclass(frozen=True)
class Job:
    function: Callable[..., object]
    arguments: tuple[object, ...]
    counting: bool = False
    """Its time limits are on work, not on seconds."""


@dataclass(frozen=True)
class Done:
    result: Any
    work: float = 0.0


@dataclass(frozen=True)
class Failed:
    error: TuapError


@dataclass(frozen=True)
class Forget:
    """Drop what earlier jobs kept in `Channel.memory`."""


class Channel:
    """A job's line to the parent."""

    def __init__(self, send: Callable[[object], None]) -> None:
        self.send = send
        self.latest: Any = None
        """The parent's newest word since the job began."""
        self.memory: dict[object, Any] = {}
        """Kept from job to job, so that a model is built once."""
        self.jobs: queue.SimpleQueue[Job | None] = queue.SimpleQueue()

    def receive(self, message: object) -> None:
        if isinstance(message, Job):
            self.latest = None
            self.jobs.put(message)
        elif isinstance(message, Forget):
            self.memory.clear()
        else:
            self.latest = message

    def work(self) -> None:
        """Runs jobs until it is given None."""
        while job := self.jobs.get():
            clock.counting, clock.work = job.counting, _WORK_OF_A_JOB
            try:
                self.send(Done(job.function(self, *job.arguments), clock.work))
            except TuapError as error:
                self.send(Failed(error))
            except Exception as error:
                self.send(Failed(SolverError(f"The solver failed: {type(error).__name__}: {error}")))


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Messages get a pipe of their own, so that nothing a library prints can garble them.
    outgoing = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    # A model is millions of small objects with no cycles, and looking for some took a third of its building.
    gc.set_threshold(200_000, 50, 100)
    # PuLP and HiGHS load while the parent is still preparing the first job.
    import_module("engine.solver.builder")
    import_module("engine.solver.highs")

    def send(message: object) -> None:
        pickle.dump(message, outgoing, pickle.HIGHEST_PROTOCOL)
        outgoing.flush()

    channel = Channel(send)
    threading.Thread(target=_listen, args=(sys.stdin.buffer, channel), daemon=True).start()
    channel.work()


def _listen(incoming: BinaryIO, channel: Channel) -> None:
    """HiGHS releases the GIL, so this thread sees the pipe close even in the middle of a solve."""
    try:
        while True:
            channel.receive(pickle.load(incoming))
    finally:
        os._exit(0)
