"""A sweep or the ranked suggestions, as tables and as a report."""

from dataclasses import dataclass

from engine.export.charts.study_charts import sweep_chart
from engine.export.charts.svg import Chart
from engine.export.pages.frame import chart_row, closing_facts, page, paragraph, section, table_html, warning_box
from engine.export.phrases.cautions import cautions
from engine.export.phrases.provenance import ending_sentence
from engine.export.phrases.what_ifs import changes_in_words, sweep_headline, value_name
from engine.export.phrases.words import sentences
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
    """What the figures are measured from, and how the work ended."""
    table: Table
    warnings: list[str]
    notes: tuple[str, ...]
    charts: tuple[Chart, ...] = ()

    @classmethod
    def of(cls, found: Sweep | Suggestions) -> "Alternatives":
        ending = ending_sentence(found)
        if isinstance(found, Suggestions):
            run = found.base
            basis = sentences(
                [f"Savings are counted from the {run.method} run.", run.headline, _what_if(run.changes), ending]
            )
            warnings = cautions(run.instance, run.plan)
            return cls(run.instance, found.headline, basis, suggestions_table(found), warnings, found.notes)
        first = next((point.run for point in found.points if point.run), None)
        subject = f"The cheapest fleet found for each value of {value_name(found.key)}."
        basis = sentences([subject, _what_if(first.changes[:-1] if first else ()), ending])
        warnings = cautions(first.instance, first.plan) if first else cautions(found.instance.dated, None)
        table, charts = sweep_table(found), (sweep_chart(found),)
        return cls(found.instance.dated, sweep_headline(found), basis, table, warnings, found.notes, charts)

    def tables(self) -> list[Table]:
        warnings = (("Warning", warning) for warning in self.warnings)
        return [facts_table([("Answer", self.answer), ("Basis", self.basis), *warnings, *self._facts()]), self.table]

    def html(self) -> str:
        sections = [
            section(self.table.title, chart_row(*self.charts), table_html(self.table)),
            closing_facts(self._facts()),
        ]
        header = paragraph(self.basis) + warning_box(self.warnings)
        return page(self.instance, self.table.title, (), self.answer, header, sections)

    def _facts(self) -> list[Fact]:
        instance = self.instance
        about = [("Instance", instance.name), ("Data", instance.label), ("Source", instance.description)]
        return [*about, *instance_facts(instance), *(("Note", note) for note in (*self.notes, *instance.notes))]


def _what_if(changes: tuple[str, ...]) -> str:
    return f"A what-if: {changes_in_words(changes)}." if changes else ""
