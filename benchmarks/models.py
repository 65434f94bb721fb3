"""The integer programs that `optimal` is measured against. Each is for the rules of its own benchmarks only."""

from bisect import bisect_right
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np

from engine import Instance
from engine.methods.model import goals, rules
from engine.methods.model.flow import Model
from engine.methods.model.layout import Layout
from engine.methods.model.task import Task
from engine.methods.model.train_rows import Choice, Choices
from engine.problem.compositions import Catalogue
from engine.problem.costs import CostScale
from engine.problem.rules.running_costs import yearly
from engine.problem.trains import Train, trains_of
from engine.solver.builder import Builder, Terms
from engine.solver.matrix import Matrix

Sums = list[list[tuple[int, float]]]
"""For each unit type, columns with their coefficients."""


def plain(instance: Instance) -> Matrix:
    """The textbook's: a count for each trip and type, a seat row, a length row, and balance at the stations."""
    builder, units = Builder(), instance.unit_types
    layout = Layout(Task(instance, tuple(trains_of(instance)), "fleet"), builder)
    goals.least_cost(builder, layout, rules.count_fleet(builder, layout, rules.count_stock(builder, layout)))
    rules.forbid_dead_ends(builder, layout)
    rules.require_balance(builder, layout, ())
    for train, counts in zip(layout.task.trains, layout.counts.tolist(), strict=True):
        (trip,) = train.trips
        demand, first = instance.demand(trip)
        builder.require(zip(counts, [unit.seats for unit in units], strict=True), ">=", max(1, demand))
        builder.require(zip(counts, [unit.length for unit in units], strict=True), "<=", instance.max_length(trip) or 0)
        if first:
            builder.require(zip(counts, [unit.seats_first for unit in units], strict=True), ">=", first)
        if most := instance.max_units(trip):
            builder.require([(column, 1) for column in counts], "<=", most)
    matrix = builder.matrix()
    return replace(matrix, lower=np.zeros(len(matrix.cost)), upper=np.full(len(matrix.cost), np.inf))


def expert(instance: Instance) -> Matrix:
    """Each trip's convex hull, with balance at the stations."""
    return Model(Task(instance, tuple(trains_of(instance)), "fleet")).matrix


class _Timelines:
    """Whatever enters a line at a time may leave it then or later."""

    def __init__(self, builder: Builder, period: int | None = None) -> None:
        self._builder, self._period = builder, period
        self._events: dict[object, dict[int, list[tuple[int, float]]]] = defaultdict(lambda: defaultdict(list))
        self._costs: dict[object, float] = {}
        self.waits: dict[object, tuple[list[int], list[int]]] = {}
        """For each line: its times, and the column that waits after each."""

    def add(self, line: object, time: int, terms: Terms, sign: int, cost: float) -> None:
        """`cost` is for each that the line holds as the day begins, or that is under way then."""
        periods, time = divmod(time, self._period) if self._period else (0, time)
        self._costs[line], signed = cost, [(column, sign * value) for column, value in terms]
        self._events[line][time] += signed
        self._builder.charge((column, value * periods * cost) for column, value in signed)

    def close(self) -> None:
        for line, events in self._events.items():
            times = sorted(events)
            waits = self._builder.columns(len(times)).tolist()
            first = waits[-1] if self._period else self._builder.column()
            self._builder.charge([(first, self._costs[line])])
            for time, (before, after) in zip(times, pairwise([first, *waits]), strict=True):
                self._builder.require([*events[time], (before, 1), (after, -1)], "==")
            self.waits[line] = times, waits


def _in_hull(builder: Builder, choice: Choice, sums: Sums, share: Terms, constant: float) -> None:
    """`sums` lies in the hull of the compositions, scaled by `constant + share`."""
    for terms in sums:
        if len(terms) > 1:
            builder.require(terms, ">=")
    for k in np.flatnonzero(~choice.compositions.any(axis=0)):
        builder.require(sums[k], "<=")
    for row in choice.families[0]:
        terms = [(column, value * weight) for k, weight in row.terms for column, value in sums[k]]
        scaled = [(column, value * row.constant) for column, value in share]
        builder.require([*terms, *scaled], "==" if row.equal else ">=", -row.constant * constant)


def _counts(builder: Builder, scale: CostScale, train: Train) -> list[int]:
    return [builder.column(whole=True, cost=int(steps)) for steps in goals.running_steps(scale, [train])[0]]


def compact(instance: Instance) -> Matrix:
    """An open day with `coupling_minutes`: units join a timeline late, or a train passes whole to one close by."""
    if instance.rules.coupling_cost:
        return _with_priced_couplings(instance)
    builder, scale, trains, choices = Builder(), CostScale(instance), trains_of(instance), Choices(Catalogue(instance))
    lines, counts = _Timelines(builder), [_counts(builder, scale, train) for train in trains]
    passing: dict[tuple[int, int], list[tuple[int, list[int]]]] = defaultdict(list)
    for i, before in enumerate(trains):
        late = before.ready + instance.coupling_seconds(before.destination)
        for j, after in enumerate(trains):
            if after.origin == before.destination and before.ready <= after.departure < late:
                both = choices.serving(before.trips + after.trips)
                if len(both.compositions):
                    whole, units = builder.column(upper=1, whole=True), builder.columns(len(scale.weights)).tolist()
                    _in_hull(builder, both, [[(column, 1)] for column in units], [(whole, 1)], 0)
                    passing[i, 1].append((whole, units))
                    passing[j, -1].append((whole, units))
    for j, train in enumerate(trains):
        late = train.ready + instance.coupling_seconds(train.destination)
        for sign, place, time in ((-1, train.origin, train.departure), (1, train.destination, late)):
            arcs = passing[j, sign]
            rest: Sums = [[(count, 1), *((units[k], -1) for _, units in arcs)] for k, count in enumerate(counts[j])]
            if arcs or sign < 0:
                _in_hull(builder, choices.serving(train.trips), rest, [(whole, -1) for whole, _ in arcs], 1)
            if arcs:
                builder.require([(whole, 1) for whole, _ in arcs], "<=", 1)
            for k, weight in enumerate(scale.weights):
                lines.add((place, k), time, rest[k], sign, weight)
    lines.close()
    return builder.matrix()


def _with_priced_couplings(instance: Instance) -> Matrix:
    """Whole trains wait on a timeline for each composition, and loose units in a pool. Its bound is not valid."""
    builder, scale, catalogue = Builder(), CostScale(instance), Catalogue(instance)
    lines, price = _Timelines(builder), scale.steps(yearly(instance, instance.rules.coupling_cost))
    for train in trains_of(instance):
        running, picks = goals.running_steps(scale, [train])[0], []
        for units in catalogue.serving(train.trips):
            picks.append(pick := builder.column(upper=1, whole=True, cost=int(units @ running)))
            for sign, place, time in ((-1, train.origin, train.departure), (1, train.destination, train.ready)):
                loose = builder.column(upper=1, whole=True, cost=price * int(units.sum() - 1))
                builder.require([(pick, 1), (loose, -1)], ">=")
                lines.add((place, *units, 0), time, [(pick, 1), (loose, -1)], sign, int(units @ scale.weights))
                late = time + instance.coupling_seconds(place) * (sign > 0)
                for k in np.flatnonzero(units).tolist():
                    lines.add((place, k), late, [(loose, units[k])], sign, scale.weights[k])
        builder.require([(pick, 1) for pick in picks], "==", 1)
    lines.close()
    return builder.matrix()


def with_depots(instance: Instance) -> Matrix:
    """A cyclic day with hulls, `stabling_length`, and runs that leave a depot just in time for a departure."""
    builder, scale, choices = Builder(), CostScale(instance), Choices(Catalogue(instance))
    period, place, units = instance.period, instance.place, instance.unit_types
    lines = _Timelines(builder, period)
    turning: dict[str, list[tuple[int, int, list[int]]]] = defaultdict(list)

    def move(start: tuple[str, int], end: str, arrival: int, columns: list[int]) -> None:
        ready = arrival + (0 if instance.at(end).depot else instance.turn_seconds(end))
        turning[end].append((arrival, ready, columns))
        for k, column in enumerate(columns):
            lines.add((end, k), ready, [(column, 1)], 1, scale.weights[k])
            lines.add((start[0], k), start[1], [(column, 1)], -1, scale.weights[k])

    for train in trains_of(instance):
        counts = _counts(builder, scale, train)
        _in_hull(builder, choices.serving(train.trips), [[(column, 1)] for column in counts], [], 1)
        ways = [(train.destination, 0)]
        ways += [(place(r.destination), r.seconds) for r in instance.empty_runs if place(r.origin) == train.destination]
        shares = [builder.columns(len(units)).tolist() for _ in ways]
        for (end, seconds), share in zip(ways, shares, strict=True):
            move((train.origin, train.departure), end, train.arrival + seconds, share)
        for k, count in enumerate(counts):
            builder.require([(count, -1), *((share[k], 1) for share in shares)], "==")
        for run in instance.empty_runs:
            if instance.at(run.origin).depot and place(run.destination) == train.origin:
                arrival = train.departure - instance.turn_seconds(train.origin)
                out = builder.columns(len(units), whole=True).tolist()
                move((place(run.origin), arrival - run.seconds), train.origin, arrival, out)
    lines.close()
    for name, stands in turning.items():
        limit = instance.at(name).stabling_length
        for moment in {arrival % period for arrival, _, _ in stands} if limit is not None else ():
            present = [columns for arrival, ready, columns in stands if (moment - arrival) % period < ready - arrival]
            waits = [lines.waits[name, k] for k in range(len(units))]
            present.append([columns[bisect_right(times, moment) - 1] for times, columns in waits])
            lengths = [(column, unit.length) for some in present for column, unit in zip(some, units, strict=True)]
            builder.require(lengths, "<=", limit or 0)
    return builder.matrix()
