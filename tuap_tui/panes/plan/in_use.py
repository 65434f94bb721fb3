"""How many units are on the move through the day, and how many each day of a week needs."""

from textual.app import ComposeResult

from engine.plan import DayNeed, units_by_day
from tuap_tui.formatting import count
from tuap_tui.panes.columns import Columns, units_column
from tuap_tui.panes.plan.view import PlanView, Scene
from tuap_tui.state.timeline import Timeline
from tuap_tui.theme import Ink
from tuap_tui.widgets.chart import Chart, Plot, Series, busiest_by_period
from tuap_tui.widgets.table import Column, Table, figure

_ALL = ""


class InUseView(PlanView):
    TITLE = "In use"

    def compose(self) -> ComposeResult:
        self.chart = Chart()
        self.table: Table[str] = Table(key=str)
        yield from (self.chart, self.table)

    def clear(self) -> None:
        self.chart.show(None)
        self.table.clear()

    def show(self, scene: Scene) -> tuple[str, ...]:
        timeline, only = scene.timeline, scene.only
        if self.changed("scene", scene):
            self._fill(scene)
        if self.changed("chart", scene, self.table.current):
            self.chart.show(self._plot(scene, self.table.current or _ALL))
        if _ALL not in self._peaks:
            return ()
        time, most = self._peaks[_ALL]
        units, when = count(len(timeline.units), "unit"), timeline.instance.clock(time)
        aside = f"This counts all units, not only {only}." if str(only) else "The rest turn or wait."
        return f"At most {most:,} of the {units} are out at once, at {when}.", aside

    def _fill(self, scene: Scene) -> None:
        instance, palette = scene.timeline.instance, self.controller.palette
        fleet = {_ALL: len(scene.timeline.units)} | scene.timeline.plan.fleet(instance)
        levels = {n: scene.timeline.levels([n] if n else list(instance.type_by_name), scene.only.day) for n in fleet}
        peaks = self._peaks = {name: max(steps, key=lambda step: step[1]) for name, steps in levels.items() if steps}
        columns: Columns = [
            Column("Type", str, lambda name: palette.unit_of(instance, name).label(name) if name else "  all types"),
            figure("Fleet", fleet.get),
            figure("Most at once", lambda name: peaks[name][1]),
            figure("At", lambda name: peaks[name][0], instance.clock),
        ]
        self.table.styles.height = min(6, len(peaks) + 1)
        self.table.show(columns, list(peaks))
        self.table.select(scene.only.unit_type)

    def _plot(self, scene: Scene, unit_type: str) -> Plot:
        """The types stacked, or one alone, under the line of its fleet."""
        timeline, palette = scene.timeline, self.controller.palette
        fleet, window = timeline.plan.fleet(timeline.instance), timeline.windows[scene.only.day]
        names = [unit_type] if unit_type else [name for name in fleet if fleet[name]]
        # The highest layer goes first, so that each lower one paints over it.
        layers = [
            Series(
                busiest_by_period(timeline.levels(names[:n], scene.only.day)),
                palette.unit_of(timeline.instance, names[n - 1]),
                self.briefly(names[n - 1]),
                "area",
            )
            for n in range(len(names), 0, -1)
        ]
        units = sum(fleet[name] for name in names)
        line = Series(
            [(window.start, units), (window.end, units)], Ink(palette.strong), f"fleet of {units:,}", "dashes"
        )
        return Plot([*layers, line], x=scene.time_scale, y="count", title="Units on the move", from_zero=True)


class DaysView(PlanView):
    TITLE = "Days"
    hint = "enter Show"

    @staticmethod
    def applies(scene: Scene | None) -> bool:
        return bool(scene and scene.timeline.instance.week)

    def compose(self) -> ComposeResult:
        self.table: Table[DayNeed] = Table(key=lambda need: need.day)
        yield self.table

    def clear(self) -> None:
        self.table.clear()

    def show(self, scene: Scene) -> tuple[str, ...]:
        timeline = scene.timeline
        if not (days := self.derived(_days, timeline)):
            return ()
        if self.changed("scene", scene):
            columns: Columns = [
                Column("Day", days.index, lambda need: need.day),
                figure("Trips", lambda need: need.trips),
                figure("Needs", _needed),
                units_column("Of which", timeline.instance.type_by_name, lambda need: need.needed),
                figure("At work", lambda need: sum(need.working.values())),
            ]
            self.table.show(columns, days)
            self.table.select(scene.only.day)
        busiest, calmest = max(days, key=_needed), min(days, key=_needed)
        return (
            f"{busiest.day} needs {_needed(busiest):,} of the {count(len(timeline.units), 'unit')}, "
            f"and {calmest.day} {_needed(calmest):,}.",
            "The plan may spread a day's trips over more units than it needs.",
        )


def _days(timeline: Timeline) -> list[DayNeed]:
    return units_by_day(timeline.instance, timeline.plan)


def _needed(need: DayNeed) -> int:
    return sum(need.needed.values())
