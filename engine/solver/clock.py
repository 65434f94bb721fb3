"""The time that a job has used: in seconds, or in work done, which comes out the same on every run."""

import math
import threading
import time


class InterruptedJobError(Exception):
    """The job runs in a thread, which cannot be killed, and its result is no longer wanted."""


class _Clock(threading.local):
    def __init__(self) -> None:
        self.counting = False
        self.work = 0.0
        """Since the job began, scaled to about a second on a common machine."""
        self.interrupt = threading.Event()


clock = _Clock()


def now() -> float:
    return clock.work if clock.counting else time.monotonic()


def spend(work: float) -> None:
    """For a job's own long loops: counts their work, and ends them once the job is interrupted."""
    clock.work += work
    if clock.interrupt.is_set():
        raise InterruptedJobError


class Timer:
    def __init__(self, seconds: float = math.inf) -> None:
        self._end = now() + seconds

    @property
    def left(self) -> float:
        return max(0.0, self._end - now())
