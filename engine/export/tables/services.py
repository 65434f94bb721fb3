"""Each service, and how long and how far units go between two."""

from engine.export.tables.cells import Cell, Column, Table, numbers, texts, times
from engine.plan.layout import lay_out
from engine.plan.plan import Plan
from engine.plan.services import service_intervals
from engine.problem.instance import Instance


def services_table(instance: Instance, plan: Plan) -> Table:
    duties = lay_out(instance, plan) if any(station.service for station in instance.stations) else []
    services = [(step, index) for index, steps in enumerate(duties) for step in steps if step.kind == "service"]
    rows: list[list[Cell]] = [
        [s.origin, s.start, s.end, (s.end - s.start) / 3600, plan.unit_names[index], plan.duties[index].unit_type]
        for s, index in sorted(services, key=lambda service: (service[0].origin, service[0].start))
    ]
    columns = [Column("Station"), *times(instance, "From", "Until"), Column("Hours", "decimal"), *texts("Unit", "Type")]
    note = "Each stand that is long enough for a service, at a station that gives one."
    return Table("services", "Services", columns, rows, note)


def service_intervals_table(instance: Instance, plan: Plan) -> Table:
    number_of = {rotation[0]: number for number, rotation in enumerate(plan.rotations(), 1)}
    rows: list[list[Cell]] = []
    for found in service_intervals(instance, plan):
        unit, duties = instance.type_by_name[found.unit_type], ", ".join(plan.unit_names[n] for n in found.duties)
        longest = [found.longest_hours, unit.service_hours, found.longest_km, unit.service_km]
        rows.append([number_of[found.duties[0]], unit.name, found.services, *longest, duties])
    columns = [*numbers("Rotation"), Column("Type"), *numbers("Services"), Column("Longest hours", "decimal")]
    columns += [*numbers("Hours allowed"), Column("Longest km", "decimal"), *numbers("km allowed"), Column("Duties")]
    note = "The longest time and distance in each rotation, from the end of one service to the start of the next."
    return Table("service-intervals", "Service intervals", columns, rows, note)
