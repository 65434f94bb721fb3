"""What `breakdown` returns."""

from dataclasses import dataclass, field
from typing import ClassVar

from engine.plan.checker import check_plan, check_replan
from engine.plan.plan import Plan
from engine.studies.failure.alterations import TripChange, UnitChange, changes_between
from engine.studies.shortage.result import ShortPlan


@dataclass(frozen=True)
class Spare:
    """A unit with no duty in the base plan."""

    unit: str
    unit_type: str
    station: str | None
    """None for one that was free to stand anywhere, and is needed nowhere."""
    used: bool


@dataclass(frozen=True, kw_only=True)
class Incident(ShortPlan):
    """A day replanned after one unit fails. Its duties are those of `base`, unit for unit."""

    kind: ClassVar[str] = "breakdown"
    unit: str
    time: int
    trip_changes: tuple[TripChange, ...]
    unit_changes: tuple[UnitChange, ...]
    base: Plan = field(repr=False)
    spares: tuple[Spare, ...] = ()

    @property
    def headline(self) -> str:
        trips, duties = len(self.trip_changes), len(self.unit_changes)
        changes = f"{trips} trip{'s' * (trips != 1)} and {duties} dut{'y' if duties == 1 else 'ies'} change"
        return (
            f"If {self.unit} fails at {self.instance.clock(self.time)}, {self._loss()}; {changes}.{self._spares_used()}"
        )

    def _spares_used(self) -> str:
        used = [f"{spare.unit} at {spare.station}" for spare in self.spares if spare.used]
        return f" It calls on {', '.join(used)}." if used else " No spare is called on." * bool(self.spares)

    def faults(self) -> list[str]:
        stations = {spare.unit: spare.station for spare in self.spares if spare.used and spare.station}
        faults = check_plan(self.instance, self.base) or check_replan(
            self.instance, self.base, self.plan, self.unit, self.time, shortage=self.shortage, spares=stations
        )
        if not faults and (self.trip_changes, self.unit_changes) != changes_between(
            self.instance, self.base, self.plan
        ):
            faults.append("The changes listed are not those between its two plans.")
        return faults + self._bound_faults()
