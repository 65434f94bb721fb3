"""Everything the engine raises on purpose. Each message is written for a planner."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """One thing wrong with, or suspect about, the input. Rows count from 1, as in a spreadsheet."""

    cause: str
    file: str | None = None
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        where = [self.file, self.row and f"row {self.row}", self.column and f"column {self.column}"]
        place = ", ".join(part for part in where if part)
        return f"{place}: {self.cause}" if place else self.cause


class TuapError(Exception):
    """Base of the engine's errors."""


class InputError(TuapError):
    """Bad input or usage, with every problem found."""

    def __init__(self, problems: str | Problem | Iterable[Problem]) -> None:
        if isinstance(problems, str):
            problems = Problem(problems)
        self.problems: tuple[Problem, ...] = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class EncodingError(InputError):
    """A file's code page is unclear or wrong. Read it again with `encoding`."""


class NoTrainLimitError(InputError):
    """All that is wrong is that trips have no limit on their train. Read again with the rule `max_length`."""


class OutputExistsError(InputError):
    """Something stands where a file or folder would be written. Write again with `overwrite`."""


class UnsupportedRuleError(InputError):
    """A method was asked to plan under a rule that it cannot honour."""

    def __init__(self, method: str, rule: str, advice: str) -> None:
        super().__init__(f"The {method} cannot honour the rule '{rule}'. {advice}")
        self.rule, self._arguments = rule, (method, rule, advice)

    def __reduce__(self) -> tuple[type, tuple[str, str, str]]:
        return type(self), self._arguments


class NoPlanError(TuapError):
    """A solve ended without a plan."""


class NoPlanExistsError(NoPlanError):
    """It is proven that no plan exists. The message says why, and what would mend it."""


class NeedsEmptyRunsError(NoPlanExistsError):
    """No plan exists because units cannot get back to where they are needed. `empty_runs=derive` may mend it."""


class NoPlanFoundError(NoPlanError):
    """A plan may exist, but none was found before the method ended, the time ran out or it was stopped."""


class StorageError(TuapError):
    """A file could not be written. Whatever stood there before is untouched."""


class SolverError(TuapError):
    """The solver failed, or produced a plan that the checker refused."""
