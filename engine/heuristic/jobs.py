"""The heuristic's work inside a solver process."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.heuristic.passes import Heuristic, Version
from engine.heuristic.peak import find_peak, peak_set
from engine.problem.compositions import Ints
from engine.problem.instance import Instance
from engine.problem.trains import trains_of
from engine.solver.child import Channel


@dataclass(frozen=True)
class Iteration:
    number: int
    fleet: tuple[int, ...] | None
    """None where the iteration needs more units than are available."""
    counts: Ints | None
    """Only where the iteration is the best so far."""


@dataclass(frozen=True)
class Reassigned:
    fleet: tuple[int, ...]
    counts: Ints


def iterate(channel: Channel, instance: Instance, version: Version, iterations: int, seed: int) -> None:
    """Sends the `Peak`, then each `Iteration` until one meets the bound."""
    trains = trains_of(instance)
    peak = find_peak(instance, trains)
    channel.send(peak)
    if peak.compositions is None or not iterations:
        return
    heuristic = Heuristic(instance, trains, version)
    bound = sum(int(heuristic.weights @ counts) for counts in peak.compositions.values())
    best = math.inf
    for number, found in zip(range(1, iterations + 1), heuristic.iterations(peak, seed), strict=False):
        if found is None:
            channel.send(Iteration(number, None, None))
            continue
        counts, fleet = found
        cost = int(fleet @ heuristic.weights)
        channel.send(Iteration(number, tuple(fleet.tolist()), counts if cost < best else None))
        if (best := min(best, cost)) <= bound:
            return


def reassign(channel: Channel, instance: Instance, fleets: Sequence[tuple[int, ...]]) -> None:
    """Algorithm 1's inner step, for each fleet in turn."""
    trains = trains_of(instance)
    _, peak_trains = peak_set(instance, trains)
    heuristic = Heuristic(instance, trains, "cost")
    for fleet in fleets:
        channel.send(Reassigned(fleet, heuristic.within(np.array(fleet), peak_trains)))
