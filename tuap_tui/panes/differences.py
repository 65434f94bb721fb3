"""What the Compare pane says of runs set against a baseline."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from rich.text import Text

from engine import studies
from engine.export import moment, value_text, value_title
from engine.results import Run
from engine.studies import Difference
from tuap_tui.formatting import NOTHING, cost_in_parts, count, remarks, run_label, saving_phrase, signed, whole
from tuap_tui.panes.columns import Columns
from tuap_tui.widgets.table import Column, figure

NONE_SHARED = "The two timetables have no trip in common."
_EARLIER = "earlier data: "


@dataclass(frozen=True)
class Contrast:
    run: Run
    label: str
    """Unlike that of any other run in the comparison."""
    change: Difference
    shared_trips: int


def contrasts(baseline: Run, earlier: int, *runs: Run) -> list[Contrast]:
    """The last `earlier` runs are of what the files held before they were edited."""
    trips, marks = baseline.instance.trip_by_name.keys(), [""] * (len(runs) - earlier) + [_EARLIER] * earlier
    return [
        Contrast(run, label, studies.difference(baseline, run), len(trips & run.instance.trip_by_name.keys()))
        for run, label in zip(runs, _labels(runs, marks), strict=True)
    ]


def _labels(runs: Sequence[Run], prefixes: Sequence[str]) -> list[str]:
    mixed = len({run.instance.name for run in runs}) > 1
    labels = [f"{run.instance.name}: " * mixed + at + run_label(run) for run, at in zip(runs, prefixes, strict=True)]
    for marks in ([moment(run.created)[5:] for run in runs], [f"no. {n + 1}" for n in range(len(runs))]):
        uses = Counter(labels)
        labels = [label + f", {mark}" * (uses[label] > 1) for label, mark in zip(labels, marks, strict=True)]
    return labels


def verdict(base: Contrast, row: Contrast) -> tuple[str, str]:
    if row is base:
        return f"'{row.label}' is the baseline.", "Move to another run to see how it differs."
    change = row.change
    aside = f"The train differs on {count(len(change.trips), 'trip')}."
    if not change.same_timetable:
        shared = count(row.shared_trips, "trip") if row.shared_trips else "no trip"
        aside = f"These runs are of different timetables, with {shared} in common."
    return f"Against '{base.label}', '{row.label}' {saving_phrase(change.saving, base.run)}.", aside


def contrast_columns(base: Contrast, rows: Sequence[Contrast]) -> Columns:
    def against(title: str, value: Callable[[Difference], float | None]) -> Column[Any]:
        def text(row: Contrast) -> str:
            return NOTHING if row is base else signed(value(row.change))

        return Column(title, lambda row: value(row.change), text, right=True)

    in_km = all(row.run.measures.unit_km is not None for row in rows)
    return [
        Column("  Run", lambda row: row.label, lambda row: f"{'◆' if row is base else ' '} {row.label}"),
        figure("Cost a year", lambda row: row.run.cost, whole),
        Column("Change", lambda r: r.change.cost, lambda r: NOTHING if r is base else r.change.saving.cell, right=True),
        against("Units", lambda change: sum(change.fleet.values())),
        against("Unit-km", lambda c: c.unit_km) if in_km else against("Unit-min", lambda c: c.unit_minutes),
        figure("Trips", lambda row: len(row.change.trips) if row.shared_trips and row is not base else None),
    ]


def account(row: Contrast) -> Iterator[str | Text]:
    run, change = row.run, row.change
    yield Text(f"{run.instance.title}: {run.headline}", "bold")
    yield from filter(None, [run.comment])
    if row.label.startswith(_EARLIER):
        yield f"! It was made on {moment(run.created)}, from the files as they were before they were edited."
    if not change.same_timetable:
        yield "! It is of another timetable than the baseline, so the costs are not like for like."
    if parts := cost_in_parts(run):
        yield f"Cost: {', '.join(f'{name.lower()} {amount}' for name, amount in parts.items())}"
    if any(change.fleet.values()):
        yield f"Fleet: {', '.join(f'{units:+,} {name}' for name, units in change.fleet.items() if units)}"
    for setting in change.settings:
        before, after = (value_text(setting.name, value) for value in (setting.baseline, setting.other))
        yield f"{value_title(setting.name)}: {before} → {after}"
    yield from remarks(run)
