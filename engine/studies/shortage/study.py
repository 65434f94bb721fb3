"""What a given fleet can carry."""

import threading
from collections.abc import Mapping

from engine.budget import Budget
from engine.plan.duties import with_idle_units
from engine.problem.instance import Instance
from engine.results import OnProgress
from engine.studies.cases.fleets import checked_fleet
from engine.studies.cases.known_plans import KnownPlans, Units
from engine.studies.cases.remedies import Remedy
from engine.studies.cases.runner import StudyRunner, units_of
from engine.studies.shortage.result import Shortage

_TIDY_SECONDS = 3.0


def shortage(
    instance: Instance,
    fleet: Mapping[str, int],
    stop: threading.Event | None = None,
    on_progress: OnProgress | None = None,
    *,
    time_limit: float | None = 60,
    seed: int = 0,
    workers: int | None = None,
    repeatable: bool = False,
) -> Shortage:
    """The plan for `fleet` with the fewest missing seats. Trips may run short or be cancelled."""
    runner = StudyRunner(instance, time_limit, stop, on_progress, seed, workers, repeatable)
    instance = runner.instance
    fleet = checked_fleet(instance, fleet)
    units = units_of(fleet)
    known = KnownPlans(instance, runner.trains, runner.budget)
    tidied: Remedy | None = None
    with runner.working():
        solve_fleet(runner, known, units, runner.share(0.95))
        runner.phase = "Cutting unit-km"
        runner.report()
        tidied = known.tidy(runner.search, units, runner.budget.portion(_TIDY_SECONDS, overrun=1))
    remedy, bound = tidied or known.best(units), int(known.lower([units])[0])
    return Shortage(
        fleet=fleet,
        shortage=remedy.shortage,
        lower_bound=bound,
        plan=with_idle_units(instance, remedy.plan, fleet),
        **runner.common(finished=bound == remedy.shortage),
    )


def solve_fleet(runner: StudyRunner, known: KnownPlans, units: Units, budget: Budget) -> None:
    runner.phase = "Planning the fleet"
    list(runner.reassign(known, [units], budget.extended()))
    runner.solve_cases(known, [units], budget)
