"""The report on a run or a study: the answer first, then the evidence."""

from collections.abc import Iterator
from dataclasses import replace

from engine.export.charts import plots
from engine.export.charts.duty_diagram import duty_diagram
from engine.export.gathering import Contents
from engine.export.pages.frame import assumptions, chart_row, page, paragraph, section, table_html, tiles
from engine.export.phrases.provenance import cut_short, ending_sentence
from engine.export.phrases.what_ifs import changes_in_words
from engine.export.tables.cells import Cell, Figure, Table, sentences, texts
from engine.export.tables.selection import all_tables
from engine.export.tables.summary import (
    about,
    instance_facts,
    key_figures,
    notes,
    provenance,
    purpose,
    why_stocks_differ,
)
from engine.plan.measures import stabling
from engine.plan.plan import Plan, describe_units
from engine.problem.costs import fleet_cost
from engine.problem.instance import Instance
from engine.results import Comparison
from engine.studies import Incident, Shortage, explain

_TITLES = {
    "run": "Fleet plan",
    "comparison": "Fleet plan, with the methods compared",
    "shortage": "What this fleet can carry",
    "spares": "Spares study",
    "availability": "Availability study",
    "breakdown": "Breakdown during the day",
}
_MOST_DUTIES = 1500


def report_html(contents: Contents) -> str:
    result = contents.result
    changes = changes_in_words(contents.run.changes) if contents.run else ""
    remarks = [result.comment, changes and f"A what-if: {changes}.", ending_sentence(result)]
    header = "".join(
        [*map(paragraph, remarks), tiles(_tiles(contents)), paragraph(why_stocks_differ(contents), "note")]
    )
    about_it = [result.name, result.created[:10]]
    return page(result.instance, _TITLES[result.kind], about_it, result.headline, header, _sections(contents))


def _tiles(contents: Contents) -> Iterator[tuple[Figure, str]]:
    result, run = contents.result, contents.run
    yield Figure(fleet_cost(result.instance, contents.fleet)), "fleet cost a year"
    yield Figure(sum(contents.fleet.values())), f"units, for {len(result.instance.trips):,} trips"
    if isinstance(result, Shortage | Incident):
        yield Figure(result.shortage), "missing seats, " + ("proven least" if result.proven else "not proven")
    elif run and run.status == "optimal":
        yield Figure("Proven"), "no cheaper fleet exists"
    elif run and run.gap is not None:
        yield Figure(run.gap, "gap"), "at most above the cheapest; not proven"
    saving = Comparison(instance=result.instance, seconds=0, runs=contents.runs).saving
    if run and run.method == "optimal" and saving and saving > 0:
        yield Figure(saving), "saved a year on the best heuristic"
    for study in (contents.spares, contents.availability):
        if study and study.fleet == contents.fleet and (choice := study.recommended):
            count = sum(choice.spares.values())
            caption = f"spare{'s' * (count != 1)} {purpose(study)}"
            yield Figure(count), "; ".join(filter(None, [caption, cut_short(study)]))


def _sections(contents: Contents) -> Iterator[str]:
    """The result's own subject comes first."""
    result, instance, plan = contents.result, contents.result.instance, contents.plan
    tables = {table.name: table for table in all_tables(contents)}
    sections: dict[str, str] = {}
    for name in ("trip-changes", "unit-changes", "short-trips"):
        if name in tables:
            sections[name] = section(tables[name].title, table_html(tables[name]))
    sections["fleet"] = section(
        "Fleet",
        paragraph(explain(contents.run).headline if contents.run and contents.run.peak_trips else ""),
        table_html(tables["fleet"]),
        chart_row(plots.service_chart(instance, plan)) if plan else "",
    )
    if contents.runs:
        exact = [plots.convergence_chart(run) for run in contents.runs if run.method == "optimal"]
        several = len(tables["comparison"].rows) > 1
        sections["comparison"] = section(
            "Methods compared" if several else "How close to the cheapest",
            chart_row(*exact, plots.gap_chart(contents.runs)),
            table_html(tables["comparison"]) if several else "",
        )
    if study := contents.spares:
        drawn = chart_row(plots.trade_off_chart(study), plots.worst_case_chart(study))
        lead = paragraph(study.headline * (study is not result)) + paragraph(provenance(study, contents))
        sections["spares"] = section("Spares", lead, drawn, table_html(tables["spares"]))
    if outlook := contents.availability:
        drawn = chart_row(plots.availability_chart(outlook))
        lead = paragraph(outlook.headline * (outlook is not result)) + paragraph(provenance(outlook, contents))
        sections["availability"] = section("Availability", lead, drawn, table_html(tables["availability"]))
    yield sections.pop(result.kind, "")
    yield from sections.values()
    if plan and plan.duties:
        yield from _plan_sections(instance, plan, tables)
    facts = [*about(contents), *instance_facts(instance), *key_figures(contents), *(("Note", n) for n in notes(result))]
    yield assumptions(facts)
    details = [tables[name] for name in ("units", "compositions", "empty-runs") if name in tables and tables[name].rows]
    if details:
        folded = "".join(f"<details><summary>{t.title}</summary>{table_html(t)}</details>" for t in details)
        lead = paragraph("Open a table to read it. Only the open ones are printed.", "note screen")
        yield f'<section class="appendix"><h2>In detail</h2>{lead}{folded}</section>'


def _plan_sections(instance: Instance, plan: Plan, tables: dict[str, Table]) -> Iterator[str]:
    cut = len(plan.duties) > _MOST_DUTIES and f"These are the first {_MOST_DUTIES:,}; the workbook has all."
    yield section(
        "Duty diagram",
        paragraph(sentences(["A row for each unit, and a bar for each trip that it works.", cut]), "note"),
        duty_diagram(instance, plan, _MOST_DUTIES),
    )
    if rotations := plan.rotations():
        rows: list[list[Cell]] = [
            [" → ".join(plan.unit_names[n] for n in [*days, days[0]]), len(days)] for days in rotations
        ]
        columns = [*texts("Duties, day after day"), tables["rotations"].columns[1]]
        yield section("Rotations", table_html(replace(tables["rotations"], columns=columns, rows=rows)))
    nights: dict[str, tuple[dict[str, int], dict[str, int]]] = {}
    for entry in stabling(instance, plan):
        morning, evening = nights.setdefault(entry.place, ({}, {}))
        morning[entry.unit_type], evening[entry.unit_type] = entry.morning, entry.evening
    by_place: list[list[Cell]] = [[place, *map(describe_units, units)] for place, units in nights.items()]
    table = replace(tables["stabling"], columns=texts("Station", "Morning", "Evening"), rows=by_place)
    yield section(table.title, table_html(table))
