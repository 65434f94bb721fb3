"""What the Plan pane says of the selected trip: its train, its seats, and each unit's way in and out."""

from collections.abc import Iterator

from rich.cells import cell_len
from rich.text import Text

from engine.plan import describe_units
from engine.problem import clock
from tuap_tui.shortening import cut_middle, with_type_labels
from tuap_tui.state.timeline import Span, Timeline, UnitRow
from tuap_tui.theme import Palette

_LEAST_STATION = 8
_TRIP_CELLS = 14


def tell_trip(day: Timeline, span: Span, selected: UnitRow | None, palette: Palette, width: int) -> Iterator[Text]:
    """Each part keeps to one line, giving up stations if it must, so that every unit of the train stays in view."""
    trip, load = span.trip, day.loads[span.trip.name]
    room = width - len("   00:00 →  00:00")
    trip_name = cut_middle(
        trip.name, max(_TRIP_CELLS, room - min(room * 2 // 3, cell_len(trip.origin + trip.destination)))
    )
    room -= cell_len(trip_name)
    cells = max(_LEAST_STATION, room // 2, room - min(cell_len(trip.origin), cell_len(trip.destination)))
    origin, destination = (cut_middle(name, cells) for name in (trip.origin, trip.destination))
    route = f"{origin} {clock(trip.departure)} → {destination} {clock(trip.arrival)}"
    title = Text.assemble((trip_name, "bold"), f"  {route}")
    yield _fitting(width, title + Text(f"  line {trip.line}" * bool(trip.line), "dim"), title)
    types = list(day.instance.type_by_name)
    missing = Text(f", {load.missing:,} missing" * bool(load.missing), palette.bad)
    seats = f"{describe_units(load.composition)}: {load.seats:,} seats for {load.demand:,} needed"
    yield _fitting(width, Text(seats) + missing, Text(with_type_labels(seats, types)) + missing)
    for index in day.plan.duties_of_trip[trip.name]:
        unit = day.units[index]
        name = palette.unit(types.index(unit.unit_type)).label(unit.label)
        name.stylize("bold" if unit is selected else "")
        ways = (f"  {_comes(unit, span, places=p)}; {_goes(day, unit, span, places=p)}" for p in (True, False))
        yield _fitting(width, *(name + Text(way) for way in ways))


def _fitting(width: int, full: Text, short: Text) -> Text:
    line = full if full.cell_len <= width else short
    line.truncate(width, overflow="ellipsis")
    return line


def _empty_run(unit: UnitRow, after: Span) -> Span | None:
    return next((span for span in unit.empty_runs if span.trip is after.trip), None)


def _comes(unit: UnitRow, span: Span, *, places: bool) -> str:
    if not (position := unit.trips.index(span)):
        return "starts its day here"
    before = unit.trips[position - 1]
    if run := _empty_run(unit, before):
        return f"comes empty{f' from {before.trip.destination}' * places} at {clock(run.end)}"
    return f"off {_trip(before, f'from {before.trip.origin}', places=places)} at {clock(before.end)}"


def _goes(day: Timeline, unit: UnitRow, span: Span, *, places: bool) -> str:
    run = _empty_run(unit, span)
    empty = f"empty{f' to {run.empty_run.destination}' * places}, " if run and run.empty_run else ""
    if following := next(iter(unit.trips[unit.trips.index(span) + 1 :]), None):
        trip = _trip(following, f"to {following.trip.destination}", places=places)
        return f"then {empty}{trip} at {clock(following.start)}"
    tomorrow = day.plan.duties[unit.duty].next_duty
    return f"then {empty}ends its day" + ("" if tomorrow is None else f"; tomorrow {day.units[tomorrow].label}")


def _trip(span: Span, place: str, *, places: bool) -> str:
    return f"{span.trip.name} {place}" if places else cut_middle(span.trip.name, _TRIP_CELLS)
