"""The rows that ask for enough services. Each one that is lacking costs a unit.

One service covers an interval of a unit's time away from service stations, or of its km. A model for plans asks for
more, and for each kind of group apart, since units that never leave their group get no share of the others' services.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

from engine.methods.formations.groups import Group
from engine.methods.formations.model import Formations
from engine.methods.formations.visits import service_seconds
from engine.problem.records import UnitType

_SPARE = 1.35
"""Services seldom fall just as an interval ends."""
_PASSED_ON = 0.3
"""The share of an interval that a unit takes with it into another group."""
_ALL: Group = ()

_Amount = tuple[int, Group, float]
"""A column, and so much for each unit of a group."""


def require_services(model: Formations) -> None:
    if model.scope.loose_runs or not (services := service_seconds(model.task)):
        return
    apart, units = model.scope.ample_service, model.task.instance.unit_types
    seconds = list(_seconds_in_groups(model) if apart else _seconds_away(model))
    km = [
        (column, move.units, way.km or 0)
        for column, move in enumerate(model.moves if any(unit.service_km for unit in units) else ())
        for way in model.ways_of(move)
    ]
    stands = [(column, move) for column, move in enumerate(model.moves) if move.stand]
    changes = list(_changes_of_group(model)) if apart else []
    for k, least in services.items():
        visits = [(column, move.units, 1.0) for column, move in stands if move.stand >= least]
        for used, share in zip((seconds, km), _services_for_each(model, units[k]), strict=True):
            if share:
                _add_rows(model, k, [*visits, *((c, group, -share * amount) for c, group, amount in used)], changes)


def _services_for_each(model: Formations, unit: UnitType) -> tuple[float, float]:
    """Second, and km."""
    a_second, a_km = (1 / most if most else 0 for most in ((unit.service_hours or 0) * 3600, unit.service_km))
    if not model.scope.ample_service:
        return a_second, a_km
    # Units that are all serviced in every period need none to spare.
    period = model.places.period
    return min(_SPARE * a_second, math.ceil(period * a_second - 1e-9) / period), _SPARE * a_km


def _add_rows(model: Formations, k: int, amounts: list[_Amount], changes: list[tuple[int, Group, Group]]) -> None:
    builder, apart = model.builder, model.scope.ample_service
    rows: dict[Group, list[tuple[int, float]]] = defaultdict(list)
    for column, group, amount in amounts:
        if group[k]:
            rows[group if apart else _ALL].append((column, group[k] * amount))
    passing: dict[tuple[Group, Group], list[tuple[int, float]]] = defaultdict(list)
    for column, before, after in changes:
        if count := min(before[k], after[k]):
            passing[before, after].append((column, -_PASSED_ON * count))
    for (before, after), terms in passing.items():
        builder.require([(passed := builder.column(), 1), *terms], "<=")
        rows[before].append((passed, -1))
        rows[after].append((passed, 1))
    for terms in rows.values():
        lacking = builder.column(whole=not apart, cost=model.task.scale.weights[k])
        builder.require([*terms, (lacking, 1)], ">=")


def _seconds_away(model: Formations) -> Iterator[_Amount]:
    instance, places = model.task.instance, model.places
    for k, column in enumerate(model.fleet.tolist()):
        yield column, tuple(int(n == k) for n in range(len(model.fleet))), places.period
    stations = dict.fromkeys(instance.place(station.name) for station in instance.stations if station.service)
    for _, time, column, group, count in model.presence(stations):
        yield column, group, -count * (places.period - (0 if time is None else time - places.start))


def _seconds_in_groups(model: Formations) -> Iterator[_Amount]:
    """A group lasts all through the period that it begins, but for what is left of that when it changes."""
    period = model.places.period
    for stock in model.stock.values():
        yield from ((column, group, period) for (_, group), column in stock.waiting.items())
        yield from ((column, group, periods * period) for column, group, periods in stock.others)
    for column, move in enumerate(model.moves):
        if len(move.takes) > 1 or len(move.gives) > 1:
            left = model.places.start + period - move.time
            yield from ((column, port.group, -left) for port in move.takes)
            yield from ((column, port.group, left) for port in move.gives)


def _changes_of_group(model: Formations) -> Iterator[tuple[int, Group, Group]]:
    for column, move in enumerate(model.moves):
        yield from ((column, port.group, move.units) for port in move.takes if port.group != move.units)
        yield from ((column, move.units, port.group) for port in move.gives if port.group != move.units)
