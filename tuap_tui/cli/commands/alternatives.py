"""`why`, `suggest` and `sweep`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import engine
from engine.errors import InputError, Problem
from tuap_tui.cli import terminal
from tuap_tui.cli.commands.solving import base_run
from tuap_tui.cli.exit_status import NO_PLAN, problems_json
from tuap_tui.cli.inputs import Basis, Reading
from tuap_tui.cli.job import Job
from tuap_tui.cli.options import InstanceName
from tuap_tui.cli.saving import Saving, check_export, export_found

Out = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Also write an .xlsx, .html, .csv or .json file. It is replaced.")
]


def why(basis: Basis, job: Job, saving: Saving) -> int:
    """The trips that force this fleet.

    --save and --keep store the run that is explained.
    """
    from tuap_tui.cli import views

    saving.check(basis.files())
    run = base_run(basis, job, share=1)
    explanation = engine.explain(run)
    figures = {name: getattr(run, name) for name in ("status", "cost", "lower_bound", "pplb", "peak_demand", "fleet")}
    document = {"instance": run.instance.name, "label": run.instance.label, **figures, **asdict(explanation)}
    return saving.deliver_as(run, document if job.as_json else lambda: views.show_explanation(run, explanation))


def suggest(basis: Basis, job: Job, saving: Saving, out: Out = None) -> int:
    """Small changes that save units, ranked.

    --save and --keep store the plan of the best suggestion, or the unchanged plan if nothing saves.
    """
    from tuap_tui.cli import views

    saving.check(basis.files(), out)
    run = base_run(basis, job, share=0.5)
    with job.working() as controls:
        found = engine.suggest(run, **controls)
    best = found.items[0].run if found.items else run
    stored = best if saving.save or saving.keep else None
    status = saving.deliver_as(stored, found.as_json() if job.as_json else lambda: views.show_suggestions(found))
    return export_found(found, out) or status


def sweep(
    source: InstanceName,
    job: Job,
    reading: Reading,
    key: Annotated[str, typer.Option("--key", metavar="KEY", help="Any key that --set takes.")] = "demand_factor",
    values: Annotated[
        str | None, typer.Option(metavar="A,B,...|FROM:TO:STEP", help="For demand_factor, 100%,95%,90% by default.")
    ] = None,
    out: Out = None,
) -> int:
    """The cheapest fleet as one value varies."""
    from engine.studies import DEMAND_COVERED, parse_values
    from tuap_tui.cli import views

    if values is None and key != "demand_factor":
        raise InputError(f"Give the values of {key} to try, as in --values 5,10,15 or --values 5:15:5.")
    steps = DEMAND_COVERED if values is None else parse_values(values)
    check_export(out, reading.files(source))
    # Some of the values may be what makes a trip servable.
    instance = job.read(lambda: reading.load(source, allow_unservable=True))
    with job.working() as controls:
        result = engine.sweep(instance, key, steps, **controls)
    solved = any(point.run for point in result.points)
    if not job.as_json:
        views.show_sweep(result)
    elif solved:
        terminal.say_json(result.as_json())
    else:
        status = "infeasible" if all(point.impossible for point in result.points) else "unknown"
        terminal.say_json({"status": status, **problems_json([Problem(result.headline)]), **result.as_json()})
    return export_found(result, out) or (0 if solved else NO_PLAN)
