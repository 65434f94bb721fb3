"""Swaps while swaps help, buys a detour or a unit when they do not, and then tries to do without each purchase."""

import math
from itertools import islice
from random import Random

from engine.budget import Budget
from engine.methods.servicing.options import Option, Options, Reach
from engine.methods.servicing.state import State
from engine.methods.servicing.wear import Stretch
from engine.plan.circulation import Link

_SLACK = 1e-9
_TRIED_EXACTLY = 6
"""How many of the best estimates are made and measured before one is bought."""
_LINKS_PER_PURCHASE = 12
_KICKS = 12
_LINKS_TO_LENGTHEN = 40
_MOST_WAITS_JOINED = 8
_LEAST_GAIN = 0.25
FEW_LINKS = 60
_LEFT_AFTER_A_PURCHASE = 0.7


class Search:
    """Its effort is counted in options looked at, so the same plan and seed always get the same services."""

    def __init__(self, state: State, budget: Budget, seed: int) -> None:
        self._state, self._wear, self._budget = state, state.wear, budget
        self._draw = Random(seed)
        self._options = Options(state, self._draw)
        self._free = state.prices.free
        self._reach = Reach.ANY if len(state.circulation.links) <= FEW_LINKS else Reach.DETOURS
        self._trains_given = state.circulation.trains
        self.effort = 0

    def meet_intervals(self) -> bool:
        """On failure the state is the nearest that was reached."""
        state, kicks = self._state, 0
        least = math.inf, 0
        while not self.settle() and not self._budget.spent and kicks < _KICKS:
            if self._wear.excess < least[0] - _SLACK:
                least, kicks = (self._wear.excess, len(state.history)), 0
            if not self._buy(math.inf):
                kicks += 1
                if kicks % 3 == 0:
                    state.go_back(least[1])
                self._kick(self._draw.choice(self._overdue().links))
            elif self._wear.excess >= least[0] - _SLACK:
                kicks += 1
        if self._wear.excess > least[0]:
            state.go_back(least[1])
        return not self._wear.overdue

    def economise(self, effort: int) -> None:
        """Takes back one thing that costs money, mends the intervals again, and keeps the result if it is no dearer."""
        state, circulation, limit = self._state, self._state.circulation, self.effort + effort
        links = list(circulation.links)
        while state.extra_cost > self._free and self.effort < limit and not self._budget.spent:
            state.history.clear()
            self.effort += 10
            dear = [link for link in links if link.hops or link.seconds >= circulation.period]
            bought = [link for link in dear if not link.hops or link.hops[0].train >= self._trains_given]
            cost, link = state.extra_cost, self._draw.choice(self._draw.choice([bought, dear, links]) or links)
            if self._save(link) or ((self._reach is Reach.ANY or link in bought) and self._kick(link)):
                while not self.settle() and self._buy(cost + self._free):
                    pass
                if self._wear.overdue or state.extra_cost > cost + self._free:
                    state.go_back(0)

    def _overdue(self) -> Stretch:
        return self._draw.choice(list(self._wear.overdue))

    def _listed(self, link: Link, reach: Reach) -> list[Option]:
        options = list(self._options.between_trips(link, reach))
        self.effort += 3 + len(options)
        self._draw.shuffle(options)
        return options

    def settle(self) -> bool:
        """Makes free swaps until none has helped for a while. Those that only pass the excess on are made too."""
        state, wear, idle = self._state, self._wear, 0
        patience = min(40, len(state.circulation.links))
        while wear.overdue and idle < patience and not self._budget.spent:
            link, idle = self._draw.choice(self._overdue().links), idle + 1
            options = [*self._listed(link, Reach.FREE), *self._options.in_train(link)]
            best = max(options, key=lambda option: option.gain + self._draw.random() * _SLACK, default=None)
            if best and best.gain > -_SLACK:
                excess, cost, length = wear.excess, state.extra_cost, len(state.history)
                if not state.attempt(best.changes):
                    continue
                if wear.excess > excess + _SLACK or state.extra_cost > cost + self._free:
                    state.go_back(length)
                elif wear.excess < excess - _SLACK:
                    idle = 0
        return not wear.overdue

    def _buy(self, most: float) -> bool:
        """Looks at the long waits of overdue stretches first, and further only while that yields nothing.

        A unit comes last, since swaps soon spread its idle time about, and it is then hard to take back.
        """
        links = list(dict.fromkeys(link for stretch in self._wear.overdue for link in stretch.links))
        links.sort(key=lambda link: (not self._options.could_be_service(link), -link.seconds * self._draw.random()))
        batches = [links[n : n + _LINKS_PER_PURCHASE] for n in range(0, len(links), _LINKS_PER_PURCHASE)]

        def any_bought(some: list[list[Link]], reach: Reach, limit: float) -> bool:
            listings = (
                [o for link in batch for o in self._listed(link, reach)] for batch in some if not self._budget.spent
            )
            return any(self._buy_best(options, limit) for options in listings)

        if most < math.inf:
            return any_bought(batches[:1], self._reach, most)
        if self._reach is Reach.DETOURS:
            below_a_unit = self._state.extra_cost + 0.9 * self._state.prices.cheapest_unit
            if (
                any_bought(batches[:2], Reach.DETOURS, below_a_unit)
                or any(map(self._make_time, filter(self._options.could_be_service, links[:_LINKS_TO_LENGTHEN])))
                or any_bought(batches[2:8], Reach.DETOURS, below_a_unit)
                or any_bought(batches[:3], Reach.ANY, below_a_unit)
            ):
                return True
        return any_bought(batches, Reach.ANY, most)

    def _make_time(self, link: Link) -> bool:
        """Strings short waits together by free swaps until one is long enough for a detour. Kept if it then helps."""
        state, wear = self._state, self._wear
        excess, length = wear.excess, len(state.history)
        limit = state.extra_cost + 0.9 * state.prices.cheapest_unit
        for _ in range(_MOST_WAITS_JOINED):
            longer = [
                (change, o)
                for o in self._listed(link, Reach.FREE)
                for change in o.changes
                if change.seconds > link.seconds
            ]
            longer.sort(key=lambda pair: -pair[0].seconds)
            lengthened = next((c.link for c, o in longer[:3] if not c.hops and state.attempt(o.changes)), None)
            if lengthened is None or self._budget.spent:
                break
            link = lengthened
            if any(state.attempt(o.changes) for o in self._options.detours(link) if state.extra_cost + o.cost < limit):
                self.settle()
                if wear.excess < excess - min(_LEAST_GAIN, excess / 2):
                    return True
                break
        state.go_back(length)
        return False

    def _buy_best(self, options: list[Option], most: float) -> bool:
        """Buys what gains most for its cost, and while much is lacking, others that are nearly as good."""
        state, wear = self._state, self._wear
        options = [option for option in options if option.gain > _SLACK and state.extra_cost + option.cost <= most]
        options.sort(key=lambda option: -option.gain / max(option.cost, self._free))
        measured = ((worth, option) for option in options if (worth := self._worth(option, most)))
        best, option = max(islice(measured, _TRIED_EXACTLY), key=lambda pair: pair[0], default=(0, None))
        if option is None:
            return False
        enough, touched = wear.excess * _LEFT_AFTER_A_PURCHASE, set[Link]()
        for each in (option, *options[: _LINKS_PER_PURCHASE * 8]):
            links = {change.link for change in each.changes}
            if wear.excess > enough and links.isdisjoint(touched) and self._worth(each, most) >= 0.9 * best:
                state.attempt(each.changes)
                touched |= links
        return True

    def _worth(self, option: Option, most: float) -> float:
        """Measured by making the change and taking it back."""
        state, wear = self._state, self._wear
        excess, cost, length = wear.excess, state.extra_cost, len(state.history)
        self.effort += 5
        if not state.attempt(option.changes):
            return 0
        gain, price = excess - wear.excess, state.extra_cost - cost
        state.go_back(length)
        return gain / max(price, self._free) if gain > _SLACK and cost + price <= most else 0

    def _save(self, link: Link) -> bool:
        """Any change that lowers the cost, whatever it does to the intervals."""
        state, cost = self._state, self._state.extra_cost
        options = [option for option in self._listed(link, self._reach) if option.cost <= self._free]
        for option in sorted(options, key=lambda option: (option.cost > -self._free, -option.gain))[:_TRIED_EXACTLY]:
            self.effort += 3
            if state.attempt(option.changes):
                if state.extra_cost < cost - self._free:
                    return True
                state.go_back(0)
        return False

    def _kick(self, link: Link) -> bool:
        """Any change at all, to get out of a corner."""
        return any(self._state.attempt(option.changes) for option in self._listed(link, Reach.ANY)[:_TRIED_EXACTLY])
