"""Each suite yields lines of Markdown: what it measured, and each target with whether it was met."""

import math
from collections.abc import Callable, Iterator

from benchmarks.measuring import Bench, Trial

SMALL = {
    "amsterdam-vlissingen": 80,
    "caltrain": 8_905_000,
    "mbta": 22_140_000,
    "trenord-200": 8_420_000,
    "trenord-318": 15_590_000,
    "trenord-668": 32_520_000,
}
"""With the reference optimum of each."""
CALTRAIN_FLEET = {"short": 5, "medium": 15, "long": 17}
TRENORD_1010_FLEET = {"T1": 100, "T2": 66, "T3": 28}
FEEDS = {
    "caltrain.zip": ("2019-02-06", 92),
    "lirr.zip": ("2025-10-17", 957),
    "trenord.zip": ("2026-06-01", 2467),
    "sncf-ter.zip": ("2019-09-13", 7613),
    "mexico-city.zip": ("2018-01-01", 9546),
}
_TARGETS = "\n| Target | Measured | Met |\n|---|---|---|"


def _row(*cells: object) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def _target(target: str, measured: str, met: bool) -> str:
    return _row(target, measured, "yes" if met else "**no**")


def _time(seconds: float) -> str:
    return f"{seconds:.1f} s" if math.isfinite(seconds) else "never"


def _state(trial: Trial) -> str:
    if trial.cost is None:
        return "no plan"
    if trial.gap <= 0:
        return f"proven in {_time(trial.seconds_to(0))}"
    return f"{trial.gap:.2%} at {trial.seconds:.0f} s"


def _table(bench: Bench, limits: dict[str, float]) -> Iterator[str]:
    yield "| Instance | `optimal` | Its gap | Memory | Plain model | Memory | `cost`, 20 iterations |"
    yield "|---|--:|---|--:|---|--:|--:|"
    for name, limit in limits.items():
        ours, plain = bench.run("solve", name, "optimal", limit), bench.run("plain", name, limit)
        heuristic = f"+{(bench.run('solve', name, 'cost', limit).cost or 0) / (ours.cost or 1) - 1:.1%}"
        memory = (f"{trial.megabytes:,.0f} MB" for trial in (ours, plain))
        yield _row(name, f"{ours.cost:,}", _state(ours), next(memory), _state(plain), next(memory), heuristic)


def _within(bench: Bench, name: str, gap: float, seconds: float, limit: float = 60) -> str:
    took = bench.run("solve", name, "optimal", limit).seconds_to(gap)
    return _target(f"{name}: proven within {gap * 100:g}% in {seconds:g} s", _time(took), took <= seconds)


def small(bench: Bench) -> Iterator[str]:
    yield from _table(bench, dict.fromkeys(SMALL, 60) | {"trenord-1010": 180})
    yield _TARGETS
    ours = [bench.run("solve", name, "optimal", 60) for name in SMALL]
    proven = sum((trial.cost, trial.gap) == (cost, 0) for trial, cost in zip(ours, SMALL.values(), strict=True))
    yield _target("The first six: the reference optimum, proven", f"{proven} of 6", proven == 6)
    total, plain_total = sum(t.seconds for t in ours), sum(bench.run("plain", name, 60).seconds for name in SMALL)
    measured = f"{_time(total)} against {_time(plain_total)}"
    yield _target(
        "The first six, unit-km step included: no slower than the plain model", measured, total <= plain_total
    )
    trial, plain = bench.run("solve", "trenord-1010", "optimal", 180), bench.run("plain", "trenord-1010", 180)
    for gap, times, what in ((0.002, 8, "within 0.2%"), (0, 3, "proven")):
        ratio = plain.seconds / trial.seconds_to(gap)
        measured = f"{ratio:.1f} times, in {_time(trial.seconds_to(gap))}"
        yield _target(
            f"trenord-1010: {what} {times} times sooner than the plain model's proof", measured, ratio >= times
        )


def large(bench: Bench) -> Iterator[str]:
    yield from _table(bench, {"trenord-8-types": 60, "trenord-full": 60, "sncf-ter": 120})
    yield _TARGETS
    yield _within(bench, "trenord-8-types", 0.005, 60)
    yield _within(bench, "trenord-full", 0.0015, 60)
    yield _within(bench, "sncf-ter", 0.004, 120, 120)
    sncf = bench.run("solve", "sncf-ter", "optimal", 120)
    first = sncf.seconds_to(math.inf)
    measured = f"{_time(first)}, {sncf.megabytes:,.0f} MB"
    yield _target("sncf-ter: a plan in 5 s, under 2 GB", measured, first <= 5 and sncf.megabytes < 2048)
    huge = bench.run("solve", "generated-25000", "optimal", 60)
    met = math.isfinite(huge.gap) and huge.seconds <= 68 and huge.megabytes < 4096
    target = "25,000 synthetic trips: a plan and a bound in 60 s, under 4 GB"
    yield _target(target, f"{_state(huge)}, {huge.megabytes:,.0f} MB", met)


def rules(bench: Bench) -> Iterator[str]:
    yield from _table(bench, {"mbta-cyclic": 60, "trenord-1010+cyclic": 60})
    yield _TARGETS
    yield _within(bench, "mbta-cyclic", 0.001, 20)
    yield _within(bench, "trenord-1010+cyclic", 0.005, 60)


def heuristic(bench: Bench) -> Iterator[str]:
    yield _TARGETS.strip()
    trial = bench.run("solve", "trenord-1010", "cost", 180)
    measured = f"{_time(trial.seconds)}, {trial.megabytes:.0f} MB"
    yield _target(
        "trenord-1010: 20 iterations in 3 s, under 400 MB", measured, trial.seconds <= 3 and trial.megabytes < 400
    )
    histories = (bench.run("solve", f"generated-{trips}", "cost", 180).report["history"] for trips in (1000, 10_000))
    few, many = ((h[-1]["seconds"] - h[0]["seconds"]) / (len(h) - 1) for h in histories)
    target = "1,000 to 10,000 synthetic trips: an iteration takes at most 15 times as long"
    yield _target(target, f"{many / few:.1f} times", many <= 15 * few)


def spares(bench: Bench) -> Iterator[str]:
    yield _TARGETS.strip()
    thesis = bench.run("spares", "trenord-1010", TRENORD_1010_FLEET, "thesis", 120)
    yield _target("trenord-1010, `thesis`: 10 s", _time(thesis.seconds), thesis.seconds <= 10)
    study, cold = (
        bench.run("spares", "caltrain", CALTRAIN_FLEET, "replan", 120),
        bench.run("cold_cases", "caltrain", CALTRAIN_FLEET),
    )
    proven = all(shortage == bound for shortage, bound in study.report["cases"])
    measured = f"{cold.seconds / study.seconds:.1f} times: {_time(study.seconds)} against {_time(cold.seconds)}"
    target = f"caltrain, `replan`: proven, 3 times faster than its {cold.report['count']} distinct cases cold"
    yield _target(target, measured, proven and cold.seconds >= 3 * study.seconds)
    replan = bench.run("spares", "trenord-1010", TRENORD_1010_FLEET, "replan", 120)
    gaps = [shortage - bound for shortage, bound in replan.report["cases"]]
    measured = f"{_time(replan.seconds)}; {gaps.count(0)} of {len(gaps)} cases proven"
    measured += f", the rest within {max(gaps)} seats" if any(gaps) else ""
    yield _target("trenord-1010, `replan`: within a 120 s limit", measured, replan.seconds <= 134)


def studies(bench: Bench) -> Iterator[str]:
    yield "| Instance | `in-place`: seats lost | Stocks proven | Availability: seats lost a day | Recommended stock |"
    yield "|---|--:|--:|--:|---|"
    for name in ("caltrain", "mbta", "trenord-1010"):
        placed, days = (bench.run(trial, name).report for trial in ("placed", "availability"))
        seats = ["{:,.0f} to {:,.0f}".format(*report["seats"]) for report in (placed, days)]
        doubt = days["doubt"]
        stock = "no bound" if doubt is None else f"within {doubt:,} of the cheapest" if doubt else "proven cheapest"
        yield _row(name, seats[0], f"{placed['proven']} of 27", seats[1], stock)


def start(bench: Bench) -> Iterator[str]:
    yield _TARGETS.strip()
    app, bare = bench.run("first_screen", False), bench.run("first_screen", True)
    measured = f"{app.seconds:.2f} s, {app.seconds / bare.seconds:.1f} times an empty Textual app"
    yield _target("The first screen in about a second", measured, app.seconds <= 1.5)
    for name, (date, trips) in FEEDS.items():
        trial = bench.run("feed", name, date)
        met = trial.report["trips"] == trips and trial.seconds <= 3 and trial.megabytes < 1024
        measured = f"{trial.report['trips']:,} trips, {_time(trial.seconds)}, {trial.megabytes:.0f} MB"
        yield _target(f"{name}: {trips:,} trips in 3 s, under 1 GB", measured, met)


SUITES: dict[str, Callable[[Bench], Iterator[str]]] = {
    suite.__name__: suite for suite in (small, large, rules, heuristic, spares, studies, start)
}
