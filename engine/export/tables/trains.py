"""The train on each trip."""

from engine.export.tables.cells import Cell, Column, Table, numbers, texts
from engine.export.tables.duties import JOURNEY, journey
from engine.plan.measures import TripLoad, short_trips, trip_loads
from engine.plan.plan import Plan, describe_units
from engine.problem.instance import Instance


def compositions_table(instance: Instance, plan: Plan) -> Table:
    rows: list[list[Cell]] = []
    for load in sorted(trip_loads(instance, plan), key=lambda load: instance.trip_by_name[load.trip].departure):
        trip = instance.trip_by_name[load.trip]
        units = ", ".join(plan.unit_names[index] for index in plan.duties_of_trip.get(trip.name, ()))
        length = round(sum(instance.type_by_name[name].length * n for name, n in load.composition.items()), 6)
        use = (load.demand - load.missing) / load.seats if load.seats else None
        seating = [load.demand, load.seats, load.missing or None, use]
        rows.append([trip.name, trip.line, *journey(trip), _train(load), *seating, length, units])
    columns = [*texts("Trip", "Line"), *JOURNEY, Column("Composition"), *numbers("Demand", "Seats", "Missing")]
    columns += [Column("Seat use", "share"), *numbers("Length"), Column("Units")]
    return Table("compositions", "Compositions", columns, rows, "The train on each trip. Seats count both classes.")


def short_trips_table(instance: Instance, plan: Plan) -> Table:
    rows: list[list[Cell]] = [
        [load.trip, *journey(instance.trip_by_name[load.trip])[:3], _train(load), load.demand, load.missing]
        for load in short_trips(instance, plan)
    ]
    columns = [Column("Trip"), *JOURNEY[:3], Column("Composition"), *numbers("Demand", "Missing")]
    note = "The trips that lack seats or are cancelled, the worst first." if rows else "Every trip has its seats."
    return Table("short-trips", "Short trips", columns, rows, note)


def _train(load: TripLoad) -> str:
    return "cancelled" if load.cancelled else describe_units(load.composition)
