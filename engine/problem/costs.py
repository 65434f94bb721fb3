"""Costs as whole numbers, so that a bound can be rounded up and a proof needs no tolerance."""

import math
from collections.abc import Mapping
from fractions import Fraction

from engine.problem.instance import Instance

_MAX_WEIGHT = 10**9


class CostScale:
    """Each type's cost as a multiple of `step`, the costs' common divisor.

    Costs with endless decimals are rounded down to a fine step, which keeps every bound valid.
    """

    def __init__(self, instance: Instance) -> None:
        costs = [Fraction(str(unit.cost)) for unit in instance.unit_types]
        denominator = math.lcm(*(cost.denominator for cost in costs))
        self.step = Fraction(math.gcd(*(int(cost * denominator) for cost in costs)) or 1, denominator)
        if max(costs) / self.step > _MAX_WEIGHT:
            self.step = max(costs) / _MAX_WEIGHT
        self.weights = [int(cost / self.step) for cost in costs]

    def money(self, steps: int) -> float:
        return _plain(steps * self.step)


def fleet_cost(instance: Instance, fleet: Mapping[str, int]) -> float:
    """Summed exactly, and an `int` where it is whole."""
    return _plain(sum((Fraction(str(u.cost)) * fleet.get(u.name, 0) for u in instance.unit_types), Fraction()))


def _plain(amount: Fraction) -> float:
    return int(amount) if amount.denominator == 1 else float(amount)
