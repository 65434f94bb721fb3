"""The views that follow units and trips: the diagram, the trips' trains, the rotations and a plan's faults."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from rich.text import Text
from textual.app import ComposeResult

from engine.plan import ServiceIntervals, TripLoad, service_intervals
from tuap_tui.formatting import count, number
from tuap_tui.panes.columns import Columns, load_columns
from tuap_tui.panes.plan.trip_details import tell_trip
from tuap_tui.panes.plan.view import NO_MATCH, PlanView, Scene, Selection
from tuap_tui.state.timeline import Timeline
from tuap_tui.widgets.diagram import Diagram
from tuap_tui.widgets.duty_line import AT_FAULT, COUPLING, EMPTY_RUN, SERVICE
from tuap_tui.widgets.table import Column, Table, figure
from tuap_tui.widgets.views import Prose

if TYPE_CHECKING:
    from engine.plan import Breach

_DETAILS_FRAME = 3
"""A rule, and the two lines above those of the units."""
_DETAILS_MARGINS = 5


class DutiesView(PlanView):
    TITLE = "Duties"

    def compose(self) -> ComposeResult:
        self.diagram, self.details = Diagram(), Prose(id="trip-details")
        yield from (self.diagram, self.details)

    def clear(self) -> None:
        self.diagram.empty = ""
        self.diagram.show(None, self.diagram.only)
        self.details.show(())

    def show(self, scene: Scene) -> tuple[str, ...]:
        timeline, diagram = scene.timeline, self.diagram
        if self.changed("scene", scene):
            diagram.empty = NO_MATCH
            diagram.show(timeline, scene.only, {trip for breach in scene.breaches for trip in breach.trips})
            self.hint = " ".join(_legend(scene))
        self.details.styles.height = _DETAILS_FRAME + timeline.longest_train
        if (unit := diagram.unit) and (step := diagram.step):
            width = self.app.size.width - _DETAILS_MARGINS
            self.details.show(tell_trip(timeline, step, unit, self.controller.palette, width))
        else:
            self.details.show([f"{unit.name} has no work today."] if unit else [])
        return ()

    def selection(self) -> Selection | None:
        trip, unit = self.diagram.trip, self.diagram.unit
        return Selection(trip.name if trip else None, unit.name) if unit else None


def _legend(scene: Scene) -> Iterator[str]:
    timeline = scene.timeline
    marks = (
        (f"{COUPLING} coupling", timeline.measures.couplings or timeline.measures.uncouplings),
        (f"{EMPTY_RUN} empty", "empty" in timeline.kinds),
        (f"{SERVICE} service", "service" in timeline.kinds),
        (f"{AT_FAULT} fault" if scene.breaches else f"{AT_FAULT} short", scene.breaches or timeline.runs_short),
    )
    return (words for words, is_used in marks if is_used)


class TripsView(PlanView):
    TITLE = "Trips"

    def compose(self) -> ComposeResult:
        self.table: Table[TripLoad] = Table(key=lambda load: load.trip)
        yield self.table

    def clear(self) -> None:
        self.table.clear()

    def show(self, scene: Scene) -> tuple[str, ...]:
        if self.changed("scene", scene):
            loads = [scene.timeline.loads[trip.name] for trip in scene.timeline.trips(scene.only)]
            self.table.empty = NO_MATCH
            self.table.show(load_columns(scene.timeline.instance, self.controller.palette, loads), loads)
        return ()

    def selection(self) -> Selection | None:
        return Selection(load.trip) if (load := self.table.current) else None


class RotationsView(PlanView):
    TITLE = "Rotations"

    @staticmethod
    def applies(scene: Scene | None) -> bool:
        return bool(scene and scene.timeline.instance.rules.cyclic)

    def compose(self) -> ComposeResult:
        self.table: Table[list[int]] = Table(spells_out=False)
        self.about = Prose(id="about-rotation")
        yield from (self.table, self.about)

    def clear(self) -> None:
        self.table.clear()
        self.about.show(())

    def show(self, scene: Scene) -> tuple[str, ...]:
        timeline = self._timeline = scene.timeline
        if (served := self.derived(_services, timeline)) is None:
            return ()
        period = "week" if timeline.instance.week else "day"

        def words(duties: list[int]) -> str:
            return " → ".join(timeline.units[n].label for n in duties)

        if self.changed("scene", scene):
            kept = {unit.duty for unit in timeline.kept(scene.only)}
            columns: Columns = [
                figure(f"{period.title()}s", len),
                *_service_columns(served),
                Column(f"Duties on consecutive {period}s", words),
            ]
            self.table.empty = NO_MATCH if str(scene.only) else "The duties do not say which follows which."
            self.table.show(columns, [r for r in timeline.plan.rotations() if not kept.isdisjoint(r)])
        self.about.show([words(rotation)] if (rotation := self.table.current) else ())
        if not (rows := self.table.rows):
            return ()
        longest = count(max(map(len, rows)), period)
        return f"The duties form {count(len(rows), 'rotation')}; the longest takes {longest}.", _longest(served)

    def selection(self) -> Selection | None:
        return Selection(unit=self._timeline.units[duties[0]].name) if (duties := self.table.current) else None


def _services(timeline: Timeline) -> dict[int, ServiceIntervals]:
    """By a rotation's first duty."""
    return {found.duties[0]: found for found in service_intervals(timeline.instance, timeline.plan)}


def _service_columns(served: dict[int, ServiceIntervals]) -> Iterator[Column[Any]]:
    for title, name in (("Services", "services"), ("Most hours", "longest_hours"), ("Most km", "longest_km")):
        values = {duty: getattr(found, name) for duty, found in served.items()}
        if any(value is not None for value in values.values()):
            yield figure(title, lambda duties, values=values: values.get(duties[0]), lambda n: number(round(n, 1)))  # type: ignore[misc]


def _longest(served: dict[int, ServiceIntervals]) -> str:
    hours = max((found.longest_hours or 0 for found in served.values()), default=0)
    km = max((found.longest_km or 0 for found in served.values()), default=0)
    far = f" and {km:,.0f} km" if km else ""
    return f"A unit goes at most {number(round(hours, 1))} hours{far} between two services." if hours else ""


class FaultsView(PlanView):
    TITLE = "Faults"
    hint = "enter Show"

    @staticmethod
    def applies(scene: Scene | None) -> bool:
        return bool(scene and scene.breaches)

    def compose(self) -> ComposeResult:
        self.table: Table[Breach] = Table(spells_out=False)
        self.about = Prose(id="about-fault")
        yield from (self.table, self.about)

    def clear(self) -> None:
        self.table.clear()
        self.about.show(())

    def show(self, scene: Scene) -> tuple[str, ...]:
        if self.changed("scene", scene):
            columns: Columns = [
                Column("Rule", lambda breach: breach.rule, whole=True),
                Column("Units", lambda breach: ", ".join(breach.units) or None),
                Column("Fault", lambda breach: breach.message, precious=True),
            ]
            self.table.show(columns, scene.breaches)
        mend = Text("Press n for the cheapest sound plan near yours.", "dim")
        self.about.show([breach.message, mend] if (breach := self.table.current) else ())
        return ()

    def selection(self) -> Selection | None:
        breach = self.table.current
        return Selection(next(iter(breach.trips), None), next(iter(breach.units), "")) if breach else None
