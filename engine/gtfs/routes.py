"""A feed's routes, and what kind of vehicle runs each."""

from dataclasses import dataclass
from functools import cached_property

from engine.gtfs import buses
from engine.gtfs.archive import Archive
from engine.reading.values.cells import tidy

RAIL_MODES = ("rail", "metro", "tram")
REPLACEMENT_BUS = "replacement bus"
_BASIC_MODES = {0: "tram", 1: "metro", 2: "rail", 3: "bus", 4: "ferry", 5: "cable tram", 6: "aerial lift"}
_BASIC_MODES |= {7: "funicular", 11: "trolleybus", 12: "monorail"}
_MODES_BY_HUNDRED = {1: "rail", 2: "coach", 3: "rail", 4: "metro", 5: "metro", 6: "metro", 7: "bus"}
_MODES_BY_HUNDRED |= {8: "trolleybus", 9: "tram", 10: "ferry", 12: "ferry", 13: "aerial lift", 14: "funicular"}


def mode_of(route_type: int) -> str:
    return _BASIC_MODES.get(route_type) or _MODES_BY_HUNDRED.get(route_type // 100, "other")


@dataclass(frozen=True)
class Route:
    id: str
    short_name: str
    long_name: str
    route_type: int

    @cached_property
    def name(self) -> str:
        repeated = f" {self.short_name} " in f" {self.long_name} "
        return (self.long_name if repeated else f"{self.short_name} {self.long_name}".strip()) or self.id

    @cached_property
    def label(self) -> str:
        """What an instance shows for it: the short name, which is what planners say."""
        return tidy(self.short_name or self.long_name)

    @cached_property
    def mode(self) -> str:
        mode = mode_of(self.route_type)
        # Type 2 is where publishers put whatever their railway runs. A finer type yields only to plainer words.
        pattern = buses.BUS if self.route_type == 2 else buses.REPLACEMENT
        by_road = mode in RAIL_MODES and buses.names_a_bus(f"{self.short_name} | {self.long_name}", pattern)
        return REPLACEMENT_BUS if by_road else mode

    @property
    def is_rail(self) -> bool:
        return self.mode in RAIL_MODES


def read_routes(archive: Archive) -> tuple[Route, ...]:
    checks = archive.checks("routes.txt", "route_id")
    table = archive.table(checks.file, ("route_id", "route_type"), ("route_short_name", "route_long_name"))
    table = checks.one_row_each(checks.whole_numbers(table, "route_type"), "route_id")
    columns = table.select("route_id", "route_short_name", "route_long_name", "route_type")
    return tuple(Route(*row) for row in columns.iter_rows())
