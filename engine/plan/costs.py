"""What a plan costs in a year, summed exactly."""

from collections import Counter
from fractions import Fraction

from engine.plan.couplings import count_couplings
from engine.plan.movements import Movements
from engine.plan.plan import Plan
from engine.problem.instance import Instance
from engine.problem.rules.running_costs import yearly


def plan_cost(instance: Instance, plan: Plan) -> float:
    """An `int` where it is whole."""
    return _plain(sum(exact_cost_parts(instance, plan).values(), Fraction()))


def cost_parts(instance: Instance, plan: Plan) -> dict[str, float]:
    """`fleet`, `running`, `coupling` and `empty_runs`."""
    return {name: _plain(amount) for name, amount in exact_cost_parts(instance, plan).items()}


def exact_cost_parts(instance: Instance, plan: Plan) -> dict[str, Fraction]:
    instance = instance.dated
    rules, fleet = instance.rules, plan.fleet(instance)
    changes = trains = 0
    if rules.coupling_cost or rules.empty_run_cost:
        movements = Movements(instance, plan)
        changes = sum(count_couplings(movements)) if rules.coupling_cost else 0
        trains = len({movement.train for duty in movements.of_duty for movement in duty if movement.leg})
    return {
        "fleet": sum((Fraction(str(unit.cost)) * fleet[unit.name] for unit in instance.unit_types), Fraction()),
        "running": _running(instance, plan),
        "coupling": yearly(instance, rules.coupling_cost, changes),
        "empty_runs": yearly(instance, rules.empty_run_cost, trains),
    }


def _running(instance: Instance, plan: Plan) -> Fraction:
    total = Fraction()
    for unit in (unit for unit in instance.unit_types if unit.cost_per_km):
        duties = [duty for duty in plan.duties if duty.unit_type == unit.name]
        distances = Counter(instance.trip_by_name[name].km for duty in duties for name in duty.trips)
        distances.update(leg.km for duty in duties for leg in duty.empty_runs)
        total += yearly(instance, unit.cost_per_km) * sum(Fraction(str(km)) * n for km, n in distances.items() if km)
    return total


def _plain(amount: Fraction) -> float:
    return int(amount) if amount.denominator == 1 else float(amount)
