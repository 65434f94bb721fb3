"""Table columns that several panes have."""

from collections.abc import Callable, Iterable
from typing import Any

from rich.text import Text

from engine.plan import TripLoad, describe_units
from engine.problem import Instance, Trip
from tuap_tui.shortening import ShortNames, initials, short_units
from tuap_tui.theme import Palette
from tuap_tui.widgets.table import Column, figure

Columns = list[Column[Any]]
_STATION_CELLS = 11


def station_column(title: str, names: ShortNames, station: Callable[[Any], str]) -> Column[Any]:
    return Column(title, station, narrowest=_STATION_CELLS, fit=names.station)


def trip_columns(instance: Instance, trip_of: Callable[[Any], Trip]) -> Columns:
    names = ShortNames(instance)
    return [
        Column("Trip", lambda row: trip_of(row).name, precious=True, fit=names.trip),
        figure("Leaves", lambda row: trip_of(row).departure, instance.clock),
        station_column("From", names, lambda row: trip_of(row).origin),
        station_column("To", names, lambda row: trip_of(row).destination),
    ]


def named_trip_columns(instance: Instance) -> Columns:
    """For rows that name their trip in `.trip`."""
    return trip_columns(instance, lambda row: instance.trip_by_name[row.trip])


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


def load_columns(instance: Instance, palette: Palette, loads: Iterable[TripLoad]) -> Columns:
    short = any(load.missing for load in loads)

    def missing(load: TripLoad) -> Text:
        return Text(f"{load.missing:,}", palette.bad if load.missing else "")

    return [
        *named_trip_columns(instance),
        *([Column[Any]("Missing", lambda load: load.missing, missing, right=True)] if short else []),
        units_column("Train", instance.type_by_name, lambda load: load.composition, "cancelled"),
        figure("Needs", lambda load: load.demand),
        figure("Seats", lambda load: load.seats),
    ]
