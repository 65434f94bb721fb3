"""What the Plan pane says of the selected trip: its train, its seats, and each unit's way in and out."""

from collections.abc import Iterator

from rich.text import Text

from engine.plan.plan import describe_units
from engine.problem.instance import clock
from tuap_tui.state.day import Day, Span, UnitDay
from tuap_tui.theme import Palette


def tell_trip(day: Day, span: Span, palette: Palette) -> Iterator[Text]:
    trip, load = span.trip, day.loads[span.trip.name]
    route = f"{trip.origin} {clock(trip.departure)} → {trip.destination} {clock(trip.arrival)}"
    yield Text.assemble((trip.name, "bold"), f"  {route}", (f"  line {trip.line}" if trip.line else "", "dim"))
    seats = Text(f"{describe_units(load.composition)}: {load.seats:,} seats for {load.demand:,} needed")
    yield seats.append(f", {load.missing:,} missing", palette.bad) if load.missing else seats
    types = list(day.instance.type_by_name)
    for index in day.plan.duties_of_trip[trip.name]:
        unit = day.units[index]
        label = palette.unit(types.index(unit.unit_type)).label(unit.name)
        yield label.append(f"  {_comes(unit, span)}; {_goes(day, unit, span)}")


def _empty_run(unit: UnitDay, after: Span) -> Span | None:
    return next((span for span in unit.empty_runs if span.trip is after.trip), None)


def _comes(unit: UnitDay, span: Span) -> str:
    if not (position := unit.trips.index(span)):
        return "starts its day here"
    before = unit.trips[position - 1]
    if run := _empty_run(unit, before):
        return f"empty from {before.trip.destination} at {clock(run.end)}"
    return f"off {before.trip.name} from {before.trip.origin} at {clock(before.end)}"


def _goes(day: Day, unit: UnitDay, span: Span) -> str:
    run = _empty_run(unit, span)
    empty = f"empty to {run.empty_run.destination}, " if run and run.empty_run else ""
    if following := unit.trips[unit.trips.index(span) + 1 :]:
        return f"then {empty}{following[0].trip.name} to {following[0].trip.destination} at {clock(following[0].start)}"
    tomorrow = day.plan.duties[unit.duty].next_duty
    return f"then {empty}ends its day" + ("" if tomorrow is None else f"; tomorrow duty {day.units[tomorrow].name}")
