"""Charts of one plan through its day or week: the units that run, and the length that stands."""

from collections import Counter, defaultdict
from itertools import accumulate

from engine.export.charts.svg import Axis, Chart, Point, Series, type_looks
from engine.export.phrases.words import period_name
from engine.export.tables.steps import is_run, working_steps
from engine.plan.plan import Plan
from engine.plan.standing import Standing
from engine.problem.instance import Instance

_MOST_TYPES = 5
_RED = 6


def running_chart(instance: Instance, plan: Plan) -> Chart:
    """A line for each type, or one for all if they are many."""
    fleet = plan.fleet(instance)
    together = sum(map(bool, fleet.values())) > _MOST_TYPES
    changes: dict[str, Counter[int]] = defaultdict(Counter)
    for duty, steps in zip(plan.duties, working_steps(instance, plan), strict=True):
        for run in filter(is_run, steps):
            counts = changes["" if together else duty.unit_type]
            counts[run.start] += 1
            counts[run.end] -= 1
    series = []
    for name, look in ({"": 0} if together else type_looks(fleet)).items():
        if times := sorted(changes[name]):
            levels = accumulate(changes[name][time] for time in times)
            points = [Point(times[0], 0), *(Point(*step) for step in zip(times, levels, strict=True))]
            title = f"{name or 'All types'} (fleet of {fleet.get(name, len(plan.duties)):,})"
            # A week's steps are too close for dashes.
            series.append(Series(title, points, look, "steps", markers=False, solid=instance.week))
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
