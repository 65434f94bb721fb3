"""From boardings and alightings at each stop to the load on board."""

from collections.abc import Sequence
from itertools import accumulate
from math import ceil


def loads_on_board(boardings: Sequence[float | None], alightings: Sequence[float | None]) -> list[int]:
    """The load on leaving each stop, rounded up. A blank count is 0.

    Counts seldom balance, so the smaller total is scaled up to the larger, which errs towards more seats. Where the
    last stop has no count of alightings, all who are left get off there. A load is never below 0.
    """
    on, off = [count or 0 for count in boardings], [count or 0 for count in alightings]
    if off and alightings[-1] is None:
        off[-1] = max(sum(on) - sum(off), 0)
    total = max(sum(on), sum(off))
    on_scale, off_scale = (total / (sum(counts) or 1) for counts in (on, off))
    changes = [up * on_scale - down * off_scale for up, down in zip(on, off, strict=True)]
    loads = list(accumulate(changes, initial=0.0))
    # More got off than were on board, so that many were on board from the start.
    return [ceil(round(load - min(loads), 6)) for load in loads[1:]]
