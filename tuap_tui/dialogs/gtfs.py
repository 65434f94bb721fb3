"""The guided GTFS import: date, routes and demand, with a preview that follows every change."""

import asyncio
from collections.abc import Iterable
from datetime import date
from pathlib import Path

from rich.text import Text
from textual.containers import Horizontal
from textual.widget import Widget
from textual.widgets import SelectionList

from engine.errors import InputError, TuapError
from engine.gtfs import DEFAULT_MAX_LENGTH, Feed, ImportOptions, ImportPreview, preview_import
from engine.reading import UnmatchedColumnsError, write_instance
from tuap_tui.dialogs.columns import column_matcher
from tuap_tui.dialogs.fields import YES_NO, Field, read_count, read_number, read_path
from tuap_tui.dialogs.form import Form, Values
from tuap_tui.dialogs.messages import Confirm
from tuap_tui.state.jobs import in_thread
from tuap_tui.theme import Palette
from tuap_tui.widgets.views import Prose
from tuap_tui.wording import file_stem, one_line

_TYPING_PAUSE = 0.3


class GtfsDialog(Form[Path]):
    """Writes the instance, and answers with its folder."""

    def __init__(self, feed: Feed) -> None:
        fields = [
            Field("date", "Date", hint="As YYYY-MM-DD.", blank="the busiest"),
            Field("loads", "Loads table", hint="Passengers by trip or train number.", blank="none", browse=True),
            Field("demand", "Or seats a trip", hint="The same demand on every trip, labelled as modelled."),
            Field("peak", "Or peak seats", hint="Morning and evening peaks up to this, labelled as modelled."),
            Field("max_length", "Longest train", str(DEFAULT_MAX_LENGTH), "In the measure of the unit types' lengths."),
            Field("units", "Unit types", hint="A units table.", blank="the thesis's three", browse=True),
            Field("blocks", "Through trains", options=YES_NO, hint="Fills next_trip from block_id."),
            Field("exclude", "Leave out stops", hint="Drops trips that start or end at a stop id with this text."),
            Field("out", "Save in folder", file_stem([feed.name, "instance"]), f"Under {Path.cwd()}, or a full path."),
        ]
        super().__init__(f"Import {feed.path.name}", "", fields, _folder, "Import")
        self._feed = feed
        self._columns: Values = {}
        routes = sorted(feed.routes, key=lambda route: not route.is_rail)
        self.routes = SelectionList[str](
            *((Text(one_line(f"{route.name} ({route.mode})")), route.id, route.is_rail) for route in routes),
            compact=True,
        )
        self.routes.border_title = "Routes: tab here, space ticks"
        self.preview = Prose(title="Preview")

    def body(self) -> Iterable[Widget]:
        rows, advice = super().body()
        return Horizontal(rows, self.routes, id="choices"), advice, self.preview

    def on_mount(self) -> None:
        self.preview.show(["Reading the trips…"])
        self.edited()

    def on_selection_list_selected_changed(self) -> None:
        self.edited()

    def edited(self) -> None:
        super().edited()
        self.restart(self._update_preview)

    async def _update_preview(self) -> None:
        await asyncio.sleep(_TYPING_PAUSE)
        try:
            first, *rest = (await self._preview()).report.lines()
            self.preview.show([Text(first, "bold"), *rest])
        except UnmatchedColumnsError as error:
            self.preview.show([f"Some columns of {error.file} were not recognised. Press Enter to match them."])
        except TuapError as error:
            self.preview.show([Text(f"✗ {str(error)[:4000]}", Palette(self.app.current_theme.dark).bad)])

    async def _preview(self) -> ImportPreview:
        values, routes = self.values, list(self.routes.selected)
        return await in_thread(lambda: preview_import(self._feed, _options(values, routes, self._columns)))

    async def answer(self) -> Path | None:
        folder = _folder(self.values)
        try:
            instance = (await self._preview()).instance
        except UnmatchedColumnsError as error:
            matched = await self.app.push_screen_wait(column_matcher(error))
            self._columns |= matched or {}
            self.edited()
            return None
        occupied = await in_thread(lambda: folder.is_dir() and any(folder.iterdir()))
        question = f"{folder} is not empty. Replace the instance tables in it? Other files stay."
        if occupied and not await self.app.push_screen_wait(Confirm("Overwrite?", question, "Overwrite")):
            return None
        await in_thread(lambda: write_instance(instance, folder, overwrite=occupied))
        return folder


def _folder(values: Values) -> Path:
    return read_path(values["out"], "a folder to save the instance in")


def _options(values: Values, routes: list[str], columns: Values) -> ImportOptions:
    if not routes:
        raise InputError("Tick at least one route.")
    try:
        day = date.fromisoformat(values["date"]) if values["date"] else None
    except ValueError:
        raise InputError(f"Write the date as YYYY-MM-DD, not '{values['date']}'.") from None
    return ImportOptions(
        date=day,
        routes=routes,
        loads=read_path(values["loads"], "a loads table") if values["loads"] else None,
        demand=read_count(values["demand"], "Seats a trip") if values["demand"] else None,
        peak=read_count(values["peak"], "Peak seats") if values["peak"] else None,
        max_length=read_number(values["max_length"], "The longest train") if values["max_length"] else None,
        units=read_path(values["units"], "a units table") if values["units"] else None,
        blocks=values["blocks"] == "true",
        exclude_stops=values["exclude"],
        columns=columns,
    )
