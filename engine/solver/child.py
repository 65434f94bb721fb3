"""The inside of a solver process: it runs the jobs its parent sends, and dies when the parent does."""

import os
import pickle
import queue
import signal
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, BinaryIO

from engine.errors import SolverError, TuapError


@dataclass(frozen=True)
class Job:
    function: Callable[..., object]
    arguments: tuple[object, ...]


@dataclass(frozen=True)
class Done:
    result: Any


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


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Messages get a pipe of their own, so that nothing a library prints can garble them.
    outgoing = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    import engine.methods.optimiser.steps  # noqa: F401  (loads PuLP and HiGHS before the first job arrives)

    def send(message: object) -> None:
        pickle.dump(message, outgoing, pickle.HIGHEST_PROTOCOL)
        outgoing.flush()

    channel = Channel(send)
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(sys.stdin.buffer, channel, jobs), daemon=True).start()
    while True:
        job = jobs.get()
        try:
            send(Done(job.function(channel, *job.arguments)))
        except TuapError as error:
            send(Failed(error))
        except Exception as error:
            send(Failed(SolverError(f"The solver failed: {type(error).__name__}: {error}")))


def _listen(incoming: BinaryIO, channel: Channel, jobs: "queue.SimpleQueue[Job]") -> None:
    """HiGHS releases the GIL, so this thread sees the pipe close even in the middle of a solve."""
    try:
        while True:
            message = pickle.load(incoming)
            if isinstance(message, Job):
                channel.latest = None
                jobs.put(message)
            elif isinstance(message, Forget):
                channel.memory.clear()
            else:
                channel.latest = message
    finally:
        os._exit(0)
