"""The What-if pane's charts of cost against one thing. Each point is a run, and Enter opens its plan."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from textual.app import ComposeResult

from engine.export import amount_of, sweep_headline, value_name, value_text, value_title
from engine.results import Run
from tuap_tui.formatting import cost_cell, percent, remarks, signed, whole
from tuap_tui.panes.base import Section
from tuap_tui.panes.columns import Columns, units_column
from tuap_tui.shortening import cut_middle
from tuap_tui.state.case import Case
from tuap_tui.theme import Ink
from tuap_tui.widgets.axes import Scale
from tuap_tui.widgets.chart import Chart, Plot, Series
from tuap_tui.widgets.table import Column, Table, figure

if TYPE_CHECKING:
    from engine.studies import Savings, Sweep, TradeOff

_WIDEST_VALUE_TITLE = 20


@dataclass(frozen=True)
class Curve:
    headline: str
    title: str
    points: Sequence[Any]
    """Each has its `run`."""
    places: Sequence[float | None]
    """Of the points, along the x axis."""
    columns: Columns
    x: Scale = "count"
    saved_on: float | None = None
    """Set where the chart shows what each run saves on this cost."""


class CurveView(Section):
    QUESTION: ClassVar[str]
    HOW: ClassVar[str]
    JOB: ClassVar[str]

    def result(self, case: Case) -> "Sweep | TradeOff | Savings | None":
        raise NotImplementedError

    @staticmethod
    def curve_of(result: Any) -> Curve:
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        self.chart = Chart()
        self._curve: Curve | None = None
        self.table: Table[Any] = Table(key=lambda point: getattr(point, "value", None) or id(point.run))
        yield from (self.chart, self.table)

    @property
    def run(self) -> Run | None:
        return self.table.current.run if self.table.current else None

    def show(self, case: Case | None) -> tuple[str, ...]:
        """Returns the headline."""
        result, job = self.result(case) if case else None, self.controller.job
        running = bool(job and job.title == self.JOB)
        curve = self.derived(self.curve_of, result) if result else None
        if result and curve is None and running:  # The chart stays up while the next is worked out.
            curve = self._curve
        self._curve = curve
        if self.changed("curve", curve):
            self.table.styles.height = min(8, len(curve.points) + 2) if curve else 1
            self.table.show(*((curve.columns, curve.points) if curve else ((), ())))
        self.chart.show(self._plot(curve) if curve else None)
        if result is None or curve is None:
            return self.QUESTION, "Working on it…" if running or result else self.HOW
        reason = getattr(self.table.current, "reason", "")
        return f"{'So far: ' * running}{curve.headline}", reason, *(result.notes if running else remarks(result))

    def _plot(self, curve: Curve) -> Plot:
        def y(cost: float) -> float:
            return cost if curve.saved_on is None else curve.saved_on - cost

        palette, ink = self.controller.palette, self.controller.palette.method("optimal")
        pairs = zip(curve.places, curve.points, strict=True)
        solved = sorted(((x, p.run) for x, p in pairs if p.run and x is not None), key=lambda pair: pair[0])
        costs = [(x, y(run.cost)) for x, run in solved]
        series = [Series(costs, Ink(ink.colour)), Series(costs, ink, form="points")]
        if bounds := [(x, y(run.lower_bound)) for x, run in solved if 0 < run.lower_bound < run.cost]:
            series.insert(0, Series(bounds, Ink(palette.muted, "○"), "bound, where not proven", "points"))
        marked = (((x, y(run.cost)), whole(y(run.cost))) for x, run in solved if id(run) == id(self.run))
        return Plot(series, x=curve.x, title=curve.title, highlight=next(marked, None))


def _run_columns(types: Sequence[str], cost: Column[Any] | None, change: Column[Any]) -> Columns:
    return [
        cost or Column("Cost a year", lambda point: point.run.cost, lambda point: cost_cell(point.run), right=True),
        change,
        figure("Gap", lambda point: point.run and point.run.gap, percent),
        units_column("Fleet", types, lambda point: point.run.fleet if point.run else None),
    ]


class SweepView(CurveView):
    QUESTION, JOB = "What does each step cost?", "sweep"
    HOW = "Press p to chart cost against demand covered, turn time or any other value."

    def result(self, case: Case) -> "Sweep | None":
        return case.sweep

    @staticmethod
    def curve_of(result: "Sweep") -> Curve:
        savings = {point.value: saving for point in result.points if (saving := result.saving_at(point))}

        def outcome(point: Any) -> str:
            return cost_cell(point.run) if point.run else "✗ no plan exists" if point.impossible else "✗ none found"

        value: Column[Any] = Column(
            cut_middle(value_title(result.key), _WIDEST_VALUE_TITLE),
            lambda point: amount_of(point.value),
            lambda point: value_text(result.key, point.value),
            right=True,
        )
        cost: Column[Any] = Column("Cost a year", lambda point: point.run and point.run.cost, outcome, right=True)
        change: Column[Any] = Column("Change", cost.value, lambda p: p.run and savings[p.value].cell, right=True)
        return Curve(
            sweep_headline(result),
            f"Cost a year against {value_name(result.key)}",
            result.points,
            [amount_of(point.value) for point in result.points],
            [value, *_run_columns(list(result.instance.type_by_name), cost, change)],
            "percent" if result.key == "demand_factor" else "number",
        )


class TradeOffView(CurveView):
    QUESTION, JOB = "What would fewer couplings cost?", "trade-off"
    HOW = "Press r to chart cost against couplings, from the cheapest plan to the one with the fewest."

    def result(self, case: Case) -> "TradeOff | None":
        return case.trade_off

    @staticmethod
    def curve_of(result: "TradeOff") -> Curve:
        points = result.points
        change: Column[Any] = Column("Change", lambda point: point.run.cost, lambda p: p.saving.cell, right=True)
        return Curve(
            result.headline,
            "Cost a year against couplings and uncouplings",
            points,
            [point.couplings for point in points],
            [
                figure("Couplings", lambda p: p.couplings),
                *_run_columns(list(result.instance.type_by_name), None, change),
            ],
        )


class SavingsView(CurveView):
    QUESTION, JOB = "Which few changes save most?", "savings"
    HOW = "Press r to chart the saving on your plan against the number of trips that change."

    def result(self, case: Case) -> "Savings | None":
        return case.savings

    @staticmethod
    def curve_of(result: "Savings") -> Curve:
        points = result.points
        change: Column[Any] = figure("Change", lambda point: -point.saving, signed)
        return Curve(
            result.headline,
            "Saving a year against trips changed",
            points,
            [point.changes for point in points],
            [
                Column(
                    "At most", lambda point: point.limit, lambda p: "any" if p.limit is None else f"{p.limit:,}", True
                ),
                figure("Trips", lambda point: point.changes),
                *_run_columns(list(result.instance.type_by_name), None, change),
            ],
            saved_on=result.cost,
        )
