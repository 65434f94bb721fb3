"""The methods `capacity`, `cost` and `pplb`."""

from engine.errors import NoPlanFoundError, SolverError, UnsupportedRuleError
from engine.heuristic.jobs import Iteration, iterate
from engine.heuristic.passes import Version
from engine.heuristic.peak import Peak
from engine.optimiser.diagnosis import explain_no_plan
from engine.problem.costs import fleet_cost
from engine.record import Record, ending_of
from engine.results import Run
from engine.solver.child import Done
from engine.solver.crew import Crew

CANNOT_BALANCE = "It assigns trip by trip, so it cannot make the stations balance overnight"


def run_heuristic(record: Record, version: Version) -> Run:
    instance, settings, budget = record.instance, record.settings, record.budget
    if instance.rules.cyclic and not instance.empty_runs:
        raise UnsupportedRuleError(f"{version} version", "cyclic", f"{CANNOT_BALANCE} without empty runs.")
    if instance.empty_runs:
        record.notes.append("The thesis's versions add empty runs only after they have chosen the compositions.")
    total = 1 if version == "pplb" else settings.iterations
    done, finished = 0, False
    broken_rules = set()
    patient = budget.extended()
    record.report("Peak period", 0)
    try:
        with Crew(1) as crew:
            for message in crew.stream(patient, iterate, instance, version, total, settings.seed):
                match message:
                    case Peak():
                        record.peak = message
                        record.bound = record.pplb or 0
                    case Iteration():
                        done = message.number
                        broken_rules.add(message.broken_rule)
                        _note_iteration(record, message)
                    case Done():
                        finished = True
                record.report(
                    f"Iteration {min(done + 1, total)} of {total}" if record.peak else "Peak period",
                    done / total,
                )
                if record.best and budget.spent and not finished:
                    break
    except SolverError as error:
        record.failure = error
    if record.peak and record.peak.compositions is None:
        raise explain_no_plan(instance, record.trains, budget)
    if finished and record.best is None and not budget.stopped:
        if "available" not in broken_rules:
            raise UnsupportedRuleError(f"{version} version", "cyclic", f"{CANNOT_BALANCE} with these empty runs.")
        raise NoPlanFoundError(
            f"The {version} version found no plan within the rule 'available'. One may still exist: try optimal."
        )
    return record.finish(ending_of(budget, finished=finished))


def _note_iteration(record: Record, iteration: Iteration) -> None:
    if iteration.fleet is None:
        return
    if iteration.assignment is not None:
        record.admit(iteration.assignment)
    cost = fleet_cost(record.instance, record.instance.by_type(iteration.fleet))
    if record.best and cost >= record.best.cost:
        record.note_point(cost, iteration.number)
