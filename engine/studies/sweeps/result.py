"""What `sweep` returns."""

from dataclasses import dataclass, field
from typing import Any

from engine.problem.instance import Instance
from engine.results import Ending, Run
from engine.studies.saving import Saving


@dataclass(frozen=True)
class SweepPoint:
    value: str
    run: Run | None
    reason: str = ""
    """Why there is no run."""
    impossible: bool = False
    """No plan exists at this value, as opposed to none being found."""


@dataclass(frozen=True)
class Sweep:
    instance: Instance = field(repr=False)
    key: str
    points: tuple[SweepPoint, ...]
    seconds: float
    ending: Ending = "finished"
    notes: tuple[str, ...] = ()

    def saving_at(self, point: SweepPoint) -> Saving | None:
        """On the first value that has a plan."""
        first = next((other.run for other in self.points if other.run), None)
        if first is None or point.run is None:
            return None
        return Saving.between_plans(first, first) if point.run is first else Saving.by_bounds(first, point.run)

    @property
    def headline(self) -> str:
        solved = [(point.value, point.run) for point in self.points if point.run]
        if len(solved) < 2:
            return f"{self.key}: {len(solved)} of {len(self.points)} values have a plan."
        (first, start), (last, end) = solved[0], solved[-1]
        saving = Saving.by_bounds(start, end)
        if saving.proven and not saving.found:
            cost = self.instance.money(end.cost)
            return f"From {self.key} {first} to {last}, the fleet costs the same: {cost} a year."
        detail = f" ({abs(saving.found) / start.cost:.1%})." if saving.proven else ". More time would narrow that."
        return f"Taking {self.key} from {first} to {last} {saving.phrase}{detail}"

    def as_json(self) -> dict[str, Any]:
        points = []
        for point in self.points:
            figures = {
                name: getattr(point.run, name, None) for name in ("status", "cost", "lower_bound", "gap", "fleet")
            }
            if saving := self.saving_at(point):
                figures |= saving.as_json()
            else:
                figures |= {"status": "infeasible" if point.impossible else "unknown", "reason": point.reason}
            points.append({"value": _json_value(point.value), **figures})
        about = {"instance": self.instance.name, "label": self.instance.label}
        outcome = {"seconds": self.seconds, "ending": self.ending, "notes": list(self.notes)}
        return about | {"key": self.key, **outcome, "points": points}


def _json_value(text: str) -> float | str:
    try:
        number = float(text)
    except ValueError:
        return text
    return int(number) if number.is_integer() else number
