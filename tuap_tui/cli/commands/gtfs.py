"""`import-gtfs`."""

import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import engine
from engine.errors import InputError
from tuap_tui.cli import terminal
from tuap_tui.cli.commands.instances import describe, report_written, solve_advice
from tuap_tui.cli.inputs import Reading, changed, tell_warnings
from tuap_tui.cli.options import AsJson, Force, listed

if TYPE_CHECKING:
    from engine.gtfs import Feed

_CASES = ("trips_without_load", "loads_without_trip", "trips_without_stops", "trips_at_excluded_stops", "broken_blocks")


def import_gtfs(
    path: Annotated[Path, typer.Argument(metavar="FEED", help="A GTFS zip or folder.")],
    reading: Reading,
    out: Annotated[Path | None, typer.Option(metavar="FOLDER", help="A new folder, or an .xlsx workbook.")] = None,
    date: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="By default the busiest.")] = None,
    routes: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="Ids or names. By default all rail routes.")
    ] = None,
    loads: Annotated[Path | None, typer.Option(metavar="FILE", help="Demand by trip id or train number.")] = None,
    demand: Annotated[int | None, typer.Option(metavar="N", help="The same demand on every trip.")] = None,
    peak: Annotated[int | None, typer.Option(metavar="N", help="Model commuter peaks of this many seats.")] = None,
    max_length: Annotated[float | None, typer.Option(metavar="M", help="The longest train; by default 300.")] = None,
    blocks: Annotated[bool, typer.Option("--blocks", help="Fill next_trip from block_id.")] = False,
    exclude_stops: Annotated[
        str, typer.Option(metavar="TEXT", help="Leave out trips that start or end at a stop with this in its id.")
    ] = "",
    allow_unservable: Annotated[
        bool, typer.Option("--allow-unservable", help="Accept loads that no train can seat.")
    ] = False,
    list_dates: Annotated[bool, typer.Option("--list-dates", help="Only list the dates with service.")] = False,
    list_routes: Annotated[bool, typer.Option("--list-routes", help="Only list the routes.")] = False,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Turn one day of a GTFS feed into an instance.

    Feeds carry no demand: give --loads, --demand or --peak. Without any, peaks are modelled, and labelled so.
    """
    from engine.gtfs import ImportOptions, open_feed, preview_import

    day, chosen, changes = _date(date), listed(routes), reading.changes
    if list_dates or list_routes:
        _list(open_feed(path, encoding=reading.encoding), day, chosen, list_dates, list_routes, as_json)
        return
    if out is None:
        raise InputError("Say where the instance should go with --out FOLDER, or use --list-dates or --list-routes.")
    options = ImportOptions(
        date=day,
        routes=chosen,
        loads=loads,
        demand=demand,
        peak=peak,
        max_length=max_length,
        units=reading.units,
        blocks=blocks,
        exclude_stops=exclude_stops,
        columns=reading.column_choices,
        encoding=reading.encoding,
        allow_unservable=allow_unservable or bool(changes),
    )
    preview = preview_import(open_feed(path, encoding=reading.encoding), options)
    instance, report = changed(preview.instance, changes, allow_unservable=allow_unservable), preview.report
    engine.write_instance(instance, out, overwrite=force)
    for line in report.lines():
        terminal.tell(f"Note: {line}")
    tell_warnings(instance)
    details = describe(instance) | {name: getattr(report, name) for name in _CASES}
    details |= {
        "date": str(report.date),
        "routes": {route.id: count for route, count in report.routes.items()},
        "left_out_routes": {route.id: count for route, count in report.left_out_routes.items()},
    }
    what = f"{len(instance.trips):,} trips of {report.date}" + (f", with {instance.label}," if instance.label else "")
    report_written(out, what, details, as_json=as_json, advice=solve_advice(out))


def _date(text: str | None) -> datetime.date | None:
    try:
        return None if text is None else datetime.date.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"--date takes a date as YYYY-MM-DD, not '{text}'.") from None


def _list(feed: "Feed", day: datetime.date | None, chosen: list[str], dates: bool, routes: bool, as_json: bool) -> None:
    from engine.export import Cell, Table, numbers, texts
    from tuap_tui.cli.text_tables import show_table

    tables = []
    rows: list[list[Cell]]
    if dates:
        rows = [[str(each.date), f"{each.date:%A}", each.trips] for each in feed.dates(chosen)]
        note = f"The busiest is {feed.busiest_date(chosen)}."
        tables.append(Table("dates", "Dates", [*texts("Date", "Day"), *numbers("Trips")], rows, note))
    if routes:
        # A feed without rail routes is just the one whose list is needed.
        rail = any(route.is_rail for route in feed.routes)
        day = day or feed.busiest_date(chosen or ([] if rail else [route.id for route in feed.routes]))
        rows = [[route.id, route.name, route.mode, count] for route, count in feed.trips_by_route(day).items()]
        columns = [*texts("Route", "Name", "Mode"), *numbers("Trips")]
        tables.append(Table("routes", "Routes", columns, rows, f"Trips are those of {day}."))
    if as_json:
        records = {
            table.name: [
                {c.header.lower(): cell for c, cell in zip(table.columns, row, strict=True)} for row in table.rows
            ]
            for table in tables
        }
        terminal.say_json({"feed": feed.name, "date": day and str(day), **records})
    else:
        terminal.say(", ".join([feed.name, *feed.agencies[:5]]), strong=True)
        for table in tables:
            show_table(table)
