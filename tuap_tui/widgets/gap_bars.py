"""A bar for each method: how much of its gap is a weak plan, and how much a weak bound."""

from collections.abc import Sequence

from rich.text import Text
from textual.widget import Widget

from engine.results import Run, relative_gap
from tuap_tui.theme import Palette
from tuap_tui.wording import percent

_LABEL_CELLS = 11
_FIGURE_CELLS = 9


class GapBars(Widget):
    def __init__(self) -> None:
        super().__init__()
        self._runs: Sequence[Run] = ()
        self._bound = 0.0

    def show(self, runs: Sequence[Run], best_bound: float) -> None:
        self._runs, self._bound = [run for run in runs if run.gap is not None], best_bound
        self.refresh()

    def render(self) -> Text:
        if not self._runs:
            return Text()
        palette, room = Palette(self.app.current_theme.dark), self.size.width - _LABEL_CELLS - _FIGURE_CELLS
        cells_a_share = room / (max(run.gap or 0 for run in self._runs) or 1)
        lines = [
            Text.assemble(("Gap  ", "bold"), ("▇ cost above the best bound known  ░ weakness of its own bound", "dim"))
        ]
        for run in self._runs:
            ink, total = palette.method(run.method), round((run.gap or 0) * cells_a_share)
            solid = min(total, round((relative_gap(run.cost, self._bound) or 0) * cells_a_share))
            line = ink.label(run.method.ljust(_LABEL_CELLS - 2)).append("▇" * solid + "░" * (total - solid), ink.colour)
            lines.append(line.append(f"{' ' * bool(total)}{percent(run.gap)}"))
        return Text("\n\n" if self.size.height >= 2 * len(lines) - 1 else "\n", no_wrap=True).join(lines)
