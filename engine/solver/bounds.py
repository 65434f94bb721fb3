"""Bounds on an objective that only takes whole values."""

import math


def whole_bound(bound: float) -> float:
    """Rounds a bound up, after allowing for the solver's tolerance."""
    return math.ceil(bound - 1e-4 - 1e-8 * abs(bound)) if math.isfinite(bound) else bound
