"""What `coupling_trade_off` returns."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, ClassVar, NamedTuple

from engine.results import Result, Run
from engine.studies.saving import Saving


class TradeOffPoint(NamedTuple):
    couplings: int
    """Couplings and uncouplings together."""
    run: Run
    saving: Saving
    """On the cheapest plan, so never above 0."""


@dataclass(frozen=True, kw_only=True)
class TradeOff(Result):
    kind: ClassVar[str] = "trade-off"
    runs: tuple[Run, ...] = field(repr=False)
    """The cheapest first. Each costs more than the one before, and has fewer couplings."""
    fewest_possible: int = 0
    """No plan has fewer couplings."""

    @property
    def points(self) -> list[TradeOffPoint]:
        first, *others = self.runs
        savings = [Saving.between_plans(first, first), *(_extra_cost(first, run) for run in others)]
        return [TradeOffPoint(couplings_of(run), run, saving) for run, saving in zip(self.runs, savings, strict=True)]

    @property
    def headline(self) -> str:
        first, last = self.points[0], self.points[-1]
        found = "" if first.run.status == "optimal" else " found"
        cheapest = f"The cheapest plan{found} costs {self.instance.money(first.run.cost)} a year"
        fewest = "the fewest possible" if last.couplings == self.fewest_possible else "the fewest found"
        if not first.couplings:
            return f"{cheapest}, and needs no coupling."
        cheapest += (
            f", with {first.couplings:,} coupling{'s and uncouplings' if first.couplings > 1 else ' or uncoupling'}"
        )
        if len(self.runs) == 1:
            return f"{cheapest}: {fewest}."
        fewer = f"Cutting them to {last.couplings:,}, {fewest}," if last.couplings else "Doing without any"
        return f"{cheapest}. {fewer} {last.saving.phrase}."

    def faults(self) -> list[str]:
        if not self.runs:
            return ["It holds no run."]
        faults = [f"Point {n}: {fault}" for n, run in enumerate(self.runs, 1) for fault in run.faults()]
        if faults:
            return faults
        if any(a.cost >= b.cost or couplings_of(a) <= couplings_of(b) for a, b in pairwise(self.runs)):
            faults.append("One point is no better than another, in cost or in couplings.")
        if couplings_of(self.runs[-1]) < self.fewest_possible:
            faults.append("A plan has fewer couplings than are said to be possible.")
        return faults

    def as_json(self) -> dict[str, Any]:
        return {key: value for key, value in super().as_json().items() if key != "runs"}

    def derived(self) -> dict[str, Any]:
        figures = ("status", "cost", "lower_bound", "gap", "fleet")
        points = [
            {"couplings": couplings, "max_couplings": run.settings.max_couplings}
            | {name: getattr(run, name) for name in figures}
            | saving.as_json()
            for couplings, run, saving in self.points
        ]
        return {"points": points}


def couplings_of(run: Run) -> int:
    return run.measures.couplings + run.measures.uncouplings


def _extra_cost(cheapest: Run, restricted: Run) -> Saving:
    saving = Saving.by_bounds(cheapest, restricted)
    return Saving(saving.instance, saving.found, saving.least, min(saving.most, 0))
