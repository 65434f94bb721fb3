"""The duty diagram: a row for each unit, and time across."""

from itertools import groupby
from typing import ClassVar

from rich.cells import cell_len
from rich.style import Style
from rich.text import Text
from textual import events
from textual.binding import Binding, BindingType

from tuap_tui.formatting import one_line
from tuap_tui.shortening import cut_middle
from tuap_tui.state.timeline import Span, Timeline, TripFilter, UnitRow
from tuap_tui.theme import Palette
from tuap_tui.widgets.axes import ticks
from tuap_tui.widgets.rows import RowView

_WIDEST_NAME = 17
_FINEST_SECONDS = 20
_Cell = tuple[str, Style]


class Diagram(RowView):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "follow(-1)", show=False, tooltip="The unit's trip before"),
        Binding("right", "follow(1)", show=False, tooltip="The unit's next trip"),
        Binding("plus,equals_sign", "zoom(1)", "Zoom", key_display="+ -", tooltip="Zoom in"),
        Binding("minus", "zoom(-1)", show=False, tooltip="Zoom out"),
        Binding("shift+left", "pan(-1)", show=False, tooltip="Scroll to earlier"),
        Binding("shift+right", "pan(1)", show=False, tooltip="Scroll to later"),
        Binding("u", "partner", "Next unit", tooltip="The next unit in the same train"),
    ]

    def __init__(self, empty: str) -> None:
        super().__init__(empty)
        self.day: Timeline | None = None
        self.units: list[UnitRow] = []
        self.zoom = 0
        self._filter = TripFilter()
        self._time = 0.0
        """The cursor selects the trip nearest to this, so that it keeps its place from row to row."""
        self._chosen: Span | None = None
        self._left = 0.0
        self._names = 0

    def show(self, day: Timeline | None, only: TripFilter) -> None:
        if day and day is not self.day:
            self.cursor, self._time, self._chosen = 0, day.start, None
        self.day, self._filter = day, only
        self.units = [unit for unit in day.units if only.keeps(unit)] if day else []
        self.row_count = len(self.units)
        self._names = 4 + min(_WIDEST_NAME, max((cell_len(unit.label) for unit in self.units), default=0))
        self.reflow()

    @property
    def unit(self) -> UnitRow | None:
        return self.units[self.cursor] if self.units else None

    @property
    def span(self) -> Span | None:
        spans = self.unit.trips if self.unit else ()
        if self._chosen in spans:
            return self._chosen
        admitted = [span for span in spans if self._filter.admits(span.trip)]
        return min(admitted, key=lambda span: max(span.start - self._time, self._time - span.end), default=None)

    def select_trip(self, name: str) -> None:
        """Moves to the next unit that works the trip."""
        for step in range(1, len(self.units) + 1):
            index = (self.cursor + step) % len(self.units)
            if span := next((span for span in self.units[index].trips if span.trip.name == name), None):
                self.point_at(index)
                self._choose(span)
                return

    def _choose(self, span: Span) -> None:
        self._chosen, self._time = span, (span.start + span.end) / 2
        self.moved()

    def moved(self) -> None:
        span, shown = self.span, self._cells * self._cell_seconds
        if span and (span.start < self._left or span.end > self._left + shown):
            self._scroll_time((span.start + span.end - shown) / 2)
        self.refresh()
        super().moved()

    @property
    def _cells(self) -> int:
        return max(1, self.room - self._names)

    @property
    def _cell_seconds(self) -> float:
        whole_day = max(60, self.day.end - self.day.start) if self.day else 60
        return whole_day / self._cells / (1 << self.zoom)

    def _scroll_time(self, left: float) -> None:
        if self.day:
            self._left = max(self.day.start, min(left, self.day.end - self._cells * self._cell_seconds))
        self.refresh()

    def _column(self, time: float) -> int:
        return round((time - self._left) / self._cell_seconds)

    def fit(self) -> int:
        self._scroll_time(self._left)
        return self.room

    def draw_header(self) -> Text:
        line = " Unit".ljust(self._names)
        right = self._left + self._cells * self._cell_seconds
        for time, label in ticks(self._left, right, self._cells // 7, "clock").items():
            if len(line) <= (x := self._names + self._column(time)) < self.size.width - len(label):
                line = f"{line.ljust(x)}▏{label}"
        return Text(line)

    def draw_row(self, index: int) -> Text:
        if self.day is None:
            return Text()
        unit, palette = self.units[index], Palette(self.app.current_theme.dark)
        ink = palette.unit(list(self.day.instance.type_by_name).index(unit.unit_type))
        line = Text(" ") + ink.label(cut_middle(one_line(unit.label), _WIDEST_NAME))
        line.truncate(self._names - 1, overflow="ellipsis", pad=True)
        line.append(" ")
        if index == self.cursor:
            line.stylize_before(self.cursor_style())
        cells: list[_Cell] = [(" ", Style())] * self._cells
        for span in unit.empty_runs:
            self._paint(cells, span, "┄", Style(color=palette.muted))
        selected = self.span
        # The selected trip goes last, so that no neighbour can cover it.
        for span in sorted(unit.trips, key=lambda span: span is selected):
            short = self.day.loads[span.trip.name].missing > 0
            fill, style = ("╳", Style(color=palette.bad)) if short else ("━", Style(color=ink.colour))
            if span is selected:
                style = Style(color=palette.strong if index == self.cursor else style.color, reverse=True, bold=True)
            elif not self._filter.admits(span.trip):
                fill, style = "─", Style(color=palette.muted)
            self._paint(cells, span, fill, style)
        for style, group in groupby(cells, key=lambda cell: cell[1]):
            line.append("".join(glyph for glyph, _ in group), style)
        return line

    def _paint(self, cells: list[_Cell], span: Span, fill: str, style: Style) -> None:
        start = self._column(span.start)
        length = max(1, self._column(span.end) - start)
        if start >= len(cells) or start + length <= 0:
            return
        name = "" if span.empty_run else one_line(span.trip.name)
        # Half a cell at the start keeps two trips apart however short the turn.
        glyphs = {"━": "╺", "─": "╶"}.get(fill, fill) + fill * (length - 1)
        if 0 < len(name) <= length - 2 and all(cell_len(letter) == 1 for letter in name):
            at = (length - len(name) + 1) // 2
            glyphs = glyphs[:at] + name + glyphs[at + len(name) :]
        for x in range(max(0, start), min(len(cells), start + length)):
            cells[x] = (glyphs[x - start], style)

    def on_click(self, event: events.Click) -> None:
        if (offset := event.get_content_offset(self)) and offset.x >= self._names:
            self._chosen, self._time = None, self._left + (offset.x - self._names) * self._cell_seconds

    def action_follow(self, step: int) -> None:
        if self.unit and (span := self.span) and 0 <= (at := self.unit.trips.index(span) + step) < len(self.unit.trips):
            self._choose(self.unit.trips[at])

    def action_partner(self) -> None:
        if span := self.span:
            self.select_trip(span.trip.name)

    def action_zoom(self, step: int) -> None:
        if self.zoom + step >= 0 and (step < 0 or self._cell_seconds > _FINEST_SECONDS):
            self.zoom += step
            centre = (span.start + span.end) / 2 if (span := self.span) else self._time
            self._scroll_time(centre - self._cells * self._cell_seconds / 2)

    def action_pan(self, step: int) -> None:
        shown = self._cells * self._cell_seconds
        self._scroll_time(self._left + step * shown / 3)
        self._chosen, self._time = None, self._left + shown / 2
        self.post_message(self.Moved(self))
