"""Small concessions that might save a unit, each with a first estimate from the plan as it stands."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from engine.plan.duties import assignment_of
from engine.problem.compositions import Catalogue, Ints
from engine.problem.instance import Instance
from engine.problem.records import Trip
from engine.problem.trains import Train
from engine.reading.what_ifs import with_turn
from engine.results import Run
from engine.studies.edits import day_began
from engine.studies.suggestions.result import Kind
from engine.studies.why import few_passengers

_MOST_MINUTES = 5
_SHORTEST_TURN_MINUTES = 2


@dataclass(frozen=True)
class Candidate:
    kind: Kind
    subject: str
    """The trip, or for a turn the station."""
    amount: float
    """Passengers who stand, the new turn in minutes, or minutes later (earlier if negative)."""
    text: str
    estimate: float
    """What the stations concerned would save with all other compositions as they are."""
    promise: float
    """Orders the candidates with no such saving, for which only a new solve can tell."""
    composition: Ints | None = None
    """The smaller train, where passengers stand."""

    def applied_to(self, instance: Instance) -> Instance:
        if self.kind == "turn":
            return with_turn(instance, self.subject, self.amount)
        trip = instance.trip_by_name[self.subject]
        if self.composition is None:
            shift = round(self.amount * 60)
            changed = replace(trip, departure=trip.departure + shift, arrival=trip.arrival + shift)
            return replace(instance, trips=tuple(changed if t is trip else t for t in instance.trips))
        # The factor goes into the trips, since a demand after it cannot always be written as one before it.
        seats = (self.composition @ Catalogue(instance).seats_on(trip)).tolist()
        trips = []
        for other in instance.trips:
            demand = instance.passengers(other)
            standard, first = map(min, demand, seats) if other is trip else demand
            same = (standard, first) == (other.demand, other.demand_first)
            trips.append(other if same else replace(other, demand=standard, demand_first=first))
        return replace(instance, trips=tuple(trips), rules=replace(instance.rules, demand_factor=1))


class Candidates:
    def __init__(self, run: Run, trains: Sequence[Train]) -> None:
        self._instance, self._trains = run.instance, trains
        self._peak = set(run.peak_trips)
        self._assignment = assignment_of(run.instance, trains, run.plan)
        self._costs = np.array([unit.cost for unit in run.instance.unit_types], dtype=float)
        period = run.instance.period
        self._day_end = trains[0].departure + period if run.instance.rules.cyclic else math.inf
        events: dict[str, list[tuple[int, int, Ints]]] = defaultdict(list)
        staying = self._assignment.counts.copy()
        for move in self._assignment.moves:
            unit = np.eye(len(self._costs), dtype=np.int64)[move.unit_type]
            staying[move.train] -= unit
            ready = trains[move.train].ready_after(move.run, run.instance)
            events[run.instance.place(move.run.destination)].append((ready, -1, -unit))
        for j, train in enumerate(trains):
            events[train.origin].append((train.departure, j, self._assignment.counts[j]))
            events[train.destination].append((train.ready, j, -staying[j]))
        self._events = {place: _Events(listed, self._costs, self._day_end, period) for place, listed in events.items()}

    def standing(self) -> Iterator[Candidate]:
        catalogue = Catalogue(self._instance)
        for j, train in enumerate(self._trains):
            trip, now = (
                max(train.trips, key=lambda t: sum(self._instance.demand(t))),
                self._assignment.counts[j],
            )
            fitting = catalogue.fitting(train.trips)
            missing = catalogue.missing_seats([trip], fitting)
            least = (catalogue.serving(train.trips) @ self._costs).min()
            few = (missing <= few_passengers(sum(self._instance.demand(trip)))) & (fitting @ self._costs < least)
            # On a through train, only the fullest trip may have people standing.
            options = np.flatnonzero(few & (missing == catalogue.missing_seats(train.trips, fitting)))
            candidates = []
            for row in options[np.argsort(missing[options], kind="stable")][:4]:
                standard, first = np.maximum(
                    self._instance.demand(trip) - fitting[row] @ catalogue.seats_on(trip), 0
                ).tolist()
                text = f"Let {_passengers(standard, first)} stand on {_named(self._instance, trip)}"
                estimate = self._saving(j, train, counts=fitting[row] - now)
                promise = (least - fitting[row] @ self._costs) / missing[row] * (10 if trip.name in self._peak else 1)
                candidates.append(
                    Candidate("stand", trip.name, int(missing[row]), text, estimate, promise, fitting[row])
                )
            if candidates:
                yield max(candidates, key=lambda candidate: candidate.estimate)

    def turns(self) -> Iterator[Candidate]:
        arriving: dict[str, list[int]] = defaultdict(list)
        for j, train in enumerate(self._trains):
            arriving[train.trips[-1].destination].append(j)
        for station, numbers in arriving.items():
            events, turn = (
                self._events[self._instance.place(station)],
                self._instance.turn_seconds(station) / 60,
            )
            candidates = []
            for cut in range(1, min(_MOST_MINUTES, int(turn - _SHORTEST_TURN_MINUTES)) + 1):
                gained = sum(0 < events.missed_by(self._trains[j].ready) <= cut * 60 for j in numbers)
                if gained:
                    estimate = events.saving(np.isin(events.trains, numbers) & events.arrivals, seconds=-cut * 60)
                    text = f"Shorten the turn at {station} from {turn:g} to {turn - cut:g} minutes"
                    candidates.append(Candidate("turn", station, turn - cut, text, estimate, gained))
            if candidates:
                best = max(candidates, key=lambda candidate: candidate.estimate)
                yield best if best.estimate > 0 else max(candidates, key=lambda candidate: candidate.promise)

    def moves(self) -> Iterator[Candidate]:
        """For each turn that is just missed: the arrival a little earlier, or the departure a little later."""
        seen = set()
        for j, train in enumerate(self._trains):
            events = self._events[train.destination]
            minutes = math.ceil(events.missed_by(train.ready) / 60)
            if not 0 < minutes <= _MOST_MINUTES:
                continue
            for moved, shift in ((events.last_departure_before(train.ready), minutes), (j, -minutes)):
                trip, *onward = self._trains[moved].trips
                linked = onward or trip.next_trip or self._instance.previous_trips(trip)
                if linked or (moved, shift) in seen or trip.departure + shift * 60 < day_began(self._instance, trip):
                    continue
                seen.add((moved, shift))
                when = f"{minutes} minute{'s' * (minutes > 1)} {'later' if shift > 0 else 'earlier'}"
                estimate = self._saving(moved, self._trains[moved], seconds=shift * 60)
                promise = (1 + 9 * (trip.name in self._peak) + 9 * (train.trips[-1].name in self._peak)) / minutes
                yield Candidate(
                    "move", trip.name, shift, f"Run {_named(self._instance, trip)} {when}", estimate, promise
                )

    def _saving(self, j: int, train: Train, *, seconds: int = 0, counts: Ints | None = None) -> float:
        places = {train.origin, train.destination}
        return sum(self._events[p].saving(self._events[p].trains == j, seconds=seconds, counts=counts) for p in places)


class _Events:
    """The departures from one place, and the moments at which units become ready there."""

    def __init__(
        self, events: list[tuple[int, int, Ints]], costs: NDArray[np.float64], day_end: float, period: int
    ) -> None:
        self._costs, self._day_end, self._period = costs, day_end, period
        self._times = np.array([time for time, _, _ in events])
        self.trains = np.array([j for _, j, _ in events])
        self._changes = np.array([change for _, _, change in events])
        self.arrivals = self._changes.sum(axis=1) <= 0
        leaving = sorted(zip(self._times[~self.arrivals].tolist(), self.trains[~self.arrivals].tolist(), strict=True))
        self._departures, self._leaving = [time for time, _ in leaving], [j for _, j in leaving]
        self._now = self._stock_cost(self._times, self._changes)

    def missed_by(self, ready: int) -> int:
        """Seconds since the last departure before `ready`, or 0 if there is none."""
        at = bisect_right(self._departures, ready - 1)
        return ready - self._departures[at - 1] if at else 0

    def last_departure_before(self, ready: int) -> int:
        return int(self._leaving[bisect_right(self._departures, ready - 1) - 1])

    def saving(self, which: NDArray[np.bool_], *, seconds: int = 0, counts: Ints | None = None) -> float:
        changes = self._changes
        if counts is not None:
            changes = changes + np.outer(which * np.where(self.arrivals, -1, 1), counts)
        return self._now - self._stock_cost(self._times + which * seconds, changes)

    def _stock_cost(self, times: Ints, changes: Ints) -> float:
        late = times >= self._day_end
        levels = changes[np.lexsort((~self.arrivals, times - late * self._period))].cumsum(axis=0)
        return float((levels.max(axis=0, initial=0) - changes[late].sum(axis=0)) @ self._costs)


def _passengers(standard: int, first: int) -> str:
    if not first:
        return f"{standard} passenger{'s' * (standard > 1)}"
    if not standard:
        return f"{first} first-class passenger{'s' * (first > 1)}"
    return f"{standard} standard and {first} first-class passengers"


def _named(instance: Instance, trip: Trip) -> str:
    return f"trip {trip.name} ({instance.clock(trip.departure)} {trip.origin} to {trip.destination})"
