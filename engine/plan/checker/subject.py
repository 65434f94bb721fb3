"""The plan under check, and what is said of a rule that it breaks."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from engine.plan.movements import Movement, Movements, Wait
from engine.plan.plan import Plan
from engine.problem.instance import Instance


@dataclass(frozen=True)
class Breach:
    rule: str
    """The column or key that is broken, or else `duty`, `fleet`, `cover` or `place`."""
    trips: tuple[str, ...]
    units: tuple[str, ...]
    message: str


class Subject(Movements):
    def __init__(
        self,
        instance: Instance,
        plan: Plan,
        *,
        shortage: int | None = None,
        fleet: Mapping[str, int] | None = None,
        one_day: bool = False,
        failed: int | None = None,
    ) -> None:
        super().__init__(instance, plan, one_day=one_day)
        self.shortage, self.fleet, self.one_day, self.failed = shortage, fleet, one_day, failed

    def breach(self, rule: str, trips: Iterable[str], duties: Iterable[int], message: str) -> Breach:
        units = dict.fromkeys(self.plan.unit_names[index] for index in duties)
        return Breach(rule, tuple(dict.fromkeys(trips)), tuple(units), message)

    def breach_in(self, wait: Wait, rule: str, cause: str) -> Breach:
        when = ", overnight" if wait.shift else ""
        message = f"Unit {self.plan.unit_names[wait.duty]}{when}: {cause}"
        return self.breach(rule, self.trips_around([wait]), [wait.duty], message)

    def trips_around(self, waits: Iterable[Wait]) -> list[str]:
        """An empty run stands for the trip that it follows."""
        runs = (run for wait in waits for run in (wait.before, wait.after) if run)
        return list(filter(None, map(_trip_of, runs)))

    def runs_on(self, wait: Wait) -> bool:
        """The unit passes along a `next_trip` link, to that trip's very next run."""
        trip = wait.before.trip if wait.before else None
        if not trip or not trip.next_trip or not wait.after or wait.after.train not in self.instance.next_trips(trip):
            return False
        return not self.instance.rules.cyclic or (wait.seconds or 0) < self.period

    def drops_out(self, wait: Wait) -> bool:
        """The failed unit stops where it should have run on."""
        trip = wait.before.trip if wait.before else None
        return wait.duty == self.failed and not wait.after and bool(trip and trip.next_trip)


def _trip_of(run: Movement) -> str | None:
    return run.trip.name if run.trip else run.leg.after if run.leg else None
