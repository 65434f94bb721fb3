"""The suites for the thesis's heuristic, the studies and starting up."""

from collections.abc import Callable, Iterator

from benchmarks.measuring import Bench
from benchmarks.tables import duration, memory, table

CALTRAIN_FLEET = {"short": 5, "medium": 15, "long": 17}
TRENORD_1010_FLEET = {"T1": 100, "T2": 66, "T3": 28}
FEEDS = {
    "caltrain.zip": "2019-02-06",
    "lirr.zip": "2025-10-17",
    "trenord.zip": "2026-06-01",
    "sncf-ter.zip": "2019-09-13",
    "mexico-city.zip": "2018-01-01",
}


def _figures(bench: Bench, rows: dict[str, Callable[[], str]]) -> Iterator[str]:
    return table({"What": what, "Measured": measure()} for what, measure in rows.items() if bench.wants(what))


def heuristic(bench: Bench) -> Iterator[str]:
    def iterations() -> str:
        trial = bench.run("solve", "trenord-1010", "cost", 180)
        return f"{duration(trial.seconds)}, {memory(trial)}"

    def growth() -> str:
        histories = (bench.run("solve", f"generated-{n}", "cost", 180).report["history"] for n in (1000, 10_000))
        few, many = ((h[-1]["seconds"] - h[0]["seconds"]) / (len(h) - 1) for h in histories)
        return f"{many / few:.1f} times as long"

    return _figures(
        bench,
        {"trenord-1010: 20 iterations": iterations, "An iteration on 10,000 synthetic trips, against 1,000": growth},
    )


def spares(bench: Bench) -> Iterator[str]:
    def study(name: str, fleet: dict[str, int], recovery: str) -> str:
        trial = bench.run("spares", name, fleet, recovery, 120)
        if recovery == "thesis":
            return duration(trial.seconds)
        gaps = [shortage - bound for shortage, bound in trial.report["cases"]]
        rest = f", the rest within {max(gaps)} seats" if any(gaps) else ""
        return f"{duration(trial.seconds)}; {gaps.count(0)} of {len(gaps)} cases proven{rest}"

    def cold() -> str:
        trial = bench.run("cold_cases", "caltrain", CALTRAIN_FLEET)
        return f"{duration(trial.seconds)} for {trial.report['count']} cases"

    rows = {
        "trenord-1010, `thesis`": lambda: study("trenord-1010", TRENORD_1010_FLEET, "thesis"),
        "caltrain, `replan`": lambda: study("caltrain", CALTRAIN_FLEET, "replan"),
        "caltrain, each distinct case cold": cold,
        "trenord-1010, `replan`, in at most 120 s": lambda: study("trenord-1010", TRENORD_1010_FLEET, "replan"),
    }
    return _figures(bench, rows)


def studies(bench: Bench) -> Iterator[str]:
    def row(name: str) -> dict[str, object]:
        placed, days = (bench.run(trial, name).report for trial in ("placed", "availability"))
        seats = ["{:,.0f} to {:,.0f}".format(*report["seats"]) for report in (placed, days)]
        doubt = days["doubt"]
        stock = "no bound" if doubt is None else f"within {doubt:,} of the cheapest" if doubt else "proven cheapest"
        cells: dict[str, object] = {"Instance": name, "`in-place`: seats lost": seats[0]}
        cells |= {"Stocks proven": f"{placed['proven']} of 27", "Availability: seats lost a day": seats[1]}
        return cells | {"Recommended stock": stock}

    return table(map(row, filter(bench.wants, ("caltrain", "mbta", "trenord-1010"))))


def start(bench: Bench) -> Iterator[str]:
    def first_screen() -> str:
        app, bare = bench.run("first_screen", False), bench.run("first_screen", True)
        return f"{app.seconds:.2f} s, {app.seconds / bare.seconds:.1f} times an empty Textual app"

    def importing(name: str) -> Callable[[], str]:
        def measure() -> str:
            trial = bench.run("feed", name, FEEDS[name])
            return f"{trial.report['trips']:,} trips, {duration(trial.seconds)}, {memory(trial)}"

        return measure

    return _figures(bench, {"The first screen": first_screen} | {name: importing(name) for name in FEEDS})


SUITES = (heuristic, spares, studies, start)
