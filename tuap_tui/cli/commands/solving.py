"""`solve` and `compare`."""

import math
from dataclasses import dataclass, replace
from typing import Annotated

import typer

import engine
from engine.errors import InputError
from engine.results import METHODS, Method, Run
from tuap_tui.cli.inputs import Basis, Reading
from tuap_tui.cli.job import Job
from tuap_tui.cli.options import InstanceName, listed
from tuap_tui.cli.saving import Saving


@dataclass
class Effort:
    gap: Annotated[float, typer.Option(metavar="PERCENT", help="Stop optimal once proven this close.")] = 0
    iterations: Annotated[int, typer.Option(metavar="N", help="Passes of each heuristic.")] = 20


def solve(
    source: InstanceName,
    effort: Effort,
    job: Job,
    saving: Saving,
    reading: Reading,
    method: Annotated[Method, typer.Option(help="The exact method, or a version of the heuristic.")] = "optimal",
    duties: Annotated[bool, typer.Option("--duties", help="Also list each unit's trips.")] = False,
) -> int:
    """Find the cheapest fleet.

    Ctrl+C stops the search and keeps the best plan so far.
    """
    from tuap_tui.cli import views

    saving.check(reading.files(source))
    instance = job.read(lambda: reading.load(source))
    with job.working() as controls:
        run = _as_asked(
            engine.solve(instance, method, gap=effort.gap, iterations=effort.iterations, **controls), job, reading
        )

    def show() -> None:
        views.show_result(run)
        if duties:
            views.show_duties(run)

    return saving.deliver_as(run, run.as_json() if job.as_json else show)


def compare(
    source: InstanceName,
    effort: Effort,
    job: Job,
    saving: Saving,
    reading: Reading,
    methods: Annotated[list[str] | None, typer.Option(metavar="A,B", help="Only these methods.")] = None,
) -> int:
    """Run every method, as the thesis's Table 2."""
    wanted = listed(methods) or list(METHODS)
    if unknown := [name for name in wanted if name not in METHODS]:
        raise InputError(f"There is no method '{unknown[0]}'. Choose from {', '.join(METHODS)}.")
    saving.check(reading.files(source))
    instance = job.read(lambda: reading.load(source))
    chosen = tuple(method for method in METHODS if method in wanted)
    with job.working() as controls:
        comparison = engine.compare(instance, methods=chosen, gap=effort.gap, iterations=effort.iterations, **controls)
    comparison = replace(comparison, runs=tuple(_as_asked(run, job, reading) for run in comparison.runs))
    return saving.deliver(comparison, as_json=job.as_json)


def base_run(basis: Basis, job: Job, share: float) -> Run:
    """The saved run, or else the cheapest plan found in `share` of the time."""
    instance, run = job.read(basis.resolve)
    if run:
        return run
    with job.working(share) as controls:
        return _as_asked(engine.solve(instance, **controls), job, basis)


def _as_asked(run: Run, job: Job, reading: Reading) -> Run:
    """Records the time limit as given, rather than what start-up left of it, and the changes made by --set."""
    from engine.reading import describe_changes

    settings = replace(run.settings, time_limit=None if math.isinf(job.time_limit) else job.time_limit)
    return replace(run, settings=settings, changes=describe_changes(reading.changes))
