"""The report on a run or a study: a page for a manager first, then the evidence."""

from collections.abc import Iterator
from dataclasses import replace

from engine.export.charts import study_charts
from engine.export.charts.plan_charts import running_chart
from engine.export.charts.svg import Chart
from engine.export.gathering import Contents
from engine.export.pages.first_page import answer, first_page, shows_whole_fleet
from engine.export.pages.frame import chart_row, closing_facts, page, paragraph, section, table_html
from engine.export.pages.plan_sections import diagram_sections, operating_sections
from engine.export.tables.cells import Cell, Column, Table
from engine.export.tables.costs import fleet_table
from engine.export.tables.selection import usual_tables
from engine.export.tables.summary import about, instance_facts, key_figures, notes, provenance
from engine.plan.plan import describe_units
from engine.studies import AvailabilityStudy, SparesStudy

_TITLES = {
    "run": "Fleet plan",
    "comparison": "Fleet plan, with the methods compared",
    "shortage": "What this fleet can carry",
    "spares": "Spares study",
    "availability": "Availability study",
    "breakdown": "Breakdown during the day",
    "assessment": "The present plan, assessed",
    "savings": "What changing the present plan saves",
    "trade-off": "What fewer couplings cost",
}
_FOLDED = ("units", "compositions", "empty-runs", "couplings", "depot-runs", "services")
_MOST_TYPE_COLUMNS = 5
_MOST_ROWS = 25


def report_html(contents: Contents) -> str:
    result = contents.result
    about_it = [result.name, result.created[:10]]
    return page(
        result.instance, _TITLES[result.kind], about_it, answer(contents), first_page(contents), _body(contents)
    )


def _body(contents: Contents) -> Iterator[str]:
    """The result's own subject comes first."""
    result, instance, plan = contents.result, contents.result.instance, contents.plan
    tables = {table.name: table for table in usual_tables(contents)}
    sections = dict(_findings(contents, tables))
    yield sections.pop(result.kind, "")
    yield from sections.values()
    if plan and plan.duties:
        yield from operating_sections(instance, plan, tables)
    facts = [*about(contents), *instance_facts(instance), *key_figures(contents), *(("Note", n) for n in notes(result))]
    yield closing_facts(facts)
    if details := [tables[name] for name in _FOLDED if name in tables and tables[name].rows]:
        folded = "".join(f"<details><summary>{t.title}</summary>{table_html(t)}</details>" for t in details)
        lead = paragraph("Open a table to read it. Only the open ones are printed.", "note screen")
        yield section("In detail", lead, folded, style="appendix")
    if plan and plan.duties:
        yield from diagram_sections(contents, plan, tables)


def _findings(contents: Contents, tables: dict[str, Table]) -> Iterator[tuple[str, str]]:
    """Each under the kind of result whose subject it is."""
    result, instance, plan, explanation = contents.result, contents.result.instance, contents.plan, contents.explanation
    if contents.assessment:
        yield "assessment", section("Faults", table_html(tables["faults"]))
    for name in ("trip-changes", "unit-changes", "short-trips"):
        if name in tables:
            yield name, section(tables[name].title, table_html(tables[name]))
    if savings := contents.savings:
        yield (
            savings.kind,
            _curve(
                tables[savings.kind], savings.headline * (savings is not result), study_charts.savings_chart(savings)
            ),
        )
    if curve := contents.trade_off:
        yield (
            curve.kind,
            _curve(tables[curve.kind], curve.headline * (curve is not result), study_charts.couplings_chart(curve)),
        )
    if "changed-trips" in tables:
        yield "changed-trips", section("Changed trips", table_html(tables["changed-trips"], 4 * _MOST_ROWS))
    fleet = [
        paragraph(explanation.headline if explanation and explanation.peak else ""),
        "" if shows_whole_fleet(contents) else table_html(fleet_table(instance, contents.fleet, unused=False)),
        chart_row(running_chart(instance, plan)) if plan else "",
        table_html(_without_many_types(tables["days"], contents)) if "days" in tables else "",
    ]
    yield "fleet", section("Fleet", *fleet)
    yield "comparison", _methods(contents, tables["comparison"])
    if explanation and explanation.margins:
        chart = chart_row(study_charts.margins_chart(instance, explanation.margins))
        yield (
            "margins",
            section("What each line and hour costs", chart, table_html(tables["margins-by-line"], _MOST_ROWS)),
        )
    if study := contents.spares:
        charts = chart_row(study_charts.spares_chart(study), study_charts.worst_case_chart(study))
        yield study.kind, section("Spares", _lead(study, contents), charts, table_html(tables[study.kind]))
    if outlook := contents.availability:
        charts = chart_row(study_charts.availability_chart(outlook))
        yield outlook.kind, section("Availability", _lead(outlook, contents), charts, table_html(tables[outlook.kind]))


def _curve(table: Table, lead: str, chart: Chart) -> str:
    return section(_TITLES[table.name], paragraph(lead), chart_row(chart), table_html(table))


def _lead(study: SparesStudy | AvailabilityStudy, contents: Contents) -> str:
    """The first page has a spares study's advice, but not what it assumes in full."""
    is_new = study is not contents.result or isinstance(study, SparesStudy)
    return paragraph(study.headline * is_new) + paragraph(provenance(study, contents))


def _methods(contents: Contents, table: Table) -> str:
    exact = [
        study_charts.convergence_chart(run) for run in contents.runs if run.method == "optimal" and len(run.history) > 1
    ]
    charts = chart_row(*exact, study_charts.gap_chart(contents.runs))
    if len(table.rows) < 2 or not contents.runs:
        return section("How close to the cheapest", charts)
    if len(contents.fleet) > _MOST_TYPE_COLUMNS:
        fleets: dict[Cell, str] = {run.method: describe_units(run.fleet) for run in contents.runs}
        rows = [[*row, fleets.get(row[0])] for row in table.rows]
        table = _without_many_types(replace(table, columns=[*table.columns, Column("Fleet")], rows=rows), contents)
    return section("Methods compared", charts, table_html(table))


def _without_many_types(table: Table, contents: Contents) -> Table:
    """A column for each type does not fit on a page, once there are many."""
    many = len(contents.fleet) > _MOST_TYPE_COLUMNS
    return table.without(*(f"{name} units" for name in contents.fleet if many))
