"""A row for each value of a sweep, or each suggestion."""

from engine.export.phrases.what_ifs import amount_of, value_title
from engine.export.tables.cells import Cell, Column, Figure, Table, numbers, texts, yes_no
from engine.plan.plan import describe_units
from engine.studies import Suggestions, Sweep, SweepPoint


def sweep_table(sweep: Sweep) -> Table:
    types = list(sweep.instance.type_by_name)
    first = next((point.run.cost for point in sweep.points if point.run), 0)
    value = Column(value_title(sweep.key), "share" if sweep.key == "demand_factor" else "number")
    columns = [value, *numbers("Cost a year", "Change", "Lower bound"), Column("Gap", "gap")]
    columns += [*numbers(*(f"{name} units" for name in types)), Column("Result")]

    def row(point: SweepPoint) -> list[Cell]:
        amount, run = amount_of(point.value), point.run
        step = Figure(point.value if amount is None else amount, value.kind)
        if run is None:
            return [step, *[None] * (len(columns) - 2), point.reason]
        return [
            *(step, run.cost, run.cost - first, run.lower_bound, run.gap),
            *(run.fleet.get(name, 0) for name in types),
            "proven cheapest" if run.status == "optimal" else "not proven",
        ]

    note = "Change is counted from the first value that has a plan."
    return Table("sweep", "Sweep", columns, [row(point) for point in sweep.points], note)


def suggestions_table(found: Suggestions) -> Table:
    columns = [*numbers("Rank"), Column("Change"), *numbers("Saves a year", "Cost a year"), *texts("Fleet", "Proven")]
    rows: list[list[Cell]] = [
        [
            rank,
            item.text,
            item.saving,
            item.run.cost,
            describe_units(item.run.fleet),
            yes_no(item.run.status == "optimal"),
        ]
        for rank, item in enumerate(found.items, 1)
    ]
    note = (
        f"Of {found.tried:,} small changes tried, these save money. Each saving comes from a checked plan and stands "
        "alone, so savings need not add up. Where a fleet is not proven cheapest, the change may save more."
    )
    return Table("suggestions", "Suggestions", columns, rows, note if rows else found.headline)
