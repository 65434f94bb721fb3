"""How one run differs from a baseline."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field

from engine.problem.identity import instance_id, timetable_id
from engine.problem.instance import Instance
from engine.problem.records import Station
from engine.results import Run
from engine.studies.saving import Saving, saving_between

_PLAIN = Station("")


@dataclass(frozen=True)
class SettingDifference:
    name: str
    baseline: str
    other: str


@dataclass(frozen=True)
class TripDifference:
    trip: str
    baseline: dict[str, int]
    other: dict[str, int]


@dataclass(frozen=True)
class Difference:
    """Each figure is the other run's less the baseline's."""

    same_timetable: bool
    same_problem: bool
    """Same demand, unit types and rules too, so that either run's bound holds for both."""
    cost: float
    fleet: dict[str, int]
    unit_km: float | None
    unit_minutes: float
    settings: tuple[SettingDifference, ...]
    trips: tuple[TripDifference, ...]
    """The trips of both runs whose composition differs, by departure."""
    _saving: Saving | None = field(default=None, repr=False)

    @property
    def saving(self) -> Saving:
        """`cost`, as far as the bounds prove it."""
        return self._saving or Saving(Instance("", ()), -self.cost, -self.cost, -self.cost)


def difference(baseline: Run, other: Run) -> Difference:
    before, after = _settings(baseline), _settings(other)
    settings = [
        SettingDifference(name, before.get(name, "none"), after.get(name, "none"))
        for name in before | after
        if before.get(name, "none") != after.get(name, "none")
    ]
    shared = [trip for trip in baseline.instance.trips if trip.name in other.instance.trip_by_name]
    if edited := sum(trip != other.instance.trip_by_name[trip.name] for trip in shared):
        settings.append(SettingDifference("trips with other values", "0", f"{edited:,}"))
    trips = [
        TripDifference(trip.name, baseline.plan.composition(trip.name), other.plan.composition(trip.name))
        for trip in sorted(shared, key=lambda trip: trip.departure)
    ]
    km = (baseline.measures.unit_km, other.measures.unit_km)
    return Difference(
        same_timetable=timetable_id(baseline.instance) == timetable_id(other.instance),
        same_problem=instance_id(baseline.instance) == instance_id(other.instance),
        cost=other.cost - baseline.cost,
        fleet={name: other.fleet.get(name, 0) - baseline.fleet.get(name, 0) for name in baseline.fleet | other.fleet},
        unit_km=None if km[0] is None or km[1] is None else km[1] - km[0],
        unit_minutes=other.measures.unit_minutes - baseline.measures.unit_minutes,
        settings=tuple(settings),
        trips=tuple(trip for trip in trips if trip.baseline != trip.other),
        _saving=saving_between(baseline, other),
    )


def _settings(run: Run) -> dict[str, str]:
    values = {"method": run.method, **asdict(run.settings), **dict(_instance_values(run.instance))}
    return {name: _text(value) for name, value in values.items()}


def _instance_values(instance: Instance) -> Iterator[tuple[str, object]]:
    yield "trips", len(instance.trips)
    yield from asdict(instance.rules).items()
    yield "empty_runs", len(instance.empty_runs)
    yield "types", ", ".join(instance.type_by_name)
    for unit in instance.unit_types:
        yield from (
            (f"{column}.{unit.name}", value) for column, value in asdict(unit).items() if column != "name" and value
        )
    for station in instance.stations:
        yield f"turn.{station.name}", station.turn_minutes
        stated = {column: value for column, value in asdict(station).items() if value != getattr(_PLAIN, column)}
        yield from (
            (f"{column}.{station.name}", stated[column]) for column in stated if column not in ("name", "turn_minutes")
        )


def _text(value: object) -> str:
    if isinstance(value, bool) or value is None:
        return str(value).lower()
    return f"{value:,.10g}" if isinstance(value, int | float) else str(value)
