"""Gives a plan its services."""

from engine.budget import Budget
from engine.methods.servicing.failure import none_found, require_within_reach
from engine.methods.servicing.search import Search
from engine.methods.servicing.state import State
from engine.plan.plan import Plan
from engine.plan.services import with_services_listed
from engine.problem.instance import Instance
from engine.problem.rules.service import needs_service

_EFFORT_PER_LINK = 150
_MOST_EFFORT = 30_000


def add_services(instance: Instance, plan: Plan, budget: Budget, *, effort: float = 1) -> Plan:
    """From a plan that is valid but for service, one that keeps every interval at the least extra cost found.

    The trips keep their compositions. `effort` scales the search for savings: 0 gives the first plan, and 1 takes
    a second or so. Raises NoPlanFoundError, or NoPlanExistsError where no plan at all can keep the intervals.
    """
    instance = instance.dated
    if not any(map(needs_service, instance.unit_types)) or not (state := State(instance, plan)).wear.overdue:
        return with_services_listed(instance, plan)
    search = Search(state, budget)
    if not search.meet_intervals():
        require_within_reach(instance)
        raise none_found(state)
    search.economise(round(effort * min(_MOST_EFFORT, _EFFORT_PER_LINK * len(state.circulation.links))))
    return state.circulation.plan()
