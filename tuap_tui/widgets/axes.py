"""Round tick positions with labels that a planner can read."""

import math
from typing import Literal

from engine.problem import DAY, WEEKDAYS, clock

Scale = Literal["number", "count", "percent", "clock", "week", "seconds"]
_CLOCK_STEPS = tuple(60 * minutes for minutes in (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720, 1440, 2880))


def ticks(low: float, high: float, most: int, scale: Scale) -> dict[float, str]:
    """About `most` round values from `low` to `high`, and at least two where there is room for that."""
    found: dict[float, str] = {}
    for wanted in range(max(1, most), max(1, most) + 4):
        step = _step((high - low) / wanted, scale)
        values = [n * step for n in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]
        found = {value: _label(value, step, max(abs(low), abs(high)), scale) for value in values}
        if len(found) > 1:
            break
    return found


def rounded_top(low: float, high: float, most: int, scale: Scale) -> float:
    """The next tick, if `high` falls only a little short of it."""
    step = _step((high - low) / max(1, most), scale)
    tick = math.ceil(high / step - 1e-9) * step
    return max(tick, high) if tick - high < 0.4 * step else high


def _step(least: float, scale: Scale) -> float:
    if scale in ("clock", "week"):
        return next((step for step in _CLOCK_STEPS if step >= least), _CLOCK_STEPS[-1])
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
    return max(1, step) if scale == "count" else step


def _label(value: float, step: float, largest: float, scale: Scale) -> str:
    if scale == "clock":
        return clock(round(value))
    if scale == "week":
        days, rest = divmod(round(value), DAY)
        return clock(rest) if rest else WEEKDAYS[days % 7]
    unit, suffix = {"percent": (0.01, "%"), "seconds": (1, " s")}.get(scale, (1, ""))
    if not suffix and value and largest >= 10_000:
        unit, suffix = (1e6, " M") if largest >= 1e6 else (1e3, " k")
    digits = max(0, -math.floor(math.log10(step / unit) + 1e-9))
    return f"{value / unit:,.{digits}f}{suffix}"
