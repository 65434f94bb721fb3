"""When work must end: at a time limit, or when someone asks it to stop."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from engine.errors import InputError

T = TypeVar("T")
POLL_SECONDS = 0.05
OVERRUN_SECONDS = 1.2
"""How long past the time limit a first plan may take, since a plan a little late beats none."""


class StoppedError(Exception):
    """Work was abandoned because of a stop request, or because it ran well past the time limit."""


class Budget:
    """A clock that starts now. With no `time_limit` it ends only on `stop`."""

    def __init__(self, time_limit: float | None = None, stop: threading.Event | None = None) -> None:
        if time_limit is not None and not time_limit >= 0:
            raise InputError(f"The time limit must be 0 seconds or more, not {time_limit}.")
        self.time_limit = math.inf if time_limit is None else time_limit
        self.stop = stop or threading.Event()
        self._started = time.monotonic()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def remaining(self) -> float:
        return max(0.0, self.time_limit - self.elapsed)

    @property
    def stopped(self) -> bool:
        return self.stop.is_set()

    @property
    def spent(self) -> bool:
        return self.stopped or self.elapsed >= self.time_limit

    def portion(self, seconds: float, *, overrun: float = 0.0) -> "Budget":
        """A budget for one step, which ends at most `overrun` seconds after this one."""
        return Budget(max(0.0, min(seconds, self.time_limit + overrun - self.elapsed)), self.stop)

    def extended(self) -> "Budget":
        """The same budget with the overrun that first plans are allowed."""
        return self.portion(math.inf, overrun=OVERRUN_SECONDS)

    def unless_stopped(self, work: Callable[[], T], patience: float = 0.3) -> T:
        """Run `work`, which cannot be interrupted, but give up on it `patience` seconds after a stop or overrun."""
        result: Future[T] = Future()

        def run() -> None:
            try:
                result.set_result(work())
            except BaseException as error:
                result.set_exception(error)

        threading.Thread(target=run, daemon=True).start()
        while not result.done() and not self.stopped and self.elapsed < 1.05 * self.time_limit + OVERRUN_SECONDS:
            wait([result], POLL_SECONDS)
        if not wait([result], patience).done:
            raise StoppedError
        return result.result()
