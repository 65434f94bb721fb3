"""Table columns that several panes have."""

from collections.abc import Callable, Iterable
from typing import Any

from rich.text import Text

from engine.plan import TripLoad, describe_units
from engine.problem import Instance, Trip, clock
from tuap_tui.shortening import initials, short_units
from tuap_tui.theme import Palette
from tuap_tui.widgets.table import Column, figure

Columns = list[Column[Any]]
_STATION_CELLS = 8


def trip_columns(trip_of: Callable[[Any], Trip]) -> Columns:
    return [
        Column("Trip", lambda row: trip_of(row).name, precious=True, keeps_end=True),
        figure("Leaves", lambda row: trip_of(row).departure, clock),
        Column("From", lambda row: trip_of(row).origin, narrowest=_STATION_CELLS),
        Column("To", lambda row: trip_of(row).destination, narrowest=_STATION_CELLS),
    ]


def named_trip_columns(instance: Instance) -> Columns:
    """For rows that name their trip in `.trip`."""
    return trip_columns(lambda row: instance.trip_by_name[row.trip])


def units_column(
    title: str, types: Iterable[str], counts: Callable[[Any], dict[str, int] | None], nothing: str = "none"
) -> Column[Any]:
    """Reads `1 medium + 2 long`, or where that does not fit `1M + 2L`."""
    labels = initials(types)

    def words(row: Any) -> str | None:
        units = counts(row)
        return None if units is None else describe_units(units) if any(units.values()) else nothing

    def letters(row: Any) -> str | None:
        return short_units(counts(row) or {}, labels) or words(row)

    return Column(title, words, precious=True, short_text=letters)


def load_columns(instance: Instance, palette: Palette, *, short: bool) -> Columns:
    def missing(load: TripLoad) -> Text:
        return Text(f"{load.missing:,}", palette.bad if load.missing else "")

    return [
        *named_trip_columns(instance),
        *([Column[Any]("Missing", lambda load: load.missing, missing, right=True)] if short else []),
        units_column("Train", instance.type_by_name, lambda load: load.composition, "cancelled"),
        figure("Needs", lambda load: load.demand),
        figure("Seats", lambda load: load.seats),
    ]
