"""A feed's blocks as the rows of a duties table."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from engine.errors import InputError, Problem
from engine.gtfs.blocks.matching import match_trips
from engine.gtfs.feed import Feed
from engine.problem.compositions import Catalogue
from engine.problem.instance import Instance
from engine.problem.records import Trip
from engine.problem.times import DAY, WEEKDAYS
from engine.reading.notes import counted

Blocks = Mapping[tuple[str, str], Sequence[str]]
"""The names of each block's trips, by the day of the week and the block's id."""
_FEW_BLOCKS, _SINGLE_SHARE = 10, 0.9


class _Unit(NamedTuple):
    name: str
    unit_type: str


def feed_duties(feed: Feed, instance: Instance, notes: list[str]) -> list[tuple[str, str, str]]:
    """`block_duties` for an instance that was made earlier, from this feed or from a table of the same trips."""
    blocks: dict[tuple[str, str], list[str]] = defaultdict(list)
    for name, (day, journey) in match_trips(feed, instance).items():
        if journey.listing.block and not journey.repeats:
            blocks[day, journey.listing.block].append(name)
    if not (duties := block_duties(instance, blocks, notes)):
        cause = "These trips have no block_id that joins them, so the feed holds no plan for them."
        raise InputError(Problem(cause, feed.path.name))
    return duties


def block_duties(instance: Instance, blocks: Blocks, notes: list[str]) -> list[tuple[str, str, str]]:
    """Unit, type and trip. A feed does not say what runs a block, so each gets the cheapest train that seats its trips.

    A feed's blocks last a day. In a week, a block takes over units that ended an earlier day where it begins.
    """
    if not blocks:
        return []
    if _FEW_BLOCKS < len(blocks) > _SINGLE_SHARE * sum(map(len, blocks.values())):
        notes.append("Nearly every block_id has one trip, as a train number would, so no duties are made of them.")
        return []
    instance = instance.dated
    catalogue, rows = Catalogue(instance), []
    idle: dict[tuple[str, str], dict[_Unit, int]] = {}
    names: Counter[str] = Counter()
    work = {
        key: sorted((instance.trip_by_name[name] for name in trips), key=lambda trip: trip.departure)
        for key, trips in blocks.items()
    }
    for (day, block), trips in sorted(work.items(), key=lambda item: item[1][0].departure):
        train = _cheapest_train(catalogue, trips)
        for position, unit_type in enumerate(train, 1):
            waiting = idle.get((instance.place(trips[0].origin), unit_type), {})
            unit = next((unit for unit, ready in waiting.items() if ready <= trips[0].departure), None)
            if unit is None:
                name = f"{block}/{position}" if len(train) > 1 else block
                names[name] += 1
                unit = _Unit(f"{name} ({day})" if names[name] > 1 else name, unit_type)
            waiting.pop(unit, None)
            rows += [(unit.name, unit_type, trip.name) for trip in trips]
            if instance.week:
                last = trips[-1]
                night = max(last.arrival + instance.turn_seconds(last.destination), _next_day(day))
                idle.setdefault((instance.place(last.destination), unit_type), {})[unit] = night
    covered = len({trip for _, _, trip in rows})
    notes.append(
        f"The feed has {counted(len(blocks), 'block')}, on {covered:,} of {counted(len(instance.trips), 'trip')}. It "
        "names no unit types, so each block has the cheapest train that seats all its trips."
        + " Blocks of different days are joined where one ends and the next begins."
        * instance.week
    )
    return sorted(rows, key=lambda row: row[0])


def _next_day(day: str) -> int:
    return (WEEKDAYS.index(day) + 1) * DAY


def _cheapest_train(catalogue: Catalogue, trips: Sequence[Trip]) -> list[str]:
    """Or, where none seats them, the one that lacks the fewest seats."""
    units = catalogue.instance.unit_types
    fitting = catalogue.fitting(trips)
    if not len(fitting):
        return [min(units, key=lambda unit: unit.length).name]
    best = np.lexsort((fitting @ [unit.cost for unit in units], catalogue.missing_seats(trips, fitting)))[0]
    return [unit.name for unit, count in zip(units, fitting[best], strict=True) for _ in range(count)]
