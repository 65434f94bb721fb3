"""The methods `capacity`, `cost` and `pplb`."""

from engine.errors import NoPlanFoundError, SolverError, UnsupportedRuleError
from engine.methods.diagnosis import explain_no_plan
from engine.methods.heuristic.jobs import Iteration, iterate
from engine.methods.heuristic.passes import Version
from engine.methods.incumbent import Incumbent, ending_of
from engine.methods.peak import Peak
from engine.problem.costs import fleet_cost
from engine.problem.rules.in_use import COMPOSITION_RULES, PRICE_RULES, TURN_RULES, require_honoured, rules_in_use
from engine.results import Run
from engine.solver.child import Done
from engine.solver.processes import Pool

CANNOT_BALANCE = "It assigns trip by trip, so it cannot make the stations balance overnight"
_HONOURED = COMPOSITION_RULES | TURN_RULES | PRICE_RULES | {"available", "cyclic", "empty_runs"}
_WORK_A_TRAIN = 1e-4
"""Of one iteration."""


def run_heuristic(incumbent: Incumbent, version: Version) -> Run:
    instance, settings, budget = incumbent.instance, incumbent.settings, incumbent.budget
    require_honoured(instance, _HONOURED, f"{version} version", "Use the method optimal.")
    if instance.rules.cyclic and not instance.empty_runs:
        raise UnsupportedRuleError(f"{version} version", "cyclic", f"{CANNOT_BALANCE} without empty runs.")
    if instance.empty_runs:
        incumbent.notes.append("The thesis's versions add empty runs only after they have chosen the compositions.")
    if priced := not PRICE_RULES.isdisjoint(rules_in_use(instance)):
        incumbent.notes.append("The thesis's versions choose by the fleet's cost alone. The cost shown is the total.")
    total = 1 if version == "pplb" else settings.iterations
    done, finished = 0, False
    broken_rules = set()
    patient = budget.extended()
    incumbent.report("Peak period", 0)
    try:
        with Pool(1) as pool:
            for message in pool.stream(patient, iterate, instance, version, total, settings.seed, priced):
                match message:
                    case Peak():
                        incumbent.peak = message
                        incumbent.bound = incumbent.pplb or 0
                    case Iteration():
                        done = message.number
                        broken_rules.add(message.broken_rule)
                        _note_iteration(incumbent, message)
                        budget.charge(_WORK_A_TRAIN * len(incumbent.trains))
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
    if iteration.assignment is None:
        cost: float | None = fleet_cost(incumbent.instance, incumbent.instance.by_type(iteration.fleet))
    else:
        cost = incumbent.admit(iteration.assignment)
    if incumbent.best and cost is not None and cost >= incumbent.best.cost:
        incumbent.note_point(cost, iteration.number)
