from engine.plan.checker import check_replan
from engine.plan.measures import trip_loads
from engine.plan.plan import Plan
from engine.problem.instance import Instance


def check_incident(instance: Instance, base: Plan, plan: Plan, unit: str, time: int) -> list[str]:
    shortage = sum(load.missing for load in trip_loads(instance, plan))
    return check_replan(instance, base, plan, unit, time, shortage=shortage)
