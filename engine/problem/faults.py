"""A fault in an instance, before a reader has given it a file and row."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    """A problem by table and position in it, for a reader to turn into a file and row."""

    cause: str
    table: str
    index: int | None = None
    column: str | None = None
