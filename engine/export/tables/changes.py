"""What changes from one plan to another."""

from engine.export.tables.cells import Cell, Table, numbers, texts, times
from engine.plan.plan import describe_units
from engine.studies import Incident


def trip_changes_table(incident: Incident) -> Table:
    rows: list[list[Cell]] = []
    for change in incident.trip_changes:
        trip = incident.instance.trip_by_name[change.trip]
        after = describe_units(change.after) if change.after else "cancelled"
        rows.append([trip.name, trip.origin, trip.departure, describe_units(change.before), after, change.missing])
    columns = [
        *texts("Trip", "From"),
        *times(incident.instance, "Departure"),
        *texts("Planned", "Now"),
        *numbers("Missing"),
    ]
    return Table("trip-changes", "Trip changes", columns, rows, "" if rows else "Every trip keeps its composition.")


def unit_changes_table(incident: Incident) -> Table:
    rows = [[change.unit, ", ".join(change.dropped), ", ".join(change.added)] for change in incident.unit_changes]
    note = "" if rows else "Every unit keeps its duty."
    return Table("unit-changes", "Unit changes", texts("Unit", "Drops trips", "Takes trips"), rows, note)
