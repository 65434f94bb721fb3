"""The one widget that knows plotext."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Literal

from rich.text import Text
from textual.color import Color
from textual.widget import Widget

from tuap_tui.formatting import one_line
from tuap_tui.state.jobs import in_thread
from tuap_tui.theme import Ink, Palette
from tuap_tui.widgets.axes import Scale, rounded_top, ticks
from tuap_tui.widgets.callout import MARK, with_callout

Point = tuple[float, float]
_GLYPHS_ON_A_LINE = 4
_AXIS_CELLS = 6
_TALL = 10
"""From this height, a row can be spared for the line of the x axis."""


@dataclass(frozen=True)
class Series:
    points: Sequence[Point]
    ink: Ink
    label: str = ""
    """For the legend."""
    form: Literal["line", "steps", "area", "points", "dashes", "segments"] = "line"
    """Segments join the points two by two."""


@dataclass(frozen=True)
class Plot:
    series: Sequence[Series]
    x: Scale = "number"
    y: Scale = "number"
    title: str = ""
    from_zero: bool = False
    highlight: tuple[Point, str] | None = None
    """A point to single out, and its label."""
    x_range: Point | None = None
    y_labels: Mapping[float, str] | None = None
    """In place of round figures. They also set the range."""


class Chart(Widget):
    def __init__(self, empty: str = "", *, id: str | None = None, title: str = "") -> None:
        super().__init__(id=id, classes="box" if title else "")
        self.border_title = title
        self.empty = empty
        self.plot: Plot | None = None
        self._plotext: Any = None
        self._loading = False

    def show(self, plot: Plot | None) -> None:
        if plot is not None and not self._loading:
            self._loading = True
            self.run_worker(self._load())
        if plot != self.plot:
            self.plot = plot
            self.refresh()

    async def _load(self) -> None:
        self._plotext = await in_thread(lambda: import_module("plotext"))
        self.refresh()

    def render(self) -> Text:
        width, height = self.content_size
        palette = Palette(self.app.current_theme.dark)
        # A value that is not finite would abort the interpreter inside plotext.
        drawn = (
            [(s, [p for p in s.points if all(map(math.isfinite, p))]) for s in self.plot.series] if self.plot else []
        )
        drawn = [(series, points) for series, points in drawn if points]
        if self.plot is None or not drawn:
            return Text("\n" * ((height - 1) // 2) + self.empty, palette.muted, justify="center")
        lines = _heading(self.plot, width)
        if self._plotext and width >= 16 and height - len(lines) >= 3:
            lines.append(self._draw(self.plot, drawn, (width, height - len(lines)), palette))
        return Text("\n", no_wrap=True, overflow="crop").join(lines)

    def _draw(
        self, plot: Plot, drawn: list[tuple[Series, list[Point]]], size: tuple[int, int], palette: Palette
    ) -> Text:
        plotext, figure = self._plotext, self._plotext.figure
        plotext.terminal.limit(False, False)
        figure.clear()
        figure.plot_size(*size)
        figure.theme("colorless")
        figure.axes(False, side=1)
        if size[1] < _TALL:
            figure.axes(False, axis=0)
        xs, ys = zip(*(point for _, points in drawn for point in points), strict=True)
        left, right = plot.x_range or _limits(xs, from_zero=False)
        bottom, top = _limits(list(plot.y_labels or ys), from_zero=plot.from_zero)
        rows = min(6, size[1] // 2)
        top = top if plot.y_labels else rounded_top(bottom, top, rows, plot.y)
        y_marks = plot.y_labels or ticks(bottom, top, rows, plot.y)
        x_marks = ticks(left, right, (size[0] - _AXIS_CELLS) // 8, plot.x)
        for axis, limits, marks in (("x", (left, right), x_marks), ("y", (bottom, top), y_marks)):
            figure.ruler(axis).lim(*limits).ticks(list(marks), list(map(one_line, marks.values())))
        for series, points in drawn:
            if series.form == "dashes":
                self._trace(_dashes(points, size[0] // 3), "╌", series.ink.colour)
            elif series.form == "segments":
                self._trace(points, "braille", series.ink.colour, joined=True, breaks=range(2, len(points), 2))
            elif series.form != "points":
                path = points if series.form == "line" else _staircase(points)
                filled = series.form == "area"
                # Without colour, only their glyphs tell stacked areas apart.
                symbol = series.ink.glyph if filled and self.app.no_color else ""
                self._trace(path, symbol or "braille", series.ink.colour, joined=True, filled=filled)
        for series, points in drawn:
            if series.form == "segments":
                if series.ink.glyph:
                    self._trace(_middles(points), series.ink.glyph, series.ink.colour)
            elif series.ink.glyph and series.form != "area":
                stride = 1 if series.form == "points" else math.ceil(len(points) / _GLYPHS_ON_A_LINE)
                self._trace(points[::-stride], series.ink.glyph, series.ink.colour)
        if plot.highlight:
            self._trace([plot.highlight[0]], MARK, palette.strong)
        chart = Text.from_ansi(figure.build().string().rstrip("\n"), style=palette.muted)
        return with_callout(chart, plot.highlight[1], f"bold {palette.strong}") if plot.highlight else chart

    def _trace(
        self,
        points: Sequence[Point],
        symbol: str,
        colour: str,
        *,
        joined: bool = False,
        filled: bool = False,
        breaks: Sequence[int] = (),
    ) -> None:
        pixel = self._plotext.pixel(foreground=Color.parse(colour).rgb)
        figure, marker = self._plotext.figure, self._plotext.marker(symbol, pixel=pixel)
        signal = figure.signal([x for x, _ in points], [y for _, y in points], marker=marker)
        signal.lines(joined).fillx(filled)
        for index in breaks:
            signal.line(index, False)
        figure.draw(signal)


def _heading(plot: Plot, width: int) -> list[Text]:
    """The title and the legend, on as few lines as they need, up to three."""
    parts = [Text(one_line(plot.title), "bold")] if plot.title else []
    for series in plot.series:
        if series.label:
            glyph = series.ink.glyph or ("╌" if series.form == "dashes" else "─")
            parts.append(Ink(series.ink.colour, glyph).label(one_line(series.label)))
    lines: list[Text] = []
    for part in parts:
        if lines and lines[-1].cell_len + 2 + part.cell_len <= width:
            lines[-1] = Text.assemble(lines[-1], "  ", part)
        else:
            lines.append(part)
    return lines[:3]


def _limits(values: Sequence[float], *, from_zero: bool) -> tuple[float, float]:
    low, high = 0 if from_zero else min(values), max(values)
    if high - low > 1e-9 * max(1, abs(high)):
        return low, high
    margin = abs(high) / 20 or 1
    return (low if from_zero else low - margin), high + margin


def _staircase(points: Sequence[Point]) -> list[Point]:
    path = [points[0]]
    for x, y in points[1:]:
        path += [(x, path[-1][1]), (x, y)]
    return path


def _middles(points: Sequence[Point]) -> list[Point]:
    return [((a[0] + b[0]) / 2, (a[1] + b[1]) / 2) for a, b in zip(points[::2], points[1::2], strict=True)]


def _dashes(points: Sequence[Point], count: int) -> list[Point]:
    """A level line, from the first point to the last."""
    (start, level), (end, _) = points[0], points[-1]
    return [(start + (end - start) * n / count, level) for n in range(count + 1)]


def busiest_by_period(steps: Sequence[tuple[int, int]], periods: int = 400) -> list[Point]:
    """A level that changes at given times, thinned to equal periods without losing any peak."""
    if not steps:
        return []
    start, length = steps[0][0], max(1, (steps[-1][0] - steps[0][0]) / periods)
    points: list[Point] = []
    level = position = 0
    for period in range(periods + 1):
        highest = level
        while position < len(steps) and steps[position][0] < start + (period + 1) * length:
            level = steps[position][1]
            highest, position = max(highest, level), position + 1
        points.append((start + period * length, highest))
    return points
