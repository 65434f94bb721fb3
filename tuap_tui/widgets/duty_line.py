"""One unit's work as a line of cells: `SJ╺━305━━━SF ╳━216━━SJ┄┄Yard▒▒service▒▒`."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby

from rich.cells import cell_len
from rich.style import Style
from rich.text import Text

from engine.plan import Step
from tuap_tui.formatting import one_line
from tuap_tui.shortening import ShortNames

TRIP, OTHER_TRIP, AT_FAULT, EMPTY_RUN, SERVICE, COUPLING = "━", "─", "!", "┄", "▒", "╳"
# Half a cell at the start keeps two trips apart however short the turn.
_STARTS = {TRIP: "╺", OTHER_TRIP: "╶"}


@dataclass(frozen=True)
class Look:
    fill: str
    style: Style
    on_top: bool = False
    """So that no neighbour can cover it."""


class DutyLine:
    def __init__(self, cells: int, column: Callable[[float], int], names: ShortNames, quiet: Style) -> None:
        """`column` gives the cell of a time, and `quiet` is the style of all that is not a trip."""
        self._cells = [(" ", Style())] * cells
        self._column, self._names, self._quiet = column, names, quiet

    def draw(self, steps: tuple[Step, ...], look_of: Callable[[Step], Look]) -> Text:
        moves = [step for step in steps if step.kind in ("trip", "empty")]
        bars = [self._bar(step, later) for step, later in zip(moves, [*moves[1:], None], strict=False)]
        if moves:
            self._stand(moves[0].origin, None, bars[0][0])
        for step, (start, end), later in zip(moves, bars, [*(start for start, _ in bars[1:]), None], strict=False):
            # A number that fills its bar would read as one word with the station's code.
            fills_bar = bool(step.trip) and not step.uncoupled and len(self._number(step)) == end - start - 1
            has_room = later is None or later - end > len(self._names.codes[step.destination])
            self._stand(step.destination, end + (fills_bar and has_room), later)
        for step in (step for step in steps if step.kind == "service"):
            self._service(step)
        seen = [(s, bar) for s, bar in zip(moves, bars, strict=True) if bar[1] > 0 and bar[0] < len(self._cells)]
        looks = [(look_of(s) if s.trip else Look(EMPTY_RUN, self._quiet), s, bar) for s, bar in seen]
        for look, step, bar in sorted(looks, key=lambda entry: entry[0].on_top):
            self._move(step, look, *bar)
        runs = groupby(self._cells, key=lambda cell: cell[1])
        return Text.assemble(*(("".join(glyph for glyph, _ in run), style) for style, run in runs))

    def _number(self, step: Step) -> str:
        return _narrow(self._names.numbers[step.trip]) if step.trip else ""

    def _bar(self, step: Step, later: Step | None) -> tuple[int, int]:
        """Its first cell, and the one after its last. Before a short turn it leaves room for the station, if it can."""
        start = self._column(step.start)
        end = max(start + 1, self._column(step.end))
        if later:
            sooner = self._column(later.start) - len(self._names.codes[step.destination])
            if start + 1 + len(self._number(step)) + step.uncoupled <= sooner < end:
                return start, sooner
        return start, end

    def _stand(self, station: str, start: int | None, end: int | None) -> None:
        """Names the station where the unit arrives, and after a long stand again where it leaves."""
        code, width = _narrow(self._names.codes[station]), len(self._cells)
        left, right = max(0, start or 0), min(width, width if end is None else end)
        leaves_in_view = end is not None and end <= width
        if right - left < len(code):
            return
        arrives_in_view = start is not None and start >= 0
        if arrives_in_view or not leaves_in_view:
            self._write(left, code, self._quiet)
        if leaves_in_view and (not arrives_in_view or right - left > 3 * len(code) + 4):
            self._write(right - len(code), code, self._quiet)

    def _service(self, step: Step) -> None:
        start, end = max(0, self._column(step.start)), min(len(self._cells), self._column(step.end))
        free = [x for x in range(start, end) if self._cells[x][0] == " "]
        if free:
            word = " service " if len(free) > len("service") + 5 else ""
            self._write(free[0], word.center(len(free), SERVICE), self._quiet)
        elif end > 0 and start < len(self._cells):
            self._write(max(start, end - 1), SERVICE, self._quiet)

    def _move(self, step: Step, look: Look, start: int, end: int) -> None:
        glyphs = [_STARTS.get(look.fill, look.fill), *look.fill * (end - start - 1)]
        number = self._number(step)
        # The number stays in view on a bar that runs off the edge.
        first, last = max(1, -start), min(end - step.uncoupled, len(self._cells)) - start
        if number and len(number) <= last - first:
            at = first + (last - first - len(number)) // 2
            glyphs[at : at + len(number)] = number
        for marked, at in ((step.coupled, 0), (step.uncoupled, -1)):
            glyphs[at] = COUPLING if marked else glyphs[at]
        self._write(start, "".join(glyphs), look.style)

    def _write(self, start: int, text: str, style: Style) -> None:
        for x in range(max(0, start), min(len(self._cells), start + len(text))):
            self._cells[x] = (text[x - start], style)


def _narrow(name: str) -> str:
    """With an empty cell after each wide letter, so that its length is its width."""
    return "".join(letter + "\u200b" * (cell_len(letter) - 1) for letter in one_line(name) if cell_len(letter))
