"""The report's charts: what each one plots."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from engine.export.charts.svg import Axis, Chart, Point, Series
from engine.export.phrases.what_ifs import amount_of, value_name, value_text, value_title
from engine.plan.measures import units_in_service
from engine.plan.plan import Plan
from engine.problem.instance import Instance
from engine.results import Run, relative_gap
from engine.studies import AvailabilityStudy, Option, SparesStudy

if TYPE_CHECKING:
    from engine.studies import Sweep

_LOOKS = {"optimal": 0, "capacity": 1, "cost": 2, "pplb": 3}
_STOCK_COST = Axis("Cost a year, of fleet and spares")
_HOLLOW = "Hollow points are not proven."
_MOST_MARKERS = 40


def service_chart(instance: Instance, plan: Plan) -> Chart:
    fleet = plan.fleet(instance)
    series = [
        Series(
            f"{name} (fleet of {fleet[name]:,})",
            [Point(steps[0][0], 0), *(Point(time, level) for time, level in steps)],
            look,
            "steps",
            markers=False,
        )
        for look, (name, steps) in enumerate(units_in_service(instance, plan).items())
        if steps
    ]
    return Chart("Units running over the day", Axis("Time", "clock"), Axis("Units", "whole", True), series)


def gap_chart(runs: Sequence[Run]) -> Chart:
    """The thesis's Figure 1."""
    series = [
        Series(
            run.method,
            [
                Point(point.iteration, gap, tip=f"{run.method}: {point.cost:,.0f}, gap {gap:.2%}")
                for point in run.history
                if (gap := relative_gap(point.cost, point.lower_bound)) is not None
            ],
            _LOOKS[run.method],
            markers=len(run.history) <= _MOST_MARKERS,
        )
        for run in runs
        if run.method != "optimal"
    ]
    note = "How far each pass of the thesis's heuristic lies above the peak period lower bound."
    return Chart("Gap by iteration", Axis("Iteration", "whole"), Axis("Gap", "percent", True), series, note)


def convergence_chart(run: Run) -> Chart:
    costs = [Point(p.seconds, p.best, tip=f"{p.best:,.0f}") for p in run.history]
    # The first bounds can be so weak that they would flatten the rest of the chart.
    telling = [p for p in run.history if p.lower_bound > run.lower_bound / 2]
    bounds = [Point(p.seconds, p.lower_bound, tip=f"{p.lower_bound:,.0f}") for p in telling]
    markers = len(run.history) <= _MOST_MARKERS
    series = [Series("Lower bound", bounds, 1, "steps", markers), Series("Best plan", costs, 0, "steps", markers)]
    note = "No plan can cost less than the bound. Where the two meet, the plan is proven cheapest."
    return Chart("Closing the gap", Axis("Seconds", from_zero=True), Axis("Cost a year"), series, note)


def trade_off_chart(study: SparesStudy) -> Chart:
    others = [_stock(option, option.weighted, labelled=False) for option in study.options if not option.efficient]
    frontier = [_stock(option, option.weighted, labelled=True) for option in study.frontier]
    series = [Series("Other stocks", others, -1, "none"), Series("Efficient stocks", frontier, 0)]
    seats = Axis("Missing seats, weighted", from_zero=True)
    return Chart("Trade-off: cost against shortage", _STOCK_COST, seats, series, _spares_note(study))


def worst_case_chart(study: SparesStudy) -> Chart:
    def points(failed: str | None) -> list[Point]:
        options = [o for o in study.options if (o.worst_type if o.worst else None) == failed]
        return [_stock(option, option.worst, labelled=option.efficient) for option in options]

    series = [Series(f"{name} fails", points(name), look, "none") for look, name in enumerate(study.fleet)]
    series.insert(0, Series("No seat lost", points(None), -1, "none"))
    seats = Axis("Missing seats, at worst", from_zero=True)
    return Chart("Trade-off: cost against the worst case", _STOCK_COST, seats, series, _spares_note(study))


def availability_chart(study: AvailabilityStudy) -> Chart:
    choice = study.recommended
    points = {
        o.label: Point(
            o.cost, o.full_service, o.label * (o is choice), f"{o.label}: {o.full_service:.1%}", not o.proven
        )
        for o in study.options
    }
    chosen = [points.pop(choice.label)] if choice else []
    target = [Point(cost, study.target) for cost in sorted(option.cost for option in study.options)]
    series = [
        Series("Target", target[:1] + target[-1:], 1, markers=False),
        Series("Stocks", list(points.values()), -1, "none"),
        Series("Recommended", chosen, 0, "none"),
    ]
    note = "" if all(option.proven for option in study.options) else _HOLLOW
    days = Axis("Days with full service", "percent", True)
    return Chart("Trade-off: cost against full service", _STOCK_COST, days, series, note)


def sweep_chart(sweep: "Sweep") -> Chart:
    costs, bounds = [], []
    for point in sweep.points:
        if (run := point.run) and (x := amount_of(point.value)) is not None:
            tip = f"{value_text(sweep.key, point.value)}: {run.cost:,.0f} a year"
            costs.append(Point(x, run.cost, f"{run.cost:,.0f}", tip, hollow=run.status != "optimal"))
            if 0 < run.lower_bound < run.cost:
                bounds.append(Point(x, run.lower_bound, tip=f"At least {run.lower_bound:,.0f}"))
    series = [
        Series("Lower bound, where not proven", bounds, 1, "none"),
        Series("Cheapest fleet found", sorted(costs), 0),
    ]
    across = Axis(value_title(sweep.key), "percent" if sweep.key == "demand_factor" else "number")
    note = _HOLLOW if any(point.hollow for point in costs) else ""
    return Chart(f"Cost against {value_name(sweep.key)}", across, Axis("Cost a year"), series, note)


def _stock(option: Option, seats: float, *, labelled: bool) -> Point:
    tip = f"{option.label}: {option.cost:,.0f} a year, {seats:,.1f} seats"
    return Point(option.cost, seats, option.label * labelled, tip, hollow=not option.proven)


def _spares_note(study: SparesStudy) -> str:
    key = f"Labels count spares as ({', '.join(study.fleet)})."
    return key if all(option.proven for option in study.options) else f"{key} {_HOLLOW}"
