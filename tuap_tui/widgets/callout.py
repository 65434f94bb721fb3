"""A label for one point of a chart that is drawn already, where it cannot be taken for another point's."""

from rich.cells import cell_len
from rich.text import Text

MARK = "◉"
_AXIS_LINES = "│┤└┬─"


def with_callout(chart: Text, label: str, style: str) -> Text:
    """The label stands next to `MARK`, or on the line above or below with a corner that points at it."""
    lines = list(chart.split("\n"))
    grid = [line.plain for line in lines]
    row = next((n for n, line in enumerate(grid) if MARK in line), None)
    if row is None:
        return chart
    column, width = grid[row].index(MARK), cell_len(label) + 1
    axis = max(grid[row].rfind(symbol, 0, column) for symbol in _AXIS_LINES)
    places = [
        (row, column + 1, f" {label}"),
        (row, column - width, f"{label} "),
        (row - 1, column, f"╭{label}"),
        (row - 1, column - width + 1, f"{label}╮"),
        (row + 1, column, f"╰{label}"),
        (row + 1, column - width + 1, f"{label}╯"),
    ]
    inside = [
        (y, x, text)
        for y, x, text in places
        if 0 <= y < len(grid) - 1 and axis < x <= len(grid[y]) - width and "─" not in grid[y]
    ]
    if not inside:
        return chart
    y, x, text = min(
        inside, key=lambda place: _points_in(grid[place[0]][max(axis + 1, place[1] - 1) : place[1] + width + 1])
    )
    lines[y] = Text.assemble(lines[y][:x], (text, style), lines[y][x + width :])
    return Text("\n").join(lines)


def _points_in(cells: str) -> int:
    """Lines, which are in braille or dashes, can bear being covered."""
    return sum(cell not in f" ╌{MARK}" and not "\u2800" <= cell <= "\u28ff" for cell in cells)
