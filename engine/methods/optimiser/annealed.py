"""The steps that need no model: a plan by annealing, and a bound from the prices that it settles on."""

import math
from collections import deque

import numpy as np

from engine.methods.annealing.annealer import Annealer, Glimpse
from engine.methods.annealing.market import market_for
from engine.methods.model.prices import prices_at
from engine.methods.model.task import Bound, Order, Priced, Solution, Standing, Task
from engine.methods.optimiser.steps import Step, kept_for
from engine.plan.assignment import Assignment
from engine.solver.bounds import whole_bound
from engine.solver.child import Channel

LARGE_TRAINS = 4000
"""From here a longer cooling gains more than another try does."""
HUGE_TRAINS = 12_000
"""From here the model takes longer to build than annealing does."""
_FEWEST_ROUNDS, _ROUNDS, _MOST_ROUNDS = 100, 700, 6000
_QUICK_ROUNDS, _QUICK_ROUNDS_A_TYPE, _QUICK_SECONDS = 150, 40, 0.3
_SHARE_OF_THE_TIME = 0.5
_ROUNDS_A_TRAIN, _LONGER = 0.5, (1, 2, 4)
_FIRST_ATTEMPTS = 8
_LAST_GLIMPSES = 12
_ROUNDS_A_BOUND, _MOST_BOUNDS = 200, 25
_STALLED = 3e-5


def quick_plan(task: Task, seed: int) -> Assignment | None:
    """A few percent from the best, where that takes no longer than starting a solver process."""
    if len(task.trains) > LARGE_TRAINS or (market := market_for(task)) is None:
        return None
    rounds = _QUICK_ROUNDS + _QUICK_ROUNDS_A_TYPE * len(market.unit_costs)
    if rounds * market.seconds_a_round > _QUICK_SECONDS:
        return None
    return Assignment(min(Annealer(market, np.random.default_rng(abs(seed))).cool(rounds), key=_rank).counts)


def anneal(channel: Channel, order: Order) -> None:
    """Aims for the target fleet where there is one. That may be out of reach, so later attempts do so only at times."""
    kept, random = kept_for(channel, order), np.random.default_rng([abs(order.seed), order.attempt])
    if (market := kept.market) is None:
        return Step(channel, order, kept).fresh()
    annealer, may_aim = Annealer(market, random), order.attempt < _FIRST_ATTEMPTS or random.random() < 0.5
    in_time = max(_FEWEST_ROUNDS, _SHARE_OF_THE_TIME * order.seconds / market.seconds_a_round)
    last: deque[Glimpse] = deque(maxlen=_LAST_GLIMPSES)
    sent, standing = math.inf, order.standing
    if may_aim and standing.target and standing.target.value < standing.value:
        annealer.aim_for(np.array(standing.target.fleet, dtype=float))
    for glimpse in annealer.cool(int(min(in_time, _rounds(len(kept.task.trains), order.attempt, random)))):
        last.append(glimpse)
        latest: Standing = channel.latest or standing
        if not glimpse.lacking and glimpse.value < min(sent, latest.value):
            channel.send(Solution(sent := glimpse.value, Assignment(glimpse.counts)))
        # With a new target, a new attempt is the better bet.
        if min(sent, latest.value) <= latest.bound or (may_aim and latest.target != standing.target):
            return None
    if len(kept.task.trains) <= HUGE_TRAINS:
        best = min(last, key=_rank)
        restless = np.logical_or.reduce([(other.counts != best.counts).any(axis=1) for other in last])
        Step(channel, order, kept).mend(best.counts, restless | best.unsettled)
    return None


def estimate(channel: Channel, order: Order) -> None:
    """Bounds that approach the LP's, in a time that grows only with the trains."""
    if (market := kept_for(channel, order).market) is None:
        return
    annealer, bounds = Annealer(market, np.random.default_rng(0)), [0.0]
    most = min(_MOST_BOUNDS, _SHARE_OF_THE_TIME * order.seconds / (_ROUNDS_A_BOUND * market.seconds_a_round) + 1)
    while len(bounds) <= most and not (channel.latest or order.standing).closed:
        prices = annealer.price(_ROUNDS_A_BOUND)
        if (bound := market.bound(prices)) > bounds[-1]:
            channel.send(Priced(bound, prices_at(market.task, market.network, prices.T, market.premiums(prices))))
            channel.send(Bound(whole_bound(bound)))
        bounds.append(max(bound, bounds[-1]))
        if len(bounds) > 3 and bounds[-1] - bounds[-3] < _STALLED * bounds[-1]:
            return


def _rounds(trains: int, attempt: int, random: np.random.Generator) -> float:
    if trains > LARGE_TRAINS:
        return min(_MOST_ROUNDS, _ROUNDS * 1.7 ** min(attempt, _FIRST_ATTEMPTS))
    return float(np.clip(_ROUNDS_A_TRAIN * trains, 400, 900) * (attempt < _FIRST_ATTEMPTS or random.choice(_LONGER)))


def _rank(glimpse: Glimpse) -> tuple[float, int]:
    return glimpse.lacking, glimpse.value
