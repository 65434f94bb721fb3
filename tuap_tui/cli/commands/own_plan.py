"""`assess` and `savings`: the operator's own plan."""

from dataclasses import replace
from typing import Annotated, get_args

import typer

import engine
from engine.errors import InputError, Problem
from tuap_tui.cli.exit_status import FAULT, problems_json
from tuap_tui.cli.inputs import Reading
from tuap_tui.cli.job import Job
from tuap_tui.cli.options import InstanceName, PlanTable, Show, chosen, listed
from tuap_tui.cli.saving import PointSaveOptions, SaveOptions

GivenPlan = Annotated[
    str | None,
    typer.Option(
        "--duties",
        "--near",
        metavar="FILE",
        help="A duties table, a feed with block_id, or a saved run. By default INSTANCE's own duties or unit column.",
    ),
]


def assess(
    source: InstanceName, job: Job, saving: SaveOptions, reading: Reading, duties: GivenPlan = None, show: Show = None
) -> int:
    """Check and price your plan, beside the cheapest.

    The exit status is 1 if the plan breaks a rule.
    """
    from tuap_tui.cli import views

    tables = chosen("table", show, get_args(PlanTable))
    saving.check(reading.files(source, duties))
    # The operator's trains may well be too full.
    instance = job.read(lambda: reading.load(source, allow_unservable=True))
    notes: list[str] = []
    plan = job.read(lambda: reading.given_plan(instance, duties or source, notes))
    with job.working() as controls:
        assessment = engine.assess(instance, plan, notes=notes, **controls)

    def view() -> None:
        views.show_result(assessment)
        views.plans.show_plan_tables(assessment.instance, plan, tables)

    faults = [Problem(breach.message) for breach in assessment.breaches]
    verdict = {"status": "invalid", **problems_json(faults)} if faults else {"status": "valid"}
    status = saving.deliver_as(assessment, verdict | assessment.as_json() if job.as_json else view)
    return status or FAULT * bool(faults)


def savings(
    source: InstanceName,
    job: Job,
    saving: PointSaveOptions,
    reading: Reading,
    duties: GivenPlan = None,
    changes: Annotated[
        str, typer.Option("--changes", metavar="A,B,...", help="The numbers of changes to allow.")
    ] = "1,2,5,10,20,50,100",
) -> int:
    """What a few changes to your plan would save."""
    if not all(limit.isdecimal() and len(limit) < 10 for limit in listed([changes])):
        raise InputError(f"--changes takes whole numbers, such as 1,5,20, not '{changes}'.")
    saving.check(reading.files(source, duties))
    instance = job.read(lambda: reading.load(source))
    notes: list[str] = []
    plan = job.read(lambda: reading.given_plan(instance, duties or source, notes))
    with job.working() as controls:
        curve = engine.savings_by_changes(instance, plan, list(map(int, listed([changes]))), **controls)
    return saving.deliver(replace(curve, notes=(*notes, *curve.notes)), as_json=job.as_json)
