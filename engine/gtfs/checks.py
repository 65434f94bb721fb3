"""Typed columns from a feed's text. A row that breaks the GTFS reference is set aside, with its cause."""

from dataclasses import dataclass

import polars as pl

from engine.errors import Problem
from engine.reading.values.cells import quoted


@dataclass(frozen=True)
class RowFaults:
    file: str
    key: str
    """The column that says what a faulty row spoils, such as `trip_id`."""
    found: dict[str, Problem]

    def record(self, rows: pl.DataFrame, column: str, cause: str) -> None:
        """In `cause`, {} stands for the value."""
        if rows.is_empty():
            return
        firsts = rows.sort("row").unique(self.key, keep="first", maintain_order=True)
        for key, row, value in firsts.select(self.key, "row", value=column).iter_rows():
            self.found.setdefault(key, Problem(cause.format(quoted(str(value))), self.file, row, column))

    def without(self, frame: pl.DataFrame, faulty: pl.Expr, column: str, cause: str) -> pl.DataFrame:
        rows = frame.filter(faulty)
        self.record(rows, column, cause)
        return frame if rows.is_empty() else frame.filter(~faulty.fill_null(False))

    def converted(self, frame: pl.DataFrame, column: str, value: pl.Expr, expected: str) -> pl.DataFrame:
        """`frame` with `column` replaced by `value`, which is null where the text is not what is `expected`."""
        # Such columns have few distinct values, so each is converted once.
        known = frame.select(pl.col(column).unique()).with_columns(value=value)
        if unreadable := known.filter(pl.col("value").is_null())[column].to_list():
            frame = self.without(frame, pl.col(column).is_in(unreadable), column, f"{{}} is not {expected}.")
        kind = known["value"].dtype
        typed = pl.col(column).replace_strict(known[column], known["value"], return_dtype=kind)
        return frame.with_columns(typed if frame.height else pl.lit(None, kind).alias(column))

    def whole_numbers(self, frame: pl.DataFrame, column: str, least: int = 0) -> pl.DataFrame:
        number = whole_number(column)
        return self.converted(frame, column, pl.when(number >= least).then(number), f"a whole number from {least}")

    def one_row_each(self, frame: pl.DataFrame, *key: str) -> pl.DataFrame:
        """Drops repeated rows. Of rows that share a key but disagree the first stays, and the next is a fault."""
        if frame.select(pl.struct(key).hash().n_unique()).item() == frame.height:
            return frame
        frame = frame.unique([name for name in frame.columns if name != "row"], keep="first", maintain_order=True)
        repeat = ~pl.struct(key).is_first_distinct()
        return self.without(frame, repeat, key[0], "{} is listed twice, with different values.")


def note_strays(names: pl.Series, what: str, notes: list[str]) -> None:
    """Notes rows that refer to nothing. Published feeds have them, but so has a feed that lost a file."""
    if len(names):
        notes.append(f"Ignored {what}: {names.n_unique():,}, such as {quoted(names.sort()[0])}.")


def whole_number(column: str) -> pl.Expr:
    return pl.col(column).str.strip_suffix(".0").cast(pl.Int64, strict=False)


def seconds(column: str) -> pl.Expr:
    """H:MM:SS or H:MM as seconds; null for anything else."""
    parts = pl.col(column).str.extract_groups(r"^([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9]))?$")
    hours, minutes, rest = (parts.struct.field(str(group)).cast(pl.Int64) for group in (1, 2, 3))
    return hours * 3600 + minutes * 60 + rest.fill_null(0)
