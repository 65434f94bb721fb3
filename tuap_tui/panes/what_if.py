"""What-if: the variants of the open instance, and one value swept over a range."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, ClassVar

from rich.text import Text
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widget import Widget

from engine.export import amount_of, changes_in_words, sweep_headline, value_name, value_text, value_title
from engine.plan import Measures
from engine.results import Result, Run
from tuap_tui.flows import saving, sweeps
from tuap_tui.formatting import at_most, count, percent, remarks, signed, whole
from tuap_tui.panes.base import Pane
from tuap_tui.panes.columns import Columns, units_column
from tuap_tui.shortening import cut_middle
from tuap_tui.state.cases import Case
from tuap_tui.theme import Ink
from tuap_tui.widgets.chart import Chart, Plot, Series
from tuap_tui.widgets.table import Column, Table, figure
from tuap_tui.widgets.views import Prose, Views

if TYPE_CHECKING:
    from engine.studies import Sweep, SweepPoint

_ORIGINAL = "as in the files"
_WIDEST_VALUE_TITLE = 20
_DOUBTS = {
    (True, True): "",
    (False, True): "A cheaper plan for it may exist.",
    (True, False): "A cheaper plan without it may exist.",
    (False, False): "Neither plan is proven cheapest.",
}
"""By whether the variant's plan, and the original's, is proven cheapest."""


class WhatIfPane(Pane):
    TITLE = "What-if"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("w", "screen.what_if", "What-if", tooltip="What-if: change some values and solve, as a named variant"),
        Binding("p", "screen.sweep", "Sweep", tooltip="Sweep one value over a range, and chart the cost"),
    ]

    def body(self) -> Iterable[Widget]:
        self.variants: Table[Case] = Table(spells_out=False)
        self.about = Prose(id="about-variant")
        self.chart = Chart()
        self.points: Table[SweepPoint] = Table(id="sweep-points", key=lambda point: point.value)
        self.views = Views(
            variants=("Variants", Vertical(self.variants, self.about)),
            sweep=("Sweep", Vertical(self.chart, self.points)),
        )
        return [self.views]

    def subject(self) -> Result | None:
        if self.view == "sweep":
            return self.points.current.run if self.points.current else None
        return self.variants.current.best if self.variants.current else None

    def exportable(self) -> "Result | Sweep | None":
        case = self.controller.opened.case
        return case.sweep if case and self.view == "sweep" else self.subject()

    def show(self, case: Case | None) -> None:
        if self.view == "sweep":
            self._show_sweep(case.sweep if case else None)
            return
        family = self.controller.opened.family
        self.variants.show(self._variant_columns(family), family)
        if self.changed("family", *family) and family:
            self.variants.select(id(family[-1]))
        chosen = self.variants.current
        self.about.show(self._about(chosen) if chosen else ())
        if chosen is None or not chosen.changes:
            self.lead("What if?", "Press w to change turn time, demand, a unit type or a rule, or p to sweep a value.")
        else:
            base = None if chosen is family[0] else family[0].best
            empty = self.derived(_empty_running, chosen.best, base) if chosen.best and not chosen.live else ""
            self.lead(*_verdict(chosen, family[0]), empty or "")

    def _variant_columns(self, family: list[Case]) -> Columns:
        def label(case: Case) -> str:
            return f"{'●' if case is self.controller.opened.case else ' '} {case.variant or _ORIGINAL}"

        def cost(case: Case) -> str:
            if case.live:
                return f"▶ {whole(case.live.best)}"
            if run := case.best:
                return at_most(whole(run.cost), proven=run.status == "optimal")
            return "✗ no plan" if case.refusals else "not run"

        def change(case: Case) -> float | None:
            base = family[0].best
            return case.best.cost - base.cost if case.best and base and case is not family[0] else None

        return [
            Column("  Variant", lambda case: case.variant, label, narrowest=24),
            Column("Cost a year", lambda case: case.best and case.best.cost, cost, right=True),
            figure("Change", change, signed),
            units_column(
                "Fleet",
                (name for case in family for name in case.instance.type_by_name),
                lambda case: case.best.fleet if case.best else None,
            ),
        ]

    def _about(self, case: Case) -> Iterator[str | Text]:
        yield f"Changes: {changes_in_words(case.changes)}." if case.changes else f"{case.instance.title}, {_ORIGINAL}."
        if run := case.best:
            yield from filter(None, (run.headline, *remarks(run), case.news))
        elif case.refusals:
            yield Text(list(case.refusals.values())[-1].reason, self.controller.palette.bad)
        in_hand = case is self.controller.opened.case
        yield Text(
            "● The other panes show this one." if in_hand else "Press Enter to show it in the other panes.", "dim"
        )

    def _show_sweep(self, sweep: "Sweep | None") -> None:
        running = bool(self.controller.job and self.controller.job.title == "sweep")
        if self.changed("sweep", sweep):
            self.points.styles.height = min(8, len(sweep.points) + 2) if sweep else 1
            self.points.show(*((_point_columns(sweep), sweep.points) if sweep else ((), ())))
        point = self.points.current
        if sweep is None:
            how = "Press p to chart cost against demand covered, turn time or a unit type's figures."
            self.lead("What does each step cost?", "Working on it…" if running else how)
        else:
            self.lead(f"{'So far: ' * running}{sweep_headline(sweep)}", point.reason if point else "")
        self.chart.show(self._sweep_plot(sweep, point) if sweep else None)

    def _sweep_plot(self, sweep: "Sweep", chosen: "SweepPoint | None") -> Plot:
        ink = self.controller.palette.method("optimal")
        solved = sorted(
            ((x, p.run) for p in sweep.points if p.run and (x := amount_of(p.value)) is not None), key=lambda p: p[0]
        )
        costs = [(x, run.cost) for x, run in solved]
        series = [Series(costs, Ink(ink.colour)), Series(costs, ink, form="points")]
        if bounds := [(x, run.lower_bound) for x, run in solved if 0 < run.lower_bound < run.cost]:
            series.insert(
                0, Series(bounds, Ink(self.controller.palette.muted, "○"), "bound, where not proven", "points")
            )
        marked = (((x, run.cost), whole(run.cost)) for x, run in solved if chosen and run is chosen.run)
        return Plot(
            series,
            x="percent" if sweep.key == "demand_factor" else "number",
            title=f"Cost a year against {value_name(sweep.key)}",
            highlight=next(marked, None),
        )

    def on_table_chosen(self) -> None:
        if self.view == "variants" and (case := self.variants.current):
            self.controller.opened.switch_to(case)
            self.controller.display.redraw()
        elif (point := self.points.current) and point.run:
            self.controller.start(saving.show_plan, point.run)

    def run_methods(self, *, every: bool) -> None:
        if self.view == "sweep" and not every:
            self.controller.start(sweeps.sweep_value)
            return
        if self.view == "variants" and (case := self.variants.current):
            self.controller.opened.switch_to(case)
        super().run_methods(every=every)


def _verdict(case: Case, original: Case) -> tuple[str, str]:
    run, base = case.best, original.best
    if case.live:
        return f"Solving '{case.variant}'…", ""
    if run is None:
        return f"'{case.variant}' has no plan." if case.refusals else f"'{case.variant}' has not run. Press r.", ""
    if base is None or case is original:
        return f"'{case.variant}': {run.headline}", ""
    change = run.cost - base.cost
    amount = f"{whole(abs(change))} a year ({abs(change) / (base.cost or 1):.1%})"
    verdict = f"costs {amount} more" if change > 0 else f"saves {amount}" if change else "costs the same"
    against = f" against '{original.variant}'" if original.variant else ""
    return f"'{case.variant}' {verdict}{against}.", _DOUBTS[run.status == "optimal", base.status == "optimal"]


def _empty_running(run: Run, base: Run | None) -> str:
    """The cost is the fleet's alone, so a saving may hide this."""

    def amount(measures: Measures) -> str:
        km = f", {whole(measures.empty_km)} km" if measures.empty_km else ""
        return f"{count(measures.empty_runs, 'empty run')} a day ({whole(measures.empty_minutes)} min{km})"

    if not run.measures.empty_runs:
        return ""
    before = f", against {amount(base.measures)} before" if base and base.measures.empty_runs else ""
    return f"Its units make {amount(run.measures)}{before}, which the cost leaves out."


def _point_columns(sweep: "Sweep") -> Columns:
    first = next((point.run.cost for point in sweep.points if point.run), 0)

    def cost(point: "SweepPoint") -> str:
        if run := point.run:
            return at_most(whole(run.cost), proven=run.status == "optimal")
        return "✗ no plan exists" if point.impossible else "✗ none found"

    return [
        Column(
            cut_middle(value_title(sweep.key), _WIDEST_VALUE_TITLE),
            lambda point: amount_of(point.value),
            lambda point: value_text(sweep.key, point.value),
            right=True,
        ),
        Column("Cost a year", lambda point: point.run and point.run.cost, cost, right=True),
        figure("Change", lambda point: point.run and point.run.cost - first, signed),
        figure("Gap", lambda point: point.run and point.run.gap, percent),
        units_column("Fleet", sweep.instance.type_by_name, lambda point: point.run.fleet if point.run else None),
    ]
