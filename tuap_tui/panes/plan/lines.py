"""The time and distance chart of a line, or of the way between two stations."""

from bisect import bisect_left
from collections import defaultdict
from typing import TYPE_CHECKING, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

import engine.export
from engine.errors import InputError
from engine.problem import Trip
from tuap_tui.formatting import count, number
from tuap_tui.panes.plan.view import NO_MATCH, PlanView, Scene
from tuap_tui.shortening import initials, short_units
from tuap_tui.state.timeline import Timeline, TripFilter
from tuap_tui.theme import Ink
from tuap_tui.widgets.chart import Chart, Plot, Point, Series
from tuap_tui.widgets.table import Column, Table, figure
from tuap_tui.widgets.time_scale import TimeScale

if TYPE_CHECKING:
    from engine.export import Corridor

_LOADS = (0.5, 0.8, 1.0)
_LOAD_NAMES = ("up to 50% full", "to 80%", "to 100%", "over")
_MOST_COMPOSITIONS = 6
_STATION_CELLS = 11
_CELLS_A_TRIP = 14


class LinesView(PlanView):
    TITLE = "Lines"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("c", "colour", "Colour", tooltip="Colour the time and distance chart by composition or by load"),
        Binding("plus,equals_sign", "zoom(1)", "Zoom", key_display="+ -"),
        Binding("minus", "zoom(-1)", show=False),
        Binding("left,shift+left", "pan(-1)", show=False, priority=True),
        Binding("right,shift+right", "pan(1)", show=False, priority=True),
    ]
    hint = "↑↓ Line · ←→ Time"
    by_load = False

    def compose(self) -> ComposeResult:
        self.chart, self.scale = Chart(), TimeScale()
        self.table: Table[Corridor] = Table(key=lambda row: row.name, id="corridors", spells_out=False)
        yield from (self.chart, self.table)

    def clear(self) -> None:
        self.chart.show(None)
        self.table.clear()

    def show(self, scene: Scene) -> tuple[str, ...]:
        timeline, only, scale = scene.timeline, scene.only, self.scale
        if (found := self.derived(_corridors, timeline, only.line, only.station, only.other_station)) is None:
            return ()
        scale.cells = max(1, self.app.size.width - _STATION_CELLS)
        if self.changed("scene", scene):
            window = timeline.windows[only.day]
            scale.start, scale.end, scale.wanted_left = window.start, window.end, window.busy
            columns: list[Column[Corridor]] = [
                Column("Line", lambda row: row.name, precious=True),
                figure("Trips", lambda row: len(row.trips)),
                Column("Stations", lambda row: " – ".join(map(timeline.names.plain, row.positions))),
            ]
            self.table.empty = NO_MATCH
            self.table.show(columns, found)
        if (corridor := self.table.current) is None:
            self.chart.show(None)
            return ()
        scale.readable = timeline.usual_seconds / _CELLS_A_TRIP
        if self.changed("chart", scene, corridor, self.by_load, scale.left, scale.right):
            self.chart.show(self._plot(scene, corridor))
        length = f"{number(round(max(corridor.positions.values())))} {corridor.measure}"
        trips = count(len(corridor.trips), "trip") + " a week" * timeline.instance.week
        colour = "load" if self.by_load else "composition"
        return f"{corridor.name}: {trips}, {length} from end to end.", f"Colour is by {colour}."

    def _plot(self, scene: Scene, corridor: "Corridor") -> Plot:
        timeline, palette, scale = scene.timeline, self.controller.palette, self.scale
        worked = timeline.trips(TripFilter(scene.only.unit_type, scene.only.units))
        names = {trip.name for trip in worked} & timeline.step_of.keys()
        trips = [trip for trip in corridor.trips if trip.name in names]
        classes, class_of = _by_load(timeline, trips) if self.by_load else _by_composition(timeline, trips)
        ways: dict[str, list[Point]] = defaultdict(list)
        for trip in trips:
            step, place = timeline.step_of[trip.name], timeline.instance.place
            ends = (-corridor.positions[place(trip.origin)], -corridor.positions[place(trip.destination)])
            ways[class_of[trip.name]] += _clipped(step.start, step.end, ends, scale)
        inks = palette.rising(len(classes))
        series = [
            Series(ways[name], ink if self.app.no_color else Ink(ink.colour), name, "segments")
            for name, ink in zip(classes, inks, strict=True)
            if name in ways
        ]
        labels = {-at: timeline.names.station(place, _STATION_CELLS) for place, at in corridor.positions.items()}
        self.chart.empty = "No train runs here at this time. Press → for later."
        return Plot(series, x=scene.time_scale, x_range=(scale.left, scale.right), y_labels=labels)

    def action_colour(self) -> None:
        self.by_load = not self.by_load
        self.controller.display.redraw()

    def action_zoom(self, step: int) -> None:
        self.scale.zoom_by(step, (self.scale.left + self.scale.right) / 2)
        self.controller.display.redraw()

    def action_pan(self, step: int) -> None:
        self.scale.pan(step)
        self.controller.display.redraw()


def _corridors(timeline: Timeline, line: str, station: str, other: str) -> "list[Corridor]":
    instance = timeline.instance
    if other:
        try:
            return [engine.export.corridor_between(instance, station, other)]
        except InputError:
            return []
    found = (corridor for corridor in engine.export.corridors(instance) if line in ("", corridor.name))
    return [corridor for corridor in found if instance.place(station) in ("", *corridor.positions)]


def _by_load(timeline: Timeline, trips: list[Trip]) -> tuple[list[str], dict[str, str]]:
    """The classes in rising order, and the class of each trip."""
    loads = (timeline.loads[trip.name] for trip in trips)
    return list(_LOAD_NAMES), {n.trip: _LOAD_NAMES[bisect_left(_LOADS, n.demand / max(1, n.seats))] for n in loads}


def _by_composition(timeline: Timeline, trips: list[Trip]) -> tuple[list[str], dict[str, str]]:
    """As `_by_load`. Where the compositions are too many to tell apart, a class is a number of units."""
    labels, loads = initials(timeline.instance.type_by_name), [timeline.loads[trip.name] for trip in trips]
    loads.sort(key=lambda load: load.seats)
    names = {load.trip: short_units({t: load.composition.get(t, 0) for t in labels}, labels) for load in loads}
    if len(set(names.values())) > _MOST_COMPOSITIONS:
        loads.sort(key=lambda load: sum(load.composition.values()))
        names = {load.trip: count(sum(load.composition.values()), "unit") for load in loads}
    return list(dict.fromkeys(names.values())), names


def _clipped(start: float, end: float, ends: tuple[float, float], scale: TimeScale) -> list[Point]:
    """The part of a trip's way that is in view."""
    if end < scale.left or start > scale.right:
        return []
    times = max(start, scale.left), min(end, scale.right)
    return [(time, ends[0] + (ends[1] - ends[0]) * (time - start) / max(1, end - start)) for time in times]
