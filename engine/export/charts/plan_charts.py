"""Charts of one plan through its day or week: the units that run, and the length that stands."""

from collections import Counter
from itertools import accumulate

from engine.export.charts.svg import Axis, Chart, Point, Series, type_looks
from engine.export.tables.cells import period_name
from engine.plan.measures import units_in_service
from engine.plan.plan import Plan
from engine.plan.standing import Standing
from engine.problem.instance import Instance

_MOST_TYPES = 5
_RED = 6


def running_chart(instance: Instance, plan: Plan) -> Chart:
    fleet = plan.fleet(instance)
    looks, running = (
        type_looks(fleet),
        {name: steps for name, steps in units_in_service(instance, plan).items() if steps},
    )
    lines = [(f"{name} (fleet of {fleet[name]:,})", steps, looks[name]) for name, steps in running.items()]
    if len(lines) > _MOST_TYPES:
        changes: Counter[int] = Counter()
        for steps in running.values():
            for (time, level), (_, before) in zip(steps, [(0, 0), *steps], strict=False):
                changes[time] += level - before
        times = sorted(changes)
        total = list(zip(times, accumulate(changes[time] for time in times), strict=True))
        lines = [(f"All types (fleet of {len(plan.duties):,})", total, 0)]
    series = [
        Series(name, [Point(steps[0][0], 0), *(Point(*step) for step in steps)], look, "steps", markers=False)
        for name, steps, look in lines
    ]
    title = f"Units running over the {period_name(instance)}"
    return Chart(title, _time_axis(instance), Axis("Units", "whole", True), series, height=240)


def standing_chart(instance: Instance, standing: Standing) -> Chart:
    points = [*(Point(level.time, level.length) for level in standing.levels)]
    points.append(Point(standing.end, points[-1].y))
    series = [Series("Standing" * (standing.limit is not None), points, 0, "steps", markers=False)]
    if standing.limit is not None:
        line = [Point(points[0].x, standing.limit), Point(standing.end, standing.limit)]
        series.append(Series(f"Limit of {standing.limit:,g}", line, _RED, markers=False))
    return Chart(standing.place, _time_axis(instance), Axis("Length", from_zero=True), series, height=190)


def _time_axis(instance: Instance) -> Axis:
    return Axis("Start of each day", "week") if instance.week else Axis("Time", "clock")
