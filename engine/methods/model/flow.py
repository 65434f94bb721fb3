"""The integer program behind `optimal`, `shortage` and every replan, stated in PuLP.

Each unit type is a flow through the station network. The flows on a train's arc are its composition, held
within the convex hull of the compositions it allows.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pulp

from engine.methods.model.task import Limits, Task
from engine.methods.model.train_rows import Choice, Choices
from engine.problem.compositions import Catalogue
from engine.problem.costs import CostScale
from engine.problem.network import OUTSIDE, Network
from engine.solver.matrix import Floats, Indices, Matrix

EMPTY_RUN_WEIGHT = 200
"""In tidying, an empty run counts as so many times its length in service: it needs a driver and a path."""
_IMBALANCE_WEIGHT = 1000
"""In a diagnosis, the balance is at fault only where no number of extra units would mend it."""

Terms = Iterable[tuple[int, float]]


class Model:
    """A task's matrix, and which of its columns mean what. Column arrays end in an axis of unit types."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.network = Network(task.instance, task.trains)
        self.type_count = len(task.instance.unit_types)
        self._catalogue = Catalogue(task.instance)
        self._problem = pulp.LpProblem("train_units", pulp.LpMinimize)
        self._variables: list[Any] = []
        self._objective: dict[int, float] = {}
        self._tidiness: dict[int, float] = {}
        self.choices = self._choices()
        self.flow = self._add_flows()
        self.counts = self.flow[: len(task.trains)]
        self.links = self.flow[[link.arc for link in self.network.links]]
        self.stock: dict[str, Indices] = {}
        self.fleet = self._add_fleet()
        early = [self._add_deadline(*deadline) for deadline in task.deadlines]
        self.by_place = np.array([*(self.stock[place] for place in sorted(self.stock)), *early], dtype=np.int64)
        """The units at each place, in order of name, and then those needed before each deadline."""
        self.picks: list[tuple[int, int]] = []
        """A train and a binary that picks one of its families."""
        self.excess: dict[int, int] = {}
        """In a diagnosis: a type's units beyond those available."""
        self.surplus: list[tuple[str, Indices]] = []
        """In a diagnosis: units that a place cannot send back overnight."""
        self.lacking: list[tuple[str, Indices]] = []
        """In a diagnosis: units that a place does not get back overnight."""
        for j, choice in enumerate(self.choices):
            self._add_train(j, choice)
        self._add_balance()
        self._add_own_turns()
        self._add_goal()
        self._add_tidiness()
        self._problem.setObjective(self._expression(self._objective.items()))
        self.matrix = Matrix.from_pulp(self._problem, self._variables)
        self.tidiness: Floats = np.zeros(len(self._variables))
        """The second objective, which settles ties in the first."""
        self.tidiness[list(self._tidiness)] = list(self._tidiness.values())
        del self._problem, self._variables

    def within(self, limits: Limits) -> Matrix:
        matrix = self.matrix
        if limits.fleet is not None:
            matrix = matrix.capping(self.fleet, np.array(limits.fleet, dtype=float))
        if limits.stock is not None:
            none = (0,) * self.type_count
            stock = [*(limits.stock.get(place, none) for place in sorted(self.stock)), *limits.early]
            matrix = matrix.capping(self.by_place, np.array(stock, dtype=float))
            if self.network.cyclic:
                # Limits per place break the rule that whole compositions allow whole empty runs.
                integer = matrix.integer.copy()
                integer[self.links] = True
                matrix = replace(matrix, integer=integer)
        return matrix

    def _choices(self) -> list[Choice]:
        choices, task = Choices(self._catalogue), self.task
        choose = choices.short if task.goal == "shortage" else choices.serving
        return [
            choices.among(task.given[j]) if j in task.given else choose(train.trips)
            for j, train in enumerate(task.trains)
        ]

    def _column(self, lower: float = 0, upper: float | None = None, *, whole: bool = False) -> int:
        category = pulp.LpInteger if whole else pulp.LpContinuous
        self._variables.append(self._problem.add_variable(f"v{len(self._variables)}", lower, upper, category))
        return len(self._variables) - 1

    def _per_type(self, upper: float | None = None) -> Indices:
        return np.array([self._column(upper=upper) for _ in range(self.type_count)])

    def _expression(self, terms: Terms) -> Any:
        return pulp.LpAffineExpression([(self._variables[column], value) for column, value in terms if value])

    def _require(self, terms: Terms, sense: int, amount: float = 0) -> None:
        self._problem.addConstraint(pulp.LpConstraint(self._expression(terms), sense, rhs=amount))

    def _add_flows(self) -> Indices:
        ranges = {id(c): (c.compositions.min(axis=0), c.compositions.max(axis=0)) for c in set(self.choices)}
        for choice in self.choices:
            for least, most in zip(*ranges[id(choice)], strict=True):
                self._column(int(least), int(most), whole=True)
        for _ in range((len(self.network.arcs) - len(self.choices)) * self.type_count):
            self._column()
        return np.arange(len(self._variables)).reshape(-1, self.type_count)

    def _add_fleet(self) -> Indices:
        """The fleet is the units at each place, or on their way there, as the day begins."""
        network = self.network
        crossing: dict[str, list[tuple[int, int]]] = {place: [] for place in network.timeline}
        for a, arc in enumerate(network.arcs):
            if arc.days:
                crossing[network.node_place[arc.head]].append((a, arc.days))
        for place, arcs in crossing.items():
            self.stock[place] = self._per_type() if len(arcs) > 1 else self.flow[arcs[0][0]]
            for k in range(self.type_count * (len(arcs) > 1)):
                terms = [(self.flow[a, k], days) for a, days in arcs]
                self._require([*terms, (self.stock[place][k], -1)], pulp.LpConstraintEQ)
        fleet = []
        for k, unit in enumerate(self.task.instance.unit_types):
            buying = self.task.goal == "fleet"
            fleet.append(self._column(upper=unit.available if buying else None, whole=buying))
            self._require([*((stock[k], 1) for stock in self.stock.values()), (fleet[k], -1)], pulp.LpConstraintEQ)
        return np.array(fleet)

    def _add_deadline(self, place: str, time: int) -> Indices:
        """Of the units that stood at a place or have come in overnight, those no longer waiting have been needed."""
        network, needed = self.network, self._per_type()
        nodes, stand = network.timeline[place], network.stand[place]
        for n, node in enumerate(nodes):
            leaving = [j for j in range(len(network.trains)) if network.arcs[j].tail == node]
            later = [j for j in leaving if network.trains[j].departure >= time]
            terms = Counter(a for a, arc in enumerate(network.arcs) if arc.days and nodes[0] <= arc.head <= node)
            terms.subtract([*later, stand + (n + 1) % len(nodes)])
            for k in range(self.type_count):
                used = [(self.flow[a, k], sign) for a, sign in terms.items()]
                self._require([*used, (needed[k], -1)], pulp.LpConstraintLE)
            if later:
                break
        return needed

    def _add_train(self, j: int, choice: Choice) -> None:
        """With several families, each family's rows are scaled by a binary that picks it (Balas's hull)."""
        counts = self.counts[j].tolist()
        picks = []
        for rows in choice.families:
            pick = self._column(upper=1, whole=True) if len(choice.families) > 1 else None
            missing = None
            if any(row.missing and (row.terms or row.constant) for row in rows):
                missing = self._column()
                self._objective[missing] = 1
            for row in rows:
                terms = [(counts[k], value) for k, value in row.terms]
                if missing is not None and row.missing:
                    terms.append((missing, row.missing))
                elif len(terms) <= 1 and (pick is None or not terms):
                    continue  # The columns' own bounds say as much.
                sense = pulp.LpConstraintEQ if row.equal else pulp.LpConstraintGE
                if pick is None:
                    self._require(terms, sense, -row.constant)
                else:
                    self._require([*terms, (pick, row.constant)], sense)
            if pick is not None:
                picks.append((pick, 1))
                self.picks.append((j, pick))
        if picks:
            self._require(picks, pulp.LpConstraintEQ, 1)

    def _add_balance(self) -> None:
        network = self.network
        sides: list[list[tuple[Indices, int]]] = [[] for _ in range(network.node_count)]
        dead_ends = []
        for a, (tail, head, _) in enumerate(network.arcs):
            if tail not in (OUTSIDE, head):
                sides[tail].append((self.flow[a], -1))
            if head not in (OUTSIDE, tail):
                sides[head].append((self.flow[a], 1))
            if head == OUTSIDE and network.cyclic:
                place = network.trains[a].destination if a < len(network.trains) else network.node_place[tail]
                dead_ends.append((place, self.flow[a]))
        if self.task.goal == "diagnosis" and network.cyclic:
            self.surplus += dead_ends
            for place, nodes in network.timeline.items():
                self.surplus.append((place, self._per_type()))
                self.lacking.append((place, self._per_type()))
                sides[nodes[-1]].append((self.surplus[-1][1], -1))
                sides[nodes[0]].append((self.lacking[-1][1], 1))
        elif dead_ends:
            self._require([(column, 1) for _, columns in dead_ends for column in columns], pulp.LpConstraintLE)
        for side in filter(None, sides):
            for k in range(self.type_count):
                self._require([(columns[k], sign) for columns, sign in side], pulp.LpConstraintEQ)

    def _add_own_turns(self) -> None:
        """A unit must not borrow the shorter turn time of a later arrival at the same place."""
        for queue in self.network.queue.values():
            latest = self.task.trains[queue[0]].ready
            for j in queue:
                if self.task.trains[j].ready < latest:
                    for staying, arriving in zip(self.flow[self.network.stay[j]], self.counts[j], strict=True):
                        self._require([(staying, 1), (arriving, -1)], pulp.LpConstraintLE)
                latest = max(latest, self.task.trains[j].ready)

    def _add_goal(self) -> None:
        task = self.task
        trains, units = task.owed
        if trains:
            self._require([(column, 1) for j in trains for column in self.counts[j]], pulp.LpConstraintGE, units)
        if task.goal == "fleet":
            self._objective.update(zip(self.fleet.tolist(), CostScale(task.instance).weights, strict=True))
        if task.goal == "diagnosis":
            for _, columns in self.lacking:
                self._objective.update(dict.fromkeys(columns.tolist(), _IMBALANCE_WEIGHT))
            for k, unit in enumerate(task.instance.unit_types):
                if unit.available is not None:
                    self.excess[k] = self._column(whole=True)
                    self._objective[self.excess[k]] = 1
                    self._require([(self.fleet[k], 1), (self.excess[k], -1)], pulp.LpConstraintLE, unit.available)

    def _add_tidiness(self) -> None:
        """Unit-km, or unit-minutes without km; with compositions to keep, the units taken off or added."""
        task = self.task
        trips = [trip for train in task.trains for trip in train.trips]
        in_km = all(trip.km is not None for trip in trips)
        lengths = [
            sum((trip.km or 0) if in_km else (trip.arrival - trip.departure) / 60 for trip in train.trips)
            for train in task.trains
        ]
        per_minute = sum(lengths) / max(1, sum(trip.arrival - trip.departure for trip in trips) / 60) or 1
        mean = sum(lengths) / len(lengths) or 1
        for link, columns in zip(self.network.links, self.links.tolist(), strict=True):
            length = link.run.km if in_km and link.run.km is not None else link.run.minutes * per_minute
            weight = EMPTY_RUN_WEIGHT * (length / mean + 0.01) if task.keep is None else 1 + length / mean / 100
            self._tidiness.update(dict.fromkeys(columns, weight))
        for j, columns in enumerate(self.counts.tolist()):
            if j in task.given:
                continue
            self._tidiness.update(dict.fromkeys(columns, lengths[j] / mean if task.keep is None else 1))
            for k, kept in enumerate([] if task.keep is None else task.keep[j].tolist()):
                # |count - kept| is count - kept + 2 * (units taken off), and kept is a constant.
                taken_off = self._column()
                self._tidiness[taken_off] = 2
                self._require([(columns[k], 1), (taken_off, 1)], pulp.LpConstraintGE, kept)
            if task.goal == "shortage" and task.keep is None and not any(t.demand for t in task.trains[j].trips):
                # No seat is lost by cancelling a trip with no demand, yet it should run if it can.
                cancelled = self._column()
                self._tidiness[cancelled] = EMPTY_RUN_WEIGHT**2
                self._require([*((column, 1) for column in columns), (cancelled, 1)], pulp.LpConstraintGE, 1)
