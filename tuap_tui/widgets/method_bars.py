"""Bars for each method: its gap, split into weak plan and weak bound, and where there is room its fleet."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from rich.text import Text
from textual.widget import Widget

from engine.results import Run, relative_gap
from tuap_tui.formatting import count, method_name, one_line, percent
from tuap_tui.shortening import type_labels
from tuap_tui.theme import Palette

_LABEL_CELLS = 12
_FIGURE_CELLS = 12
_LEAST_FULL_GAP = 0.05
"""So that a tiny gap looks tiny, even where it is the largest."""


class MethodBars(Widget):
    def __init__(self) -> None:
        super().__init__()
        self._runs: Sequence[Run] = ()
        self._bound = 0.0

    def show(self, runs: Sequence[Run], best_bound: float) -> None:
        self._runs, self._bound = runs, best_bound
        self.refresh()

    def render(self) -> Text:
        if not self._runs:
            return Text()
        palette, room = Palette(self.app.current_theme.dark), max(1, self.size.width - _LABEL_CELLS - _FIGURE_CELLS)
        lines = list(self._gaps(palette, room))
        if self.size.height > 2 * len(lines):
            lines += [Text(), *self._fleets(palette, room)]
        return Text("\n\n" if self.size.height >= 2 * len(lines) - 1 else "\n", no_wrap=True).join(lines)

    def _gaps(self, palette: Palette, room: int) -> Iterator[Text]:
        yield _heading("Gap", Text("▇ cost above the best bound known  ░ weakness of its own bound", "dim"))
        scale = room / max(_LEAST_FULL_GAP, *(run.gap or 0 for run in self._runs))
        for run in self._runs:
            total = round((run.gap or 0) * scale)
            solid = min(total, round((relative_gap(run.cost, self._bound) or 0) * scale))
            bar = Text("▇" * solid + "░" * (total - solid), palette.method(run.method).colour)
            yield _line(run, bar, percent(run.gap), palette)

    def _fleets(self, palette: Palette, room: int) -> Iterator[Text]:
        names = enumerate(type_labels(self._runs[0].fleet).values())
        yield _heading("Fleet", Text("  ").join(palette.unit(n).label(one_line(name)) for n, name in names))
        scale = min(1, room / max(sum(run.fleet.values()) for run in self._runs))
        for run in self._runs:
            ends = pairwise(round(units * scale) for units in accumulate(run.fleet.values(), initial=0))
            inks = map(palette.unit, range(len(run.fleet)))
            bar = Text.assemble(*((ink.glyph * (b - a), ink.colour) for ink, (a, b) in zip(inks, ends, strict=True)))
            yield _line(run, bar, count(sum(run.fleet.values()), "unit"), palette)


def _heading(title: str, legend: Text) -> Text:
    return Text.assemble((title.ljust(_LABEL_CELLS), "bold"), legend)


def _line(run: Run, bar: Text, figure: str, palette: Palette) -> Text:
    label = palette.method(run.method).label(method_name(run.method).ljust(_LABEL_CELLS - 2))
    return Text.assemble(label, bar, " " * bool(bar), figure)
