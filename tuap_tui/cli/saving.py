"""A finished result: saved first, then printed, and never lost to a save that fails."""

import contextlib
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import engine
from engine.errors import InputError, Problem, StorageError
from engine.results import Result
from tuap_tui.cli import terminal
from tuap_tui.cli.exit_status import BAD_INPUT, problems_json
from tuap_tui.cli.inputs import refuse_overwriting

if TYPE_CHECKING:
    from engine.studies import Suggestions, Sweep

_OTHER_FORMATS = (".csv", ".tsv", ".xlsx", ".html", ".toml", ".zip")


@dataclass
class Saving:
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the result to this JSON file.")] = None
    keep: Annotated[bool, typer.Option("--keep", help="Keep the result with the app's saved runs.")] = False

    def check(self, inputs: Sequence[str], out: Path | None = None) -> None:
        """Refuses a target that cannot work, also that of `--out`, before any time is spent."""
        check_export(out, inputs)
        if self.save is None:
            return
        # Case is ignored, as it is on Windows and macOS.
        if out and os.path.realpath(out).casefold() == os.path.realpath(self.save).casefold():
            raise InputError(Problem("--save and --out name the same file. Give each its own.", str(out)))
        if self.save.suffix.lower() in _OTHER_FORMATS:
            cause = "--save writes a run as JSON. Name a .json file, then use tuap-tui export for other formats."
            raise InputError(Problem(cause, str(self.save)))
        _require_writable(self.save, inputs)

    def deliver(self, result: Result, *, as_json: bool) -> int:
        from tuap_tui.cli.views import show_result

        return self.deliver_as(result, result.as_json() if as_json else lambda: show_result(result))

    def deliver_as(self, result: Result | None, output: Mapping[str, Any] | Callable[[], None]) -> int:
        """Saves `result`, then prints `output`: a JSON object, or a view to call. Returns the exit status."""
        from engine.export import ending_sentence

        messages, problems = self._store(result) if result else ([], [])
        if callable(output):
            output()
        else:
            terminal.say_json({**output, **(problems_json(problems) if problems else {})})
        notes = filter(None, [ending_sentence(result), *result.notes]) if result else ()
        for line in [*(f"Note: {note}" for note in notes), *(f"Error: {p}" for p in problems), *messages]:
            terminal.tell(line)
        return BAD_INPUT if problems else 0

    def _store(self, result: Result) -> tuple[list[str], list[Problem]]:
        from engine.storage import Store

        messages: list[str] = []
        problems: list[Problem] = []
        with _noting_failure(problems):
            if self.save:
                engine.save(result, self.save)
                messages.append(f"Saved {self.save}")
        with _noting_failure(problems):
            if self.keep or problems:
                messages.append(f"Kept with the app's runs, as {Store().add(result)}")
        return messages, problems


def check_export(out: Path | None, inputs: Sequence[str]) -> None:
    """Refuses a target that cannot work, before any time is spent."""
    if out is not None:
        from engine.export import format_of
        from engine.reading import INSTANCE_TABLES

        format_of(out)
        names = [f"{table.name}{out.suffix}" for table in INSTANCE_TABLES]
        tables = [str(Path(folder, name)) for folder in inputs for name in names]
        _require_writable(out, [*inputs, *tables])


def export_found(found: "Sweep | Suggestions", out: Path | None) -> int:
    """Called after printing, so that a failure loses nothing. Returns the exit status."""
    if out is None:
        return 0
    from engine.export import export_alternatives

    try:
        export_alternatives(found, out, overwrite=True)
    except (StorageError, InputError) as error:
        terminal.tell(f"Error: {error}")
        return BAD_INPUT
    terminal.tell(f"Wrote {out}")
    return 0


def _require_writable(target: Path, inputs: Sequence[str]) -> None:
    from engine.storage import check_writable

    refuse_overwriting(target, list(inputs))
    check_writable(target)


@contextlib.contextmanager
def _noting_failure(problems: list[Problem]) -> Iterator[None]:
    try:
        yield
    except StorageError as error:
        problems.append(Problem(str(error)))
