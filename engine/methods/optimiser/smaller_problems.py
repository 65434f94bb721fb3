"""The steps for a problem whose own model is too slow. They solve smaller ones, with the same steps, in its place."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.methods.model.task import Bound, Kind, Limits, Order, Priced, Solution, Standing, Target, Task
from engine.methods.optimiser.by_days import Days
from engine.methods.optimiser.screening import Screening, with_few_types
from engine.methods.optimiser.steps import Kept, Step, kept_for
from engine.plan.certificate_prices import Prices
from engine.solver.child import Channel

_FEW_TYPES = (3, 5, 7, 6, 4, 8)
_ROUNDS_TO_CHOOSE, _MOST_ROUNDS = 3, 40
"""The LP over all types shows its favourites long before its prices give a good bound."""


def bound_week(channel: Channel, order: Order) -> None:
    aside = _Aside(channel, order)
    for found in aside.days.bounds(aside.solve):
        channel.send(found)


def plan_week(channel: Channel, order: Order) -> None:
    aside = _Aside(channel, order)
    if (counts := aside.days.compositions(aside.solve)) is not None:
        Step(channel, order, aside.kept).swap(counts)


def bound_many_types(channel: Channel, order: Order) -> None:
    _Aside(channel, order).screen(_MOST_ROUNDS)


def plan_few_types(channel: Channel, order: Order) -> None:
    """A plan with some of the types is a plan for the task as it stands."""
    aside = _Aside(channel, order)
    random = np.random.default_rng([abs(order.seed), order.attempt])
    count = _FEW_TYPES[order.attempt % len(_FEW_TYPES)]
    fleet = aside.screen(_ROUNDS_TO_CHOOSE).fleet if order.attempt else None
    task = with_few_types(aside.kept.task, fleet, count, random)
    aside.solve(task, Limits(), ("bound", "fleet", "fresh", "relink"), share=True)


class _Aside:
    def __init__(self, channel: Channel, order: Order) -> None:
        self._channel, self._order = channel, order
        self.kept = kept_for(channel, order)

    @property
    def days(self) -> Days:
        if (key := (self._order.key, "days")) not in self._channel.memory:
            self._channel.memory[key] = Days(self.kept.task)
        days: Days = self._channel.memory[key]
        return days

    def screen(self, rounds: int) -> Screening:
        if (key := (self._order.key, "screening")) not in self._channel.memory:
            self._channel.memory[key] = Screening(self.kept.task)
        screening: Screening = self._channel.memory[key]
        for found in screening.until(rounds):
            self._channel.send(found)
        return screening

    def solve(
        self, task: Task, limits: Limits, kinds: Sequence[Kind], *, share: bool = False
    ) -> tuple[Standing, Prices | None]:
        """Takes the steps `kinds` on `task`. With `share`, its plans are also the ordered task's."""
        standing, prices, kept = Standing(), None, Kept(task)

        def note(message: object) -> None:
            nonlocal standing, prices
            match message:
                case Solution():
                    standing = replace(standing, best=message)
                    if share:
                        self._channel.send(message)
                case Bound():
                    standing = replace(standing, bound=message.value)
                case Target():
                    standing = replace(standing, target=message)
                case Priced():
                    prices = message.prices

        seed = abs(self._order.seed) + 1000 * self._order.attempt
        for attempt, kind in enumerate(kinds):
            if not standing.closed:
                order = Order(kind, 0, task, limits, standing, seed, attempt, self._order.seconds)
                getattr(Step(Channel(note), order, kept), kind)()
        return standing, prices
