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

    def __init__(
        self, time_limit: float | None = None, stop: threading.Event | None = None, *, counting: bool = False
    ) -> None:
        """A `counting` budget runs on the work that is charged to it, so it ends at the same point on every run."""
        if time_limit is not None and not time_limit >= 0:
            raise InputError(f"The time limit must be 0 seconds or more, not {time_limit}.")
        self.time_limit = math.inf if time_limit is None else time_limit
        self.stop = stop or threading.Event()
        self.counting = counting
        self._started = time.monotonic()
        self._work = 0.0
        self._whole: Budget | None = None
        self._work_before = 0.0

    @property
    def seconds(self) -> float:
        """The real time since the start."""
        return time.monotonic() - self._started

    @property
    def elapsed(self) -> float:
        return (self._whole or self)._work - self._work_before if self.counting else self.seconds

    def charge(self, work: float) -> None:
        (self._whole or self)._work += work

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
        limit = max(0.0, min(seconds, self.time_limit + overrun - self.elapsed))
        portion = Budget(limit, self.stop, counting=self.counting)
        portion._whole = self._whole or self
        portion._work_before = portion._whole._work
        return portion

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
        latest = math.inf if self.counting else 1.05 * self.time_limit + OVERRUN_SECONDS
        while not result.done() and not self.stopped and self.elapsed < latest:
            wait([result], POLL_SECONDS)
        if not wait([result], patience).done:
            raise StoppedError
        return result.result()
