"""The charts of the breakdown studies. The first two are the thesis's."""

from engine.studies import AvailabilityStudy, Option, SparesStudy, StockOutlook
from tuap_tui.shortening import type_labels
from tuap_tui.theme import Ink, Palette
from tuap_tui.widgets.chart import Plot, Series


def weighted_plot(study: SparesStudy, chosen: Option | None, palette: Palette) -> Plot:
    frontier = [(option.cost, option.weighted) for option in study.frontier]
    others = [(option.cost, option.weighted) for option in study.options if not option.efficient]
    series = [
        Series(others, Ink(palette.muted, "•"), form="points"),
        Series(frontier, Ink(palette.good)),
        Series(frontier, Ink(palette.good, "◆"), "frontier", "points"),
    ]
    highlight = ((chosen.cost, chosen.weighted), chosen.label) if chosen else None
    return Plot(series, y="count", title="Weighted shortage by cost", from_zero=True, highlight=highlight)


def worst_plot(study: SparesStudy, chosen: Option | None, palette: Palette) -> Plot:
    series = [Series([(o.cost, 0) for o in study.options if not o.worst], Ink(palette.muted, "•"), form="points")]
    for position, (name, label) in enumerate(type_labels(study.instance.type_by_name).items()):
        if points := [(o.cost, o.worst) for o in study.options if o.worst and o.worst_type == name]:
            series.append(Series(points, palette.unit(position), label, "points"))
    highlight = ((chosen.cost, chosen.worst), chosen.label) if chosen else None
    return Plot(series, y="count", title="Worst case by cost", from_zero=True, highlight=highlight)


def service_plot(study: AvailabilityStudy, chosen: StockOutlook | None, palette: Palette) -> Plot:
    points = sorted((option.cost, option.full_service) for option in study.options)
    series = [
        Series([(cost, study.target) for cost, _ in points], Ink(palette.caution), "target", "dashes"),
        Series([p for p in points if p[1] < study.target], Ink(palette.muted, "•"), form="points"),
        Series([p for p in points if p[1] >= study.target], Ink(palette.good, "◆"), form="points"),
    ]
    highlight = ((chosen.cost, chosen.full_service), chosen.label) if chosen else None
    return Plot(series, y="percent", title="Full-service days by cost", highlight=highlight)


def expected_plot(study: AvailabilityStudy, chosen: StockOutlook | None, palette: Palette) -> Plot:
    points = [(option.cost, option.expected_shortage) for option in study.options]
    highlight = ((chosen.cost, chosen.expected_shortage), chosen.label) if chosen else None
    series = [Series(points, Ink(palette.plain, "•"), form="points")]
    return Plot(series, y="count", title="Seats lost a day by cost", from_zero=True, highlight=highlight)
