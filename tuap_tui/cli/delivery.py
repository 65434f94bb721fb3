"""A finished result: saved first, then printed, and never lost to a save that fails."""

import contextlib
import tempfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

import engine
from engine.errors import InputError, Problem, StorageError
from engine.results import Result
from tuap_tui.cli import terminal
from tuap_tui.cli.failures import BAD_INPUT, problems_json
from tuap_tui.cli.inputs import refuse_overwriting

_OTHER_FORMATS = (".csv", ".tsv", ".xlsx", ".html", ".toml", ".zip")


@dataclass
class Saving:
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the result to this JSON file.")] = None
    keep: Annotated[bool, typer.Option("--keep", help="Keep the result with the app's saved runs.")] = False

    def check(self, *inputs: str) -> None:
        """Refuses a target that cannot work, before any time is spent."""
        if self.save is None:
            return
        if self.save.suffix.lower() in _OTHER_FORMATS:
            cause = "--save writes a run as JSON. Name a .json file, then use tuap-tui export for other formats."
            raise InputError(Problem(cause, str(self.save)))
        refuse_overwriting(self.save, list(inputs))
        try:
            tempfile.TemporaryFile(dir=next(p for p in self.save.absolute().parents if p.exists())).close()
        except OSError as error:
            raise StorageError(f"Could not write {self.save}: {error.strerror or error}.") from error

    def deliver(self, result: Result, *, as_json: bool) -> int:
        from tuap_tui.cli.views import show_result

        return self.deliver_as(result, result.as_json() if as_json else lambda: show_result(result))

    def deliver_as(self, result: Result | None, output: Mapping[str, Any] | Callable[[], None]) -> int:
        """Saves `result`, then prints `output`: a JSON object, or a view to call. Returns the exit status."""
        from engine.export.summary import ending_sentence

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
        from engine.storage.store import Store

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


@contextlib.contextmanager
def _noting_failure(problems: list[Problem]) -> Iterator[None]:
    try:
        yield
    except StorageError as error:
        problems.append(Problem(str(error)))
