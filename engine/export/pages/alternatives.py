"""A sweep or the ranked suggestions, as tables and as a report."""

from dataclasses import dataclass

from engine.export.charts.plots import sweep_chart
from engine.export.charts.svg import Chart
from engine.export.pages.frame import assumptions, chart_row, page, paragraph, section, table_html
from engine.export.phrases.what_ifs import changes_in_words, sweep_headline, value_name
from engine.export.tables.alternatives import suggestions_table, sweep_table
from engine.export.tables.cells import Table
from engine.export.tables.summary import Fact, facts_table, instance_facts
from engine.problem.instance import Instance
from engine.studies import Suggestions, Sweep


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
            return cls(run.instance, found.headline, basis, suggestions_table(found))
        shared = next((point.run.changes[:-1] for point in found.points if point.run), ())
        basis = f"The cheapest fleet found for each value of {value_name(found.key)}.{_what_if(shared)}"
        return cls(found.instance, sweep_headline(found), basis, sweep_table(found), (sweep_chart(found),))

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
