"""What the views of a plan have in common."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from engine.problem import DAY, WEEKDAYS
from tuap_tui.panes.base import Section
from tuap_tui.state.timeline import Timeline, TripFilter
from tuap_tui.widgets.axes import Scale

if TYPE_CHECKING:
    from engine.plan import Breach

NO_MATCH = "Nothing matches the filter. Press Esc to drop it."


@dataclass(frozen=True)
class Scene:
    """The plan in view, and the part of it that the planner asked for."""

    timeline: Timeline
    only: TripFilter
    breaches: "tuple[Breach, ...]" = ()

    @property
    def time_scale(self) -> Scale:
        return "week" if self.timeline.instance.week else "clock"

    def is_on_day(self, time: int) -> bool:
        return self.only.day in ("", WEEKDAYS[time // DAY % 7])


@dataclass(frozen=True)
class Selection:
    """What a row stands for in the diagram."""

    trip: str | None = None
    unit: str = ""


class PlanView(Section):
    TITLE: ClassVar[str]
    hint = ""
    """For the bottom border."""

    @staticmethod
    def applies(scene: Scene | None) -> bool:
        """Whether the view is offered."""
        return True

    def show(self, scene: Scene) -> tuple[str, ...]:
        """Draws the view. Returns its answer and what qualifies it, or nothing for the plan's own headline."""
        raise NotImplementedError

    def clear(self) -> None:
        raise NotImplementedError

    def selection(self) -> Selection | None:
        return None
