"""What a fleet and its plan cost."""

from collections.abc import Mapping

from engine.export.phrases.words import counted, period_name
from engine.export.tables.cells import Cell, Column, Table, amounts, numbers, texts
from engine.plan.costs import cost_parts, plan_cost
from engine.plan.measures import measure
from engine.plan.plan import Plan
from engine.problem.costs import fleet_cost
from engine.problem.instance import Instance


def fleet_table(instance: Instance, fleet: Mapping[str, int], *, unused: bool = True) -> Table:
    """Without `unused`, the types of which there are none are left out."""
    rows: list[list[Cell]] = []
    seats = 0
    for unit in instance.unit_types:
        count, each = fleet.get(unit.name, 0), unit.seats + unit.seats_first
        seats += count * each
        if count or unused:
            cost = fleet_cost(instance, {unit.name: count})
            rows.append([unit.name, count, unit.available, each, count * each, unit.cost, cost])
    others = len(instance.unit_types) - len(rows)
    rows.append(["Total", sum(fleet.values()), None, None, seats, None, fleet_cost(instance, fleet)])
    columns = [Column("Type"), *numbers("Units", "Available", "Seats each", "Seats")]
    note = f"{counted(others, 'other type is', 'other types are')} on offer, and not used." if others else ""
    return Table("fleet", "Fleet", [*columns, *amounts(instance, "Cost each", "Cost a year")], rows, note, True)


def has_running_costs(instance: Instance) -> bool:
    rules = instance.rules
    return bool(rules.coupling_cost or rules.empty_run_cost or any(u.cost_per_km for u in instance.unit_types))


def costs_table(instance: Instance, plan: Plan) -> Table:
    """Only the parts that have a price, and no rows where only the fleet has."""
    columns = [*texts("Part", "What is paid for"), *amounts(instance, "Cost a year"), Column("Share", "share")]
    if not has_running_costs(instance):
        return Table("costs", "Costs", columns, [])
    rules, period, measures = instance.rules, period_name(instance), measure(instance, plan)
    parts, total = cost_parts(instance, plan), plan_cost(instance, plan)
    km = (measures.unit_km or 0) + (measures.empty_km or 0)
    changes = counted(measures.couplings + measures.uncouplings, "coupling or uncoupling", "couplings and uncouplings")
    priced = [
        (True, "fleet", "Fleet", counted(len(plan.duties), "unit")),
        (any(u.cost_per_km for u in instance.unit_types), "running", "Running", f"{km:,.0f} unit-km a {period}"),
        (rules.coupling_cost, "coupling", "Coupling", f"{changes} a {period}"),
        (rules.empty_run_cost, "empty_runs", "Empty trains", f"{counted(measures.empty_trains, 'train')} a {period}"),
    ]
    rows: list[list[Cell]] = [
        [title, what, parts[key], parts[key] / total if total else None] for used, key, title, what in priced if used
    ]
    rows.append(["Total", None, total, None])
    note = f"The {period} is run {rules.days_per_year / (7 if instance.week else 1):.4g} times a year."
    return Table("costs", "Costs", columns, rows, note, has_total=True)
