"""Tables as text. Nothing is cut off: words wrap, and columns that do not fit continue in a table below."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import zip_longest

from rich.cells import cell_len, chop_cells

from engine.export import Column, Figure, Table
from tuap_tui.cli import terminal

_GUTTER = "  "
_MOST_ROWS = 40
_WIDEST_WORD = 36
_UNBROKEN = 14
"""Text up to this wide, such as a stock's label, stays on one line."""


@dataclass
class _Column:
    header: str
    cells: list[str]
    right: bool

    def __post_init__(self) -> None:
        self.needs = max(map(cell_len, self.cells), default=0)
        words = [word for text in (self.header, *self.cells) for word in text.split()]
        self.width = min(_WIDEST_WORD, max([1, min(self.needs, _UNBROKEN), *map(cell_len, words)]))

    def lines(self, text: str) -> list[str]:
        lines = [""]
        for word in (piece for whole in text.split() for piece in chop_cells(whole, self.width)):
            if lines[-1] and cell_len(f"{lines[-1]} {word}") > self.width:
                lines.append("")
            lines[-1] = f"{lines[-1]} {word}".lstrip()
        return lines

    def padded(self, text: str) -> str:
        padding = " " * (self.width - cell_len(text))
        return padding + text if self.right else text + padding


def show_table(table: Table, *, header: bool = True) -> None:
    table = table.without_blank_columns()
    rows = list(table.figures())
    columns = [_column(column, [row[n] for row in rows], header) for n, column in enumerate(table.columns)]
    for group in _groups(columns, terminal.width()) if rows else ():
        _widen(group, terminal.width())
        terminal.write("\n".join(["", *(_heading(group) if header else ()), *_body(group)]))
    if table.note:
        terminal.say(table.note if rows else f"\n{table.note}")


def show_long_table(table: Table) -> None:
    show_table(table.first(_MOST_ROWS, "--json or an export has all"))


def _column(column: Column, figures: list[Figure], header: bool) -> _Column:
    """A column's currency stands once, in its header."""
    title = f"{column.header} ({column.currency})" if column.currency else column.header
    cells = [str(figure._replace(currency="") if column.currency else figure) for figure in figures]
    return _Column(terminal.printable(title) * header, list(map(terminal.printable, cells)), column.kind != "text")


def _used(columns: list[_Column]) -> int:
    return sum(column.width for column in columns) + len(_GUTTER) * (len(columns) - 1)


def _groups(columns: list[_Column], room: int) -> list[list[_Column]]:
    """Each group starts with the first column, which names the rows."""
    groups = [columns[:1]]
    for column in columns[1:]:
        if len(groups[-1]) > 1 and _used([*groups[-1], column]) > room:
            groups.append([replace(columns[0])])
        groups[-1].append(column)
    return groups


def _widen(columns: list[_Column], room: int) -> None:
    """Spare room goes to the cells, short ones first, and then to the headers if they all fit on one line."""
    for column in sorted(columns, key=lambda column: column.needs):
        column.width += max(0, min(column.needs - column.width, room - _used(columns)))
    lacking = [max(0, cell_len(column.header) - column.width) for column in columns]
    if _used(columns) + sum(lacking) <= room:
        for column, extra in zip(columns, lacking, strict=True):
            column.width += extra


def _line(columns: list[_Column], texts: tuple[str, ...]) -> str:
    return _GUTTER.join(column.padded(text) for column, text in zip(columns, texts, strict=True)).rstrip()


def _heading(columns: list[_Column]) -> Iterator[str]:
    upwards = zip_longest(*(reversed(column.lines(column.header)) for column in columns), fillvalue="")
    yield from (terminal.bold(_line(columns, texts)) for texts in reversed(list(upwards)))
    yield _line(columns, tuple("-" * column.width for column in columns))


def _body(columns: list[_Column]) -> Iterator[str]:
    for row in zip(*(column.cells for column in columns), strict=True):
        if any(row[1:]) or len(row) == 1:
            cells = (column.lines(text) for column, text in zip(columns, row, strict=True))
            yield from (_line(columns, texts) for texts in zip_longest(*cells, fillvalue=""))
