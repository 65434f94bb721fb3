"""What a model with formations minimises: the total cost, the missing seats, or how far the rules must bend."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from operator import mul

import numpy as np

from engine.methods.formations.model import Formations
from engine.methods.formations.moves import Move
from engine.methods.formations.scope import Scope
from engine.methods.formations.service_rows import require_services
from engine.methods.model.task import Task
from engine.problem.compositions import Catalogue
from engine.problem.rules.running_costs import yearly
from engine.solver.builder import Builder
from engine.solver.matrix import Floats

_EMPTY_RUN_WEIGHT = 10
_COUPLING_WEIGHT = 3
"""In tidying, an empty train and a coupling count as so many units on a trip of the mean length."""
CHANGE_WEIGHT = 100
_UNIT_BEYOND, _TRAIN_DROPPED = 100, 10_000
"""In a diagnosis, against a unit's length of siding: the smallest remedy that will do is the one to name."""


@dataclass(frozen=True)
class Slack:
    """In a diagnosis, the columns that bend a rule."""

    siding: dict[str, int]
    units: dict[int, int]
    trains: list[int]


def build(task: Task, scope: Scope, extra: Iterable[Move] = (), builder: Builder | None = None) -> Formations:
    model = Formations(task, scope, extra, builder)
    for columns in model.of_train:
        model.builder.require([(column, 1) for column in columns], "==", 1)
    _limit_changes(model)
    _limit_couplings(model)
    _charge_costs(model) if task.goal == "fleet" else _charge_missing_seats(model)
    require_services(model)
    model.close()
    _cap(model)
    return model


def build_diagnosis(task: Task, scope: Scope) -> tuple[Formations, Slack]:
    model = Formations(task, scope)
    builder, units = model.builder, task.instance.unit_types
    slack = Slack({}, {}, [builder.column(upper=1, whole=True, cost=_TRAIN_DROPPED) for _ in task.trains])
    for columns, dropped in zip(model.of_train, slack.trains, strict=True):
        builder.require([(column, 1) for column in [*columns, dropped]], "==", 1)
    for place, levels in model.standing.items():
        slack.siding[place] = builder.column(cost=1 / max(unit.length for unit in units))
        for _, level in levels:
            builder.require([(level, 1), (slack.siding[place], -1)], "<=", model.places[place].limit or 0)
    for k, unit in enumerate(units):
        if unit.available is not None:
            slack.units[k] = builder.column(whole=True, cost=_UNIT_BEYOND)
            builder.require([(model.fleet[k], 1), (slack.units[k], -1)], "<=", unit.available)
    model.close()
    return model, slack


def _cap(model: Formations) -> None:
    upper = model.matrix.upper.copy()
    for place, levels in model.standing.items():
        upper[[level for _, level in levels]] = model.places[place].limit
    if model.task.goal == "fleet":
        upper[model.fleet] = [np.inf if u.available is None else u.available for u in model.task.instance.unit_types]
    model.matrix = replace(model.matrix, upper=upper)


def _charge_costs(model: Formations) -> None:
    instance, scale, builder = model.task.instance, model.task.scale, model.builder
    builder.charge(zip(model.fleet.tolist(), scale.weights, strict=True))
    for terms, price in (
        (model.couplings, instance.rules.coupling_cost),
        (model.empty_trains * model.scope.counts_empty_trains, instance.rules.empty_run_cost),
    ):
        steps = scale.steps(yearly(instance, price))
        builder.charge((column, count * steps) for column, count in terms)
    if any(unit.cost_per_km for unit in instance.unit_types):
        for column, move in enumerate(model.moves):
            ways = model.ways_of(move)
            builder.charge((column, sum(map(mul, move.units, scale.running(way.km)))) for way in ways)


def _charge_missing_seats(model: Formations) -> None:
    catalogue = Catalogue(model.task.instance)
    for j, columns in enumerate(model.of_train):
        if columns and j not in model.task.given:
            groups = np.array([model.moves[column].units for column in columns])
            model.builder.charge(zip(columns, catalogue.missing_seats(model.task.trains[j].trips, groups), strict=True))


def changes(model: Formations) -> list[tuple[int, float]]:
    """For each composition, the trips on which it is not the given plan's."""
    near, trains = model.task.near or {}, model.task.trains
    return [
        (column, sum(near.get(trip.name) != model.moves[column].units for trip in trains[j].trips))
        for j, columns in enumerate(model.of_train)
        for column in columns
    ]


def _limit_changes(model: Formations) -> None:
    if model.task.max_changes is not None:
        model.builder.require(changes(model), "<=", model.task.max_changes)


def _limit_couplings(model: Formations) -> None:
    if model.task.max_couplings is not None and model.scope.counts_parts:
        model.builder.require(model.couplings, "<=", model.task.max_couplings)


def tidiness(model: Formations) -> Floats:
    """The second objective: changes to a given plan first, then couplings, empty trains and units hauled."""
    task, cost = model.task, np.zeros(len(model.matrix.cost))
    minutes = np.array([max(0, train.arrival - train.departure) / 60 * bool(train.trips) for train in task.trains])
    mean = minutes[[j not in task.given for j in range(len(minutes))]].sum() / len(minutes) or 1
    for column, move in enumerate(model.moves):
        if move.train is not None and move.train not in task.given:
            if task.keep is not None:
                cost[column] = _EMPTY_RUN_WEIGHT * abs(task.keep[move.train] - move.units).sum()
            else:
                # No seat is lost by cancelling a trip with no demand, yet it should run if it can.
                cost[column] = sum(move.units) * minutes[move.train] / mean if any(move.units) else CHANGE_WEIGHT
        elif move.run:
            cost[column] = sum(move.units) * move.run.minutes / mean
    for terms, weight in (
        (model.couplings, _COUPLING_WEIGHT),
        (model.empty_trains, _EMPTY_RUN_WEIGHT),
        (changes(model) if task.near is not None else [], CHANGE_WEIGHT),
    ):
        for column, count in terms:
            cost[column] += weight * count
    return cost
