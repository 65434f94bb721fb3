"""Compare: the thesis's Table 2, and how any runs differ from a baseline."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, ClassVar

from rich.text import Text
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widget import Widget

from engine.insight.differences import Difference, TripDifference, difference
from engine.results import METHODS, Result, Run, relative_gap
from tuap_tui.flows import filing
from tuap_tui.panes.base import WIDE, Pane
from tuap_tui.panes.columns import Columns, named_trip_columns, units_column
from tuap_tui.panes.solve import Standing, standing_of
from tuap_tui.state.workspace import Case
from tuap_tui.widgets.method_bars import MethodBars
from tuap_tui.widgets.table import Column, Table, figure
from tuap_tui.widgets.views import Prose, Views
from tuap_tui.wording import NOTHING, brief, count, percent, remarks, run_label, seconds, signed, whole

_TOO_FEW = "Comparing takes two runs. Press a to run all methods, w for a what-if, or 6 to pick saved runs."
_Pair = tuple[Run, Difference]


class ComparePane(Pane):
    TITLE = "Compare"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("a", "screen.run(True)", "Run all", tooltip="Run all four methods in turn"),
        Binding("b", "baseline", "Baseline", tooltip="Measure the other runs against this one"),
    ]

    def body(self) -> Iterable[Widget]:
        self.methods: Table[Standing] = Table("Press a to run all four methods.", id="table-2", key=lambda r: r.method)
        self.bars, self.about_method = MethodBars(), Prose(id="about-method")
        self.runs: Table[_Pair] = Table(_TOO_FEW, key=lambda pair: id(pair[0]))
        self.about_run = Prose(id="about-run")
        self.trips: Table[TripDifference] = Table("No trip has another train.")
        self.views = Views(
            methods=("Methods", Vertical(self.methods, self.bars, self.about_method)),
            differences=("Against a baseline", Vertical(self.runs, self.about_run)),
            trips=("Trips that differ", self.trips),
        )
        return [self.views]

    def subject(self) -> Result | None:
        if self.view == "methods":
            case, row = self.desk.workspace.case, self.methods.current
            return row.run if row and row.run else case.best if case else None
        return self.runs.current[0] if self.runs.current else None

    def show(self, case: Case | None) -> None:
        if self.view == "methods":
            self._show_methods(case)
        else:
            self._show_differences()

    def _show_methods(self, case: Case | None) -> None:
        if case is None or not (case.runs or case.refusals):
            self.lead("There is nothing to compare yet.", "Press a to run all four methods.")
            self.methods.clear()
            self.bars.show((), 0)
            self.about_method.show(())
            return
        saved = [summary.lower_bound or 0 for _, summary in self.desk.shelf.runs_of(case.identity)]
        bound = max([case.comparison.best_bound, *saved])
        self.lead(case.comparison.headline)
        self.methods.show(self._method_columns(case, bound), [standing_of(case, method) for method in METHODS])
        if self.changed("cursor", case) and case.best:
            self.methods.select(case.best.method)
        self.bars.show(case.ordered_runs, bound)
        told: list[str | Text] = [Text(f"The best bound known for this instance is {whole(bound)}.", "dim")] * bool(
            bound
        )
        for row in self.methods.rows:
            for remark in [row.note] if row.mark == "✗" else remarks(row.run):
                named = remark if f" {row.method} version" in remark else f"{row.method}: {remark}"
                told.append(self.desk.palette.method(row.method).label(named))
        self.about_method.show(told)

    def _method_columns(self, case: Case, bound: float) -> Columns:
        def outcome(row: Standing) -> str:
            if row.mark == "✗":
                rule = case.refusals[row.method].rule
                return f"✗ not with {rule}" if rule else "✗ no plan"
            return whole(row.cost) if row.cost else {"▶": "running", "…": "waiting"}.get(row.mark, "not run")

        def units(name: str) -> Column[Standing]:
            return figure(name, lambda row: row.run.fleet[name] if row.run else None)

        # Table 2 must end with the units of each type in view.
        width, roomy = self.app.size.width, 64 + sum(max(3, len(name)) + 2 for name in case.instance.type_by_name)
        use: Columns = [
            figure("Seat use", lambda row: row.run.measures.seat_use if row.run else None, "{:.0%}".format),
            figure("Couplings", lambda row: row.run.measures.couplings if row.run else None),
        ]
        return [
            Column(
                "Method", lambda row: row.method, lambda row: self.desk.palette.method(row.method).label(row.method)
            ),
            figure("PPLB", lambda row: row.run.pplb if row.run else None, whole if width >= roomy else brief),
            Column("Cost", lambda row: row.cost, outcome, right=True),
            figure("Gap", lambda row: row.gap, percent),
            figure("To best", lambda row: relative_gap(row.cost, bound) if row.cost else None, percent),
            figure("Time", lambda row: row.seconds, seconds),
            *map(units, case.instance.type_by_name),
            *(use if width >= WIDE and self.measured(case) else ()),
        ]

    def _show_differences(self) -> None:
        workspace = self.desk.workspace
        runs = workspace.picked or [run for case in workspace.family for run in case.ordered_runs]
        if len(runs) < 2:
            self.lead("There is nothing to compare yet.")
            self.changed("pairs", None)
            self.runs.clear()
            self.trips.clear()
            self.about_run.show(())
            return
        usual = runs[0] if workspace.picked else workspace.family[0].best or runs[0]
        baseline = next((run for run in runs if run is workspace.baseline), usual)
        if (pairs := self.derived(_differences, baseline, *runs)) is None:
            self.lead("Comparing…")
            return
        if self.changed("pairs", pairs):
            self.runs.show(_run_columns(baseline, runs), pairs)
            if self.runs.current and self.runs.current[0] is baseline:
                self.runs.select(id(next((run for run in reversed(runs) if run is not baseline), None)))
        run, change = self.runs.current or pairs[0]
        self._lead_difference(baseline, run, change)
        if self.changed("pair", change):
            self.about_run.show(_account(run, change))
            sides: Columns = [
                units_column(run_label(baseline)[:18], lambda trip: trip.baseline),
                units_column(f"→ {run_label(run)[:16]}", lambda trip: trip.other),
            ]
            self.trips.show([*named_trip_columns(baseline.instance), *sides], change.trips)

    def _lead_difference(self, baseline: Run, run: Run, change: Difference) -> None:
        if run is baseline:
            self.lead(f"'{run_label(run)}' is the baseline.", "Move to another run to see how it differs.")
            return
        amount = f"{whole(abs(change.cost))} a year ({abs(change.cost) / baseline.cost:.1%})"
        cost = f"{amount} {'more' if change.cost > 0 else 'less'} than" if change.cost else "the same as"
        self.lead(
            f"'{run_label(run)}' costs {cost} '{run_label(baseline)}'.",
            f"The train differs on {count(len(change.trips), 'trip')}."
            if change.same_timetable
            else "These runs are of different timetables.",
        )

    def on_table_chosen(self) -> None:
        run = self.subject()
        if self.view == "differences" and self.views:
            self.views.switch("trips")
        elif isinstance(run, Run):
            trip = self.trips.current if self.view == "trips" else None
            self.desk.start(filing.show_plan, run, trip.trip if trip else None)

    def action_baseline(self) -> None:
        if isinstance(run := self.subject(), Run) and self.views:
            if self.view == "methods":
                self.desk.workspace.picked = []
            self.desk.workspace.baseline = run
            self.views.switch("differences")


def _differences(baseline: Run, *runs: Run) -> list[_Pair]:
    return [(run, difference(baseline, run)) for run in runs]


def _run_columns(baseline: Run, runs: list[Run]) -> Columns:
    def against(title: str, value: Callable[[Difference], float | None]) -> Column[Any]:
        def text(pair: _Pair) -> str:
            return NOTHING if pair[0] is baseline else signed(value(pair[1]))

        return Column(title, lambda pair: value(pair[1]), text, right=True)

    in_km = all(run.measures.unit_km is not None for run in runs)
    mixed = len({run.instance.title for run in runs}) > 1
    return [
        Column(
            "  Run", lambda pair: run_label(pair[0]), lambda p: f"{'◆' if p[0] is baseline else ' '} {run_label(p[0])}"
        ),
        *([Column[Any]("Instance", lambda pair: pair[0].instance.title)] if mixed else []),
        figure("Cost a year", lambda pair: pair[0].cost, whole),
        against("Change", lambda change: change.cost),
        against("Units", lambda change: sum(change.fleet.values())),
        against("Unit-km", lambda c: c.unit_km) if in_km else against("Unit-min", lambda c: c.unit_minutes),
        figure("Trips", lambda pair: None if pair[0] is baseline else len(pair[1].trips)),
    ]


def _account(run: Run, change: Difference) -> Iterator[str | Text]:
    yield Text(f"{run.instance.title}: {run.headline}", "bold")
    yield from filter(None, [run.comment, *remarks(run)])
    if not change.same_timetable:
        yield "! It is of another timetable than the baseline, so the costs are not like for like."
    if any(change.fleet.values()):
        yield f"Fleet: {', '.join(f'{units:+,} {name}' for name, units in change.fleet.items() if units)}"
    yield from (f"{setting.name}: {setting.baseline} → {setting.other}" for setting in change.settings)
