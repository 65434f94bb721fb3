"""A quick plan for fewer units: drop the duties that matter least, or hand them to a spare of another type."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.plan.plan import Plan
from engine.problem.compositions import Catalogue, Ints
from engine.problem.instance import Instance
from engine.problem.trains import Train


class Shrinker:
    def __init__(self, instance: Instance, trains: Sequence[Train]) -> None:
        self._instance, self._trains = instance, trains
        self._catalogue = Catalogue(instance)
        self._train_of_trip = np.array([j for j, train in enumerate(trains) for _ in train.trips])
        self._demand = np.array([instance.demand(trip) for train in trains for trip in train.trips])
        self._trip_number = {t.name: n for n, t in enumerate(trip for train in trains for trip in train.trips)}
        self._fitting: dict[int, Ints] = {}

    def shortage(self, counts: Ints) -> int:
        return int(np.maximum(self._demand - counts[self._train_of_trip] @ self._catalogue.seats, 0).sum())

    def shrink(self, plan: Plan, counts: Ints, slots: list[int], spare: Ints) -> Plan:
        """`slots` says which stock each duty draws on, and `spare` what each stock has over: below 0, it lacks."""
        counts, spare = counts.copy(), spare.copy()
        seats, type_count = self._catalogue.seats, len(self._instance.unit_types)
        # A cyclic plan can only lose a whole rotation.
        groups = plan.rotations() or [[index] for index in range(len(plan.duties))]
        trips = [np.array([self._trip_number[t] for d in g for t in plan.duties[d].trips], dtype=int) for g in groups]
        kept: dict[int, int] = {n: slots[group[0]] % type_count for n, group in enumerate(groups)}

        def harm(n: int, change: Ints) -> int:
            left = self._demand[trips[n]] - counts[self._train_of_trip[trips[n]]] @ seats
            return int((np.maximum(left - change, 0) - np.maximum(left, 0)).sum())

        while (spare < 0).any():
            short = int(spare.argmin())
            k = short % type_count
            candidates = [n for n in kept if kept[n] == k and any(slots[d] == short for d in groups[n])]
            stand_ins = [o for o in range(type_count) if spare[short - k + o] > 0]
            choices = [(harm(n, -seats[k]), n, -1) for n in candidates]
            choices += [
                (harm(n, seats[o] - seats[k]), n, o) for n in candidates if len(groups[n]) == 1 for o in stand_ins
            ]
            for _, n, other in sorted(choices):
                trains = np.unique(self._train_of_trip[trips[n]])
                changed = counts[trains]
                changed[:, k] -= 1
                changed[:, other] += other >= 0
                if other < 0 or all(self._fits(j, row) for j, row in zip(trains, changed, strict=True)):
                    break
            counts[trains] = changed
            np.add.at(spare, [slots[d] for d in groups[n]], 1)
            if other < 0:
                del kept[n]
            else:
                kept[n] = other
                spare[short - k + other] -= 1
        names = [unit.name for unit in self._instance.unit_types]
        return Plan(tuple(replace(plan.duties[d], unit_type=names[k]) for n, k in kept.items() for d in groups[n]))

    def _fits(self, j: int, composition: Ints) -> bool:
        if j not in self._fitting:
            self._fitting[j] = self._catalogue.fitting(self._trains[j].trips)
        return bool((self._fitting[j] == composition).all(axis=1).any())
