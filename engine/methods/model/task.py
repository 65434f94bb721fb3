"""What the parent and the solver processes say to each other."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

from engine.plan.assignment import Assignment
from engine.plan.certificate_prices import Prices
from engine.plan.plan import Plan
from engine.problem.compositions import Ints
from engine.problem.costs import CostScale
from engine.problem.instance import Instance
from engine.problem.rules.in_use import COUPLING_RULES, DEPOT_RULES, rules_in_use
from engine.problem.rules.service import needs_service
from engine.problem.trains import Train
from engine.solver.matrix import Floats

Goal = Literal["fleet", "shortage", "diagnosis"]
OFF_NETWORK = ""
"""Where trains without trips come from, or go to."""


class Deadline(NamedTuple):
    """Only so many units are at `place` before `time`, apart from those that the day's own trains bring."""

    place: str
    time: int


@dataclass(frozen=True, eq=False)
class Task:
    """A model to build: the cheapest fleet for `trains`, their least shortage, or why they have no plan."""

    instance: Instance
    trains: tuple[Train, ...]
    goal: Goal
    given: Mapping[int, Ints] = field(default_factory=dict)
    """The compositions of trains without trips, which stand for a unit that enters or leaves the day."""
    owed: tuple[tuple[int, ...], int] = ((), 0)
    """Trains that together must have at least so many units."""
    keep: Ints | None = None
    """Compositions to stay close to. Without them, tidying cuts unit-km."""
    first: Ints | None = None
    """Compositions that empty runs may turn into a first plan."""
    deadlines: tuple[Deadline, ...] = ()
    """Only in a cyclic timetable."""
    near: Mapping[str, tuple[int, ...]] | None = None
    """Each trip's composition in a given plan. A trip that gets another is a change."""
    max_changes: int | None = None
    max_couplings: int | None = None
    """Couplings and uncouplings together."""
    not_before: int | None = None
    """No empty run leaves a depot before this."""
    must_split: frozenset[int] = frozenset()
    """Trains without trips that stand for one part of a train which has, or had, other parts."""
    scale: CostScale = None  # type: ignore[assignment]
    """By default the instance's."""
    formations: bool = False
    """Use the model with formations even where these trains do not need it, as when other parts of a plan do."""

    def __post_init__(self) -> None:
        if self.scale is None:
            object.__setattr__(self, "scale", CostScale(self.instance))
        # The trains hold their own trips, so a task for a small part of a timetable stays small.
        object.__setattr__(self, "instance", replace(self.instance, trips=()))

    @cached_property
    def has_formations(self) -> bool:
        """Whether it matters which units stay together or where they stand, so that a flow a type is not enough."""
        rules = COUPLING_RULES | DEPOT_RULES | ({"coupling_cost", "empty_run_cost"} if self.goal == "fleet" else set())
        return (
            self.formations
            or self.near is not None
            or self.max_couplings is not None
            or any(train.onward for train in self.trains)
            or not rules.isdisjoint(rules_in_use(self.instance))
        )

    @property
    def with_trips(self) -> Instance:
        """The instance of just these trains."""
        return replace(self.instance, trips=tuple(trip for train in self.trains for trip in train.trips))

    @property
    def is_free(self) -> bool:
        """Whether no limit ties all its trains together."""
        return self.near is None and self.max_couplings is None

    @property
    def needs_service(self) -> bool:
        return self.goal == "fleet" and any(map(needs_service, self.instance.unit_types))


@dataclass(frozen=True)
class Limits:
    """The units to be had, per type: in all, and at each place as the day begins."""

    fleet: tuple[int, ...] | None = None
    stock: Mapping[str, tuple[int, ...]] | None = None
    early: tuple[tuple[int, ...], ...] = ()
    """With `stock`: the units that are in time for each of the task's deadlines."""
    owned: tuple[int, ...] | None = None
    """When buying: units that are paid for whether they are used or not."""


@dataclass(frozen=True)
class Solution:
    value: int
    """Fleet cost in steps of the cost scale, or missing seats."""
    assignment: Assignment


@dataclass(frozen=True, eq=False)
class Serviced:
    """A solution's duties with their services, which may have made them dearer."""

    cost: float
    assignment: Assignment
    plan: Plan


@dataclass(frozen=True)
class Bound:
    value: float
    """A whole number, or infinite where no solution exists."""


@dataclass(frozen=True, eq=False)
class Slope:
    """A bound for any limits on a task: the shortage is at least `height - prices·units`."""

    height: float
    prices: Floats
    """For each type; or, where units are limited by place, for each column of `Model.by_place`."""


@dataclass(frozen=True)
class Priced:
    """An LP's prices, and about the bound that they give."""

    value: float
    prices: Prices


@dataclass(frozen=True)
class Target:
    """A whole-numbered fleet that suffices once compositions may be fractional: a fleet to aim for."""

    fleet: tuple[int, ...]
    value: int


@dataclass(frozen=True)
class Standing:
    """What is known about a problem so far."""

    best: Solution | None = None
    bound: float = 0
    target: Target | None = None

    @property
    def value(self) -> float:
        return self.best.value if self.best else float("inf")

    @property
    def closed(self) -> bool:
        return self.bound >= self.value


Kind = Literal[
    "first",
    "bound",
    "fleet",
    "fresh",
    "near",
    "region",
    "tile",
    "sketch",
    "local",
    "prove",
    "nudge",
    "tidy",
    "form",
    "service",
    "price",
    "swap",
    "relink",
    "cut",
    "peak",
    "anneal",
    "estimate",
    "busiest day",
    "by days",
    "all types",
    "few types",
    "no sidings",
    "cautious",
]


@dataclass(frozen=True)
class Order:
    kind: Kind
    key: int
    task: Task | None
    """Left out once the process has the model for `key`."""
    limits: Limits
    standing: Standing
    seed: int
    attempt: int
    """How many steps the problem has had."""
    seconds: float
