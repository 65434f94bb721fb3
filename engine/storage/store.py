"""The folder of saved results. It has no index, so any number of apps can share it."""

import os
import re
import uuid
from dataclasses import dataclass, replace
from pathlib import Path

import platformdirs

from engine.errors import InputError, StorageError
from engine.results import Result
from engine.storage.saved import Summary, load, read_summary, save


def data_folder() -> Path:
    """`TUAP_HOME` if set, else the user's data folder. It is made on the first save."""
    home = os.environ.get("TUAP_HOME")
    return Path(home).expanduser() if home else platformdirs.user_data_path("tuap-tui", appauthor=False)


@dataclass(frozen=True)
class Entry:
    """A file in the folder: its summary, or why it cannot be opened."""

    path: Path
    summary: Summary | None
    problem: str = ""


def _made(entry: Entry) -> tuple[str, int]:
    """Results that were made within one second go by when their files were written."""
    if entry.summary is None:
        return "", 0
    try:
        return entry.summary.created, entry.path.stat().st_mtime_ns
    except OSError:
        return entry.summary.created, 0


class Store:
    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or data_folder() / "runs"

    def add(self, result: Result) -> Path:
        """Save under a new file name. Raises StorageError."""
        stem = re.sub(
            r"[^a-z0-9]+",
            "-",
            f"{result.instance.name[:40]} {getattr(result, 'method', result.kind)}".lower(),
        )
        stamp = re.sub(r"\D", "", result.created[:19])
        path = self.folder / f"{stamp}-{stem.strip('-')}-{uuid.uuid4().hex[:8]}.json"
        save(result, path)
        return path

    def entries(self) -> list[Entry]:
        """Newest first, with the unreadable files last."""
        entries = []
        try:
            paths = sorted(self.folder.glob("*.json"), reverse=True)
        except OSError:
            return []
        for path in paths:
            try:
                entries.append(Entry(path, read_summary(path)))
            except InputError as error:
                if os.path.lexists(path):  # Else another copy of the app has just deleted it.
                    entries.append(Entry(path, None, error.problems[0].cause))
        return sorted(entries, key=_made, reverse=True)

    def annotate(self, path: Path, *, name: str | None = None, comment: str | None = None) -> Result:
        result = load(path)
        result = replace(
            result,
            name=result.name if name is None else name,
            comment=result.comment if comment is None else comment,
        )
        save(result, path)
        return result

    def delete(self, path: Path) -> None:
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise StorageError(f"Could not delete {path}: {error.strerror}.") from error
