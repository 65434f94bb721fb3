"""What each unit does."""

from collections.abc import Iterator

from engine.export.tables.cells import Cell, Column, Table, numbers, texts
from engine.plan.measures import end_places, start_places
from engine.plan.plan import Duty, EmptyLeg, Plan
from engine.problem.instance import Instance
from engine.problem.records import Trip

JOURNEY = [Column("From"), Column("Departure", "time"), Column("To"), Column("Arrival", "time")]


def legs_of(instance: Instance, duty: Duty) -> Iterator[Trip | EmptyLeg]:
    """A duty's trips and empty runs, in order."""
    for name in duty.trips:
        yield instance.trip_by_name[name]
        yield from (leg for leg in duty.empty_runs if leg.after == name)


def duties_table(instance: Instance, plan: Plan) -> Table:
    rows: list[list[Cell]] = []
    for unit, duty in zip(plan.unit_names, plan.duties, strict=True):
        following = _next_unit(plan, duty)
        for step, leg in enumerate(legs_of(instance, duty), 1):
            work = ["trip", leg.name, leg.line] if isinstance(leg, Trip) else ["empty run", None, None]
            rows.append([unit, duty.unit_type, step, *work, *journey(leg), leg.km, following])
        if not duty.trips:
            rows.append([unit, duty.unit_type, None, "no departure", *[None] * 7, following])
    columns = [*texts("Unit", "Type"), *numbers("Step"), *texts("Work", "Trip", "Line"), *JOURNEY]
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
    columns = [Column("Unit"), *JOURNEY, *numbers("Trips"), Column("Hours running", "decimal")]
    columns += [Column("km", "decimal"), Column("Next day")]
    return Table("units", "Units", columns, rows, "Each unit's day in one row, empty runs included.")


def empty_runs_table(plan: Plan) -> Table:
    rows: list[list[Cell]] = [
        [unit, leg.after, *journey(leg), leg.minutes, leg.km]
        for unit, duty in zip(plan.unit_names, plan.duties, strict=True)
        for leg in duty.empty_runs
    ]
    columns = [*texts("Unit", "After trip"), *JOURNEY, *numbers("Minutes"), Column("km", "decimal")]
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


def journey(leg: Trip | EmptyLeg) -> list[Cell]:
    return [leg.origin, leg.departure, leg.destination, leg.arrival]


def _next_unit(plan: Plan, duty: Duty) -> str | None:
    return None if duty.next_duty is None else plan.unit_names[duty.next_duty]
