"""Which saved runs are variants or sweep points of which instance.

Each fact is a file of its own, so that two copies of the app never undo each other's. All go by instance id.
"""

import contextlib
import json
from pathlib import Path
from typing import Any

from engine.errors import StorageError
from engine.storage import write_atomically


class VariantIndex:
    def __init__(self, folder: Path) -> None:
        self._variants, self._sweeps = folder / "variants", folder / "sweeps"

    def note_variant(self, origin: str, identity: str, changes: tuple[str, ...]) -> None:
        _write(self._variants / f"{origin}-{identity}.json", changes)

    def variants_of(self, origin: str) -> dict[str, tuple[str, ...]]:
        """Each variant's id, and its changes."""
        stored = {identity: _read(path) for path, _, identity in self._links(f"{origin}-*")}
        return {identity: tuple(map(str, changes)) for identity, changes in stored.items() if isinstance(changes, list)}

    def origins_of(self, identity: str) -> list[str]:
        return [origin for _, origin, _ in self._links(f"*-{identity}")]

    def note_sweep(self, identity: str, points: dict[str, str]) -> None:
        _write(self._sweeps / f"{identity}.json", points)

    def sweep_of(self, identity: str) -> dict[str, str]:
        """The last sweep: each change, and the id of the instance that it makes."""
        points = _read(self._sweeps / f"{identity}.json")
        return points if isinstance(points, dict) else {}

    def _links(self, pattern: str) -> list[tuple[Path, str, str]]:
        try:
            return [(path, *path.stem.partition("-")[::2]) for path in sorted(self._variants.glob(f"{pattern}.json"))]
        except OSError:
            return []


def _read(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return None


def _write(path: Path, value: object) -> None:
    # A folder that cannot be written is reported when the run itself is saved.
    with contextlib.suppress(StorageError):
        write_atomically(path, json.dumps(value).encode())
