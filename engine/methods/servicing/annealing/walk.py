"""Many small changes at random, with a price on what is overdue, where a greedy search would soon have to buy a unit.

A type's price rises while any of its intervals is broken and falls while none is, so the walk keeps returning to
serviced plans.
"""

import math
from collections.abc import Iterable, Iterator
from random import Random
from statistics import fmean, median

from engine.methods.servicing.annealing.journeys import Proposal, edit_for
from engine.methods.servicing.annealing.penalty import Penalty
from engine.methods.servicing.annealing.proposals import Proposals
from engine.methods.servicing.annealing.ways import Ways
from engine.methods.servicing.state import State
from engine.solver.clock import spend

_FIRST_HEAT, _LAST_HEAT = 0.18, 0.075
_FIRST_PRICE, _HIGHEST_PRICE = 3.3, 33
"""In steps, as is the heat. A step is about what an empty train costs."""
_RISE, _FALL, _LAST_RISE = 4, 4, 25
"""Of the price's logarithm, over the whole walk."""
_ENDING = 0.85
_LEAST_GAIN = 0.01
_COUPLINGS_A_STEP, _TOKENS_A_STEP = 3, 1000
_EMPTY_TRAIN, _COUPLING = 0.4, 0.15
"""What the walk takes them to cost at least, or it would strew a plan with those that are free."""
_WORK_OF_A_PROPOSAL, _WORK_OF_A_LINK = 1e-4, 8e-6


class Walk:
    """It keeps no history in the state. Without `recompose`, every trip keeps its composition."""

    def __init__(self, state: State, draw: Random, *, recompose: bool) -> None:
        self._state, self._draw, self._ways, prices = state, draw, Ways(state), state.prices
        self._proposals = Proposals(state, self._ways, draw, recompose=recompose)
        self._step = _step_for(state)
        self._penalty = Penalty(state.wear, [_FIRST_PRICE * self._step] * len(prices.km))
        self._trip_km = [trip.km or 0 for trip in state.circulation.trips] if any(prices.km) else []
        self._can_save = bool(self._trip_km) or max(prices.empty_train, prices.coupling) > prices.token
        self._empty_train = max(prices.empty_train, _EMPTY_TRAIN * self._step)
        self._coupling = max(prices.coupling, _COUPLING * self._step)

    def cool(self, progress: Iterable[float]) -> Iterator[None]:
        """A round for each share of the way. It pauses whenever the state is serviced, and cheaper than before."""
        state, least, before = self._state, math.inf, 0.0
        if not state.wear.overdue:
            least = state.extra_cost
            yield
        for done in progress:
            if least < math.inf and not self._can_save:
                return
            self._reprice(_RISE if done < _ENDING else _LAST_RISE, done - before)
            heat, before, count = self._step * _FIRST_HEAT * (_LAST_HEAT / _FIRST_HEAT) ** done, done, 0
            for proposal in self._proposals.round():
                made, count = self._try(proposal, heat * self._draw.expovariate(1)), count + 1
                if made and not state.wear.overdue and state.extra_cost < least - _LEAST_GAIN * self._step:
                    least = state.extra_cost
                    yield
            spend(_WORK_OF_A_PROPOSAL * count + _WORK_OF_A_LINK * len(state.circulation.links))

    def _reprice(self, rise: float, share: float) -> None:
        prices, late = self._penalty.prices, {stretch.links[0].unit_type for stretch in self._state.wear.overdue}
        for k, price in enumerate(prices):
            prices[k] = min(_HIGHEST_PRICE * self._step, price * math.exp((rise if k in late else -_FALL) * share))

    def _try(self, proposal: Proposal, allowance: float) -> bool:
        state, cost = self._state, self._cost(proposal)
        if cost > (allowance := allowance + self._penalty.before(proposal.journeys)):
            return False
        if cost > (allowance := allowance - self._penalty.after(proposal.journeys)):
            return False
        most = state.extra_cost + allowance
        if (undo := state.make(edit_for(proposal, state.circulation))) is None:
            return False
        if state.extra_cost > most:
            state.apply(undo)
            return False
        state.wear.refresh(undo.links)
        return True

    def _cost(self, proposal: Proposal) -> float:
        """An estimate, since only the books know which trains are shared."""
        prices, cost = self._state.prices, proposal.trains * self._empty_train + proposal.couplings * self._coupling
        trips = self._trip_km
        for links, legs, _, skipped in proposal.journeys if trips else ():
            km = sum(leg.way.km for leg in legs) + sum(trips[leg.to] for leg in legs[:-1])
            cost += sum(prices.km[link.unit_type] * (km - self._ways.taken_by(link).km) for link in links)
            cost -= sum(prices.km[s.unit_type] * (trips[s.before] + self._ways.taken_by(s).km) for s in skipped)
        return cost


def _step_for(state: State) -> float:
    """Where nothing has a price, any amount will do that is far above the tokens."""
    prices, runs = state.prices, state.circulation.instance.empty_runs
    km = median([run.km or 0 for run in runs] or [0]) * fmean(prices.km)
    return max(prices.empty_train + km, _COUPLINGS_A_STEP * prices.coupling, _TOKENS_A_STEP * prices.token)
