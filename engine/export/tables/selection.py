"""Which tables an export has."""

from dataclasses import replace

from engine.export.gathering import Contents
from engine.export.tables.cells import Table
from engine.export.tables.changes import trip_changes_table, unit_changes_table
from engine.export.tables.costs import costs_table, fleet_table
from engine.export.tables.duties import days_table, duties_table, empty_runs_table, rotations_table, units_table
from engine.export.tables.methods import comparison_table, history_table
from engine.export.tables.services import service_intervals_table, services_table
from engine.export.tables.spares import availability_table, spares_table
from engine.export.tables.station_work import station_work_table
from engine.export.tables.stations import (
    coupling_stations_table,
    couplings_table,
    depot_runs_table,
    stabling_table,
    standing_table,
)
from engine.export.tables.summary import summary_table
from engine.export.tables.trains import compositions_table, short_trips_table
from engine.plan.plan import Plan
from engine.studies import Incident, Shortage

_NO_PLAN = "The study holds no plan for its own fleet. Export it together with its run (--with RUN) to fill this."
_MAIN = {"run": "duties", "shortage": "duties", "breakdown": "trip-changes"}
_OF_A_PLAN = (
    costs_table,
    days_table,
    units_table,
    empty_runs_table,
    rotations_table,
    couplings_table,
    coupling_stations_table,
    standing_table,
    depot_runs_table,
    services_table,
    service_intervals_table,
    station_work_table,
)
"""Each is left out where it has no rows."""


def main_table_name(contents: Contents) -> str:
    return _MAIN.get(contents.result.kind, contents.result.kind)


def all_tables(contents: Contents) -> list[Table]:
    """The seven that every export has, then those that this result adds."""
    result, instance, plan = contents.result, contents.result.instance, contents.plan or Plan(())
    of_plan = [
        duties_table(instance, plan),
        compositions_table(instance, plan),
        stabling_table(instance, plan),
    ]
    tables = [
        summary_table(contents),
        fleet_table(instance, contents.fleet),
        *(of_plan if contents.plan else (replace(table, rows=[], note=_NO_PLAN) for table in of_plan)),
        comparison_table(instance, contents.runs, contents.refusals),
        spares_table(contents.spares),
    ]
    if contents.availability:
        tables.append(availability_table(contents.availability))
    if isinstance(result, Incident):
        tables += [trip_changes_table(result), unit_changes_table(result)]
    if isinstance(result, Shortage | Incident):
        tables.append(short_trips_table(instance, plan))
    extras = [
        *(build(instance, plan) for build in _OF_A_PLAN if contents.plan),
        history_table(contents.runs),
    ]
    return tables + [table for table in extras if table.rows]
