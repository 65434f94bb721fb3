"""A feed's text files as frames of trimmed text."""

import codecs
import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import polars as pl

from engine.errors import InputError, Problem
from engine.gtfs.checks import RowFaults
from engine.gtfs.members import Members, damage_reported
from engine.limits import MAX_FEED_BYTES, MAX_FEED_TABLE_BYTES
from engine.reading.files.decoding import decode
from engine.reading.files.grids import split_rows

REQUIRED = ("routes.txt", "trips.txt", "stops.txt", "stop_times.txt")
CALENDARS = ("calendar.txt", "calendar_dates.txt")
_THINNED = ("stop_times.txt", "shapes.txt", "transfers.txt")
"""These shrink while they are read, so they may be huge."""
_CHUNK_BYTES = 16 * 2**20
# Quotes that do not wrap a whole value. Polars would shift or garble such a row without complaint.
_PADDED_QUOTE = re.compile(rb' (?:"(?:(?<=, ")|(?<=  "))|(?<=" ) *[,\r\n])')


class Archive:
    def __init__(self, name: str, members: Members, encoding: str | None) -> None:
        self.name, self.members, self._encoding = name, members, encoding
        self.notes: list[str] = []
        self.faults: dict[str, dict[str, Problem]] = defaultdict(dict)
        """By file and by the id that a faulty row bears."""
        missing = [file for file in REQUIRED if file not in members]
        if not any(file in members for file in CALENDARS):
            missing.append(" or ".join(CALENDARS))
        if missing:
            raise InputError(Problem(f"This is not a GTFS feed: it has no {', '.join(missing)}.", name))

    def checks(self, file: str, key: str) -> RowFaults:
        return RowFaults(file, key, self.faults[file])

    def table(self, file: str, required: Sequence[str], optional: Sequence[str] = ()) -> pl.DataFrame:
        return pl.concat(self.chunks(file, required, optional))

    def chunks(self, file: str, required: Sequence[str], optional: Sequence[str] = ()) -> Iterator[pl.DataFrame]:
        """The wanted columns and `row`, a part of the file at a time. Blanks are empty text, never null.

        A row that cannot be split goes to `faults`, under its value in the first wanted column.
        """
        wanted = [*required, *optional]
        yield pl.DataFrame(schema={"row": pl.Int64, **dict.fromkeys(wanted, pl.String)})
        header: list[str] = []
        row = 1
        for data in self.utf8_chunks(file):
            if not header:
                content = data.lstrip(b"\n\t ")
                row += data.count(b"\n", 0, len(data) - len(content)) + 1
                line, _, data = content.partition(b"\n")
                if not line:
                    continue
                header = _header(line, required, file)
            positions = {name: header.index(name) for name in wanted if name in header}
            if not positions:
                return
            frame = _regular(data, len(header), positions)
            if frame is None:
                frame = self._irregular(data.decode(), len(header), positions, file, row)
            values = [pl.col(name) if name in positions else pl.lit("") for name in wanted]
            cleaned = (v.fill_null("").str.strip_chars().alias(n) for n, v in zip(wanted, values, strict=True))
            numbered = frame.with_columns(row=pl.int_range(pl.len(), dtype=pl.Int64) + row)
            yield numbered.select("row", *cleaned).filter(pl.any_horizontal(pl.col(list(positions)) != ""))
            row += frame.height
        if not header and file in REQUIRED:
            raise InputError(Problem("The file is empty.", file))

    def utf8_chunks(self, file: str) -> Iterator[bytes]:
        if file not in self.members:
            return
        limit = MAX_FEED_BYTES if file in _THINNED else MAX_FEED_TABLE_BYTES
        if self.members[file].size > limit:
            raise InputError(Problem(f"{file} unpacks to more than the limit of {limit >> 20:,} MB.", self.name))
        with damage_reported(file), self.members[file].open() as stream:
            while data := stream.read(_CHUNK_BYTES):
                if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
                    data += stream.read(MAX_FEED_TABLE_BYTES)
                    if stream.read(1):
                        raise InputError(Problem("The file is UTF-16. GTFS asks for UTF-8.", file))
                data += stream.readline(_CHUNK_BYTES)
                if not data.isascii() or b"\0" in data or data.endswith(b"\x1a"):
                    data = decode(data, file, self._encoding, self.notes).encode()
                yield data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data

    def _irregular(self, text: str, width: int, positions: dict[str, int], file: str, first_row: int) -> pl.DataFrame:
        columns: dict[str, list[str]] = {name: [] for name in positions}
        key = next(iter(positions.values()))
        for row, (cells, cause) in enumerate(forgiving_rows(text, file), first_row):
            if not cause and "".join(cells[width:]).strip():
                cause = f"The row has {len(cells)} values, but the header has {width}. Is a comma unquoted?"
            if cause:
                self.faults[file].setdefault(
                    "".join(cells[key : key + 1]).split(",")[0].strip(), Problem(cause, file, row)
                )
            for name, position in positions.items():
                columns[name].append(cells[position] if position < len(cells) and not cause else "")
        return pl.DataFrame(columns, schema=dict.fromkeys(positions, pl.String))


def forgiving_rows(text: str, file: str) -> list[tuple[Sequence[str], str | None]]:
    """Each row's cells, and its fault if it has one. An open quote spoils its own line, and not those after it."""
    try:
        rows = [cells for _, cells in split_rows(text, ",", file)]
    except InputError:
        rows = [_split_line(line) for line in text.removesuffix("\n").split("\n")]
    unclosed = 'A quotation mark (") opens here and is not closed.'
    return [(cells, unclosed if cells and cells[-1].endswith("\n") else None) for cells in rows]


def _split_line(line: str) -> Sequence[str]:
    return next(csv.reader([line[: csv.field_size_limit() - 1] + "\n"], skipinitialspace=True), [])


def _header(line: bytes, required: Sequence[str], file: str) -> list[str]:
    header = [cell.strip().lower() for _, cells in split_rows(line.decode(), ",", file) for cell in cells]
    if missing := [name for name in required if name not in header]:
        found = ", ".join(name[:40] for name in header[:20])
        cause = f"GTFS requires the comma-separated columns {', '.join(missing)}. The headers are {found}."
        raise InputError(Problem(cause, file, 1))
    return header


def _regular(data: bytes, width: int, positions: dict[str, int]) -> pl.DataFrame | None:
    """By polars, which is many times quicker, where the text is regular."""
    if data.isspace() or not data or (b'"' in data and (data.count(b'"') % 2 or _PADDED_QUOTE.search(data))):
        return None
    try:
        frame = pl.read_csv(io.BytesIO(data), has_header=False, schema={str(n): pl.String for n in range(width)})
    except pl.exceptions.PolarsError:
        return None
    if frame.height != data.count(b"\n") + (not data.endswith(b"\n")):
        return None
    return frame.select(pl.col(str(position)).alias(name) for name, position in positions.items())
