"""What happens at each station."""

from engine.export.tables.cells import Cell, Table, numbers, texts
from engine.plan.measures import stabling
from engine.plan.plan import Plan
from engine.problem.instance import Instance


def stabling_table(instance: Instance, plan: Plan) -> Table:
    rows: list[list[Cell]] = [[s.place, s.unit_type, s.morning, s.evening] for s in stabling(instance, plan)]
    note = "Where units stand as the day begins and as it ends."
    if any(row[2] != row[3] for row in rows) and not instance.rules.cyclic:
        note += " The two differ, since this plan is for one day; the rule cyclic makes it repeat."
    columns = [*texts("Station", "Type"), *numbers("Morning", "Evening")]
    return Table("stabling", "Overnight stabling", columns, rows, note)
