"""The duty diagram: a row for each unit, and time across."""

from collections.abc import Collection
from functools import partial
from typing import ClassVar

from rich.cells import cell_len
from rich.style import Style
from rich.text import Text
from textual import events
from textual.binding import Binding, BindingType

from engine.plan import Step
from engine.problem import Trip
from tuap_tui.formatting import one_line
from tuap_tui.shortening import cut_middle
from tuap_tui.state.timeline import Timeline, TripFilter, UnitRow
from tuap_tui.theme import Palette
from tuap_tui.widgets.axes import Scale, ticks
from tuap_tui.widgets.duty_line import AT_FAULT, OTHER_TRIP, TRIP, DutyLine, Look
from tuap_tui.widgets.rows import RowMessage, RowView
from tuap_tui.widgets.time_scale import TimeScale

_WIDEST_NAME = 17
_CELLS_BESIDE_NUMBER = 6
"""For a bar's ends and the station after it."""
_MARGIN_CELLS = 5
"""For the first and the last station."""
_MARGIN_PARTS = 30


class Diagram(RowView):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "follow(-1)", show=False, tooltip="The unit's trip before"),
        Binding("right", "follow(1)", show=False, tooltip="The unit's next trip"),
        Binding("enter", "edit", "Edit", key_display="enter", tooltip="Change or cancel the trip, and solve again"),
        Binding("plus,equals_sign", "zoom(1)", "Zoom", key_display="+ -", tooltip="Zoom in"),
        Binding("minus", "zoom(-1)", show=False, tooltip="Zoom out"),
        Binding("shift+left", "pan(-1)", show=False, tooltip="Scroll to earlier"),
        Binding("shift+right", "pan(1)", show=False, tooltip="Scroll to later"),
        Binding("u", "partner", show=False, tooltip="The next unit in the same train"),
    ]

    class Chosen(RowMessage):
        """Enter on a trip."""

    def __init__(self) -> None:
        super().__init__()
        self.timeline: Timeline | None = None
        self.units: list[UnitRow] = []
        self.scale = TimeScale()
        self.only = TripFilter()
        self._at_fault: Collection[str] = ()
        self._time = 0.0
        """The cursor selects the trip nearest to this, so that it keeps its place from row to row."""
        self._chosen: Step | None = None
        self._names = 0
        self._first_in_view: float | None = None

    def show(self, timeline: Timeline | None, only: TripFilter, at_fault: Collection[str] = ()) -> None:
        held, is_new = self.unit, timeline is not self.timeline
        if timeline and (is_new or only.day != self.only.day):
            window = timeline.windows[only.day]
            self.scale.readable = timeline.usual_seconds / (timeline.usual_cells + _CELLS_BESIDE_NUMBER)
            margin = max(_MARGIN_CELLS * self.scale.readable, (window.end - window.start) / _MARGIN_PARTS)
            self.scale.start, self.scale.end = window.start - margin, window.end + margin
            self._time = self._first_in_view = window.busy
            self._chosen = None
        self.timeline, self.only, self._at_fault = timeline, only, at_fault
        self.units = timeline.kept(only) if timeline else []
        self.cursor = next((n for n, unit in enumerate(self.units) if unit is held), 0)
        self.row_count = len(self.units)
        self._names = 4 + min(_WIDEST_NAME, max((cell_len(unit.label) for unit in self.units), default=0))
        self.reflow()

    @property
    def unit(self) -> UnitRow | None:
        return self.units[self.cursor] if self.units else None

    @property
    def step(self) -> Step | None:
        """The selected trip, as the selected unit works it."""
        if self.timeline is None or self.unit is None:
            return None
        if self._chosen in self.unit.trips:
            return self._chosen
        admitted = [step for step in self.unit.trips if self.only.admits(self.timeline.trip(step))]
        return min(admitted, key=lambda step: max(step.start - self._time, self._time - step.end), default=None)

    @property
    def trip(self) -> Trip | None:
        return self.timeline.trip(step) if self.timeline and (step := self.step) else None

    def select_trip(self, name: str, unit: str = "") -> None:
        """Moves to `unit` if it works the trip, and else to the next that does."""
        order = [(self.cursor + n + 1) % len(self.units) for n in range(len(self.units))]
        for index in sorted(order, key=lambda index: self.units[index].name != unit):
            if step := next((step for step in self.units[index].trips if step.trip == name), None):
                self.point_at(index)
                self._choose(step)
                return

    def _choose(self, step: Step) -> None:
        self._chosen, self._time, self._first_in_view = step, (step.start + step.end) / 2, None
        if step.start < self.scale.left or step.end > self.scale.right or not self.size.width:
            self.scale.centre_on(self._time)
        self.refresh()
        self.moved()

    def fit(self) -> int:
        scale, is_first = self.scale, self.scale.cells == 1
        scale.cells = max(1, self.room - self._names)
        if self._first_in_view is not None:
            scale.wanted_left = self._first_in_view - _MARGIN_CELLS * scale.cell_seconds
        elif is_first:
            scale.centre_on(self._time)
        return self.room

    def draw_header(self) -> Text:
        line, scale = f" Unit {self.only.day}".ljust(self._names), self.scale
        kind: Scale = "week" if self.timeline and self.timeline.instance.week else "clock"
        for time, label in ticks(scale.left, scale.right, scale.cells // 7, kind).items():
            if time >= 0 and len(line) <= (x := self._names + scale.column(time)) < self.size.width - len(label):
                line = f"{line.ljust(x)}▏{label}"
        return Text(line)

    def draw_row(self, index: int) -> Text:
        if self.timeline is None:
            return Text()
        unit, palette = self.units[index], Palette(self.app.current_theme.dark)
        ink = palette.unit_of(self.timeline.instance, unit.unit_type)
        name = Text(" ") + ink.label(cut_middle(one_line(unit.label), _WIDEST_NAME))
        name.truncate(self._names - 1, overflow="ellipsis", pad=True)
        name.append(" ")
        if index == self.cursor:
            name.stylize_before(self.cursor_style())
        line = DutyLine(self.scale.cells, self.scale.column, self.timeline.names, Style(color=palette.muted))
        look = partial(self._look, self.timeline, palette, ink.colour, self.trip, is_current=index == self.cursor)
        return name + line.draw(unit.steps, look)

    def _look(
        self, timeline: Timeline, palette: Palette, colour: str, selected: Trip | None, step: Step, *, is_current: bool
    ) -> Look:
        trip, fill = timeline.trip(step), TRIP
        if timeline.loads[trip.name].missing or trip.name in self._at_fault:
            fill, colour = AT_FAULT, palette.bad
        if trip is selected:
            return Look(fill, Style(color=palette.strong if is_current else colour, reverse=True, bold=True), True)
        if not self.only.passes(trip):
            fill, colour = OTHER_TRIP, palette.muted
        return Look(fill, Style(color=colour))

    def on_click(self, event: events.Click) -> None:
        if (offset := event.get_content_offset(self)) and offset.x >= self._names:
            self._chosen, self._time = None, self.scale.left + (offset.x - self._names) * self.scale.cell_seconds

    def action_edit(self) -> None:
        self.post_message(self.Chosen(self))

    def action_follow(self, by: int) -> None:
        if self.unit and (step := self.step) and 0 <= (at := self.unit.trips.index(step) + by) < len(self.unit.trips):
            self._choose(self.unit.trips[at])

    def action_partner(self) -> None:
        if trip := self.trip:
            self.select_trip(trip.name)

    def action_zoom(self, by: int) -> None:
        self._first_in_view = None
        self.scale.zoom_by(by, (step.start + step.end) / 2 if (step := self.step) else self._time)
        self.refresh()

    def action_pan(self, by: int) -> None:
        self.scale.pan(by)
        self._chosen, self._time, self._first_in_view = None, (self.scale.left + self.scale.right) / 2, None
        self.refresh()
        self.moved()
