"""Types for units whose table names none."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from engine.problem.compositions import Catalogue
from engine.problem.instance import Instance
from engine.studies.own_plan.rosters import Roster

_PASSES = 3


def choose_types(instance: Instance, rosters: Sequence[Roster], notes: list[str]) -> None:
    """Gives each such unit the cheapest type that, beside the other units, fits and seats its trips best."""
    untyped = [roster for roster in rosters if roster.unit_type is None]
    if not untyped:
        return
    catalogue, names = Catalogue(instance), list(instance.type_by_name)
    crews: dict[str, list[Roster]] = defaultdict(list)
    for roster in rosters:
        for trip in roster.trips:
            crews[trip.name].append(roster)

    def demerit(roster: Roster, name: str) -> tuple[int, int, float]:
        misfits = missing = 0
        for trip in roster.trips:
            train = [name if other is roster else other.unit_type for other in crews[trip.name]]
            counts = np.array([[train.count(each) for each in names]])
            misfits += not (catalogue.fitting([trip]) == counts).all(axis=1).any()
            missing += int(catalogue.missing_seats([trip], counts)[0])
        return misfits, missing, instance.type_by_name[name].cost

    for roster in untyped:
        roster.unit_type = min(instance.unit_types, key=lambda unit: unit.length).name
    if len(names) > 1:
        for roster in untyped * _PASSES:
            roster.unit_type = min((demerit(roster, name), name) for name in names)[1]
        notes.append(
            f"No type is given for {len(untyped):,} of {len(rosters):,} units, so each has the cheapest that seats its "
            f"trips, such as {untyped[0].unit_type} for {untyped[0].unit}. A column type would settle it."
        )
