"""The tables of one plan: its fleet, duties, trains and nights."""

from collections.abc import Iterator, Mapping

from engine.export.table import Cell, Column, Table, numbers, texts
from engine.plan.measures import TripLoad, end_places, short_trips, stabling, start_places, trip_loads
from engine.plan.plan import Duty, EmptyLeg, Plan, describe_units
from engine.problem.costs import fleet_cost
from engine.problem.instance import Instance
from engine.problem.records import Trip

_JOURNEY = [Column("From"), Column("Departure", "time"), Column("To"), Column("Arrival", "time")]


def legs_of(instance: Instance, duty: Duty) -> Iterator[Trip | EmptyLeg]:
    """A duty's trips and empty runs, in order."""
    for name in duty.trips:
        yield instance.trip_by_name[name]
        yield from (leg for leg in duty.empty_runs if leg.after == name)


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


def duties_table(instance: Instance, plan: Plan) -> Table:
    rows: list[list[Cell]] = []
    for unit, duty in zip(plan.unit_names, plan.duties, strict=True):
        following = _next_unit(plan, duty)
        for step, leg in enumerate(legs_of(instance, duty), 1):
            work = ["trip", leg.name, leg.line] if isinstance(leg, Trip) else ["empty run", None, None]
            rows.append([unit, duty.unit_type, step, *work, *_journey(leg), leg.km, following])
        if not duty.trips:
            rows.append([unit, duty.unit_type, None, "no departure", *[None] * 7, following])
    columns = [*texts("Unit", "Type"), *numbers("Step"), *texts("Work", "Trip", "Line"), *_JOURNEY]
    columns += [Column("km", "decimal"), Column("Next day")]
    note = "What each unit does, in order."
    if instance.rules.cyclic:
        note += " Next day names the duty that it works the day after."
    return Table("duties", "Duties", columns, rows, note)


def units_table(instance: Instance, plan: Plan) -> Table:
    rows: list[list[Cell]] = []
    places = zip(start_places(instance, plan), end_places(instance, plan), strict=True)
    for unit, duty, (start, end) in zip(plan.unit_names, plan.duties, places, strict=True):
        legs = list(legs_of(instance, duty))
        first, last = (legs[0].departure, legs[-1].arrival) if legs else (None, None)
        hours = sum(leg.arrival - leg.departure for leg in legs) / 3600
        km = sum(leg.km or 0 for leg in legs) if legs and all(leg.km is not None for leg in legs) else None
        rows.append([unit, start, first, end, last, len(duty.trips), hours, km, _next_unit(plan, duty)])
    columns = [Column("Unit"), *_JOURNEY, *numbers("Trips"), Column("Hours running", "decimal")]
    columns += [Column("km", "decimal"), Column("Next day")]
    return Table("units", "Units", columns, rows, "Each unit's day in one row, empty runs included.")


def compositions_table(instance: Instance, plan: Plan) -> Table:
    rows: list[list[Cell]] = []
    for load in sorted(trip_loads(instance, plan), key=lambda load: instance.trip_by_name[load.trip].departure):
        trip = instance.trip_by_name[load.trip]
        units = ", ".join(plan.unit_names[index] for index in plan.duties_of_trip.get(trip.name, ()))
        length = round(sum(instance.type_by_name[name].length * n for name, n in load.composition.items()), 6)
        use = (load.demand - load.missing) / load.seats if load.seats else None
        seating = [load.demand, load.seats, load.missing or None, use]
        rows.append([trip.name, trip.line, *_journey(trip), _train(load), *seating, length, units])
    columns = [*texts("Trip", "Line"), *_JOURNEY, Column("Composition"), *numbers("Demand", "Seats", "Missing")]
    columns += [Column("Seat use", "share"), *numbers("Length"), Column("Units")]
    return Table("compositions", "Compositions", columns, rows, "The train on each trip. Seats count both classes.")


def stabling_table(instance: Instance, plan: Plan) -> Table:
    rows: list[list[Cell]] = [[s.place, s.unit_type, s.morning, s.evening] for s in stabling(instance, plan)]
    note = "Where units stand as the day begins and as it ends."
    if any(row[2] != row[3] for row in rows) and not instance.rules.cyclic:
        note += " The two differ, since this plan is for one day; the rule cyclic makes it repeat."
    columns = [*texts("Station", "Type"), *numbers("Morning", "Evening")]
    return Table("stabling", "Overnight stabling", columns, rows, note)


def empty_runs_table(plan: Plan) -> Table:
    rows: list[list[Cell]] = [
        [unit, leg.after, *_journey(leg), leg.minutes, leg.km]
        for unit, duty in zip(plan.unit_names, plan.duties, strict=True)
        for leg in duty.empty_runs
    ]
    columns = [*texts("Unit", "After trip"), *_JOURNEY, *numbers("Minutes"), Column("km", "decimal")]
    return Table("empty-runs", "Empty runs", columns, rows, "One row for each unit that runs empty.")


def rotations_table(plan: Plan) -> Table:
    rows: list[list[Cell]] = [
        [number, len(rotation), day, plan.unit_names[index], _next_unit(plan, plan.duties[index])]
        for number, rotation in enumerate(plan.rotations(), 1)
        for day, index in enumerate(rotation, 1)
    ]
    note = "A unit works the duties of its rotation on consecutive days, and then starts again."
    return Table(
        "rotations", "Rotations", [*numbers("Rotation", "Days", "Day"), *texts("Duty", "Next day")], rows, note
    )


def short_trips_table(instance: Instance, plan: Plan) -> Table:
    rows: list[list[Cell]] = [
        [load.trip, *_journey(instance.trip_by_name[load.trip])[:3], _train(load), load.demand, load.missing]
        for load in short_trips(instance, plan)
    ]
    columns = [Column("Trip"), *_JOURNEY[:3], Column("Composition"), *numbers("Demand", "Missing")]
    note = "The trips that lack seats or are cancelled, the worst first." if rows else "Every trip has its seats."
    return Table("short-trips", "Short trips", columns, rows, note)


def _journey(leg: Trip | EmptyLeg) -> list[Cell]:
    return [leg.origin, leg.departure, leg.destination, leg.arrival]


def _train(load: TripLoad) -> str:
    return "cancelled" if load.cancelled else describe_units(load.composition)


def _next_unit(plan: Plan, duty: Duty) -> str | None:
    return None if duty.next_duty is None else plan.unit_names[duty.next_duty]
