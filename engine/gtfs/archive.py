"""A feed's text files, from a zip or a folder, as frames of trimmed text."""

import codecs
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

import polars as pl

from engine.errors import InputError, Problem
from engine.limits import MAX_FEED_BYTES, MAX_FEED_TABLE_BYTES
from engine.reading.files.decoding import decode
from engine.reading.files.grids import split_rows

REQUIRED = ("routes.txt", "trips.txt", "stops.txt", "stop_times.txt")
CALENDARS = ("calendar.txt", "calendar_dates.txt")
_USED = (*REQUIRED, *CALENDARS, "frequencies.txt", "agency.txt")
_CHUNK_BYTES = 16 * 2**20
# Quotes that do not wrap a whole value. Polars would shift or garble such a row without complaint.
_PADDED_QUOTE = re.compile(rb'"(?:(?<= ")(?<=, ")|(?<=  ")| +[,\r\n])')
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
class _Member:
    path: PurePosixPath
    size: int
    open: Callable[[], IO[bytes]]


@contextmanager
def open_archive(path: Path, encoding: str | None) -> Iterator["Archive"]:
    with _damage_reported(str(path)):
        if not path.exists():
            raise InputError(Problem("There is no such file or folder.", str(path)))
        zipped = None if path.is_dir() else zipfile.ZipFile(path)
        members = _in_folder(path) if zipped is None else _in_zip(zipped)
    try:
        yield Archive(path.name, members, encoding)
    finally:
        if zipped:
            zipped.close()


@contextmanager
def _damage_reported(file: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        reason = str(getattr(error, "strerror", None) or error).rstrip(".")[:200]
        cause = f"This cannot be read as a GTFS zip or folder ({reason}). It may be damaged or incomplete."
        raise InputError(Problem(cause, file)) from error


def _in_folder(folder: Path) -> list[_Member]:
    return [
        _Member(PurePosixPath(file.relative_to(folder).as_posix()), file.stat().st_size, partial(_open, file))
        for file in (*folder.glob("*"), *folder.glob("*/*"))
        if file.name.lower() in _USED and file.is_file()
    ]


def _open(file: Path) -> IO[bytes]:
    return file.open("rb")


def _in_zip(zipped: zipfile.ZipFile) -> list[_Member]:
    return [
        _Member(PurePosixPath(info.filename.replace("\\", "/")), info.file_size, partial(zipped.open, info))
        for info in zipped.infolist()
    ]


class Archive:
    def __init__(self, name: str, members: Sequence[_Member], encoding: str | None) -> None:
        self._encoding = encoding
        self.notes: list[str] = []
        members = [m for m in members if m.path.name.lower() in _USED and "__MACOSX" not in m.path.parts]
        homes = sorted({m.path.parent for m in members if m.path.name.lower() == "stop_times.txt"})
        if len(homes) > 1 and homes[0].parts:
            raise InputError(Problem(f"There are several feeds, in {', '.join(map(str, homes))}. Give one.", name))
        self._members = {m.path.name.lower(): m for m in members if not homes or m.path.parent == homes[0]}
        missing = [file for file in REQUIRED if file not in self._members]
        if not any(file in self._members for file in CALENDARS):
            missing.append(" or ".join(CALENDARS))
        if missing:
            raise InputError(Problem(f"This is not a GTFS feed: it has no {', '.join(missing)}.", name))
        for file, member in self._members.items():
            # Only stop times are thinned out while they are read, so only they may be huge.
            limit = MAX_FEED_BYTES if file == "stop_times.txt" else MAX_FEED_TABLE_BYTES
            if member.size > limit:
                raise InputError(Problem(f"{file} unpacks to more than the limit of {limit >> 20:,} MB.", name))

    def table(self, file: str, required: Sequence[str], optional: Sequence[str] = ()) -> pl.DataFrame:
        return pl.concat(self.chunks(file, required, optional))

    def chunks(self, file: str, required: Sequence[str], optional: Sequence[str] = ()) -> Iterator[pl.DataFrame]:
        """The wanted columns and `row`, a part of the file at a time. Blanks are empty text, never null."""
        wanted = [*required, *optional]
        yield pl.DataFrame(schema={"row": pl.Int64, **dict.fromkeys(wanted, pl.String)})
        header: list[str] = []
        row = 1
        for data in self._utf8_chunks(file):
            if not header:
                content = data.lstrip(b"\n\t ")
                row += data.count(b"\n", 0, len(data) - len(content)) + 1
                line, _, data = content.partition(b"\n")
                if not line:
                    continue
                header = _header(line, required, file)
            positions = {name: header.index(name) for name in wanted if name in header}
            frame = _parse(data, len(header), positions, file, row)
            values = [pl.col(name) if name in positions else pl.lit("") for name in wanted]
            cleaned = (v.fill_null("").str.strip_chars().alias(n) for n, v in zip(wanted, values, strict=True))
            numbered = frame.with_columns(row=pl.int_range(pl.len(), dtype=pl.Int64) + row)
            yield numbered.select("row", *cleaned).filter(pl.any_horizontal(pl.col(wanted) != ""))
            row += frame.height
        if not header and file in REQUIRED:
            raise InputError(Problem("The file is empty.", file))

    def _utf8_chunks(self, file: str) -> Iterator[bytes]:
        if file not in self._members:
            return
        with _damage_reported(file), self._members[file].open() as stream:
            while data := stream.read(_CHUNK_BYTES):
                if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
                    data += stream.read(MAX_FEED_TABLE_BYTES)
                    if stream.read(1):
                        raise InputError(Problem("The file is UTF-16. GTFS asks for UTF-8.", file))
                data += stream.readline(_CHUNK_BYTES)
                if not data.isascii() or b"\0" in data or data.endswith(b"\x1a"):
                    data = decode(data, file, self._encoding, self.notes).encode()
                yield data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _header(line: bytes, required: Sequence[str], file: str) -> list[str]:
    header = [cell.strip().lower() for _, cells in split_rows(line.decode(), ",", file) for cell in cells]
    if missing := [name for name in required if name not in header]:
        found = ", ".join(name[:40] for name in header[:20])
        cause = f"GTFS requires the comma-separated columns {', '.join(missing)}. The headers are {found}."
        raise InputError(Problem(cause, file, 1))
    return header


def _parse(data: bytes, width: int, positions: dict[str, int], file: str, first_row: int) -> pl.DataFrame:
    """By polars where the text is regular, and otherwise by the slower, more forgiving table splitter."""
    if data.strip() and not _PADDED_QUOTE.search(data):
        try:
            schema = {str(position): pl.String for position in range(width)}
            frame = pl.read_csv(io.BytesIO(data), has_header=False, schema=schema)
            if frame.height == data.count(b"\n") + (not data.endswith(b"\n")):
                return frame.select(pl.col(str(position)).alias(name) for name, position in positions.items())
        except pl.exceptions.PolarsError:
            pass
    columns: dict[str, list[str]] = {name: [] for name in positions}
    try:
        for number, cells in split_rows(data.decode(), ",", file):
            if "".join(cells[width:]).strip():
                cause = f"The row has {len(cells)} values, but the header has {width}. Is a comma unquoted?"
                raise InputError(Problem(cause, file, number))
            for name, position in positions.items():
                columns[name].append(cells[position] if position < len(cells) else "")
    except InputError as error:
        raise InputError(replace(p, row=(p.row or 1) + first_row - 1) for p in error.problems) from error
    return pl.DataFrame(columns, schema=dict.fromkeys(positions, pl.String))
