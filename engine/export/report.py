"""One HTML file with no scripts and no outside links: the answer first, then the evidence."""

from collections.abc import Iterator
from dataclasses import replace
from html import escape
from importlib.resources import files

from engine.breakdowns.results import Incident, Shortage
from engine.export import charts
from engine.export.contents import Contents
from engine.export.duty_diagram import duty_diagram
from engine.export.study_tables import RECOMMENDED
from engine.export.summary import about, facts_table, instance_facts, key_figures, notes
from engine.export.svg import Chart, chart_html
from engine.export.table import Cell, Figure, Table, sentences, texts
from engine.export.tables import all_tables
from engine.insight.why import explain
from engine.plan.measures import stabling
from engine.plan.plan import Plan, describe_units
from engine.problem.costs import fleet_cost
from engine.problem.instance import Instance
from engine.results import Comparison

_TITLES = {
    "run": "Fleet plan",
    "comparison": "Fleet plan, with the methods compared",
    "shortage": "What this fleet can carry",
    "spares": "Spares study",
    "availability": "Availability study",
    "breakdown": "Breakdown during the day",
}
_COLOPHON = "Made with tuap-tui. Every plan here has passed a check that is independent of the solvers."
_MOST_ROWS = 3000
_MOST_DUTIES = 1500
_FULL_WIDTH = 940


def report_html(contents: Contents) -> str:
    result, instance = contents.result, contents.result.instance
    title = _TITLES[result.kind]
    label = f' <span class="badge">{escape(instance.label)}</span>' if instance.label else ""
    subtitle = " · ".join(filter(None, [title, result.name, result.created[:10]]))
    changes = "; ".join(contents.run.changes) if contents.run else ""
    style = files("engine.export").joinpath("report.css").read_text(encoding="utf-8")
    # A printed page may be passed on alone, so each one carries the name and its label.
    page_foot = "".join(f"\\{ord(letter):06x}" for letter in instance.title)
    style += f'@page {{ @bottom-left {{ content: "{page_foot}"; font: 8pt sans-serif; color: #5b6773; }} }}'
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(f"{title}: {instance.title}")}</title>
<style>{style}</style></head>
<body><header><p class="kicker">{escape(subtitle)}</p><h1>{escape(instance.name)}{label}</h1>
<p class="answer">{escape(result.headline)}</p>{_paragraph(result.comment)}
{_paragraph(changes and f"A what-if, with {changes}.")}
<div class="tiles">{"".join(_tiles(contents))}</div></header>
<main>{"".join(_sections(contents))}</main>
</body></html>
"""


def _tiles(contents: Contents) -> Iterator[str]:
    result, run = contents.result, contents.run
    tiles = [
        (Figure(fleet_cost(result.instance, contents.fleet)), "fleet cost a year"),
        (Figure(sum(contents.fleet.values())), f"units, for {len(result.instance.trips):,} trips"),
    ]
    if isinstance(result, Shortage | Incident):
        tiles.append((Figure(result.shortage), "missing seats, " + ("proven least" if result.proven else "not proven")))
    elif run and run.status == "optimal":
        tiles.append((Figure("Proven"), "no cheaper fleet exists"))
    elif run and run.gap is not None:
        tiles.append((Figure(run.gap, "gap"), "at most above the cheapest; not proven"))
    saving = Comparison(instance=result.instance, seconds=0, runs=contents.runs).saving
    if run and run.method == "optimal" and saving and saving > 0:
        tiles.append((Figure(saving), "saved a year on the best heuristic"))
    studies = [study for study in (contents.availability, contents.spares) if study and study.fleet == contents.fleet]
    studies.sort(key=lambda study: study is not result)
    if studies and (choice := studies[0].recommended):
        purpose = "against one breakdown" if studies[0] is contents.spares else "to meet the service target"
        count = sum(choice.spares.values())
        tiles.append((Figure(count), f"spare unit{'s' * (count != 1)}, {purpose}"))
    for figure, caption in tiles:
        yield f"<div><strong>{figure}</strong>{caption}</div>"


def _sections(contents: Contents) -> Iterator[str]:
    """The result's own subject comes first."""
    result, instance, plan = contents.result, contents.result.instance, contents.plan
    tables = {table.name: table for table in all_tables(contents)}
    sections: dict[str, str] = {}
    for name in ("trip-changes", "unit-changes", "short-trips"):
        if name in tables:
            sections[name] = _section(tables[name].title, _table(tables[name]))
    sections["fleet"] = _section(
        "Fleet",
        _paragraph(explain(contents.run).headline if contents.run and contents.run.peak_trips else ""),
        _table(tables["fleet"]),
        _charts(charts.service_chart(instance, plan)) if plan else "",
    )
    if contents.runs:
        exact = [charts.convergence_chart(run) for run in contents.runs if run.method == "optimal"]
        several = len(tables["comparison"].rows) > 1
        sections["comparison"] = _section(
            "Methods compared" if several else "How close to the cheapest",
            _charts(*exact, charts.gap_chart(contents.runs)),
            _table(tables["comparison"]) if several else "",
        )
    if study := contents.spares:
        plots = _charts(charts.trade_off_chart(study), charts.worst_case_chart(study))
        lead = _paragraph(study.headline * (study is not result))
        sections["spares"] = _section("Spares", lead, plots, _table(tables["spares"]))
    if outlook := contents.availability:
        plots = _charts(charts.availability_chart(outlook))
        lead = _paragraph(outlook.headline * (outlook is not result))
        sections["availability"] = _section("Availability", lead, plots, _table(tables["availability"]))
    yield sections.pop(result.kind, "")
    yield from sections.values()
    if plan and plan.duties:
        yield from _plan_sections(instance, plan, tables)
    facts = [*about(contents), *instance_facts(instance), *key_figures(contents), *(("Note", n) for n in notes(result))]
    pairs = (f"<div><dt>{name}</dt><dd>{escape(str(value))}</dd></div>" for name, value in facts_table(facts).rows)
    yield _section("Figures and assumptions", f"<dl>{''.join(pairs)}</dl>", _paragraph(_COLOPHON, "note"))
    details = [tables[name] for name in ("units", "compositions", "empty-runs") if name in tables and tables[name].rows]
    if details:
        folded = "".join(f"<details><summary>{t.title}</summary>{_table(t)}</details>" for t in details)
        lead = _paragraph("Open a table to read it. Only the open ones are printed.", "note screen")
        yield f'<section class="appendix"><h2>In detail</h2>{lead}{folded}</section>'


def _plan_sections(instance: Instance, plan: Plan, tables: dict[str, Table]) -> Iterator[str]:
    cut = len(plan.duties) > _MOST_DUTIES and f"These are the first {_MOST_DUTIES:,}; the workbook has all."
    yield _section(
        "Duty diagram",
        _paragraph(sentences(["A row for each unit, and a bar for each trip that it works.", cut]), "note"),
        duty_diagram(instance, plan, _MOST_DUTIES),
    )
    if rotations := plan.rotations():
        rows: list[list[Cell]] = [
            [" → ".join(plan.unit_names[n] for n in [*days, days[0]]), len(days)] for days in rotations
        ]
        columns = [*texts("Duties, day after day"), tables["rotations"].columns[1]]
        yield _section("Rotations", _table(replace(tables["rotations"], columns=columns, rows=rows)))
    nights: dict[str, tuple[dict[str, int], dict[str, int]]] = {}
    for entry in stabling(instance, plan):
        morning, evening = nights.setdefault(entry.place, ({}, {}))
        morning[entry.unit_type], evening[entry.unit_type] = entry.morning, entry.evening
    by_place: list[list[Cell]] = [[place, *map(describe_units, units)] for place, units in nights.items()]
    table = replace(tables["stabling"], columns=texts("Station", "Morning", "Evening"), rows=by_place)
    yield _section(table.title, _table(table))


def _section(title: str, *parts: str) -> str:
    return f"<section><h2>{title}</h2>{''.join(parts)}</section>\n"


def _paragraph(text: str, style: str = "lead") -> str:
    return f'<p class="{style}">{escape(text)}</p>' if text else ""


def _charts(*wanted: Chart) -> str:
    drawn = [chart for chart in wanted if any(series.points for series in chart.series)]
    width = (_FULL_WIDTH - 20 * (len(drawn) - 1)) // max(1, len(drawn))
    return f'<div class="charts">{"".join(chart_html(chart, width) for chart in drawn)}</div>'


def _table(table: Table) -> str:
    table = table.first(_MOST_ROWS, "the workbook has all").without_blank_columns()
    if not table.rows:
        return _paragraph(table.note, "note")
    styles = ["" if column.kind == "text" else ' class="n"' for column in table.columns]
    if table.name in ("spares", "availability"):
        styles[0] = ' class="stock"'
    head = "".join(f"<th{style}>{escape(c.header)}</th>" for style, c in zip(styles, table.columns, strict=True))
    body = []
    for number, row in enumerate(table.figures(), 1):
        strong = number == len(table.rows) if table.name == "fleet" else any(f.value == RECOMMENDED for f in row)
        cells = "".join(f"<td{style}>{escape(str(figure))}</td>" for style, figure in zip(styles, row, strict=True))
        body.append(f'<tr class="strong">{cells}</tr>' if strong else f"<tr>{cells}</tr>")
    return (
        f'{_paragraph(table.note, "note")}<div class="table{" wide" * (len(styles) > 11)}"><table>'
        f"<thead><tr>{head}</tr></thead><tbody>{''.join(body)}</tbody></table></div>"
    )
