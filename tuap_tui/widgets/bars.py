"""The lines above and below the panes: their names, and the keys that apply."""

from collections.abc import Sequence

from rich.text import Text
from textual import events
from textual.widget import Widget

_ALWAYS_SHOWN = ("question_mark", "q")
_FIRST = ("x", "r")
_STARTING = ("r", "a", "w", "p")
"""Of no use while there is something to stop."""


class _KeyStrip(Widget):
    """Labels that press their key when clicked."""

    COMPONENT_CLASSES = {"strip--key", "strip--active"}  # noqa: RUF012

    def __init__(self) -> None:
        super().__init__()
        self._labels: list[tuple[str, Text]] = []

    def label(self, key: str, words: str) -> Text:
        return Text.assemble(" ", (key, self.get_component_rich_style("strip--key", partial=True)), f" {words} ")

    def joined(self, labels: list[tuple[str, Text]]) -> Text:
        self._labels = labels
        return Text("", no_wrap=True, overflow="crop").join(text for _, text in labels)

    def on_click(self, event: events.Click) -> None:
        x = event.x
        for key, text in self._labels:
            if (x := x - text.cell_len) < 0:
                self.app.simulate_key(key)
                return


class PaneBar(_KeyStrip):
    def __init__(self, titles: Sequence[str]) -> None:
        super().__init__()
        self._titles = titles
        self.active = 0

    def render(self) -> Text:
        labels = [(str(n), self.label(str(n), title)) for n, title in enumerate(self._titles, 1)]
        labels[self.active][1].stylize(self.get_component_rich_style("strip--active"))
        line = self.joined(labels)
        if (spare := self.size.width - line.cell_len) > 12:
            line.append("tuap-tui ".rjust(spare), "dim")
        return line


class KeyBar(_KeyStrip):
    """Where not all keys fit, the least particular give way, and Help and Quit never do."""

    def on_mount(self) -> None:
        self.screen.bindings_updated_signal.subscribe(self, lambda _: self.refresh())

    def render(self) -> Text:
        shown = {}
        for key, (node, binding, enabled, _) in self.screen.active_bindings.items():
            if binding.show and enabled and binding.description:
                rank = 0 if key in _FIRST else 3 if node is self.app else 2 if node is self.screen else 1
                label = self.label(self.app.get_key_display(binding), binding.description)
                shown[node, binding.action] = (4 if binding.description == "Sort" else rank, key, label)
        labels = [(key, label) for _, key, label in sorted(shown.values(), key=lambda entry: entry[0])]
        last = [pair for pair in labels if pair[0] in _ALWAYS_SHOWN]
        room, kept = self.size.width - sum(label.cell_len for _, label in last), []
        skipped = _ALWAYS_SHOWN + (_STARTING if any(key == "x" for key, _ in labels) else ())
        for key, label in labels:
            if key not in skipped and label.cell_len <= room:
                kept.append((key, label))
                room -= label.cell_len
        return self.joined([*kept, *last])
