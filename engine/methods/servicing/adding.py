"""Gives a plan its services."""

from collections.abc import Iterable, Iterator
from itertools import takewhile
from random import Random

from engine.budget import Budget
from engine.methods.servicing.annealing.walk import Walk
from engine.methods.servicing.convoys import form_convoys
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
_FEWEST_ROUNDS, _MOST_ROUNDS, _LINK_ROUNDS = 25, 100, 25_000
"""Of the walk. The last is its rounds times the links of the plan."""
_MOST_LINKS_TO_RECOMPOSE = 300


class _Attempt:
    def __init__(self, instance: Instance, plan: Plan, budget: Budget, seed: int) -> None:
        self.plan, self.state, self._cost = plan, State(instance, plan), plan_cost(instance, plan)
        self.search, self._budget, self._seed = Search(self.state, budget, seed), budget, seed

    def anneal(self, effort: float, *, recompose: bool) -> "_Attempt":
        """Goes on from the cheapest serviced plan that a walk came by, or else from where it ended."""
        state, links = self.state, len(self.state.circulation.links)
        rounds = round(effort * max(_FEWEST_ROUNDS, min(_MOST_ROUNDS, _LINK_ROUNDS / links)))
        progress = takewhile(lambda _: not self._budget.spent, (n / rounds for n in range(rounds)))
        found = None
        for _ in Walk(state, Random(self._seed), recompose=recompose).cool(progress):
            found = state.circulation.plan(), state.extra_cost
        plan, extra_cost = found or (state.circulation.plan(), state.extra_cost)
        onward = _Attempt(state.circulation.instance, plan, self._budget, self._seed)
        onward._cost, onward.state.extra_cost = self._cost, extra_cost
        onward.state.obstacles = state.obstacles
        return onward

    @property
    def is_serviced(self) -> bool:
        return not self.state.wear.overdue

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
    compositions, unless `recompose` lets them change where that is cheaper or saves a failure.
    An `ample` plan may have more visits to service stations than it needs, so it can also get cheaper.
    Raises NoPlanFoundError, or NoPlanExistsError where no plan at all can keep the intervals.
    """
    instance = instance.dated
    if not any(map(needs_service, instance.unit_types)):
        return with_services_listed(instance, plan)
    best = _Attempt(instance, plan, budget, seed)
    if (links := len(best.state.circulation.links)) > FEW_LINKS and effort and (ample or not best.search.settle()):
        best = best.anneal(effort, recompose=recompose)
    elif best.is_serviced and not best.state.history:
        return with_services_listed(instance, plan)
    if not best.search.meet_intervals():
        require_within_reach(instance)
    is_dear = effort > 0 and not ample and best.state.extra_cost > best.state.prices.cheapest_unit / 2
    if recompose and links <= _MOST_LINKS_TO_RECOMPOSE and (is_dear or not best.is_serviced):
        best = _recomposed(instance, best, budget, min(2 * _MOST_EFFORT, 20 * _EFFORT_PER_LINK * links), seed)
    if not best.is_serviced:
        raise none_found(best.state)
    best.search.economise(round(effort * min(_MOST_EFFORT, _EFFORT_PER_LINK * links)))
    if recompose and effort:
        form_convoys(best.state)
    return best.state.circulation.plan()


def ever_cheaper(
    instance: Instance, plan: Plan, progress: Iterable[float], seed: int, *, recompose: bool
) -> Iterator[Plan]:
    """Serviced plans with the fleet of `plan`, if any are found, from one walk that lasts as long as `progress`."""
    instance = instance.dated
    state = State(instance, plan)
    for _ in Walk(state, Random(seed), recompose=recompose).cool(progress):
        found = state.circulation.plan()
        if recompose:
            # On a copy: the walk goes on without convoys, which would tie its groups together.
            form_convoys(copy := State(instance, found))
            found = copy.circulation.plan()
        yield found


def _recomposed(instance: Instance, best: _Attempt, budget: Budget, effort: int, seed: int) -> _Attempt:
    """Goes on from each variant that comes nearer to the intervals, or keeps them more cheaply."""
    waiting = variants(instance, best.plan)
    while effort > 0 and not budget.spent and (variant := next(waiting, None)):
        attempt = _Attempt(instance, variant, budget, seed)
        attempt.search.meet_intervals()
        effort -= attempt.search.effort + len(attempt.state.circulation.links)
        if attempt.rank < best.rank:
            best, waiting = attempt, variants(instance, variant)
    return best
