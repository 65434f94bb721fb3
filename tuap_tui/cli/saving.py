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
from engine.results import Result, Run
from tuap_tui.cli import terminal
from tuap_tui.cli.exit_status import BAD_INPUT, problems_json
from tuap_tui.cli.inputs import refuse_overwriting

if TYPE_CHECKING:
    from engine.studies import Suggestions, Sweep

_OTHER_FORMATS = (".csv", ".tsv", ".xlsx", ".html", ".toml", ".zip")


@dataclass
class SaveOptions:
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the result to this JSON file.")] = None
    keep: Annotated[bool, typer.Option("--keep", help="Keep the result with the app's saved runs.")] = False

    def check(self, inputs: Sequence[str], out: Path | None = None) -> None:
        """Refuses a target that cannot work, also that of `--out`, before any time is spent."""
        check_export(out, inputs)
        if self.save is None:
            return
        if out and _is_same(out, self.save):
            raise InputError(Problem("--save and --out name the same file. Give each its own.", str(out)))
        if self.save.suffix.lower() in _OTHER_FORMATS:
            cause = "--save writes a run as JSON. Name a .json file, then use tuap-tui export for other formats."
            raise InputError(Problem(cause, str(self.save)))
        _require_writable(self.save, inputs)

    def deliver(self, result: Result, *, as_json: bool) -> int:
        from tuap_tui.cli.views import show_result

        return self.deliver_as(result, result.as_json() if as_json else lambda: show_result(result))

    def deliver_as(
        self, result: Result, output: Mapping[str, Any] | Callable[[], None], about: "Suggestions | None" = None
    ) -> int:
        """Saves `result`, then prints `output`: a JSON object, or a view to call. Returns the exit status.

        `about` is what the output is about, if that is not `result`.
        """
        messages, problems = self._store(result)
        if callable(output):
            output()
        else:
            terminal.say_json({**output, **(problems_json(problems) if problems else {})})
        tell_notes(about or result)
        for line in [*(f"Error: {problem}" for problem in problems), *messages]:
            terminal.tell(line)
        return BAD_INPUT if problems else 0

    def _files(self, result: Result) -> dict[Path, Result]:
        return {self.save: result} if self.save else {}

    def _store(self, result: Result) -> tuple[list[str], list[Problem]]:
        from engine.storage import Store

        messages: list[str] = []
        problems: list[Problem] = []
        for path, content in self._files(result).items():
            with _noting_failure(problems):
                engine.save(content, path)
                messages.append(f"Saved {path}")
        with _noting_failure(problems):
            if self.keep or problems:
                messages.append(f"Kept with the app's runs, as {Store().add(result)}")
        return messages, problems


@dataclass
class PointSaveOptions(SaveOptions):
    """For a result that is a curve, with a run at each point."""

    save_points: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Write each point's run into this new or empty folder.")
    ] = None

    def check(self, inputs: Sequence[str], out: Path | None = None) -> None:
        super().check(inputs, out)
        if folder := self.save_points:
            # Points of an earlier curve would pass for points of this one.
            if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
                raise InputError(Problem("--save-points needs a new or empty folder.", str(folder)))
            if self.save and (_is_same(folder, self.save) or _is_same(folder, self.save.parent)):
                raise InputError(Problem("--save-points needs a folder of its own.", str(folder)))
            _require_writable(folder / "point.json", inputs)

    def _files(self, result: Result) -> dict[Path, Result]:
        runs: Sequence[Run] = getattr(result, "runs", ())
        points = {self.save_points / _point_name(run, result): run for run in runs} if self.save_points else {}
        return {**super()._files(result), **points}


def _point_name(run: Run, curve: Result) -> str:
    if curve.kind == "savings":
        return f"changes-{'any' if run.settings.max_changes is None else run.settings.max_changes}.json"
    return f"couplings-{run.measures.couplings + run.measures.uncouplings}.json"


def tell_notes(outcome: "Result | Sweep | Suggestions") -> None:
    from engine.export import ending_sentence

    for note in filter(None, dict.fromkeys([ending_sentence(outcome), *outcome.notes])):
        terminal.tell(f"Note: {note}")


def check_export(out: Path | None, inputs: Sequence[str]) -> None:
    """Refuses a target that cannot work, before any time is spent."""
    if out is not None:
        from engine.export import format_of
        from engine.reading import INSTANCE_TABLES

        format_of(out)
        names = [f"{name}{out.suffix}" for name in ("duties", *(table.name for table in INSTANCE_TABLES))]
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


def _is_same(one: Path, other: Path) -> bool:
    """Case is ignored, as it is on Windows and macOS."""
    return os.path.realpath(one).casefold() == os.path.realpath(other).casefold()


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
