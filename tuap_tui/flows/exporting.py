"""Exporting what is in view, with the studies that the planner chooses."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from engine.errors import InputError, StorageError
from engine.export import (
    ExistsError,
    cut_short,
    export as export_result,
    export_alternatives,
    gather,
    moment,
    saved_runs,
    saved_studies,
    study_question,
    sweep_headline,
    value_name,
)
from engine.results import Result, Run
from engine.studies import AvailabilityStudy, SparesStudy
from tuap_tui.controller import Controller
from tuap_tui.dialogs.fields import Field, read_path
from tuap_tui.dialogs.form import Form, Values, problem_of
from tuap_tui.dialogs.messages import Confirm
from tuap_tui.flows.saving import in_hand
from tuap_tui.formatting import file_stem
from tuap_tui.state.saved_results import SavedItem

if TYPE_CHECKING:
    from engine.studies import Suggestions, Sweep

_FORMATS = {
    ".xlsx": "workbook (.xlsx)",
    ".html": "report with charts (.html)",
    ".csv": "a file for each table (.csv)",
    ".json": "saved run (.json)",
}
_ALTERNATIVES_FORMATS = _FORMATS | {".csv": "table (.csv)", ".json": "figures (.json)"}
_STUDY_LABELS = {SparesStudy.kind: "Spares study", AvailabilityStudy.kind: "Availability"}
_Write = Callable[[Path, Values, bool], list[Path]]
"""Takes the file, the form's values and whether to overwrite."""


async def export(controller: Controller, subject: "Result | SavedItem | Sweep | Suggestions | None") -> None:
    if subject is None or isinstance(subject, Result | SavedItem):
        await _export_result(controller, await in_hand(controller, subject, "export"))
    else:
        await _export_alternatives(controller, subject)


async def _export_result(controller: Controller, result: Result) -> None:
    with controller.doing("Saving"):
        await controller.saved.settled()
    studies = await controller.in_background("Finding studies", partial(saved_studies, result, controller.saved.store))
    fleet = await controller.in_background("Finding studies", lambda: gather(result).fleet)

    def write(out: Path, values: Values, overwrite: bool) -> list[Path]:
        chosen = [study for n, study in enumerate(studies) if values[study.kind] == str(n)]
        return export_result(result, out, [*saved_runs(result, controller.saved.store), *chosen], overwrite=overwrite)

    stem = file_stem(
        [
            result.instance.name,
            *([result.name or result.method] if isinstance(result, Run) else [result.kind, result.name]),
        ]
    )
    kinds = [kind for kind in _STUDY_LABELS if kind != result.kind]
    fields = [*_file_fields(controller, stem, _FORMATS), *(_study_field(kind, studies, fleet) for kind in kinds)]
    await _ask_and_write(controller, result.headline, fields, write)


async def _export_alternatives(controller: Controller, found: "Sweep | Suggestions") -> None:
    from engine.studies import Sweep  # Slow to load, but the work that is exported has loaded the most of it.

    if isinstance(found, Sweep):
        intro, words = (
            f"The whole sweep. {sweep_headline(found)}",
            [found.instance.name, "sweep", value_name(found.key)],
        )
    else:
        intro, words = f"All the suggestions. {found.headline}", [found.base.instance.name, "suggestions"]
    fields = _file_fields(controller, file_stem(words), _ALTERNATIVES_FORMATS)
    await _ask_and_write(
        controller, intro, fields, lambda out, _, over: export_alternatives(found, out, overwrite=over)
    )


def _file_fields(controller: Controller, stem: str, formats: dict[str, str]) -> list[Field]:
    return [
        Field("file", "File", stem, f"In {Path.cwd()}, or a full path. An extension here decides the format."),
        Field("format", "Format", controller.preferences.export_format, options=formats),
    ]


def _study_field(kind: str, studies: Sequence[SparesStudy | AvailabilityStudy], fleet: dict[str, int]) -> Field:
    def label(study: SparesStudy | AvailabilityStudy) -> str:
        doubts = [cut_short(study), "another fleet" * (study.fleet != fleet)]
        return ", ".join(filter(None, [study_question(study), *doubts, moment(study.created)[5:]]))

    offered = {str(n): study for n, study in enumerate(studies) if study.kind == kind}
    usual = next((key for key, study in offered.items() if study.fleet == fleet), "")
    without = "none" if usual else "none is of this fleet" if offered else "none is saved"
    options = {key: label(study) for key, study in offered.items()} | {"": without}
    hint = "The saved study that goes in with it, except in a .json."
    return Field(kind, _STUDY_LABELS[kind], usual, hint, options=options)


def _read(values: Values) -> tuple[Path, Values]:
    path = read_path(values["file"], "a file name")
    return path if path.suffix.lower() in _FORMATS else path.with_name(path.name + values["format"]), values


async def _ask_and_write(controller: Controller, intro: str, fields: list[Field], write: _Write) -> None:
    form = Form("Export", intro, fields, _read, "Export")
    while answer := await controller.ask(form):
        out, values = answer
        controller.preferences.export_format = out.suffix.lower()
        controller.remember()
        try:
            written = await _write_with_consent(controller, partial(write, out, values))
        except (InputError, StorageError) as error:
            form = form.again(problem_of(error))
            continue
        controller.tell(f"Wrote {written[0]}." if len(written) == 1 else f"Wrote {len(written)} files in {out.parent}.")
        return


async def _write_with_consent(controller: Controller, write: Callable[[bool], list[Path]]) -> list[Path]:
    try:
        return await controller.in_background("Exporting", partial(write, False))
    except ExistsError as error:
        taken = "\n".join(map(str, error.paths))
        if not await controller.ask(Confirm("Overwrite?", f"This is there already:\n{taken}", "Overwrite")):
            raise InputError("That name is taken. Choose another.") from None
    return await controller.in_background("Exporting", partial(write, True))
