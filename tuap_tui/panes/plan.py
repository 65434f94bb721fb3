"""Plan: what every unit does all day."""

from collections.abc import Iterable
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widget import Widget

from engine.errors import InputError
from engine.plan import Stabling, TripLoad, stabling
from engine.problem import clock
from engine.results import Result, Run
from tuap_tui.controller import Controller
from tuap_tui.dialogs.fields import Field
from tuap_tui.dialogs.form import Form, Values
from tuap_tui.flows import studies
from tuap_tui.formatting import count, percent, run_label, signed
from tuap_tui.panes.base import Pane, no_plan
from tuap_tui.panes.columns import Columns, load_columns
from tuap_tui.panes.trip_details import tell_trip
from tuap_tui.state.cases import Case, Planned
from tuap_tui.state.timeline import Timeline, TripFilter
from tuap_tui.theme import Ink
from tuap_tui.widgets.chart import Chart, Plot, Series, busiest_by_period
from tuap_tui.widgets.diagram import Diagram
from tuap_tui.widgets.table import Column, Table, figure
from tuap_tui.widgets.views import Prose, Views

_ALL = ""
_STORY_FRAME = 3
"""A rule, and the two lines above those of the units."""
_STORY_MARGINS = 5


class PlanPane(Pane):
    TITLE = "Plan"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("s", "screen.save", show=False),  # Leaves room in the footer for Export.
        Binding("slash", "filter", "Filter", tooltip="Filter by unit type, line or station, or find a trip"),
        Binding("b", "break_down", "Breakdown", tooltip="Let the selected unit fail, and replan the day"),
        Binding("escape", "unfilter", show=False, tooltip="Drop the filter, or go back to the base run"),
    ]

    def body(self) -> Iterable[Widget]:
        self.filter = TripFilter()
        self.diagram, self.story = Diagram(""), Prose(id="story")
        self.trips: Table[TripLoad] = Table(key=lambda load: load.trip)
        self.service_chart = Chart()
        self.service: Table[str] = Table(id="service", key=str)
        self.overnight: Table[Stabling] = Table()
        self.rotations: Table[list[int]] = Table(spells_out=False)
        self.about_rotation = Prose(id="about-rotation")
        self.views = Views(
            duties=("Duties", Vertical(self.diagram, self.story)),
            trips=("Trips", self.trips),
            service=("In service", Vertical(self.service_chart, self.service)),
            overnight=("Overnight", self.overnight),
            rotations=("Rotations", Vertical(self.rotations, self.about_rotation)),
        )
        return [self.views]

    def subject(self) -> Result | None:
        case = self.controller.opened.case
        return case.shown if case else None

    def show(self, case: Case | None) -> None:
        shown = case.shown if case else None
        day = self.derived(Timeline, shown.instance, shown.plan) if shown else None
        if self.changed("case", case) or self.controller.opened.wanted_trip:
            self.filter = TripFilter()
        if self.changed("day", day, str(self.filter)):
            once = day and not day.instance.rules.cyclic
            self.rotations.empty = "Only a plan that repeats daily has rotations. Press w to try that." if once else ""
            self._fill(day)
        rotation = self.rotations.current
        self.about_rotation.display = rotation is not None
        self.about_rotation.show([_rotation_text(day, rotation)] if day and rotation else ())
        if shown is None or day is None:
            self.lead("Laying out the plan…" if shown else no_plan(case))
            self.story.show(())
            return
        if trip := self.controller.opened.wanted_trip:
            self.controller.opened.wanted_trip = None
            self.diagram.select_trip(trip)
        self._lead(shown, day)
        if self.views and case:
            legend = "┄ empty run" if self.view == "duties" and day.measures.empty_runs else ""
            back = "esc Back to the base run" if case.run and shown is not case.run else ""
            what = legend if isinstance(shown, Run) else f"The {shown.kind} replan"
            self.views.hint(" · ".join(filter(None, [what, back])))
        if self.view == "service" and self.changed("service", day, self.service.current):
            self.service_chart.show(self._service_plot(day, self.service.current or _ALL))
        unit, span = self.diagram.unit, self.diagram.span
        idle = [f"{unit.name} has no work today."] if unit else []
        self.story.styles.height = _STORY_FRAME + day.longest_train
        width = self.app.size.width - _STORY_MARGINS
        self.story.show(tell_trip(day, span, unit, self.controller.palette, width) if span else idle)

    def _lead(self, shown: Planned, day: Timeline) -> None:
        units, rotations = count(len(day.units), "unit"), self.rotations.rows
        only = f"Only {self.filter}; Esc shows all." if str(self.filter) else ""
        if self.view == "service" and day.all_in_service:
            time, most = max(day.all_in_service, key=lambda step: step[1])
            aside = f"This counts all units, not only {self.filter}." if only else "The rest turn or wait."
            self.lead(f"At most {most:,} of the {units} are out at once, at {clock(time)}.", aside)
        elif self.view == "overnight":
            places = count(len({row.place for row in self.overnight.rows if row.evening}), "place")
            astray = sum(max(0, row.evening - row.morning) for row in self.overnight.rows)
            balance = (
                f"{count(astray, 'unit')} would have to move to repeat the day." if astray else "The day can repeat."
            )
            self.lead(f"Units spend the night at {places}.", only or balance)
        elif self.view == "rotations" and rotations:
            longest = count(max(map(len, rotations)), "day")
            self.lead(f"The duties form {count(len(rotations), 'rotation')}; the longest takes {longest}.", only)
        elif isinstance(shown, Run):
            measures = day.measures
            empty = f", {count(measures.empty_runs, 'empty run')}" if measures.empty_runs else ""
            case = self.controller.opened.case
            foreign = f"{shown.instance.name}, " if case and case.instance.name != shown.instance.name else ""
            self.lead(
                f"{foreign}{run_label(shown)}: {units} work {count(len(day.loads), 'trip')}.",
                only or f"Seat use {percent(measures.seat_use, 0)}, {count(measures.couplings, 'coupling')}{empty}.",
            )
        else:
            self.lead(self.headline_of(shown), only or ("╳ marks a trip that runs short." if shown.shortage else ""))

    def _fill(self, day: Timeline | None) -> None:
        self.diagram.empty = self.trips.empty = "Nothing matches the filter. Press Esc to drop it." if day else ""
        self.diagram.show(day, self.filter)
        if day is None:
            self.service_chart.show(None)
            self.changed("service", None)
            for table in (self.trips, self.service, self.overnight, self.rotations):
                table.clear()
            return
        instance, only = day.instance, self.filter
        loads = [
            load
            for load in day.loads.values()
            if only.admits(instance.trip_by_name[load.trip]) and only.unit_type in ("", *load.composition)
        ]
        short = any(load.missing for load in loads)
        self.trips.show(load_columns(instance, self.controller.palette, short=short), loads)
        self._fill_service(day)
        stabled: Columns = [
            Column("Place", lambda row: row.place),
            Column("Type", lambda row: row.unit_type, lambda row: self._ink(day, row.unit_type).label(row.unit_type)),
            figure("Morning", lambda row: row.morning),
            figure("Night", lambda row: row.evening),
            figure("Change", lambda row: row.evening - row.morning, signed),
        ]
        rows = [row for row in stabling(instance, day.plan) if only.unit_type in ("", row.unit_type)]
        self.overnight.show(stabled, [row for row in rows if instance.place(only.station) in ("", row.place)])
        turns: Columns = [
            figure("Days", len),
            Column("Duties on consecutive days", lambda duties: _rotation_text(day, duties)),
        ]
        self.rotations.show(turns, [r for r in day.plan.rotations() if any(only.keeps(day.units[n]) for n in r)])

    def _ink(self, day: Timeline, unit_type: str) -> Ink:
        return self.controller.palette.unit(list(day.instance.type_by_name).index(unit_type))

    def _fill_service(self, day: Timeline) -> None:
        fleet = {_ALL: len(day.units)} | day.plan.fleet(day.instance)
        levels = {_ALL: day.all_in_service} | day.in_service
        peaks = {name: max(steps, key=lambda step: step[1]) for name, steps in levels.items() if steps}
        columns: Columns = [
            Column("Type", str, lambda name: self._ink(day, name).label(name) if name else "  all types"),
            figure("Fleet", fleet.get),
            figure("Most in service", lambda name: peaks[name][1]),
            figure("At", lambda name: peaks[name][0], clock),
        ]
        self.service.styles.height = min(6, len(peaks) + 1)
        self.service.show(columns, list(peaks))
        self.service.select(self.filter.unit_type)

    def _service_plot(self, day: Timeline, only: str) -> Plot:
        """The types stacked, or one alone, under the line of its fleet."""
        fleet = day.plan.fleet(day.instance)
        names = [only] if only else [name for name in fleet if fleet[name]]
        # The highest layer goes first, so that each lower one paints over it.
        layers = [
            Series(
                busiest_by_period(day.levels(names[:n])),
                self._ink(day, names[n - 1]),
                self.briefly(names[n - 1]),
                "area",
            )
            for n in range(len(names), 0, -1)
        ]
        units = sum(fleet[name] for name in names)
        line = Series(
            [(day.start, units), (day.end, units)], Ink(self.controller.palette.strong), f"fleet of {units:,}", "dashes"
        )
        return Plot([*layers, line], x="clock", y="count", title="Units in service", from_zero=True)

    def on_table_chosen(self) -> None:
        day = self.diagram.day
        if self.view == "trips" and (load := self.trips.current):
            self.diagram.select_trip(load.trip)
        elif self.view == "rotations" and day and (rotation := self.rotations.current):
            self.diagram.point_at(next((n for n, unit in enumerate(self.diagram.units) if unit.duty in rotation), 0))
        else:
            return
        self.controller.display.go("plan", "duties")

    def action_break_down(self) -> None:
        unit, span = self.diagram.unit, self.diagram.span
        self.controller.start(studies.break_down, *((unit.name, span.trip.departure) if unit and span else ()))

    def action_unfilter(self) -> None:
        if (case := self.controller.opened.case) and not str(self.filter):
            case.shown = case.run or case.shown
        self.filter = TripFilter()
        self.redraw()

    def action_filter(self) -> None:
        async def ask(controller: Controller, day: Timeline) -> None:
            if answer := await controller.ask(_filter_form(day, self.filter)):
                self.filter, controller.opened.wanted_trip = answer

        if self.diagram.day:
            self.controller.start(ask, self.diagram.day)


def _rotation_text(day: Timeline, duties: list[int]) -> str:
    return " → ".join(day.units[n].label for n in duties)


def _filter_form(day: Timeline, now: TripFilter) -> Form[tuple[TripFilter, str | None]]:
    trips = day.instance.trips
    known = {
        "line": sorted({trip.line for trip in trips} - {""}),
        "station": sorted({name for trip in trips for name in (trip.origin, trip.destination)}),
        "trip": list(day.instance.trip_by_name),
    }

    def named(what: str, values: Values) -> str:
        """The name typed, or the first that starts with it, or the first that holds it."""
        typed = values[what].casefold()
        found = [name for name in known[what] if typed in name.casefold()] if typed else [""]
        if not found:
            raise InputError(f"There is no {what} '{values[what]}'.")
        return min(found, key=lambda name: (name.casefold() != typed, not name.casefold().startswith(typed)))

    def read(values: Values) -> tuple[TripFilter, str | None]:
        only = TripFilter(values["type"], named("line", values), named("station", values))
        return only, named("trip", values) or None

    fields = [
        Field("type", "Unit type", now.unit_type, options={"": "all"} | {n: n for n in day.instance.type_by_name}),
        Field("line", "Line", now.line, "Units that work this line.", "all", suggestions=known["line"]),
        Field(
            "station",
            "Station",
            now.station,
            "Units that start or end a trip here.",
            "all",
            suggestions=known["station"],
        ),
        Field("trip", "Or find trip", hint="Selects this trip in the whole plan.", suggestions=known["trip"]),
    ]
    return Form("Filter the plan", "", fields, read, "Show")
