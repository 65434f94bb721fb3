"""Why this fleet? The peak that forces it, and the trips that need a unit for only a few passengers."""

from dataclasses import dataclass

import numpy as np

from engine.plan.certificate import marginal_costs
from engine.plan.measures import trip_loads
from engine.problem.compositions import Catalogue
from engine.problem.costs import fleet_cost
from engine.results import Run
from engine.studies.margins import Margins, margins_of

FEW_SHARE = 0.1
FEW_AT_LEAST = 10
"""A few passengers are up to a tenth of a trip's demand, or up to ten."""


@dataclass(frozen=True)
class PeakTrip:
    trip: str
    demand: int
    composition: dict[str, int]
    least_cost: float
    """Of the cheapest train that seats it."""


@dataclass(frozen=True)
class MarginalTrip:
    trip: str
    demand: int
    units: int
    """The fewest that seat everyone."""
    passengers: int
    """Who would stand in the roomiest train with one unit fewer."""
    in_peak: bool


@dataclass(frozen=True)
class Explanation:
    headline: str
    peak: tuple[PeakTrip, ...]
    """No unit can serve two of these, so each needs units of its own. Dearest first."""
    marginal: tuple[MarginalTrip, ...]
    """Those in the peak first, then by fewest passengers."""
    margins: Margins | None = None
    """None for a run that holds no station prices."""


def few_passengers(demand: int) -> float:
    return max(FEW_AT_LEAST, FEW_SHARE * demand)


def explain(run: Run) -> Explanation:
    instance = run.instance
    catalogue, in_peak = Catalogue(instance), set(run.peak_trips)
    costs = np.array([unit.cost for unit in instance.unit_types])
    peak, marginal = [], []
    for trip, load in zip(instance.trips, trip_loads(instance, run.plan), strict=True):
        serving = catalogue.serving([trip])
        if trip.name in in_peak:
            peak.append(PeakTrip(trip.name, load.demand, load.composition, (serving @ costs).min().item()))
        units = int(serving.sum(axis=1).min())
        if units > 1 and not trip.composition:
            fitting = catalogue.fitting([trip])
            standing = int(catalogue.missing_seats([trip], fitting[fitting.sum(axis=1) < units]).min())
            if standing <= few_passengers(load.demand):
                marginal.append(MarginalTrip(trip.name, load.demand, units, standing, trip.name in in_peak))
    peak.sort(key=lambda entry: (-entry.least_cost, -entry.demand))
    marginal.sort(key=lambda entry: (not entry.in_peak, entry.passengers))
    margins = margins_of(instance, marginal_costs(instance, run.prices)) if run.prices else None
    return Explanation(_headline(run), tuple(peak), tuple(marginal), margins)


def _headline(run: Run) -> str:
    if not run.peak_trips or run.pplb is None:
        return "This run has no peak: it ended before one was found, or no trip has any demand."
    times = sorted(run.instance.trip_by_name[name].departure for name in run.peak_trips)
    early, late = times[len(times) // 10], times[-1 - len(times) // 10]
    instance, fleet = run.instance, fleet_cost(run.instance, run.fleet)
    sentence = (
        f"{len(times)} trips, most of them leaving from {instance.clock(early)} to {instance.clock(late)}, can share "
        f"no unit. They need {run.peak_demand:,} seats, which cost at least {instance.money(run.pplb)} a year: "
        f"{run.pplb / fleet:.1%} of this fleet."
    )
    if fleet > run.pplb:
        # Where running costs money, or the plan kept within limits, a smaller fleet may well be possible.
        needed = run.status == "optimal" and run.cost == fleet and not run.settings.restricted
        rest = "is proven to be needed" if needed else "goes, in this plan,"
        sentence += f" The other {instance.money(fleet - run.pplb)} {rest} to have the right units in the right place"
        sentence += f" all {'week' if instance.week else 'day'}."
    return sentence + (f" Running the plan adds {instance.money(run.cost - fleet)}." if run.cost > fleet else "")
