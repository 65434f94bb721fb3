"""`why`, `suggest`, `sweep` and `trade-off`: what forces the fleet, and what it would cost otherwise."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import engine
from engine.errors import InputError, Problem
from tuap_tui.cli import terminal
from tuap_tui.cli.commands.solving import base_run, study_of_base_run
from tuap_tui.cli.exit_status import NO_PLAN, problems_json
from tuap_tui.cli.inputs import Basis, Reading
from tuap_tui.cli.job import Job
from tuap_tui.cli.options import InstanceName
from tuap_tui.cli.saving import PointSaveOptions, SaveOptions, check_export, export_found, tell_notes

Out = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Also write an .xlsx, .html, .csv or .json file. It is replaced.")
]


def why(basis: Basis, job: Job, saving: SaveOptions) -> int:
    """The trips that force this fleet.

    --save and --keep store the run that is explained.
    """
    from tuap_tui.cli.views.why import show_explanation

    saving.check(basis.files())
    instance, saved_run = job.read(basis.resolve)
    run = base_run(saved_run or instance, basis, job, share=1)
    explanation = engine.explain(run)
    names = ("status", "cost", "lower_bound", "certified_bound", "pplb", "peak_demand", "fleet", "ending", "notes")
    figures = {name: getattr(run, name) for name in names}
    document = {"instance": run.instance.name, "label": run.instance.label, **figures, **asdict(explanation)}
    return saving.deliver_as(run, document if job.as_json else lambda: show_explanation(run, explanation))


def suggest(basis: Basis, job: Job, saving: SaveOptions, out: Out = None) -> int:
    """Small changes that save units, ranked.

    --save and --keep store the plan of the best suggestion, or the unchanged plan if nothing saves.
    """
    from tuap_tui.cli.views.alternatives import show_suggestions

    saving.check(basis.files(), out)
    instance, saved_run = job.read(basis.resolve)
    found = study_of_base_run(saved_run or instance, basis, job, lambda run, controls: engine.suggest(run, **controls))
    best = found.items[0].run if found.items else found.base
    status = saving.deliver_as(best, found.as_json() if job.as_json else lambda: show_suggestions(found), about=found)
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
    from tuap_tui.cli.views.alternatives import show_sweep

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
        show_sweep(result)
    elif solved:
        terminal.say_json(result.as_json())
    else:
        status = "infeasible" if all(point.impossible for point in result.points) else "unknown"
        status = "solver_error" if result.ending == "crashed" else status
        terminal.say_json({"status": status, **problems_json([Problem(result.headline)]), **result.as_json()})
    tell_notes(result)
    return export_found(result, out) or (0 if solved else NO_PLAN)


def trade_off(
    basis: Basis,
    job: Job,
    saving: PointSaveOptions,
    points: Annotated[int, typer.Option(metavar="N", help="The most plans on the curve.")] = 6,
) -> int:
    """Cost against the number of couplings.

    From the cheapest plan to the one with the fewest couplings and uncouplings.
    """
    saving.check(basis.files())
    instance, run = job.read(basis.resolve)
    with job.working() as controls:
        curve = engine.coupling_trade_off(instance, start=run, points=points, **controls)
    return saving.deliver(curve, as_json=job.as_json)
