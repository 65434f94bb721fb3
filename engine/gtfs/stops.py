"""From stops and platforms to stations."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from math import cos, hypot, isfinite, radians

from engine.gtfs.archive import Archive
from engine.gtfs.checks import one_row_each
from engine.reading.values.cells import tidy
from engine.reading.values.names import choose_spellings

_SAME_STATION_KM = 3
_SAME_SITE_KM = 0.5
"""Stations that a feed lists separately are one only within this distance, as for the halls of an interchange."""
_KM_PER_DEGREE = 111.2


@dataclass(frozen=True)
class _Stop:
    id: str
    name: str
    parent: str
    position: tuple[float, float] | None

    def km_to(self, other: "_Stop") -> float:
        if not self.position or not other.position:
            return 0
        north, east = (a - b for a, b in zip(self.position, other.position, strict=True))
        return hypot(north, east * cos(radians(self.position[0]))) * _KM_PER_DEGREE


class Stops:
    def __init__(self, archive: Archive) -> None:
        columns = ("stop_name", "parent_station", "stop_lat", "stop_lon")
        table = one_row_each(archive.table("stops.txt", ["stop_id"], columns), "stops.txt", "stop_id")
        self._stops = {
            stop_id: _Stop(stop_id, tidy(name), parent, _position(latitude, longitude))
            for _, stop_id, name, parent, latitude, longitude in table.iter_rows()
        }
        self._parents = {stop.parent for stop in self._stops.values() if stop.parent}

    def __contains__(self, stop_id: str) -> bool:
        return stop_id in self._stops

    def station_names(self, stop_ids: Iterable[str], notes: list[str]) -> dict[str, str]:
        """Each stop's station: its parent's name, shared with stops of that name unless they are far away."""
        tops = {stop_id: self._top(stop_id) for stop_id in sorted(stop_ids)}
        spellings = choose_spellings(top.name or top.id for top in tops.values())
        sites: dict[str, list[_Stop]] = defaultdict(list)
        found = {}
        joined: set[str] = set()
        for stop_id, top in tops.items():
            name = spellings[top.name or top.id]
            site = next((site for site in sites[name] if self._is_one_station(site, top)), None)
            if site is None:
                sites[name].append(top)
            elif site is not top and (self._are_parents(site, top) or site.km_to(top) > _SAME_SITE_KM):
                joined.add(name)
            found[stop_id] = (name, site or top)
        if nameless := sorted({top.id for top in tops.values() if not top.name}):
            notes.append(f"Stops without a name go by their id: {', '.join(nameless[:10])}.")
        if namesakes := [name for name in sites if len(sites[name]) > 1]:
            notes.append(
                f"Stops of one name that lie over {_SAME_STATION_KM} km apart, or {_SAME_SITE_KM} km if they have "
                f"different parent stations, are kept apart, by their stop id: {', '.join(namesakes[:10])}."
            )
        if joined:
            notes.append(
                f"Stops of one name are taken as one station, though they have different parent stations or lie "
                f"over {_SAME_SITE_KM} km apart: {', '.join(sorted(joined)[:10])}."
            )
        return {
            stop_id: f"{name} ({site.id})" if len(sites[name]) > 1 else name for stop_id, (name, site) in found.items()
        }

    def _are_parents(self, one: _Stop, other: _Stop) -> bool:
        return one.id in self._parents and other.id in self._parents

    def _is_one_station(self, one: _Stop, other: _Stop) -> bool:
        return one.km_to(other) <= (_SAME_SITE_KM if self._are_parents(one, other) else _SAME_STATION_KM)

    def _top(self, stop_id: str) -> _Stop:
        stop = self._stops[stop_id]
        # At most boarding area, platform, station. The bound also ends a loop of parents.
        for _ in range(2):
            stop = self._stops.get(stop.parent, stop) if stop.parent else stop
        return stop


def _position(latitude: str, longitude: str) -> tuple[float, float] | None:
    try:
        position = float(latitude), float(longitude)
    except ValueError:
        return None
    return position if all(map(isfinite, position)) and any(position) else None
