"""The start of a timetable as it stands in its file, with a choice of its layout and columns."""

from collections.abc import Iterable
from functools import partial
from operator import itemgetter

from textual.widget import Widget

from engine import reading
from engine.errors import InputError
from engine.problem import Trip, fields_of
from tuap_tui.dialogs.fields import Field
from tuap_tui.dialogs.form import Form, Values
from tuap_tui.dialogs.reading import require_distinct
from tuap_tui.state.source import Source
from tuap_tui.widgets.table import Column, Table

_ALWAYS_ASKED = ("trip", "station", "from", "departure", "to", "arrival", "demand")
_MAIN, _OTHERS = "Main columns", "Other columns"


def previews_of(source: Source) -> "dict[str, reading.TablePreview]":
    """Under each layout that the file can have, the likeliest first. Slow: call it off the UI thread."""
    first = reading.preview_table(source.location, source.layout, source.encoding)
    others = (name for name in reading.LAYOUTS if name != first.layout)
    return {first.layout: first} | {n: reading.preview_table(source.location, n, source.encoding) for n in others}


class TablePreviewDialog(Form[tuple[str, Values]]):
    """Answers with the layout, and with `columns` pairs as `load_instance` takes them."""

    def __init__(self, previews: "dict[str, reading.TablePreview]", chosen: Values, problem: str = "") -> None:
        """`chosen` are the columns that were picked before, under the first layout."""
        self._previews, first = previews, next(iter(previews.values()))
        titles = {name: layout.title for name, layout in reading.LAYOUTS.items()}
        hint = "Then give the header of each column."
        fields = [Field("layout", "Layout", first.layout, hint, options=titles, page=_MAIN)]
        for layout, preview in previews.items():
            picked = {key.removeprefix("trips."): header for key, header in chosen.items() if preview is first}
            fields += _column_fields(reading.LAYOUTS[layout], preview, {**preview.matched, **picked})
        super().__init__(f"How is {first.file} laid out?", "", fields, self._choice, "Read")
        self.problem = problem
        self.grid: Table[tuple[str, ...]] = Table("The table is empty.", id="grid", spells_out=False)
        self.grid.can_focus = False

    def body(self) -> Iterable[Widget]:
        return self.grid, *super().body()

    def on_mount(self) -> None:
        head, *rows = next(iter(self._previews.values())).rows or [()]
        self.grid.show([Column(title, itemgetter(n), narrowest=7) for n, title in enumerate(head)], rows)

    def _choice(self, values: Values) -> tuple[str, Values]:
        layout = reading.LAYOUTS[values["layout"]]
        headers = {name: values[f"{layout.name}.{name}"] for name in layout.columns}
        require_distinct(headers.values())
        if missing := [name for name in layout.required if not headers[name]]:
            raise InputError(f"Choose the header for {', '.join(missing)}, or another layout.")
        matched = self._previews[layout.name].matched
        return layout.name, {f"trips.{name}": header for name, header in headers.items() if header or name in matched}


def _column_fields(layout: "reading.Layout", preview: "reading.TablePreview", matched: Values) -> list[Field]:
    helps = {field.name: f"{field.help}." for field in fields_of(Trip)}
    options = {"": "not in this file"} | {header: header for header in preview.headers if header}
    main = {*_ALWAYS_ASKED, *layout.required, *matched}
    return [
        Field(
            f"{layout.name}.{name}",
            f"  {name}",
            matched.get(name, ""),
            helps.get(name, ""),
            options=options,
            page=_MAIN if name in main else _OTHERS,
            when=partial(_has_layout, layout.name),
        )
        for name in sorted(layout.columns, key=lambda name: (*_ALWAYS_ASKED, name).index(name))
    ]


def _has_layout(name: str, values: Values) -> bool:
    return values["layout"] == name
