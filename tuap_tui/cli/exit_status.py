"""How a command that fails says so."""

import contextlib
from dataclasses import asdict, replace
from typing import Any

import typer

from engine.errors import InputError, NoPlanExistsError, NoPlanFoundError, Problem, SolverError, StorageError
from tuap_tui.cli import terminal

NO_PLAN = FAULT = 1
BAD_INPUT = 2
INTERRUPTED = 130

_OUTCOMES: list[tuple[type[BaseException], str, int]] = [
    (NoPlanExistsError, "infeasible", NO_PLAN),
    (NoPlanFoundError, "unknown", NO_PLAN),
    (SolverError, "solver_error", NO_PLAN),
    (InputError, "bad_input", BAD_INPUT),
    (typer.TyperException, "bad_input", BAD_INPUT),
    (StorageError, "storage_error", BAD_INPUT),
    (OSError, "storage_error", BAD_INPUT),
    (KeyboardInterrupt, "interrupted", INTERRUPTED),
    (BaseException, "internal_error", NO_PLAN),
]


def report_failure(error: BaseException, *, as_json: bool) -> int:
    """Says what went wrong on standard error, and with `as_json` on standard output too. Returns the exit status."""
    status, code = next((status, code) for kind, status, code in _OUTCOMES if isinstance(error, kind))
    problems = _problems(error, status)
    if len(problems) > 1:
        terminal.tell(f"There are {len(problems):,} problems:")
    for problem in problems:
        terminal.tell(f"{'  ' if len(problems) > 1 else 'Error: ' * (code == BAD_INPUT)}{problem}")
    if context := getattr(error, "ctx", None):
        terminal.tell(f"See {context.command_path} --help.")
    if as_json:
        with contextlib.suppress(StorageError):
            terminal.say_json({"status": status, **problems_json(problems)})
    return code


def problems_json(problems: list[Problem]) -> dict[str, Any]:
    return {"error": "\n".join(map(str, problems)), "problems": [asdict(problem) for problem in problems]}


def _problems(error: BaseException, status: str) -> list[Problem]:
    if isinstance(error, InputError):
        # The engine does not know how its caller overwrites.
        return [replace(p, cause=p.cause.replace("or overwrite it.", "or add --force.")) for p in error.problems]
    if isinstance(error, typer.TyperException):
        return [Problem(error.format_message().replace("Value error, ", ""))]
    if status == "interrupted":
        return [Problem("Interrupted, before there was a result.")]
    if status == "internal_error":
        return [Problem(f"tuap-tui failed ({type(error).__name__}: {error}). Set TUAP_DEBUG=1 to see where.")]
    return [Problem(str(error))]
