"""From each stock's cases to the study's table."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from engine.plan.plan import Plan
from engine.problem.costs import fleet_cost
from engine.problem.instance import Instance
from engine.studies.cases.known_plans import Units
from engine.studies.cases.remedies import Remedy
from engine.studies.spares.result import Case, Option


class Failure(NamedTuple):
    failed: str
    station: str | None
    remedy: Remedy
    lower_bound: int


@dataclass(frozen=True)
class StockCases:
    spares: Units
    failures: list[Failure]
    placement: dict[str, dict[str, int]] = field(default_factory=dict)
    placement_proven: bool = True


def tabulate(
    instance: Instance, fleet: Mapping[str, int], stocks: Sequence[StockCases]
) -> tuple[tuple[Option, ...], tuple[Plan, ...]]:
    numbers: dict[Remedy, int] = {}
    options = []
    for stock in stocks:
        cases = tuple(
            Case(
                f.failed,
                f.station,
                f.remedy.shortage,
                f.lower_bound,
                numbers.setdefault(f.remedy, len(numbers)),
            )
            for f in stock.failures
        )
        failing = [name for name, count in fleet.items() if count]
        shortage = {name: max(case.shortage for case in cases if case.failed == name) for name in failing}
        bound = {name: max(case.lower_bound for case in cases if case.failed == name) for name in failing}
        spares = instance.by_type(stock.spares)
        options.append(
            Option(
                spares=spares,
                cost=fleet_cost(instance, Counter(fleet) + Counter(spares)),
                shortage=shortage,
                lower_bound=bound,
                weighted=sum(fleet[name] * seats for name, seats in shortage.items()) / sum(fleet.values()),
                worst=max(shortage.values()),
                worst_type=max(shortage, key=shortage.__getitem__),
                efficient=False,
                proven=not any(shortage.values()) or (shortage == bound and stock.placement_proven),
                placement=stock.placement,
                cases=cases,
            )
        )
    frontier, least = set(), float("inf")
    for point in sorted((option.cost, option.weighted) for option in options):
        if point[1] < least:
            frontier.add(point)
            least = point[1]
    marked = tuple(replace(option, efficient=(option.cost, option.weighted) in frontier) for option in options)
    return marked, tuple(remedy.plan for remedy in numbers)
