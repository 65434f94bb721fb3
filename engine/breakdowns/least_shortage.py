"""What a given fleet can carry."""

import threading
from collections.abc import Mapping

from engine.breakdowns.casebook import Casebook, Remedy, Units
from engine.breakdowns.context import StudyContext, units_of
from engine.breakdowns.fleets import checked_fleet
from engine.breakdowns.results import Shortage
from engine.budget import Budget
from engine.plan.duties import with_idle_units
from engine.problem.instance import Instance
from engine.results import OnProgress

_TIDY_SECONDS = 3.0


def shortage(
    instance: Instance,
    fleet: Mapping[str, int],
    stop: threading.Event | None = None,
    on_progress: OnProgress | None = None,
    *,
    time_limit: float | None = 60,
    seed: int = 0,
) -> Shortage:
    """The plan for `fleet` with the fewest missing seats. Trips may run short or be cancelled."""
    context = StudyContext(instance, time_limit, seed, stop, on_progress)
    fleet = checked_fleet(instance, fleet)
    units = units_of(fleet)
    book = Casebook(instance, context.trains, context.budget)
    tidied: Remedy | None = None
    with context.working():
        solve_fleet(context, book, units, context.share(0.95))
        context.phase = "Cutting unit-km"
        context.report()
        tidied = book.tidy(context.search, units, context.budget.portion(_TIDY_SECONDS, overrun=1))
    remedy, bound = tidied or book.best(units), int(book.lower([units])[0])
    return Shortage(
        fleet=fleet,
        shortage=remedy.shortage,
        lower_bound=bound,
        plan=with_idle_units(instance, remedy.plan, fleet),
        **context.common(finished=bound == remedy.shortage),
    )


def solve_fleet(context: StudyContext, book: Casebook, units: Units, budget: Budget) -> None:
    context.phase = "Planning the fleet"
    list(context.reassign(book, [units], budget.extended()))
    context.solve_cases(book, [units], budget)
