"""Many small changes at random, with a price on what is overdue, where a greedy search would soon have to buy a unit.

The price rises while any interval is broken and falls while none is, so the walk keeps returning to serviced plans.
"""

import math
from random import Random

from engine.budget import Budget
from engine.methods.servicing.options import Options
from engine.methods.servicing.state import State

_FIRST_HEAT, _LAST_HEAT = 0.025, 0.012
_FIRST_PRICE, _HIGHEST_PRICE = 0.1, 4
"""In units of the cheapest type, as is the heat."""
_HEAT_OF_THE_PRICE = 0.01
"""Without it, a high price would bar the swaps that only pass the excess on."""
_RISE, _FALL = 25, 40
"""Of the price's logarithm, over the whole walk."""
_OVERDUE_SHARE = 0.7


def anneal(state: State, steps: int, draw: Random, budget: Budget) -> None:
    """Ends at the cheapest serviced plan that it came by, or else where the walk did."""
    wear, links, options = state.wear, state.circulation.links, Options(state, draw)
    unit = state.prices.cheapest_unit
    price, best = _FIRST_PRICE * unit, (math.inf if wear.overdue else state.extra_cost, len(state.history))
    for step in range(steps):
        if budget.spent:
            break
        price = min(_HIGHEST_PRICE * unit, price * math.exp((_RISE if wear.overdue else -_FALL) / steps))
        heat = max(_HEAT_OF_THE_PRICE * price, unit * _FIRST_HEAT * (_LAST_HEAT / _FIRST_HEAT) ** (step / steps))
        among = draw.choice(list(wear.overdue)).links if wear.overdue and draw.random() < _OVERDUE_SHARE else links
        drawn = [
            (option.cost - price * option.gain - heat * draw.expovariate(1), option)
            for option in options.drawn(draw.choice(among))
        ]
        estimate, option = min(drawn, key=lambda pair: pair[0], default=(math.inf, None))
        if option is None or estimate > 0:
            continue
        allowed = state.extra_cost + price * wear.excess + option.cost - price * option.gain - estimate
        length = len(state.history)
        if state.attempt(option.changes) and state.extra_cost + price * wear.excess > allowed:
            state.go_back(length)
        elif not wear.overdue and state.extra_cost < best[0]:
            best = state.extra_cost, len(state.history)
    if best[0] < math.inf:
        state.go_back(best[1])
