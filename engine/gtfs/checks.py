"""Typed columns from a feed's text, with the rows that break the GTFS reference."""

import polars as pl

from engine.errors import InputError, Problem
from engine.reading.values.cells import quoted

_ROWS_SHOWN = 20


def refuse(rows: pl.DataFrame, file: str, column: str, cause: str) -> None:
    """Raises if there are any `rows`. In `cause`, {} stands for the value."""
    if rows.is_empty():
        return
    shown = rows.sort("row").head(_ROWS_SHOWN).select("row", column).iter_rows()
    problems = [Problem(cause.format(quoted(str(value))), file, row, column) for row, value in shown]
    if rows.height > _ROWS_SHOWN:
        problems.append(Problem(f"{rows.height - _ROWS_SHOWN:,} more rows have the same fault.", file))
    raise InputError(problems)


def note_strays(rows: pl.DataFrame, column: str, what: str, notes: list[str]) -> None:
    """Notes rows that refer to nothing. Published feeds have them, but so has a feed that lost a file."""
    if not rows.is_empty():
        notes.append(f"Ignored {what}: {rows.height:,}, such as {quoted(rows[column].sort()[0])}.")


def converted(frame: pl.DataFrame, file: str, column: str, value: pl.Expr, expected: str) -> pl.DataFrame:
    """`frame` with `column` replaced by `value`, which is null where the text is not what is `expected`."""
    refuse(frame.filter(value.is_null()), file, column, f"{{}} is not {expected}.")
    return frame.with_columns(value.alias(column))


def whole_numbers(frame: pl.DataFrame, file: str, column: str, least: int = 0) -> pl.DataFrame:
    number = pl.col(column).str.strip_suffix(".0").cast(pl.Int64, strict=False)
    return converted(frame, file, column, pl.when(number >= least).then(number), f"a whole number from {least}")


def one_row_each(frame: pl.DataFrame, file: str, *key: str) -> pl.DataFrame:
    """Drops repeated rows, and refuses rows that share a key but disagree."""
    if frame.select(key).n_unique() == frame.height:
        return frame
    frame = frame.unique([name for name in frame.columns if name != "row"], keep="first", maintain_order=True)
    repeats = frame.filter(~pl.struct(key).is_first_distinct())
    refuse(repeats, file, key[0], "{} is listed twice, with different values.")
    return frame


def seconds(column: str) -> pl.Expr:
    """H:MM:SS or H:MM as seconds; null for anything else."""
    parts = pl.col(column).str.extract_groups(r"^([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9]))?$")
    hours, minutes, rest = (parts.struct.field(str(group)).cast(pl.Int64) for group in (1, 2, 3))
    return hours * 3600 + minutes * 60 + rest.fill_null(0)
