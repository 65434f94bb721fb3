"""What the Compare pane says of runs set against a baseline."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from rich.text import Text

from engine.export import moment, value_text, value_title
from engine.results import Run
from engine.studies import Difference, difference
from tuap_tui.formatting import NOTHING, count, remarks, run_label, signed, whole
from tuap_tui.panes.columns import Columns
from tuap_tui.widgets.table import Column, figure

NONE_SHARED = "The two timetables have no trip in common."


@dataclass(frozen=True)
class Contrast:
    run: Run
    label: str
    """Unlike that of any other run in the comparison."""
    change: Difference
    shared_trips: int


def contrasts(baseline: Run, *runs: Run) -> list[Contrast]:
    trips = baseline.instance.trip_by_name.keys()
    return [
        Contrast(run, label, difference(baseline, run), len(trips & run.instance.trip_by_name.keys()))
        for run, label in zip(runs, _labels(runs), strict=True)
    ]


def _labels(runs: Sequence[Run]) -> list[str]:
    mixed = len({run.instance.name for run in runs}) > 1
    labels = [f"{run.instance.name}: " * mixed + run_label(run) for run in runs]
    for marks in ([moment(run.created)[5:] for run in runs], [f"no. {n + 1}" for n in range(len(runs))]):
        uses = Counter(labels)
        labels = [label + f", {mark}" * (uses[label] > 1) for label, mark in zip(labels, marks, strict=True)]
    return labels


def verdict(base: Contrast, row: Contrast) -> tuple[str, str]:
    if row is base:
        return f"'{row.label}' is the baseline.", "Move to another run to see how it differs."
    change = row.change
    amount = f"{whole(abs(change.cost))} a year ({abs(change.cost) / (base.run.cost or 1):.1%})"
    cost = f"{amount} {'more' if change.cost > 0 else 'less'} than" if change.cost else "the same as"
    aside = f"The train differs on {count(len(change.trips), 'trip')}."
    if not change.same_timetable:
        shared = count(row.shared_trips, "trip") if row.shared_trips else "no trip"
        aside = f"These runs are of different timetables, with {shared} in common."
    return f"'{row.label}' costs {cost} '{base.label}'.", aside


def contrast_columns(base: Contrast, rows: Sequence[Contrast]) -> Columns:
    def against(title: str, value: Callable[[Difference], float | None]) -> Column[Any]:
        def text(row: Contrast) -> str:
            return NOTHING if row is base else signed(value(row.change))

        return Column(title, lambda row: value(row.change), text, right=True)

    in_km = all(row.run.measures.unit_km is not None for row in rows)
    return [
        Column("  Run", lambda row: row.label, lambda row: f"{'◆' if row is base else ' '} {row.label}"),
        figure("Cost a year", lambda row: row.run.cost, whole),
        against("Change", lambda change: change.cost),
        against("Units", lambda change: sum(change.fleet.values())),
        against("Unit-km", lambda c: c.unit_km) if in_km else against("Unit-min", lambda c: c.unit_minutes),
        figure("Trips", lambda row: len(row.change.trips) if row.shared_trips and row is not base else None),
    ]


def account(row: Contrast) -> Iterator[str | Text]:
    run, change = row.run, row.change
    yield Text(f"{run.instance.title}: {run.headline}", "bold")
    yield from filter(None, [run.comment, *remarks(run)])
    if not change.same_timetable:
        yield "! It is of another timetable than the baseline, so the costs are not like for like."
    if any(change.fleet.values()):
        yield f"Fleet: {', '.join(f'{units:+,} {name}' for name, units in change.fleet.items() if units)}"
    for setting in change.settings:
        before, after = (value_text(setting.name, value) for value in (setting.baseline, setting.other))
        yield f"{value_title(setting.name)}: {before} → {after}"
