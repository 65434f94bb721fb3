"""The heuristic's work inside a solver process."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from engine.methods.heuristic.passes import Heuristic, Version
from engine.methods.model.flow import Model
from engine.methods.model.solutions import complete
from engine.methods.model.task import Task
from engine.methods.peak import find_peak, peak_set
from engine.plan.assignment import Assignment
from engine.problem.compositions import Catalogue, Ints
from engine.problem.instance import Instance
from engine.problem.trains import Train, trains_of
from engine.solver.child import Channel

_QUICK_CHOICES = 1000
"""With more compositions a train, a first pass would only hold the search up."""


@dataclass(frozen=True)
class Iteration:
    number: int
    fleet: tuple[int, ...] | None
    """None where the iteration breaks a rule."""
    assignment: Assignment | None = None
    """Only where the iteration is the best so far, or where only its duties can tell what it costs."""
    broken_rule: Literal["available", "cyclic"] | None = None


@dataclass(frozen=True)
class Reassigned:
    fleet: tuple[int, ...]
    counts: Ints


def iterate(channel: Channel, instance: Instance, version: Version, iterations: int, seed: int, priced: bool) -> None:
    """Sends the `Peak`, then each `Iteration` until one meets the bound."""
    trains = trains_of(instance)
    peak = find_peak(instance, trains)
    channel.send(peak)
    if peak.compositions is None:
        return
    heuristic = Heuristic(instance, trains, version)
    schedule = _with_empty_runs(instance, trains) if instance.empty_runs else None
    bound = sum(int(heuristic.weights @ counts) for counts in peak.compositions.values())
    best = math.inf
    for number, (counts, fleet) in zip(range(1, iterations + 1), heuristic.iterations(peak, seed), strict=False):
        if (scheduled := schedule(counts) if schedule else (Assignment(counts), fleet)) is None:
            channel.send(Iteration(number, None, broken_rule="cyclic"))
            continue
        assignment, fleet = scheduled
        if (fleet > heuristic.available).any():
            channel.send(Iteration(number, None, broken_rule="available"))
            continue
        cost = int(fleet @ heuristic.weights)
        channel.send(Iteration(number, tuple(fleet.tolist()), assignment if priced or cost < best else None))
        if (best := min(best, cost)) <= bound:
            return


def first_pass(channel: Channel, instance: Instance, seed: int) -> None:
    """Sends the `Peak`, then the compositions of one pass of `cost`, whatever fleet they need."""
    trains = trains_of(instance)
    peak = find_peak(instance, trains)
    channel.send(peak)
    catalogue = Catalogue(instance)
    quick = sum(len(catalogue.serving(train.trips)) for train in trains) <= _QUICK_CHOICES * max(1000, len(trains))
    if quick and peak.compositions is not None and (instance.empty_runs or not instance.rules.cyclic):
        counts, _ = next(Heuristic(instance, trains, "cost").iterations(peak, seed))
        channel.send(Assignment(counts))


def _with_empty_runs(instance: Instance, trains: Sequence[Train]) -> Callable[[Ints], tuple[Assignment, Ints] | None]:
    """The scheduling problem (9)-(12) with empty runs. It gives None where they cannot make a cyclic day balance."""
    unlimited = replace(instance, unit_types=tuple(replace(unit, available=None) for unit in instance.unit_types))
    model = Model(Task(unlimited, tuple(trains), "fleet"))

    def schedule(counts: Ints) -> tuple[Assignment, Ints] | None:
        if (point := complete(model, model.matrix, counts)) is None:
            return None
        return point.solution.assignment, point.values[model.fleet].astype(np.int64)

    return schedule


def reassign(channel: Channel, instance: Instance, fleets: Sequence[tuple[int, ...]]) -> None:
    """Algorithm 1's inner step, for each fleet in turn."""
    trains = trains_of(instance)
    _, peak_trains = peak_set(instance, trains)
    heuristic = Heuristic(instance, trains, "cost")
    for fleet in fleets:
        channel.send(Reassigned(fleet, heuristic.within(np.array(fleet), peak_trains)))
