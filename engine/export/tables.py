"""Which tables an export has."""

from dataclasses import replace

from engine.export import plan_tables, study_tables
from engine.export.contents import Contents
from engine.export.summary import summary_table
from engine.export.table import Table
from engine.plan.plan import Plan
from engine.studies import Incident, Shortage

_NO_PLAN = "The study holds no plan for its own fleet. Export it together with its run (--with RUN) to fill this."
_MAIN = {"run": "duties", "shortage": "duties", "breakdown": "trip-changes"}


def main_table_name(contents: Contents) -> str:
    return _MAIN.get(contents.result.kind, contents.result.kind)


def all_tables(contents: Contents) -> list[Table]:
    """The seven that every export has, then those that this result adds."""
    result, instance, plan = contents.result, contents.result.instance, contents.plan or Plan(())
    of_plan = [
        plan_tables.duties_table(instance, plan),
        plan_tables.compositions_table(instance, plan),
        plan_tables.stabling_table(instance, plan),
    ]
    tables = [
        summary_table(contents),
        plan_tables.fleet_table(instance, contents.fleet),
        *(of_plan if contents.plan else (replace(table, rows=[], note=_NO_PLAN) for table in of_plan)),
        study_tables.comparison_table(instance, contents.runs, contents.refusals),
        study_tables.spares_table(contents.spares),
    ]
    if contents.availability:
        tables.append(study_tables.availability_table(contents.availability))
    if isinstance(result, Incident):
        tables += [study_tables.trip_changes_table(result), study_tables.unit_changes_table(result)]
    if isinstance(result, Shortage | Incident):
        tables.append(plan_tables.short_trips_table(instance, plan))
    extras = [
        plan_tables.units_table(instance, plan),
        plan_tables.empty_runs_table(plan),
        plan_tables.rotations_table(plan),
        study_tables.history_table(contents.runs),
    ]
    return tables + [table for table in extras if table.rows]
