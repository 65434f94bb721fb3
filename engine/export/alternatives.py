"""A sweep or the ranked suggestions, as tables and as a report."""

from dataclasses import dataclass

from engine.export.charts import sweep_chart
from engine.export.page import assumptions, chart_row, page, paragraph, section, table_html
from engine.export.summary import Fact, facts_table, instance_facts
from engine.export.svg import Chart
from engine.export.table import Cell, Column, Figure, Table, numbers, texts, yes_no
from engine.export.wording import amount_of, changes_in_words, sweep_headline, value_name, value_title
from engine.plan.plan import describe_units
from engine.problem.instance import Instance
from engine.studies import Suggestions, Sweep, SweepPoint


@dataclass(frozen=True)
class Alternatives:
    instance: Instance
    answer: str
    basis: str
    """What the figures are measured from."""
    table: Table
    charts: tuple[Chart, ...] = ()

    @classmethod
    def of(cls, found: Sweep | Suggestions) -> "Alternatives":
        if isinstance(found, Suggestions):
            run = found.base
            basis = f"Savings are counted from the {run.method} run. {run.headline}{_what_if(run.changes)}"
            return cls(run.instance, found.headline, basis, _suggestions_table(found))
        shared = next((point.run.changes[:-1] for point in found.points if point.run), ())
        basis = f"The cheapest fleet found for each value of {value_name(found.key)}.{_what_if(shared)}"
        return cls(found.instance, sweep_headline(found), basis, _sweep_table(found), (sweep_chart(found),))

    def tables(self) -> list[Table]:
        return [facts_table([("Answer", self.answer), ("Basis", self.basis), *self._facts()]), self.table]

    def html(self) -> str:
        sections = [
            section(self.table.title, chart_row(*self.charts), table_html(self.table)),
            assumptions(self._facts()),
        ]
        return page(self.instance, self.table.title, (), self.answer, paragraph(self.basis), sections)

    def _facts(self) -> list[Fact]:
        instance = self.instance
        about = [("Instance", instance.name), ("Data", instance.label), ("Source", instance.description)]
        return [*about, *instance_facts(instance), *(("Note", note) for note in instance.notes)]


def _what_if(changes: tuple[str, ...]) -> str:
    return f" A what-if: {changes_in_words(changes)}." if changes else ""


def _sweep_table(sweep: Sweep) -> Table:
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


def _suggestions_table(found: Suggestions) -> Table:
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
