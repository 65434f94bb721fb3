"""The saved results, and those that could not be saved and so live only in memory."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from engine.results import METHODS, Result
from engine.storage import Store, Summary, load, save, summarise
from tuap_tui.state.jobs import in_thread

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class SavedItem:
    """A file, or with `unsaved` a result that has none."""

    summary: Summary | None
    path: Path | None = None
    problem: str = ""
    unsaved: Result | None = None

    @property
    def key(self) -> object:
        return self.path or id(self.unsaved)


class SavedResults:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.items: list[SavedItem] = []
        self.unsaved: list[SavedItem] = []
        self._files: list[SavedItem] = []
        self._known: list[tuple[Result, Path]] = []
        # One thread keeps the writes in order, and Python waits for it before exiting.
        self._writer = ThreadPoolExecutor(1)
        self._turn = asyncio.Lock()

    async def write(self, work: Callable[[], T]) -> T:
        return await asyncio.shield(asyncio.wrap_future(self._writer.submit(work)))

    async def settled(self) -> None:
        """Returns once every write asked for so far is done."""
        async with self._turn:
            await self.write(lambda: None)

    async def scan(self) -> None:
        async with self._turn:
            entries = await in_thread(self.store.entries)
            self._files = [SavedItem(entry.summary, entry.path, entry.problem) for entry in entries]
            self._list()

    async def keep(self, result: Result, path: Path | None = None) -> None:
        """Saves to `path`, or to a new file. After a StorageError the result is listed as unsaved."""
        async with self._turn:
            summary = await self.write(lambda: summarise(result))
            self.unsaved = [item for item in self.unsaved if item.unsaved is not result]
            try:
                if path is None:
                    path = await self.write(lambda: self.store.add(result))
                else:
                    await self.write(lambda: save(result, path))
            finally:
                if path is None:
                    self.unsaved.insert(0, SavedItem(summary, unsaved=result))
                    self._list()
            self._known.append((result, path))
            self._files = [SavedItem(summary, path), *(item for item in self._files if item.path != path)]
            self._list()

    async def open(self, item: SavedItem) -> Result:
        if item.unsaved:
            return item.unsaved
        path = Path(item.path or "")
        result = await in_thread(lambda: load(path))
        self._known.append((result, path))
        return result

    async def label(self, result: Result, name: str, comment: str, swap: Callable[[Result, Result], None]) -> None:
        """Saves `result` under the planner's words. `swap` is told of each copy in memory that this outdates."""
        await self.settled()
        labelled = replace(result, name=name, comment=comment)
        path = next((path for known, path in self._known if known is result), None)
        if path is None:
            self.unsaved = [item for item in self.unsaved if item.unsaved is not result]
            swap(result, labelled)
        outdated = [known for known, where in self._known if where == path]
        await self.keep(labelled, path)
        for copy in outdated:
            swap(copy, labelled)

    async def delete(self, item: SavedItem) -> None:
        async with self._turn:
            if path := item.path:
                await self.write(lambda: self.store.delete(path))
            self._known = [pair for pair in self._known if pair[1] != item.path]
            self._files = [other for other in self._files if other.key != item.key]
            self.unsaved = [other for other in self.unsaved if other.key != item.key]
            self._list()

    def best_bound(self, instance_id: str) -> float:
        """Of the saved runs. The bound of one with a limit on changes or couplings holds only within that limit."""
        runs = (s for item in self.items if (s := item.summary) and s.kind == "run" and s.instance_id == instance_id)
        return max((run.lower_bound or 0 for run in runs if not run.restricted), default=0)

    def results_of(self, instance_id: str, title: str) -> list[tuple[SavedItem, Summary]]:
        """Runs and studies, newest first."""
        return [(i, s) for i in self.items if (s := i.summary) and (s.instance_id, s.instance) == (instance_id, title)]

    def _list(self) -> None:
        self.items = [*self.unsaved, *sorted(self._files, key=_created, reverse=True)]


def _created(item: SavedItem) -> tuple[str, int]:
    """Methods that end within one second keep the order in which they ran."""
    if (summary := item.summary) is None:
        return "", 0
    return summary.created, next((n for n, method in enumerate(METHODS) if method == summary.method), len(METHODS))
