"""The files of the feeds in a zip or a folder, also where a download holds several or zips them again."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from engine.errors import InputError, Problem
from engine.limits import MAX_FEED_BYTES

_DEEPEST_ZIP = 2
_DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    RuntimeError,  # Passwords and unknown compression.
    OverflowError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
)


@dataclass(frozen=True)
class Member:
    path: PurePosixPath
    size: int
    open: Callable[[], IO[bytes]]


Members = dict[str, Member]
"""By file name, in lower case."""


@contextmanager
def open_parts(path: Path) -> Iterator[dict[str, Members]]:
    """Each feed's files, by where the feed lies. With no feed, whatever files there are."""
    with ExitStack() as opened:
        with damage_reported(str(path)):
            if not path.exists():
                raise InputError(Problem("There is no such file or folder.", str(path)))
            top = PurePosixPath()
            members = _in_folder(path) if path.is_dir() else _in_zip(opened.enter_context(zipfile.ZipFile(path)), top)
            for _ in range(_DEEPEST_ZIP):
                members = members if _homes(members) else _unzipped(members, opened)
        homes = _homes(members)
        parts = {
            str(home): {m.path.name.lower(): m for m in members if m.path.parent == home}
            for home in ([top] if top in homes else homes)
        }
        yield parts or {".": {m.path.name.lower(): m for m in members}}


@contextmanager
def damage_reported(file: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        reason = str(getattr(error, "strerror", None) or error).rstrip(".")[:200]
        cause = f"This cannot be read as a GTFS zip or folder ({reason}). It may be damaged or incomplete."
        raise InputError(Problem(cause, file)) from error


def _homes(members: list[Member]) -> list[PurePosixPath]:
    return sorted({m.path.parent for m in members if m.path.name.lower() == "stop_times.txt"})


def _unzipped(members: list[Member], opened: ExitStack) -> list[Member]:
    zips = [member for member in members if member.path.suffix.lower() == ".zip"]
    if sum(member.size for member in zips) > MAX_FEED_BYTES:
        raise InputError(f"The zips inside hold more than the limit of {MAX_FEED_BYTES >> 20:,} MB. Give one of them.")
    found = []
    for member in zips:
        with damage_reported(str(member.path)), member.open() as stream:
            # Seeking in a compressed stream unpacks it from the start each time.
            found += _in_zip(opened.enter_context(zipfile.ZipFile(io.BytesIO(stream.read()))), member.path)
    return found or members


def _in_folder(folder: Path) -> list[Member]:
    return [
        Member(PurePosixPath(file.relative_to(folder).as_posix()), file.stat().st_size, partial(_open, file))
        for file in (*folder.glob("*"), *folder.glob("*/*"))
        if file.suffix.lower() in (".txt", ".geojson", ".zip") and file.is_file()
    ]


def _open(file: Path) -> IO[bytes]:
    return file.open("rb")


def _in_zip(zipped: zipfile.ZipFile, home: PurePosixPath) -> list[Member]:
    members = (
        Member(home / info.filename.replace("\\", "/").lstrip("/"), info.file_size, partial(zipped.open, info))
        for info in zipped.infolist()
        if not info.filename.endswith(("/", "\\"))
    )
    return [m for m in members if "__MACOSX" not in m.path.parts and not m.path.name.startswith(".")]
