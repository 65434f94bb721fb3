"""Why: the trips that force this fleet, and the small changes that would shrink it."""

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, ClassVar

from rich.text import Text
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widget import Widget

import engine
from engine.problem import Instance
from engine.results import Result, Run
from tuap_tui.flows import saving, what_ifs
from tuap_tui.formatting import count, whole
from tuap_tui.panes import base_run
from tuap_tui.panes.base import Pane, no_plan
from tuap_tui.panes.columns import Columns, named_trip_columns, units_column
from tuap_tui.state.cases import Case
from tuap_tui.state.saved_results import SavedItem
from tuap_tui.state.timeline import seats_under_way
from tuap_tui.widgets.table import Column, Table, figure
from tuap_tui.widgets.views import Prose, Views

if TYPE_CHECKING:
    from engine.studies import Explanation, Suggestion, Suggestions

_TRIP_ROUTE = re.compile(r"\((\d+:\d\d(?::\d\d)?) .*\)")
"""In a row the stations would push the change itself out of sight. They are told below the table."""


class WhyPane(Pane):
    TITLE = "Why"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("r", "suggest", "Find savings", tooltip="Try small changes, and rank those that save"),
        base_run.CHOOSE_BASE_RUN,
    ]

    def body(self) -> Iterable[Widget]:
        self.peak: Table[Any] = Table()
        self.marginal: Table[Any] = Table()
        self.suggestions: Table[Suggestion] = Table(key=lambda item: item.text, spells_out=False)
        self.about = Prose(id="about-suggestion")
        self.views = Views(
            peak=("Peak trips", self.peak),
            marginal=("A unit for a few", self.marginal),
            suggestions=("Suggestions", Vertical(self.suggestions, self.about)),
        )
        return [self.views]

    def subject(self) -> Result | SavedItem | None:
        item = self.suggestions.current
        return item.run if item and self.view == "suggestions" else super().subject()

    def exportable(self) -> "Result | SavedItem | Suggestions | None":
        case = self.controller.opened.case
        return case.suggestions if case and self.view == "suggestions" else self.subject()

    def show(self, case: Case | None) -> None:
        run = case.run if case else None
        found = self.derived(_explain, run) if run else None
        if self.changed("explanation", found):
            self._fill(run, found)
        if self.view == "suggestions":
            self._show_suggestions(case)
        if self.views:
            base = case.suggestions.base if case and case.suggestions and self.view == "suggestions" else run
            self.views.hint(base_run.named(base) if base else "")
        if case is None or run is None:
            self.lead(no_plan(case))
        elif self.view == "peak":
            at_once = self.derived(_most_under_way, run.instance)
            differs = found and at_once and run.peak_demand and run.peak_demand > at_once
            aside = f"Only {at_once:,} seats are under way at once, but units also turn and wait." if differs else ""
            self.lead(found.headline if found else "Looking for the peak…", aside, base_run.caution(case, run))
        elif self.view == "marginal" and found:
            in_peak = sum(trip.in_peak for trip in found.marginal)
            self.lead(
                f"{count(len(found.marginal), 'trip')} with a unit for only a few passengers, {in_peak} in the peak.",
                "Press r to see what letting them stand would save.",
                base_run.caution(case, run),
            )

    def _fill(self, run: Run | None, found: "Explanation | None") -> None:
        self.marginal.empty = "No train has a unit for only a few passengers." if found else ""
        if run is None or found is None:
            self.peak.clear()
            self.marginal.clear()
            return
        trip: Columns = [*named_trip_columns(run.instance), figure("Needs", lambda row: row.demand)]
        peak: Columns = [
            units_column("Train", run.instance.type_by_name, lambda row: row.composition),
            figure("Least cost", lambda r: r.least_cost, whole),
        ]
        marginal: Columns = [
            figure("Units", lambda row: row.units),
            figure("Would stand", lambda row: row.passengers),
            Column("Peak", lambda row: not row.in_peak, lambda row: "yes" * row.in_peak),
        ]
        self.peak.show([*trip, *peak], found.peak)
        self.marginal.show([*trip, *marginal], found.marginal)

    def _show_suggestions(self, case: Case | None) -> None:
        found = case.suggestions if case else None
        running = bool(self.controller.job and self.controller.job.title == "suggestions")
        if case is None or found is None:
            how = "Press r to try letting a few stand, shortening a turn and moving a departure."
            self.lead("What would save a unit?", "Working on it…" if running else how)
        else:
            unproven = "" if found.base.status == "optimal" else "A run that is proven cheapest may reveal more."
            self.lead(f"{'So far: ' * running}{found.headline}", base_run.caution(case, found.base) or unproven)
        if self.changed("suggestions", found, running):
            columns: Columns = [
                figure("Saves a year", lambda item: item.saving, whole),
                Column("Change", lambda item: _TRIP_ROUTE.sub(r"(\1)", item.text)),
            ]
            self.suggestions.show(columns, found.items if found else ())
            if not running:
                self.suggestions.point_at(0)
        item = self.suggestions.current
        advice = Text("Each saving comes from a checked plan, and stands alone. Enter keeps it as a variant.", "dim")
        self.about.show([Text(f"{item.text}.", "bold"), item.run.headline, advice] if item else ())

    def on_table_chosen(self) -> None:
        if not isinstance(run := self.subject(), Run):
            return
        if self.view == "suggestions":
            if self.suggestions.current:
                self.controller.start(what_ifs.keep_suggestion, run)
        elif row := (self.peak if self.view == "peak" else self.marginal).current:
            self.controller.start(saving.show_plan, run, row.trip)

    def action_suggest(self) -> None:
        if self.subject() is None:
            self.run_methods(every=False)
        else:
            self.controller.start(what_ifs.find_suggestions)


def _explain(run: Run) -> "Explanation":
    return engine.explain(run)


def _most_under_way(instance: Instance) -> int:
    return max(seats for _, seats in seats_under_way(instance))
