"""Where spares should stand.

A placement is judged by each type's failure at its worst station, so most of its cases need no solve: only those that
could still be the worst. The LP's prices bound all placements at once, and so point to the one to look at next.
"""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from engine.budget import Budget
from engine.problem.compositions import Ints
from engine.studies.cases.known_plans import KnownPlans, Units
from engine.studies.cases.remedies import Remedy
from engine.studies.cases.runner import StudyRunner
from engine.studies.cases.stands import Failures, Stands
from engine.studies.spares.floors import Floors

Placement = tuple[int, ...]
"""The slot, a place and a type, of each spare, in order."""
_FEW_TRIES, _MOST_TRIES = 40_000, 1_000_000
"""To list the placements that could win: at first, and once the best that the bounds lead to is settled."""
_NEARLY, _FAR = 1.08, 1.25
_PLACES_TRIED = 3
_RIVALS_AT_A_TIME = 12
_SKETCHES_AT_A_TIME = 6


@dataclass(frozen=True)
class Verdict:
    """What is known of one placement. `at_most` and `at_least` sum each type's worst case over the fleet's units."""

    failures: Failures
    remedies: list[Remedy]
    upper: Ints
    lower: Ints
    at_most: int
    at_least: int
    undecided: list[Units]
    """For each type, the case that might yet be its worst."""

    @property
    def slots(self) -> Ints:
        return self.failures.slots

    @property
    def rank(self) -> tuple[int, float]:
        return self.at_most, float(self.upper.sum()) / max(1, len(self.upper))


class Placer:
    """Places stocks on top of the units `base`. A type's failure counts `weights` times."""

    def __init__(self, runner: StudyRunner, known: KnownPlans, stands: Stands, base: Ints, weights: Ints) -> None:
        self._runner, self._known, self._stands = runner, known, stands
        self.base, self._weights, self._types = base, weights, len(weights)
        self.chosen: dict[Units, Placement] = {(0,) * self._types: ()}
        self.proven: set[Units] = {(0,) * self._types}
        """Stocks that no other placement serves better."""
        self.settled: set[Units] = set()
        """Stocks for which there is nothing left to try."""
        self._held = stands.failures(base, np.flatnonzero(base[: stands.slot_count]))
        self._verdicts: dict[Placement, Verdict] = {}
        self._verdicts_version = known.version

    def extend(self, stock: Units, places: int = _PLACES_TRIED) -> None:
        """Adds a spare to a smaller stock's placement, if that is better: so more spares never do worse."""
        known = [self.chosen[stock]] if stock in self.chosen else []
        self.chosen[stock] = min([*known, *self._extensions(stock, places)], key=lambda p: self.verdict(p).rank)

    def narrow(self, stock: Units, budget: Budget) -> None:
        """Works on the chosen placement's worst failures, until each type's is nearly proven or has been sketched."""
        known, runner = self._known, self._runner
        while not budget.spent:
            self.extend(stock)
            verdict = self.verdict(self.chosen[stock])
            cases = []
            for k in np.unique(kinds := verdict.slots % self._types):
                worst = int(np.where(kinds == k, verdict.upper, -1).argmax())
                if verdict.upper[worst] > _NEARLY * verdict.lower[kinds == k].max():
                    cases.append(self._next_for(verdict, worst))
            unseen, new = list(filter(known.is_unseen, cases)), list(filter(known.is_new, cases))
            if not runner.glance_at(known, unseen, budget) and not runner.sketch_cases(known, new, budget):
                return

    def improve(self, stock: Units, budget: Budget) -> None:
        """The whole search for the worst failures that `narrow` has left far above their bound."""
        known, undecided = self._known, self.verdict(self.chosen[stock]).undecided
        far = [units for units in undecided if known.best(units).shortage > _FAR * known.lower([units])[0]]
        if far:
            self._runner.solve_cases(known, far, budget)

    def _next_for(self, verdict: Verdict, n: int) -> Units:
        """The failure without spares comes first while it is in doubt, since its plan serves every placement.

        It also stands in where the spares make no difference to the LP.
        """
        slot, known, case = verdict.slots[[n]], self._known, verdict.failures.case(n)
        if self.base[slot].all():
            bare = self._stands.failures(self.base, slot).case(0)
            bound = known.priced([bare])[0]
            if bound == verdict.lower[n] or (known.is_new(bare) and known.best(bare).shortage > _NEARLY * bound):
                return bare
        return case

    def sketch(self, stock: Units, budget: Budget) -> None:
        """Looks quickly at whichever placement the bounds favour, until they favour one that has been looked at."""
        self.extend(stock)
        alive = self._alive(stock, _FEW_TRIES)
        while not budget.spent:
            verdicts, alive = self._contest(stock, alive)
            favourite = min(verdicts, key=lambda verdict: (verdict.at_least, verdict.rank))
            unseen = self._unseen_without_spares(favourite) or self._unseen(favourite.undecided)
            if not self._runner.glance_at(self._known, unseen, budget):
                return

    def prove(self, stock: Units, budget: Budget) -> None:
        """Solves cases until no placement can beat the chosen one, or none that the bounds lead to."""
        self.sketch(stock, budget)
        alive = self._alive(stock, _FEW_TRIES)
        while True:
            verdicts, alive = self._contest(stock, alive)
            to_beat = min(verdict.at_most for verdict in verdicts)
            rivals = [verdict for verdict in verdicts if verdict.at_least < to_beat]
            if not rivals and alive is None and (alive := self._alive(stock, _MOST_TRIES)) is not None:
                continue
            if not rivals and (alive is None or not len(alive)):
                self.settled.add(stock)
                if alive is not None:
                    self.proven.add(stock)
                return
            if budget.spent:
                return
            if rivals:
                likeliest = sorted(rivals, key=lambda verdict: verdict.at_least + verdict.at_most)[:2]
                cases = list(dict.fromkeys(units for verdict in likeliest for units in verdict.undecided))
                if not any(map(self._known.is_open, cases)):
                    self.settled.add(stock)
                    return
                if not self._runner.sketch_cases(self._known, list(filter(self._known.is_new, cases)), budget):
                    self._branch([self._widened(units) for units in cases])
                    self._branch(cases)
                    self._runner.solve_cases(self._known, cases, budget.portion(max(2.0, budget.remaining / 3)))

    def _branch(self, cases: list[Units]) -> None:
        for _ in self._known.prove(self._runner.search, cases, self._runner.share(0.15)):
            self._runner.report(self._known)

    def _widened(self, case: Units) -> Units:
        """With the spares of other stocks that seem to make no difference, so that one proof serves them all."""
        known, widest = self._known, np.array(case)
        plan, bound = known.best(case), known.priced([case])[0]
        for other in (units for placement in self.chosen.values() for units in self.verdict(placement).undecided):
            wider = np.maximum(widest, other)
            if known.best(tuple(wider.tolist())) is plan and known.priced(wider[None])[0] == bound:
                widest = wider
        return tuple(widest.tolist())

    def verdict(self, placement: Placement) -> Verdict:
        if self._verdicts_version != self._known.version:
            self._verdicts, self._verdicts_version = {}, self._known.version
        if placement not in self._verdicts:
            self._verdicts[placement] = self._judge(placement)
        return self._verdicts[placement]

    def _judge(self, placement: Placement) -> Verdict:
        units = self.base + self._stands.counts(placement)
        slots = np.flatnonzero(units[: self._stands.slot_count])
        slots = slots[self._weights[slots % self._types] > 0]
        failures = self._stands.failures(units, slots)
        remedies, lower = self._known.after(failures)
        upper = np.array([remedy.shortage for remedy in remedies], dtype=np.int64)
        at_most = at_least = 0
        undecided = []
        for k in np.unique(slots % self._types):
            rows = np.flatnonzero(slots % self._types == k)
            at_most += self._weights[k] * upper[rows].max()
            at_least += self._weights[k] * lower[rows].max()
            if upper[rows].max() > lower[rows].max():
                undecided.append(failures.case(rows[upper[rows].argmax()]))
        return Verdict(failures, remedies, upper, lower, at_most, at_least, undecided)

    def _unseen(self, cases: Iterable[Units]) -> list[Units]:
        return list(itertools.islice(filter(self._known.is_unseen, cases), _SKETCHES_AT_A_TIME))

    def _unseen_without_spares(self, verdict: Verdict) -> list[Units]:
        """The failures that might be the worst come first without spares, since such a plan serves every placement."""
        kinds = verdict.slots % self._types
        worst_at_least = np.array([verdict.lower[kinds == k].max(initial=0) for k in range(self._types)])
        doubt = verdict.upper - worst_at_least[kinds]
        slots = verdict.slots[np.argsort(-doubt * self._weights[kinds], kind="stable")[: (doubt > 0).sum()]]
        return self._unseen(self._stands.failures(self.base, slots[self.base[slots] > 0]).cases())

    def _contest(self, stock: Units, alive: Ints | None) -> tuple[list[Verdict], Ints | None]:
        """Judges the chosen placement and its likeliest rivals, and chooses again. Returns those still alive too."""
        chosen = self.chosen[stock]
        verdicts = {chosen: self.verdict(chosen)}
        if alive is None:
            rivals = [self._descend(start) for start in dict.fromkeys([chosen, *self._extensions(stock, 1)])]
        else:
            floors = self._floors().of(alive)
            alive = alive[np.argsort(floors, kind="stable")[: (floors < verdicts[chosen].at_most).sum()]]
            rivals = [tuple(sorted(row)) for row in alive[:_RIVALS_AT_A_TIME].tolist()]
        verdicts |= {placement: self.verdict(placement) for placement in rivals if placement != chosen}
        best = self.chosen[stock] = min(verdicts, key=lambda placement: verdicts[placement].rank)
        if alive is not None:
            alive = np.delete(
                alive, [n for n, p in enumerate(rivals) if verdicts[p].at_least >= verdicts[best].at_most], 0
            )
        self._runner.report(self._known)
        return list(verdicts.values()), alive

    def _floors(self) -> Floors:
        return Floors(self._known.slopes, self._stands, self._held, self._weights)

    def _descend(self, placement: Placement) -> Placement:
        """Moves one spare at a time while that lowers the floor."""
        floors = self._floors()
        while placement:
            moved = [
                (*placement[:n], other, *placement[n + 1 :])
                for n, slot in enumerate(placement)
                if slot not in placement[:n]
                for other in self._slots_of_type(slot % self._types)
            ]
            best = int(floors.of(np.array([placement, *moved])).argmin())
            if not best or self._runner.budget.spent:
                break
            placement = tuple(sorted(moved[best - 1]))
        return placement

    def _alive(self, stock: Units, most: int) -> Ints | None:
        """A row of slots for each placement that might beat the chosen one, or None where there are too many."""
        return self._floors().below(self.verdict(self.chosen[stock]).at_most, stock, most, self._runner.budget)

    def _slots_of_type(self, k: int) -> Sequence[int]:
        return range(k, self._stands.slot_count, self._types)

    def _extensions(self, stock: Units, places: int) -> Iterable[Placement]:
        """Each smaller stock's placement, with the extra spare where a failure hurts most."""
        found: list[Placement] = []
        for k in np.flatnonzero(stock).tolist():
            if (smaller := self.chosen.get((*stock[:k], stock[k] - 1, *stock[k + 1 :]))) is None:
                continue
            verdict = self.verdict(smaller)
            harm = verdict.upper * self._weights[verdict.slots % self._types] * (1 + (verdict.slots % self._types == k))
            worst = dict.fromkeys((verdict.slots[np.argsort(-harm, kind="stable")] // self._types).tolist()) or [0]
            found += [tuple(sorted((*smaller, p * self._types + k))) for p in list(worst)[:places]]
        return dict.fromkeys(found)
