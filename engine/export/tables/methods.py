"""The methods side by side, and how each came to its plan."""

from collections.abc import Sequence

from engine.export.tables.cells import Cell, Column, Table, numbers, sentences
from engine.problem.instance import Instance
from engine.results import Refusal, Run, relative_gap


def comparison_table(instance: Instance, runs: Sequence[Run], refusals: Sequence[Refusal] = ()) -> Table:
    """The thesis's Table 2."""
    bound = max((run.lower_bound for run in runs), default=0)
    columns = [Column("Method"), *numbers("PPLB", "Lower bound", "Cost")]
    columns += [Column("Gap", "gap"), Column("Gap to best bound", "gap"), Column("Seconds", "decimal")]
    columns += [*numbers(*(f"{name} units" for name in instance.type_by_name)), Column("Result")]
    rows: list[list[Cell]] = [
        [
            *(run.method, run.pplb, run.lower_bound, run.cost, run.gap, relative_gap(run.cost, bound), run.seconds),
            *(run.fleet.get(name, 0) for name in instance.type_by_name),
            "proven cheapest" if run.cost == bound else "not proven",
        ]
        for run in runs
    ]
    rows += [[refusal.method, *[None] * (len(columns) - 2), refusal.reason] for refusal in refusals]
    note = sentences(
        [
            bool(runs) and "PPLB is the peak period lower bound. Gap is cost above the method's own bound.",
            len(rows) < 2 and "To see every method here, compare them (tuap-tui compare) and export that too.",
        ]
    )
    return Table("comparison", "Comparison", columns, rows, note)


def history_table(runs: Sequence[Run]) -> Table:
    rows: list[list[Cell]] = [
        [run.method, p.iteration, p.seconds, p.cost, p.best, p.lower_bound, relative_gap(p.best, p.lower_bound)]
        for run in runs
        for p in run.history
    ]
    columns = [Column("Method"), *numbers("Iteration", "Seconds", "Cost", "Best", "Lower bound"), Column("Gap", "gap")]
    return Table(
        "history", "Search progress", columns, rows, "Each iteration of a heuristic, and each better plan or bound."
    )
