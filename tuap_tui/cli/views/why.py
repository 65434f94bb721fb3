"""The trips that force a fleet, and what each line and hour costs it."""

from dataclasses import replace

from engine.export import Cell, Column, Table, amounts, margin_tables, numbers, times, yes_no
from engine.plan import describe_units
from engine.results import Run
from engine.studies import Explanation
from tuap_tui.cli import terminal
from tuap_tui.cli.text_tables import show_long_table
from tuap_tui.cli.views.plans import show_answer


def show_explanation(run: Run, explanation: Explanation) -> None:
    show_answer(run.instance, run.headline)
    terminal.say(explanation.headline)
    trips = run.instance.trip_by_name

    def place(name: str) -> list[Cell]:
        return [name, trips[name].origin, trips[name].departure]

    start = [Column("From"), *times(run.instance, "Leaves"), *numbers("Demand")]
    rows = [[*place(t.trip), t.demand, describe_units(t.composition), t.least_cost] for t in explanation.peak]
    columns = [Column("Peak trip"), *start, Column("Composition"), *amounts(run.instance, "Least cost")]
    note = "No unit can serve two of these, so each needs units of its own." if rows else ""
    show_long_table(Table("peak", "Peak", columns, rows, note))
    rows = [[*place(t.trip), t.demand, t.units, t.passengers, yes_no(t.in_peak)] for t in explanation.marginal]
    columns = [Column("Trip"), *start, *numbers("Units", "Would stand"), Column("In peak")]
    note = f"{'Each of these' if rows else 'No trip'} needs its last unit for only a few passengers."
    show_long_table(Table("marginal", "Marginal", columns, rows, note))
    tables = margin_tables(run.instance, explanation)
    for table in tables:
        note = f"{table.note} Lines and hours that add nothing are left out." if table is tables[-1] else ""
        show_long_table(replace(table, rows=[row for row in table.rows if row[2]], note=note))
