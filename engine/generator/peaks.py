"""How full commuter trains are over a weekday."""

from math import exp

from engine.problem.times import DAY

_NIGHT, _DAYTIME = 0.1, 0.3
_AGAINST_THE_FLOW = 0.35


def peak_share(seconds: int, *, inbound: bool) -> float:
    """A train's load at this time as a share of the day's highest: inbound at 08:00, outbound at 17:30."""
    hour = seconds % DAY / 3600
    base = _NIGHT + (_DAYTIME - _NIGHT) * exp(-(((hour - 13.5) / 8) ** 4))
    morning = exp(-(((hour - 8) / 1.3) ** 2)) * (1 if inbound else _AGAINST_THE_FLOW)
    evening = exp(-(((hour - 17.5) / 1.7) ** 2)) * 0.9 * (_AGAINST_THE_FLOW if inbound else 1)
    return base + (1 - base) * max(morning, evening)
