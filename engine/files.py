"""Writing files so that a kill, a full disk or a second writer never leaves half of one, or half of a set."""

import contextlib
import os
import stat
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path

from engine.errors import StorageError


def write_atomically(path: Path, content: bytes) -> None:
    """Replace `path` with `content` in one step, making its folder if need be."""
    write_together({path: content})


def write_together(files: Mapping[Path, bytes], remove: Iterable[Path] = ()) -> None:
    """Write every file and delete those in `remove`, or change nothing.

    All are drafted before any is replaced. They then take their places in order, so put last the one
    that marks the set as whole.
    """
    remove = list(remove)
    for path in (*files, *remove):
        _check_replaceable(path)
    drafts = {path: _scratch_name(path.parent) for path in files}
    new_folders = {folder for path in files for folder in path.parents if not os.path.lexists(folder)}
    set_aside: dict[Path, Path] = {}
    placed: list[Path] = []
    path = Path()
    try:
        for path, content in files.items():
            _draft(path, drafts[path], content)
        # The last file needs no way back, so a lone file is never absent.
        for path in (*remove, *list(files)[:-1]):
            if os.path.lexists(path):
                set_aside[path] = path.replace(_scratch_name(path.parent))
        for path, draft in drafts.items():
            placed.append(draft.replace(path))
    except BaseException as error:
        _delete([*drafts.values(), *placed])
        for original, kept in set_aside.items():
            with contextlib.suppress(OSError):
                kept.replace(original)
        for folder in sorted(new_folders, reverse=True):
            with contextlib.suppress(OSError):
                folder.rmdir()
        if isinstance(error, OSError):
            raise _refusal(path, error.strerror or str(error)) from error
        raise
    _delete(set_aside.values())


def check_writable(path: Path) -> None:
    """Raise `StorageError` now if `write_atomically(path, ...)` would be refused later. Leaves nothing behind."""
    _check_replaceable(path)
    folder = next((folder for folder in path.parents if os.path.lexists(folder)), path.parent)
    probe = _scratch_name(folder)
    try:
        probe.open("xb").close()
    except (OSError, ValueError) as error:
        raise _refusal(path, getattr(error, "strerror", None) or str(error)) from error
    _delete([probe])


def _check_replaceable(path: Path) -> None:
    try:
        mode = path.stat().st_mode
    except (FileNotFoundError, NotADirectoryError):
        return
    except (OSError, ValueError) as error:
        raise _refusal(path, getattr(error, "strerror", None) or str(error)) from error
    if not stat.S_ISREG(mode):
        raise _refusal(path, "it is a folder or a device, not a file")
    # Renaming over a file needs no right to write to it, and an administrator has every right.
    if not mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH) or not os.access(path, os.W_OK):
        raise _refusal(path, "it is read-only")


def _draft(path: Path, draft: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with draft.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _scratch_name(folder: Path) -> Path:
    return folder / f".{uuid.uuid4().hex}.tmp"


def _delete(paths: Iterable[Path]) -> None:
    for path in paths:
        with contextlib.suppress(OSError):
            path.unlink()


def _refusal(path: Path, reason: str) -> StorageError:
    return StorageError(f"Could not write {path}: {reason}.")
