"""Trials as cells of a Markdown table."""

import math
from collections.abc import Iterable, Iterator, Sequence
from statistics import median_high

from benchmarks.measuring import Trial


def table(rows: Iterable[dict[str, object]]) -> Iterator[str]:
    """Each row comes out as soon as it is measured."""
    for number, row in enumerate(rows):
        if not number:
            yield f"| {' | '.join(row)} |\n|{'---|' * len(row)}"
        yield f"| {' | '.join(map(str, row.values()))} |"


def duration(seconds: float) -> str:
    return "never" if seconds == math.inf else f"{seconds:.2f} s" if seconds < 1 else f"{seconds:.1f} s"


def memory(*trials: Trial) -> str:
    return f"{max(trial.megabytes for trial in trials):,.0f} MB"


def typical(trials: Sequence[Trial], gap: float = 0) -> Trial:
    """The median, by the time to `gap` and then by the gap at the end."""
    order = [(trial.seconds_to(gap), trial.gap, n) for n, trial in enumerate(trials)]
    return trials[median_high(order)[2]]


def state(trial: Trial, gap: float = 0) -> str:
    """When the trial was proven within `gap`, or else how it ended."""
    if trial.cost is None:
        return "no plan"
    if (seconds := trial.seconds_to(gap)) < math.inf:
        return f"{f'within {gap * 100:g}%' if gap else 'proven'} in {duration(seconds)}"
    return f"{trial.gap:.2%} at {trial.seconds:.0f} s"


def against(peer: Trial, ours: Trial, *, bounded: bool = True) -> str:
    """`bounded` is whether the peer's own bound holds."""
    if peer.cost is None or ours.cost is None or (bounded and peer.gap <= 0):
        return state(peer)
    return f"plan {peer.cost / ours.cost - 1:+.2%} at {peer.seconds:.0f} s"
