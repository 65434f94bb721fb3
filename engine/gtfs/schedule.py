"""Each GTFS trip's first and last stop, and its repeats in frequencies.txt."""

import polars as pl

from engine.gtfs.archive import Archive
from engine.gtfs.checks import converted, note_strays, one_row_each, refuse, seconds, whole_numbers

STOP_TIMES = "stop_times.txt"
_FREQUENCIES = "frequencies.txt"


def read_trips(archive: Archive, frequencies: pl.DataFrame) -> pl.DataFrame:
    """Each trip with its `runs` a day, and its `first` and `last` stop time if it has two."""
    optional = ("trip_short_name", "trip_headsign", "block_id")
    trips = archive.table("trips.txt", ("trip_id", "route_id", "service_id"), optional)
    refuse(trips.filter(trip_id=""), "trips.txt", "trip_id", "The trip has no id.")
    ends = _ends(archive)
    for table, file in ((ends, STOP_TIMES), (frequencies, _FREQUENCIES)):
        strays = table.join(trips, "trip_id", "anti")
        note_strays(strays, "trip_id", f"trips in {file} that are not in trips.txt", archive.notes)
    runs = frequencies.group_by("trip_id").agg(pl.col("runs").sum())
    return (
        one_row_each(trips, "trips.txt", "trip_id")
        .join(ends, "trip_id", "left", maintain_order="left")
        .join(runs, "trip_id", "left", maintain_order="left")
        .with_columns(pl.col("runs").fill_null(1))
    )


def read_frequencies(archive: Archive) -> pl.DataFrame:
    table = archive.table(_FREQUENCIES, ("trip_id", "start_time", "end_time", "headway_secs"))
    table = whole_numbers(table, _FREQUENCIES, "headway_secs", least=1)
    backwards = table.filter(seconds("end_time") < seconds("start_time"))
    refuse(backwards, _FREQUENCIES, "end_time", "{} is before start_time. Write times after midnight past 24:00.")
    for column in ("start_time", "end_time"):
        table = converted(table, _FREQUENCIES, column, seconds(column), "a time written as HH:MM:SS")
    # The reference does not cover a period of no length. Its start_time is still when "the first vehicle departs".
    table = table.with_columns(instant=pl.col("start_time") == pl.col("end_time"))
    table = table.filter(~pl.col("instant") | pl.col("instant").all().over("trip_id", "start_time"))
    table = table.with_columns(pl.col("end_time") + pl.col("instant").cast(pl.Int64))
    # No run starts at end_time itself: that moment belongs to the next period.
    runs = -((pl.col("start_time") - pl.col("end_time")) // pl.col("headway_secs"))
    return table.unique(table.columns[1:], maintain_order=True).with_columns(runs=runs)


def _ends(archive: Archive) -> pl.DataFrame:
    columns = ("trip_id", "stop_sequence", "stop_id", "arrival_time", "departure_time")
    # Thinned out chunk by chunk, so that memory follows the trips and not their stops.
    ends = pl.concat(
        _outermost(whole_numbers(chunk, STOP_TIMES, "stop_sequence")) for chunk in archive.chunks(STOP_TIMES, columns)
    )
    ends = one_row_each(_outermost(ends), STOP_TIMES, "trip_id", "stop_sequence")
    stop = pl.struct("row", "stop_id", "arrival_time", "departure_time").sort_by("stop_sequence")
    grouped = ends.group_by("trip_id").agg(first=stop.first(), last=stop.last(), stops=pl.len())
    return grouped.filter(pl.col("stops") > 1).drop("stops")


def _outermost(stop_times: pl.DataFrame) -> pl.DataFrame:
    sequence = pl.col("stop_sequence")
    return stop_times.filter(
        (sequence == sequence.min().over("trip_id")) | (sequence == sequence.max().over("trip_id"))
    )
