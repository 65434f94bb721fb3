"""Work off the UI thread, and the one long engine call that may run at a time."""

import asyncio
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import TypeVar

from engine.results import OnProgress, Progress

T = TypeVar("T")
_REDRAW_SECONDS = 0.15


def in_thread(work: Callable[[], T]) -> "asyncio.Future[T]":
    """Runs `work` in a daemon thread, so that a slow file or network drive never holds up quitting."""
    outcome: Future[T] = Future()

    def run() -> None:
        if outcome.set_running_or_notify_cancel():
            try:
                outcome.set_result(work())
            except Exception as error:
                outcome.set_exception(error)
            except BaseException as error:  # A panic in a compiled library is no Exception.
                outcome.set_exception(RuntimeError(str(error)))

    threading.Thread(target=run, daemon=True).start()
    return asyncio.wrap_future(outcome)


@dataclass
class Job:
    title: str
    stop: threading.Event = field(default_factory=threading.Event)
    progress: Progress = field(default_factory=lambda: Progress("Starting", 0, 0))

    async def run(
        self,
        work: Callable[[threading.Event, OnProgress], T],
        on_progress: OnProgress | None,
        redraw: Callable[[], None],
    ) -> T:
        """Every report reaches `on_progress` on the UI thread, but many reports share one redraw."""
        reports: deque[Progress] = deque()
        outcome = in_thread(lambda: work(self.stop, reports.append))
        try:
            while True:
                finished, _ = await asyncio.wait([outcome], timeout=_REDRAW_SECONDS)
                changed = bool(reports)
                while reports:
                    self.progress = reports.popleft()
                    if on_progress:
                        on_progress(self.progress)
                if finished:
                    return outcome.result()
                if changed:
                    redraw()
        except asyncio.CancelledError:
            self.stop.set()
            outcome.cancel()
            raise
