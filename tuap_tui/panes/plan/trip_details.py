"""What the Plan pane says of the selected trip: its train, its seats, and each unit's way in and out."""

from collections.abc import Callable, Iterator
from itertools import takewhile

from rich.text import Text

from engine.plan import Step, describe_units
from engine.problem import clock
from tuap_tui.shortening import cut_middle, with_type_labels
from tuap_tui.state.timeline import Timeline, UnitRow, line_of
from tuap_tui.theme import Palette

_STATION_CELLS = 20
_TRIP_CELLS = 14
_Place = Callable[[str], str]


def tell_trip(timeline: Timeline, step: Step, selected: UnitRow, palette: Palette, width: int) -> Iterator[Text]:
    """Each part keeps to one line, with shorter names if it must, so that every unit of the train stays in view."""
    instance, names, trip = timeline.instance, timeline.names, timeline.trip(step)
    places: list[_Place] = [str, lambda station: names.station(station, _STATION_CELLS), names.codes.__getitem__]
    leaves, arrives = instance.clock(trip.departure), _time(timeline, trip.arrival, trip.departure)

    def title(name: str, place: _Place, line: str = "") -> Text:
        way = f"{place(trip.origin)} {leaves} → {place(trip.destination)} {arrives}"
        return Text.assemble((name, "bold"), f"  {way}", (f"  line {line}" * bool(line), "dim"))

    titles = [title(trip.name, place, line) for place in places[:2] for line in (line_of(trip), "")]
    yield _fitting(width, *titles, *(title(_number(timeline, step), place) for place in places[1:]))
    yield _fitting(width, *_train(timeline, step, palette))
    for index in timeline.plan.duties_of_trip[trip.name]:
        unit = timeline.units[index]
        name = palette.unit_of(instance, unit.unit_type).label(unit.label)
        name.stylize("bold" if unit is selected else "")
        at = next(n for n, own in enumerate(unit.steps) if own.trip == trip.name)
        ways = (f"  {_comes(timeline, unit, at, place)}; {_goes(timeline, unit, at, place)}" for place in places)
        briefest = f"  {_comes(timeline, unit, at, None)}; {_goes(timeline, unit, at, None)}"
        yield _fitting(width, *(name + Text(way) for way in (*ways, briefest)))


def _fitting(width: int, *lines: Text) -> Text:
    line = next((line for line in lines if line.cell_len <= width), lines[-1])
    line.truncate(width, overflow="ellipsis")
    return line


def _train(timeline: Timeline, step: Step, palette: Palette) -> Iterator[Text]:
    load = timeline.loads[step.trip or ""]
    seats = f"{describe_units(load.composition)}: {load.seats:,} seats for {load.demand:,} needed"
    missing = Text(f", {load.missing:,} missing" * bool(load.missing), palette.bad)
    fixed = ", as fixed" * bool(timeline.trip(step).composition)
    changes = "".join(["; coupled before" * step.coupled, "; uncoupled after" * step.uncoupled])
    yield Text.assemble(seats, missing, fixed, (changes, "dim"))
    yield Text.assemble(with_type_labels(seats, timeline.instance.type_by_name), missing, fixed)


def _number(timeline: Timeline, step: Step) -> str:
    return cut_middle(timeline.names.numbers[step.trip or ""], _TRIP_CELLS)


def _time(timeline: Timeline, time: int, beside: int) -> str:
    """In a week, with its day only if that is not the day of `beside`."""
    text, day = timeline.instance.clock(time), timeline.instance.clock(beside).partition(" ")[0]
    return text.removeprefix(f"{day} ") if timeline.instance.week else clock(time)


def _named(word: str, station: str, place: _Place | None) -> str:
    return f" {word} {place(station)}" if place else ""


def _comes(timeline: Timeline, unit: UnitRow, at: int, place: _Place | None) -> str:
    before = next((step for step in reversed(unit.steps[:at]) if step.kind in ("trip", "empty")), None)
    if before is None:
        return f"starts its {'week' if timeline.instance.week else 'day'} here"
    what = f"off {_number(timeline, before)}" if before.trip else "comes empty"
    return f"{what}{_named('from', before.origin, place)}, arr {_time(timeline, before.end, unit.steps[at].start)}"


def _goes(timeline: Timeline, unit: UnitRow, at: int, place: _Place | None) -> str:
    between = list(takewhile(lambda step: step.trip is None, unit.steps[at + 1 :]))
    parts = [
        f"empty{_named('to', step.destination, place)}" if step.kind == "empty" else "service"
        for step in between
        if step.kind != "stand"
    ]
    if later := next(iter(unit.steps[at + 1 + len(between) :]), None):
        leaves = _time(timeline, later.start, unit.steps[at].start)
        parts.append(f"{_number(timeline, later)}{_named('to', later.destination, place)}")
        return f"then {', '.join(parts)}, dep {leaves}"
    period, following = ("week", "next week") if timeline.instance.week else ("day", "tomorrow")
    duty = timeline.plan.duties[unit.duty].next_duty
    parts.append(f"ends its {period}" if duty is None else f"{following} {timeline.units[duty].label}")
    return f"then {', '.join(parts)}"
