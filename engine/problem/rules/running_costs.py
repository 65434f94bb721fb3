"""`cost_per_km`, `coupling_cost` and `empty_run_cost`: what running the plan costs, on top of the fleet."""

from collections.abc import Iterator
from fractions import Fraction

from engine.problem.faults import Fault
from engine.problem.instance import Instance
from engine.problem.rules.empty_runs import named


def yearly(instance: Instance, price: float, quantity: float = 1) -> Fraction:
    """What it costs in a year to have `quantity` in the plan, exactly."""
    if not price:
        return Fraction()
    plans_a_year = Fraction(str(instance.rules.days_per_year)) / (7 if instance.week else 1)
    return Fraction(str(price)) * Fraction(str(quantity)) * plans_a_year


def faults(instance: Instance) -> Iterator[Fault]:
    if any(unit.cost_per_km for unit in instance.unit_types):
        yield from missing_km(instance, "cost_per_km")


def missing_km(instance: Instance, rule: str) -> Iterator[Fault]:
    for table, kind, missing in (
        ("trips", "trip", {n: f"Trip {trip.name}" for n, trip in enumerate(instance.trips) if trip.km is None}),
        ("empty_runs", "empty run", {n: named(run) for n, run in enumerate(instance.empty_runs) if run.km is None}),
    ):
        if len(missing) == len(getattr(instance, table)) > 1:
            yield Fault(f"No {kind} has km, which {rule} needs. Give a km column.", table, column="km")
        else:
            yield from (Fault(f"{what} has no km, which {rule} needs.", table, n, "km") for n, what in missing.items())
