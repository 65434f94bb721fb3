"""Gives a plan its services."""

from random import Random

from engine.budget import Budget
from engine.methods.servicing.annealing import anneal
from engine.methods.servicing.failure import none_found, require_within_reach
from engine.methods.servicing.search import FEW_LINKS, Search
from engine.methods.servicing.state import State
from engine.methods.servicing.variants import variants
from engine.plan.costs import plan_cost
from engine.plan.plan import Plan
from engine.plan.services import with_services_listed
from engine.problem.instance import Instance
from engine.problem.rules.service import needs_service

_EFFORT_PER_LINK = 100
_MOST_EFFORT = 30_000
_STEPS_PER_LINK, _MOST_STEPS = 50, 30_000
_MOST_LINKS_TO_RECOMPOSE = 300


class _Attempt:
    def __init__(
        self, instance: Instance, plan: Plan, budget: Budget, seed: int, effort: float = 0, *, ample: bool = False
    ) -> None:
        self.plan, self.state, self._cost = plan, State(instance, plan), plan_cost(instance, plan)
        self.search = Search(self.state, budget, seed)
        if (links := len(self.state.circulation.links)) > FEW_LINKS and effort and (not self.search.settle() or ample):
            anneal(self.state, round(effort * min(_MOST_STEPS, _STEPS_PER_LINK * links)), Random(seed), budget)
        self.is_serviced = self.search.meet_intervals()

    @property
    def rank(self) -> tuple[float, float]:
        return round(self.state.wear.excess, 6), self._cost + self.state.extra_cost


def add_services(
    instance: Instance,
    plan: Plan,
    budget: Budget,
    *,
    effort: float = 1,
    recompose: bool = False,
    seed: int = 0,
    ample: bool = False,
) -> Plan:
    """From a plan that is valid but for service, one that keeps every interval at the least extra cost found.

    `effort` scales the search for savings: 0 gives the first plan, and 1 takes a second or so. The trips keep their
    compositions, unless `recompose` lets a small plan change them where that saves a unit or a failure.
    An `ample` plan may have more visits to service stations than it needs, so it can also get cheaper.
    Raises NoPlanFoundError, or NoPlanExistsError where no plan at all can keep the intervals.
    """
    instance = instance.dated
    if not any(map(needs_service, instance.unit_types)):
        return with_services_listed(instance, plan)
    best = _Attempt(instance, plan, budget, seed, effort, ample=ample)
    if not best.is_serviced:
        require_within_reach(instance)
    elif not best.state.history:
        return with_services_listed(instance, plan)
    links = len(best.state.circulation.links)
    is_dear = effort > 0 and not ample and best.state.extra_cost > best.state.prices.cheapest_unit / 2
    if recompose and links <= _MOST_LINKS_TO_RECOMPOSE and (is_dear or not best.is_serviced):
        best = _recomposed(instance, best, budget, min(2 * _MOST_EFFORT, 20 * _EFFORT_PER_LINK * links), seed)
    if not best.is_serviced:
        raise none_found(best.state)
    best.search.economise(round(effort * min(_MOST_EFFORT, _EFFORT_PER_LINK * links)))
    return best.state.circulation.plan()


def _recomposed(instance: Instance, best: _Attempt, budget: Budget, effort: int, seed: int) -> _Attempt:
    """Goes on from each variant that comes nearer to the intervals, or keeps them more cheaply."""
    waiting = variants(instance, best.plan)
    while effort > 0 and not budget.spent and (variant := next(waiting, None)):
        attempt = _Attempt(instance, variant, budget, seed)
        effort -= attempt.search.effort + len(attempt.state.circulation.links)
        if attempt.rank < best.rank:
            best, waiting = attempt, variants(instance, variant)
    return best
