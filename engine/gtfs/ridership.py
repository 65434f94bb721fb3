"""GTFS-ride: the passenger counts that a feed may carry in board_alight.txt."""

from collections import defaultdict

import polars as pl

from engine.errors import InputError
from engine.gtfs.archive import Archive
from engine.limits import MAX_DEMAND
from engine.reading.counts import loads_on_board

RIDERSHIP = "board_alight.txt"
_COUNTS = ("boardings", "alightings", "load_count")


def read_ridership(archive: Archive) -> dict[str, int]:
    """Each counted trip's highest load on any date."""
    try:
        table = archive.table(RIDERSHIP, ("trip_id", "stop_sequence"), ("service_date", *_COUNTS))
    except InputError as error:
        archive.notes.append(f"The passenger counts are not used. {error}")
        return {}
    checks = archive.checks(RIDERSHIP, "trip_id")
    table = checks.whole_numbers(table.filter(pl.any_horizontal(pl.col(_COUNTS) != "")), "stop_sequence")
    for column in _COUNTS:
        count = pl.col(column).cast(pl.Float64, strict=False)
        faulty = (pl.col(column) != "") & ~count.is_between(0, MAX_DEMAND).fill_null(False)
        table = checks.without(table, faulty, column, "{} is not a count of passengers.").with_columns(count)
    if checks.found:
        first = next(iter(checks.found.values()))
        archive.notes.append(f"The counts of {len(checks.found):,} trips have a faulty row and are not used: {first}")
    runs = table.sort("stop_sequence").group_by("trip_id", "service_date").agg(_COUNTS)
    peaks: dict[str, int] = defaultdict(int)
    for trip_id, _, boardings, alightings, on_board in runs.iter_rows():
        if trip_id not in checks.found:
            stated = [round(count) for count in on_board if count is not None]
            peaks[trip_id] = min(max(peaks[trip_id], *(stated or loads_on_board(boardings, alightings))), MAX_DEMAND)
    return dict(peaks)
