"""The steps for a problem whose own model is too slow. They solve smaller ones, with the same steps, in its place."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from engine.methods.formations.steps import form_compositions
from engine.methods.model.task import Bound, Kind, Limits, Order, Priced, Solution, Standing, Target, Task
from engine.methods.optimiser.annealed import anneal
from engine.methods.optimiser.by_days import Days
from engine.methods.optimiser.cautious import at_true_times, with_caution
from engine.methods.optimiser.screening import Screening, with_few_types
from engine.methods.optimiser.steps import Kept, Step, kept_for, run_step
from engine.plan.assignment import Assignment
from engine.plan.certificate_prices import Prices
from engine.problem.rules.depots import with_runs_through_depots
from engine.solver.child import Channel

_FEW_TYPES = (3, 5, 7, 6, 4, 8)
_ROUNDS_TO_CHOOSE, _MOST_ROUNDS = 3, 40
"""The LP over all types shows its favourites long before its prices give a good bound."""


def bound_week(channel: Channel, order: Order) -> None:
    aside = _Aside(channel, order)
    for found in aside.days.bounds(partial(_solve, order)):
        channel.send(found)


def plan_week(channel: Channel, order: Order) -> None:
    aside = _Aside(channel, order)
    if (counts := aside.days.compositions(partial(_solve, order))) is not None:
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
    _solve(order, task, Limits(), ("anneal", "bound", "fleet", "fresh", "relink"), share=channel)


def plan_without_sidings(channel: Channel, order: Order) -> None:
    """Where a depot can take what the sidings cannot, the flow model's compositions most often cost no more."""

    def relaxed_plan(task: Task) -> Assignment | None:
        standing, _ = _solve(order, without_sidings(task), order.limits, ("first", "fleet", "fresh"))
        if standing.bound < math.inf:
            channel.send(Bound(standing.bound))
        return standing.best.assignment if standing.best else None

    form_compositions(channel, order, relaxed_plan)


def plan_with_caution(channel: Channel, order: Order) -> None:
    """The flow model's plan, where every turn has time to couple."""

    def find(task: Task) -> Assignment | None:
        better: tuple[Kind, ...] = ("by days",) if task.instance.week else ("bound", "fresh")
        cautious = with_caution(task)
        best = _solve(order, cautious, order.limits, ("first",) if order.kind == "first" else better)[0].best
        return at_true_times(task, cautious, best.assignment) if best else None

    form_compositions(channel, order, find)


def without_sidings(task: Task) -> Task:
    """A relaxation: no plan for `task` is cheaper than the best for this."""
    instance = with_runs_through_depots(task.instance)
    stations = tuple(replace(station, stabling_length=None, depot=False) for station in instance.stations)
    return replace(task, instance=replace(instance, stations=stations), formations=False)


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


def _solve(
    order: Order, task: Task, limits: Limits, kinds: Sequence[Kind], *, share: Channel | None = None
) -> tuple[Standing, Prices | None]:
    """Takes the steps `kinds` on `task`. Its plans also go to `share`."""
    standing, prices, kept = Standing(), None, Kept(task)

    def note(message: object) -> None:
        nonlocal standing, prices
        match message:
            case Solution() if message.value < standing.value:
                standing = replace(standing, best=message)
                if share:
                    share.send(message)
            case Bound():
                standing = replace(standing, bound=message.value)
            case Target():
                standing = replace(standing, target=message)
            case Priced():
                prices = message.prices

    seed, aside = abs(order.seed) + 1000 * order.attempt, Channel(note)
    aside.memory[0] = kept
    for attempt, kind in enumerate(kinds):
        own = Order(kind, 0, None, limits, standing, seed, attempt, order.seconds)
        if not standing.closed and (kind != "anneal" or kept.market):
            {"anneal": anneal, "by days": plan_week}.get(kind, run_step)(aside, own)
    return standing, prices
