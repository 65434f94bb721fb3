"""Which of a file's columns is which of the contract's."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from difflib import SequenceMatcher

from engine.errors import InputError, Problem
from engine.reading.tables.schema import Column, Schema, simplify
from engine.reading.values.cells import quoted

_SHORTEST_CHECKED_FOR_TYPOS = 6


class UnmatchedColumnsError(InputError):
    """Columns of one table were not recognised. Read again with `columns={f"{table}.{name}": header}`.

    An empty header says that the file does not have that optional column.
    """

    def __init__(
        self,
        problems: Iterable[Problem],
        table: str = "",
        file: str = "",
        missing: Sequence[str] = (),
        samples: Mapping[str, tuple[str, ...]] | None = None,
        matched: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(problems)
        self.table = table
        self.file = file
        self.missing = tuple(missing)
        """The contract's columns that need a choice."""
        self.samples = dict(samples or {})
        """The first few values under each header."""
        self.headers = tuple(self.samples)
        self.matched = dict(matched or {})
        """The header of each contract column that was recognised."""

    def among(self, problems: Iterable[Problem]) -> "UnmatchedColumnsError":
        """The same question, with the problems of the other tables too."""
        return UnmatchedColumnsError(problems, self.table, self.file, self.missing, self.samples, self.matched)


def check_column_choices(columns: Mapping[str, str], schemas: Sequence[Schema]) -> None:
    known = {key for s in schemas for c in s.columns for key in (c.name, f"{s.name}.{c.name}")}
    names = ", ".join(dict.fromkeys(column.name for schema in schemas for column in schema.columns))
    if unknown := [key for key in columns if key not in known]:
        raise InputError(Problem(f"--column: there is no column '{key}'. The columns are {names}.") for key in unknown)


def choices_for(schema: Schema, columns: Mapping[str, str], schemas: Sequence[Schema]) -> dict[str, str]:
    """The choices that concern one table. A bare name means the first of `schemas` that has the column."""
    choices = {}
    for column in schema.columns:
        owner = next(s for s in schemas if any(c.name == column.name for c in s.columns))
        for key in ([column.name] if owner is schema else []) + [f"{schema.name}.{column.name}"]:
            if key in columns:
                choices[column.name] = columns[key]
    return choices


def count_recognised(row: Sequence[str], schema: Schema, choices: Mapping[str, str]) -> int:
    """How much a row looks like the header."""
    cells = {simplify(cell) for cell in row if len(cell) < 200} - {""}
    return sum(
        not cells.isdisjoint(column.spellings) or simplify(choices.get(column.name, "")) in cells
        for column in schema.columns
    )


class HeaderMatch:
    """The position of each contract column, the columns that need the planner's choice, and the rest."""

    def __init__(
        self, headers: Sequence[str], schema: Schema, choices: Mapping[str, str], numeric: Collection[int] = ()
    ) -> None:
        """`numeric` are the positions that hold numbers."""
        self.headers = list(headers)
        self._simple = [simplify(header) for header in headers]
        self.schema = schema
        self.positions: dict[str, int] = {}
        self.unsettled: dict[str, str] = {}
        self.hints: list[str] = []
        self.assumptions: list[str] = []
        for name, header in choices.items():
            self._take_choice(name, header, schema)
        open_columns = [column for column in schema.columns if column.name not in choices]
        for column in open_columns:
            self._recognise(column)
        for column in open_columns:
            if column.last_resort and column.name not in self.positions and column.name not in self.unsettled:
                self._take_last_resort(column, numeric)
        for column in open_columns:
            if column.name not in self.positions and column.name not in self.unsettled:
                self._explain_absence(column)
        self.ignored = [headers[position] for position in self._free()]

    def _free(self) -> list[int]:
        taken = set(self.positions.values())
        return [position for position, header in enumerate(self.headers) if header and position not in taken]

    def _flag(self, name: str, header: str = "HEADER") -> str:
        prefix = "" if self.schema.name in ("trips", "loads") else f"{self.schema.name}."
        choice = f"{prefix}{name}={header}"
        return f"--column {choice}" if re.fullmatch(r"[\w.=]+", choice) else f'--column "{choice}"'

    def _found(self) -> str:
        headers = [quoted(header) for header in self.headers if header]
        return f"The headers are {', '.join(headers[:30])}{', …' if len(headers) > 30 else ''}."

    def _take_choice(self, name: str, header: str, schema: Schema) -> None:
        if not header.strip():
            if any(column.required for column in schema.columns if column.name == name):
                self.unsettled[name] = f"The column '{name}' is required. {self._found()}"
            return
        found = [position for position, text in enumerate(self.headers) if text == header.strip()]
        found = found or [p for p, text in enumerate(self._simple) if text and text == simplify(header)]
        if len(found) == 1:
            self.positions[name] = found[0]
        else:
            count = "more than one column" if found else "no column"
            self.unsettled[name] = f"There is {count} {quoted(header)} to use as '{name}'. {self._found()}"

    def _recognise(self, column: Column) -> None:
        found = [position for position in self._free() if self._simple[position] in column.spellings]
        found = [position for position in found if self._simple[position] == simplify(column.name)] or found
        if len(found) == 1:
            self.positions[column.name] = found[0]
        elif found:
            names = " and ".join(quoted(self.headers[position]) for position in found)
            self.unsettled[column.name] = (
                f"The columns {names} could each be '{column.name}'. "
                f"Rename one, or choose with {self._flag(column.name)}."
            )

    def _take_last_resort(self, column: Column, numeric: Collection[int]) -> None:
        rivals = [p for p in self._free() if p in numeric or _likeness(self.headers[p], column) >= 0.75]
        if len(rivals) == 1 and self._simple[rivals[0]] == column.last_resort:
            self.positions[column.name] = rivals[0]
            self.assumptions.append(
                f"read the column {quoted(self.headers[rivals[0]])} as '{column.name}'. "
                f"If it holds something else, add a column '{column.name}'."
            )

    def _explain_absence(self, column: Column) -> None:
        likeness, header = max(
            ((_likeness(self.headers[p], column), self.headers[p]) for p in self._free()), default=(0, "")
        )
        use = self._flag(column.name, header)
        if column.required:
            advice = f"If it is {quoted(header)}, give {use}." if likeness >= 0.75 else ""
            advice = advice or f"Name it with {self._flag(column.name)}."
            self.unsettled[column.name] = f"The column '{column.name}' is missing. {self._found()} {advice}"
        elif likeness >= 0.85 and len(column.name) >= _SHORTEST_CHECKED_FOR_TYPOS:
            # Carrying on would plan without a rule that the planner almost certainly meant.
            self.unsettled[column.name] = (
                f"The column {quoted(header)} is not known, but looks like '{column.name}'. "
                f"Use it with {use}, or leave it out with {self._flag(column.name, '')}."
            )
        elif likeness >= 0.8:
            self.hints.append(f"{quoted(header)} looks like '{column.name}'; to use it, give {use}.")


def _likeness(header: str, column: Column) -> float:
    """From 0 to 1. A known name with an unknown unit, such as 'Max length (ft)', counts as very alike."""
    if simplify(re.split(r"[(\[]", header)[0]) in column.spellings:
        return 1
    if column.last_resort and simplify(header) == column.last_resort:
        return 0.75
    simple, name = simplify(header[:100]), simplify(column.name)
    likeness = SequenceMatcher(None, simple, name).ratio()
    aliases = (simplify(alias) for alias in column.aliases.split(","))
    if (len(name) > 3 and name in simple) or any(SequenceMatcher(None, simple, a).ratio() > 0.87 for a in aliases):
        return max(likeness, 0.8)
    return likeness
