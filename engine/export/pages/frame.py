"""The frame and the parts of a report: one HTML file with no scripts and no outside links."""

from collections.abc import Iterable
from html import escape
from importlib.resources import files

from engine.export.charts.svg import Chart, chart_html
from engine.export.tables.cells import Figure, Table
from engine.export.tables.spares import RECOMMENDED
from engine.export.tables.summary import Fact, facts_table
from engine.problem.instance import Instance

_COLOPHON = "Made with tuap-tui. Every plan here has passed a check that is independent of the solvers."
_MOST_ROWS = 3000
_FULL_WIDTH = 940


def page(
    instance: Instance, title: str, about: Iterable[str], answer: str, header: str, sections: Iterable[str]
) -> str:
    """`header` and `sections` are HTML; the rest is text."""
    label = f' <span class="badge">{escape(instance.label)}</span>' if instance.label else ""
    subtitle = " · ".join(filter(None, [title, *about]))
    style = files("engine.export.pages").joinpath("style.css").read_text(encoding="utf-8")
    # A printed page may be passed on alone, so each one carries the name and its label.
    page_foot = "".join(f"\\{ord(letter):06x}" for letter in instance.title)
    style += f'@page {{ @bottom-left {{ content: "{page_foot}"; font: 8pt sans-serif; color: #5b6773; }} }}'
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(f"{title}: {instance.title}")}</title>
<style>{style}</style></head>
<body><header><p class="kicker">{escape(subtitle)}</p><h1>{escape(instance.name)}{label}</h1>
<p class="answer">{escape(answer)}</p>
{header}</header>
<main>{"".join(sections)}</main>
</body></html>
"""


def tiles(figures: Iterable[tuple[Figure, str]]) -> str:
    cells = (f"<div><strong>{figure}</strong>{escape(caption)}</div>" for figure, caption in figures)
    return f'<div class="tiles">{"".join(cells)}</div>'


def assumptions(facts: list[Fact]) -> str:
    rows = facts_table(facts).rows
    pairs = (f"<div><dt>{escape(str(name))}</dt><dd>{escape(str(value))}</dd></div>" for name, value in rows)
    return section("Figures and assumptions", f"<dl>{''.join(pairs)}</dl>", paragraph(_COLOPHON, "note"))


def section(title: str, *parts: str) -> str:
    return f"<section><h2>{title}</h2>{''.join(parts)}</section>\n"


def paragraph(text: str, style: str = "lead") -> str:
    return f'<p class="{style}">{escape(text)}</p>' if text else ""


def chart_row(*wanted: Chart) -> str:
    drawn = [chart for chart in wanted if any(series.points for series in chart.series)]
    width = (_FULL_WIDTH - 20 * (len(drawn) - 1)) // max(1, len(drawn))
    return f'<div class="charts">{"".join(chart_html(chart, width) for chart in drawn)}</div>'


def table_html(table: Table) -> str:
    table = table.first(_MOST_ROWS, "the workbook has all").without_blank_columns()
    if not table.rows:
        return paragraph(table.note, "note")
    styles = ["" if column.kind == "text" else ' class="n"' for column in table.columns]
    if table.name in ("spares", "availability"):
        styles[0] = ' class="stock"'
    head = "".join(f"<th{style}>{escape(c.header)}</th>" for style, c in zip(styles, table.columns, strict=True))
    body = []
    for number, row in enumerate(table.figures(), 1):
        strong = number == len(table.rows) if table.has_total else any(f.value == RECOMMENDED for f in row)
        cells = "".join(f"<td{style}>{escape(str(figure))}</td>" for style, figure in zip(styles, row, strict=True))
        body.append(f'<tr class="strong">{cells}</tr>' if strong else f"<tr>{cells}</tr>")
    return (
        f'{paragraph(table.note, "note")}<div class="table{" wide" * (len(styles) > 11)}"><table>'
        f"<thead><tr>{head}</tr></thead><tbody>{''.join(body)}</tbody></table></div>"
    )
