"""Writing a file so that a kill, a full disk or a second writer never leaves half of one."""

import contextlib
import os
import uuid
from pathlib import Path

from engine.errors import StorageError


def write_atomically(path: Path, content: bytes) -> None:
    """Replace `path` with `content` in one step, making its folder if need be."""
    if os.path.exists(path) and not os.path.isfile(path):  # noqa: PTH110, PTH113  (these never raise)
        raise StorageError(f"Could not write {path}: it is a folder or a device, not a file.")
    draft = path.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        with contextlib.suppress(OSError):
            draft.unlink()
        raise StorageError(f"Could not write {path}: {error.strerror or error}.") from error
