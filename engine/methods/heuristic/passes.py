"""Assigning units to trains within the peak's budget (thesis, section 4.2), and Algorithm 1's reassignment."""

import random
from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np

from engine.methods.heuristic.ledger import Ledger
from engine.methods.peak import Peak
from engine.problem.compositions import Catalogue, Ints
from engine.problem.costs import CostScale
from engine.problem.instance import Instance
from engine.problem.network import Network
from engine.problem.trains import Train

Version = Literal["capacity", "cost", "pplb"]
_UNLIMITED = 10**12


class Heuristic:
    """One version on one timetable. `trains` must be in order of departure."""

    def __init__(self, instance: Instance, trains: Sequence[Train], version: Version) -> None:
        self._trains, self._version = trains, version
        self._network = Network(instance, trains, cyclic=False, empty_runs=False)
        self._catalogue = Catalogue(instance)
        self.weights = np.array(CostScale(instance).weights)
        self.available = np.array([_UNLIMITED if u.available is None else u.available for u in instance.unit_types])
        ordered: dict[int, Ints] = {}
        self._options = []
        for train in trains:
            compositions = self._catalogue.serving(train.trips)
            if id(compositions) not in ordered:
                cost, seats = compositions @ self.weights, compositions @ self._catalogue.seats.sum(axis=1)
                keys = (cost, seats) if version == "capacity" else (-seats, cost)
                ordered[id(compositions)] = compositions[np.lexsort(keys)]
            self._options.append(ordered[id(compositions)])

    def iterations(self, peak: Peak, seed: int) -> Iterator[tuple[Ints, Ints]]:
        """Each iteration's compositions, and the fleet that runs them for a day with no empty run."""
        assert peak.compositions is not None
        budget = sum(map(np.array, peak.compositions.values()), np.zeros_like(self.weights))
        shuffle = random.Random(seed).shuffle
        in_peak = set(peak.trains)
        first = list(peak.trains)
        critical: list[int] = []
        while True:
            ledger, counts = self._blank()
            order = self._order(first + critical)
            if self._version == "pplb":
                for j in first:
                    self._assign(ledger, counts, j, np.array(peak.compositions[j]))
                order = order[len(first) :]
            uncovered = self._construct(ledger, counts, order, budget)
            for j in sorted(uncovered):
                self._assign(ledger, counts, j, self._least_added_cost(ledger, j))
            yield counts, ledger.need
            if self._version == "pplb":
                return
            # Section 4.2.4: what was left uncovered comes straight after the peak next time.
            shuffle(uncovered)
            late = set(uncovered)
            first = [j for j in first if j not in late] + [j for j in uncovered if j in in_peak]
            critical = [j for j in uncovered if j not in in_peak] + [j for j in critical if j not in late]

    def within(self, fleet: Ints, peak_trains: Sequence[int]) -> Ints:
        """Algorithm 1: assign with no purchases. An uncovered train takes what seats most, which may be nothing."""
        ledger, counts = self._blank()
        for j in sorted(self._construct(ledger, counts, self._order(list(peak_trains)), fleet)):
            trips = self._trains[j].trips
            fitting = self._catalogue.fitting(trips)
            possible = fitting[(ledger.need_with(j, fitting) <= fleet).all(axis=1)]
            if len(possible):
                missing = self._catalogue.missing_seats(trips, possible)
                self._assign(ledger, counts, j, possible[np.lexsort((possible @ self.weights, missing))[0]])
        return counts

    def _blank(self) -> tuple[Ledger, Ints]:
        return Ledger(self._network), np.zeros((len(self._trains), len(self.weights)), dtype=np.int64)

    def _order(self, critical: list[int]) -> list[int]:
        taken = set(critical)
        return critical + [j for j in range(len(self._trains)) if j not in taken]

    def _construct(self, ledger: Ledger, counts: Ints, order: list[int], budget: Ints) -> list[int]:
        """Section 4.2.2. Returns the trains that no composition covers within the budget."""
        uncovered = []
        for j in order:
            options = self._options[j]
            fits = (ledger.need_with(j, options) <= budget).all(axis=1)
            if fits.any():
                self._assign(ledger, counts, j, options[fits.argmax()])
            else:
                uncovered.append(j)
        return uncovered

    def _least_added_cost(self, ledger: Ledger, j: int) -> Ints:
        """Section 4.2.3, keeping to the units available as far as it can."""
        need = ledger.need_with(j, self._options[j])
        beyond = np.maximum(need - self.available, 0).sum(axis=1)
        best: Ints = self._options[j][np.lexsort((need @ self.weights, beyond))[0]]
        return best

    @staticmethod
    def _assign(ledger: Ledger, counts: Ints, j: int, composition: Ints) -> None:
        counts[j] = composition
        ledger.add(j, composition)
