"""A sortable table over the engine's own objects. It costs the same for 100,000 rows as for ten."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Generic, TypeVar

from rich.cells import cell_len
from rich.text import Text
from textual import events
from textual.binding import Binding, BindingType

from tuap_tui.formatting import NOTHING, number, one_line
from tuap_tui.widgets.rows import RowMessage, RowView

R = TypeVar("R")
_MEASURED_ROWS = 1200
_FEWEST_ROWS = 4
_TALLEST_FOOTER = 2


@dataclass(frozen=True)
class Column(Generic[R]):
    title: str
    value: Callable[[R], Any]
    """What the column sorts by. None sorts last."""
    text: Callable[[R], str | Text | None] | None = None
    right: bool = False
    """Figures are aligned right and never shortened."""
    whole: bool = False
    """Words that must not be shortened either. The table scrolls sideways instead."""
    extra: bool = False
    """One of the last columns, left to sideways scrolling rather than let it shorten the others."""
    precious: bool = False
    """Shortened only when the other words can give no more."""
    narrowest: int = 10
    fit: Callable[[str, int], str] | None = None
    """Shortens a name to a number of cells. Without it, the end is cut."""
    short_title: str | None = None
    short_text: Callable[[R], str | None] | None = None
    """With `short_title`, the column's short form. It is used before anything precious is cut."""

    def shortened(self) -> "Column[R]":
        return replace(self, title=self.short_title or self.title, text=self.short_text or self.text)

    def content(self, row: R) -> object:
        shown = self.text(row) if self.text else self.value(row)
        return NOTHING if shown is None else shown

    def cell(self, row: R) -> Text:
        shown = self.content(row)
        text = shown.copy() if isinstance(shown, Text) else Text(str(shown))
        text.plain = one_line(text.plain)
        return text


def figure(title: str, value: Callable[[R], Any], form: Callable[[Any], str] = number) -> Column[R]:
    return Column(title, value, lambda row: NOTHING if (v := value(row)) is None else form(v), right=True)


class Table(RowView, Generic[R]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "choose", show=False),
        Binding("left", "pan(-8)", show=False),
        Binding("right", "pan(8)", show=False),
        Binding("greater_than_sign", "sort(1)", "Sort", tooltip="Sort by the next column"),
        Binding("less_than_sign", "sort(-1)", show=False, tooltip="Sort by the column before"),
        Binding("exclamation_mark", "reverse", show=False, tooltip="Reverse the order"),
    ]

    class Chosen(RowMessage):
        """Enter, or a double click, on a row."""

    def __init__(
        self,
        empty: str = "",
        *,
        id: str | None = None,
        classes: str = "",
        key: Callable[[R], object] = id,
        spells_out: bool = True,
    ) -> None:
        """With `spells_out`, whatever is shortened in the selected row is written in full below the rows."""
        super().__init__(empty, id=id, classes=classes)
        self._spells_out = spells_out
        self._drawn: Sequence[Column[R]] = ()
        self._short: list[int] = []
        self.columns: Sequence[Column[R]] = ()
        self.rows: Sequence[R] = ()
        self._given: Sequence[R] = ()
        self._key = key
        self._natural: list[int] = []
        self._widths: list[int] = []
        self._sorted_by: str | None = None
        self._descending = False

    @property
    def current(self) -> R | None:
        return self.rows[self.cursor] if self.rows else None

    def show(self, columns: Sequence[Column[R]], rows: Sequence[R]) -> None:
        """The sort order stays, and the cursor stays on its row if that is still there."""
        self.columns, self._given = columns, rows
        sample = rows[:: 1 + len(rows) // _MEASURED_ROWS]
        self._natural = [self._measure(column, sample) for column in columns]
        self._short = [
            self._measure(column.shortened(), sample) if column.short_title or column.short_text else width
            for column, width in zip(columns, self._natural, strict=True)
        ]
        held = self.current
        self._sort()
        if (held is None) != (not rows):
            self.refresh_bindings()
        if held is None or not self.select(self._key(held)):
            self.point_at(self.cursor if len(rows) < _MEASURED_ROWS else 0)

    def clear(self) -> None:
        self.show((), ())

    def select(self, key: object) -> bool:
        index = next((n for n, row in enumerate(self.rows) if self._key(row) == key), None)
        if index is not None:
            self.point_at(index)
        return index is not None

    def _measure(self, column: Column[R], sample: Sequence[R]) -> int:
        widest = max((cell_len(one_line(text)) for text in {str(column.content(row)) for row in sample}), default=0)
        # A row that was not measured may be a little wider.
        return max(cell_len(column.title), widest + 2 * (len(sample) < len(self._given)))

    def _sort(self) -> None:
        rows = list(self._given)
        if column := next((c for c in self.columns if c.title == self._sorted_by), None):
            values = [column.value(row) for row in rows]
            ranks = [value.casefold() if isinstance(value, str) else value for value in values]
            known = (n for n, rank in enumerate(ranks) if rank is not None)
            order = sorted(known, key=ranks.__getitem__, reverse=self._descending)
            rows = [rows[n] for n in order] + [row for row, rank in zip(rows, ranks, strict=True) if rank is None]
        elif self._descending:
            rows.reverse()
        self.rows, self.row_count = rows, len(rows)
        self.reflow()

    def fit(self) -> int:
        self._drawn, self._widths = self.columns, list(self._natural)
        if not self._squeeze(precious=False):
            self._drawn, self._widths = [column.shortened() for column in self.columns], list(self._short)
            self._squeeze(precious=True)
        cut = [
            cell_len(column.title) + natural + 3
            for column, natural, width in zip(self.columns, self._natural, self._widths, strict=True)
            if width < natural
        ]
        wanted = math.ceil(sum(cut) / self.room) if self._spells_out and self.rows else 0
        spare = self.size.height - 1 - min(self.row_count, _FEWEST_ROWS)
        self.footer_height = max(0, min(wanted, _TALLEST_FOOTER, spare))
        return sum(self._widths) + 2 * len(self._widths) if self.rows else 0

    def _squeeze(self, *, precious: bool) -> bool:
        """Narrows the columns of words, the precious ones last or not at all. Whether the table then fits."""
        widths, columns = self._widths, self.columns
        words = [
            n for n, c in enumerate(columns) if not (c.right or c.whole or c.extra) and (precious or not c.precious)
        ]
        extra = sum(width + 2 for width, column in zip(widths, columns, strict=True) if column.extra)
        while sum(widths) + 2 * len(widths) - extra > self.room:
            if not (words := [n for n in words if widths[n] > columns[n].narrowest]):
                return False
            widest = max(words, key=lambda n: (not columns[n].precious, widths[n]))
            widths[widest] -= 1 + widths[widest] // 200
        return True

    def _line(self, cells: Sequence[Text], marks: Sequence[str]) -> Text:
        line = Text()
        for cell, mark, column, width in zip(cells, marks, self.columns, self._widths, strict=True):
            if column.fit and cell.cell_len > width:
                cell.plain = one_line(column.fit(cell.plain, width))
            cell.truncate(width, overflow="ellipsis")
            if column.right:
                line.append(" " * (width - cell.cell_len + 1)).append_text(cell).append(mark)
            else:
                line.append(" ").append_text(cell).append(mark + " " * (width - cell.cell_len))
        line.pad_right(max(0, self.size.width - line.cell_len))
        return line

    def draw_header(self) -> Text:
        arrow = "▾" if self._descending else "▴"
        marks = [arrow if column.title == self._sorted_by else " " for column in self.columns]
        return self._line([Text(one_line(column.title)) for column in self._drawn], marks)

    def draw_row(self, index: int) -> Text:
        line = self._line([column.cell(self.rows[index]) for column in self._drawn], " " * len(self.columns))
        if index == self.cursor:
            line.stylize_before(self.cursor_style())
        return line

    def draw_footer(self) -> Text:
        if (row := self.current) is None:
            return Text()
        parts = []
        for column, drawn, width in zip(self.columns, self._drawn, self._widths, strict=True):
            cell = column.cell(row)
            if cell.cell_len > width or (column.title, cell.plain) != (drawn.title, drawn.cell(row).plain):
                parts.append(Text.assemble((f"{one_line(column.title).strip()} ", "dim"), cell.plain.strip()))
        return Text("  ").join(parts)

    def on_click(self, event: events.Click) -> None:
        offset = event.get_content_offset(self)
        if offset and offset.y == 0:
            x = offset.x + self.scroll_offset.x
            for column, width in zip(self.columns, self._widths, strict=True):
                if (x := x - width - 2) < 0:
                    self._order(column.title, column.title == self._sorted_by and not self._descending)
                    break
        elif event.chain == 2:
            self.action_choose()

    def _order(self, title: str | None, descending: bool) -> None:
        self._sorted_by, self._descending, self.cursor = title, descending, 0
        self._sort()
        self.moved()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "sort" or bool(self.rows)

    def action_sort(self, step: int) -> None:
        titles = [None, *(column.title for column in self.columns if column.title)]
        at = titles.index(self._sorted_by) if self._sorted_by in titles else 0
        self._order(titles[(at + step) % len(titles)], False)

    def action_reverse(self) -> None:
        self._order(self._sorted_by, not self._descending)

    def action_pan(self, cells: int) -> None:
        self.scroll_relative(x=cells, animate=False)

    def action_choose(self) -> None:
        self.post_message(self.Chosen(self))
