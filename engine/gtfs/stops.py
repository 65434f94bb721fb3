"""A feed's stops: their names, parents and positions."""

from dataclasses import dataclass
from math import asin, cos, degrees, radians, sin, sqrt

import polars as pl

from engine.gtfs import buses
from engine.gtfs.archive import Archive
from engine.gtfs.checks import whole_number
from engine.reading.values.cells import tidy

KM_PER_DEGREE = 111.2
Position = tuple[float, float]
"""Latitude and longitude."""


def km_between(one: Position, other: Position) -> float:
    """Along a great circle."""
    north, east = radians(one[0] - other[0]), radians(one[1] - other[1])
    haversine = sin(north / 2) ** 2 + cos(radians(one[0])) * cos(radians(other[0])) * sin(east / 2) ** 2
    return degrees(2 * asin(sqrt(min(haversine, 1)))) * KM_PER_DEGREE


@dataclass(frozen=True)
class Stop:
    id: str
    name: str
    parent: str
    position: Position | None

    def km_to(self, other: "Stop") -> float:
        """0 where a position is unknown."""
        return km_between(self.position, other.position) if self.position and other.position else 0


class Stops:
    def __init__(self, archive: Archive) -> None:
        checks = archive.checks("stops.txt", "stop_id")
        columns = ("stop_name", "parent_station", "stop_lat", "stop_lon", "platform_code", "vehicle_type")
        table = checks.one_row_each(archive.table(checks.file, ["stop_id"], columns), "stop_id")
        table = table.with_columns(positions("stop_lat", "stop_lon"))
        rows = table.select("stop_id", "stop_name", "parent_station", "lat", "lon").iter_rows()
        self._rows = {row[0]: row for row in rows}
        self._stops: dict[str, Stop] = {}
        self.parents = set(table["parent_station"].unique()) - {""}
        self.faults = checks.found
        vehicle = whole_number("vehicle_type")
        self.for_buses = table.filter(
            buses.mentions("stop_id", buses.BUS_STOP_ID)
            | buses.mentions("stop_name", buses.BUS_STOP)
            | buses.mentions("platform_code", buses.BUS)
            | (vehicle == 3)
            | (vehicle // 100).is_in([2, 7])
        )["stop_id"]

    def __contains__(self, stop_id: str) -> bool:
        return stop_id in self._rows

    def __getitem__(self, stop_id: str) -> Stop:
        if stop_id not in self._stops:
            _, name, parent, latitude, longitude = self._rows[stop_id]
            position = None if latitude is None else (latitude, longitude)
            self._stops[stop_id] = Stop(stop_id, tidy(name), parent, position)
        return self._stops[stop_id]

    def top(self, stop_id: str) -> Stop:
        """The station that the stop belongs to, or else the stop itself."""
        stop = self[stop_id]
        # At most boarding area, platform, station. The bound also ends a loop of parents.
        for _ in range(2):
            stop = self[stop.parent] if stop.parent and stop.parent in self else stop
        return stop

    def position(self, stop_id: str) -> Position | None:
        if (row := self._rows.get(stop_id)) is None:
            return None
        return self.top(stop_id).position if row[3] is None else row[3:]


def positions(latitude: str, longitude: str) -> list[pl.Expr]:
    """`lat` and `lon`, both null where either is unreadable or the two are a placeholder."""
    lat, lon = (pl.col(name).cast(pl.Float64, strict=False) for name in (latitude, longitude))
    real = (lat.abs() <= 90) & (lon.abs() <= 360) & ((lat != 0) | (lon != 0))
    return [pl.when(real).then(lat).alias("lat"), pl.when(real).then(lon).alias("lon")]
