"""The methods `capacity`, `cost` and `pplb`."""

from engine.errors import NoPlanFoundError, SolverError, UnsupportedRuleError
from engine.methods.diagnosis import explain_no_plan
from engine.methods.heuristic.jobs import Iteration, iterate
from engine.methods.heuristic.passes import Version
from engine.methods.incumbent import Incumbent, ending_of
from engine.methods.peak import Peak
from engine.problem.costs import fleet_cost
from engine.results import Run
from engine.solver.child import Done
from engine.solver.processes import Pool

CANNOT_BALANCE = "It assigns trip by trip, so it cannot make the stations balance overnight"


def run_heuristic(incumbent: Incumbent, version: Version) -> Run:
    instance, settings, budget = incumbent.instance, incumbent.settings, incumbent.budget
    if instance.rules.cyclic and not instance.empty_runs:
        raise UnsupportedRuleError(f"{version} version", "cyclic", f"{CANNOT_BALANCE} without empty runs.")
    if instance.empty_runs:
        incumbent.notes.append("The thesis's versions add empty runs only after they have chosen the compositions.")
    total = 1 if version == "pplb" else settings.iterations
    done, finished = 0, False
    broken_rules = set()
    patient = budget.extended()
    incumbent.report("Peak period", 0)
    try:
        with Pool(1) as pool:
            for message in pool.stream(patient, iterate, instance, version, total, settings.seed):
                match message:
                    case Peak():
                        incumbent.peak = message
                        incumbent.bound = incumbent.pplb or 0
                    case Iteration():
                        done = message.number
                        broken_rules.add(message.broken_rule)
                        _note_iteration(incumbent, message)
                    case Done():
                        finished = True
                incumbent.report(
                    f"Iteration {min(done + 1, total)} of {total}" if incumbent.peak else "Peak period",
                    done / total,
                )
                if incumbent.best and budget.spent and not finished:
                    break
    except SolverError as error:
        incumbent.failure = error
    if incumbent.peak and incumbent.peak.compositions is None:
        raise explain_no_plan(instance, incumbent.trains, budget)
    if finished and incumbent.best is None and not budget.stopped:
        if "available" not in broken_rules:
            raise UnsupportedRuleError(f"{version} version", "cyclic", f"{CANNOT_BALANCE} with these empty runs.")
        raise NoPlanFoundError(
            f"The {version} version found no plan within the rule 'available'. One may still exist: try optimal."
        )
    return incumbent.finish(ending_of(budget, finished=finished))


def _note_iteration(incumbent: Incumbent, iteration: Iteration) -> None:
    if iteration.fleet is None:
        return
    if iteration.assignment is not None:
        incumbent.admit(iteration.assignment)
    cost = fleet_cost(incumbent.instance, incumbent.instance.by_type(iteration.fleet))
    if incumbent.best and cost >= incumbent.best.cost:
        incumbent.note_point(cost, iteration.number)
