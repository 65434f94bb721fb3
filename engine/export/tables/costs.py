"""What a fleet and its plan cost."""

from collections.abc import Mapping

from engine.export.tables.cells import Cell, Column, Table, numbers
from engine.problem.costs import fleet_cost
from engine.problem.instance import Instance


def fleet_table(instance: Instance, fleet: Mapping[str, int]) -> Table:
    rows: list[list[Cell]] = []
    seats = 0
    for unit in instance.unit_types:
        count, each = fleet.get(unit.name, 0), unit.seats + unit.seats_first
        seats += count * each
        cost = fleet_cost(instance, {unit.name: count})
        rows.append([unit.name, count, unit.available, each, count * each, unit.cost, cost])
    rows.append(["Total", sum(fleet.values()), None, None, seats, None, fleet_cost(instance, fleet)])
    columns = [Column("Type"), *numbers("Units", "Available", "Seats each", "Seats", "Cost each", "Cost a year")]
    return Table("fleet", "Fleet", columns, rows)
