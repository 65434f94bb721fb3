"""The three lines round the panes: their names, what is going on, and the keys that apply."""

from collections.abc import Sequence

from rich.text import Text
from textual import events
from textual.widget import Widget

from tuap_tui.desk import Desk
from tuap_tui.wording import one_line, seconds

_ALWAYS_SHOWN = ("question_mark", "q")
_FIRST = ("x", "r")
_STARTING = ("r", "a", "w", "p")
"""Of no use while there is something to stop."""
_PROGRESS_CELLS = 10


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


class StatusLine(Widget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk

    def render(self) -> Text:
        case, width = self._desk.workspace.case, self.size.width - 2
        title = Text(one_line(case.title) if case else "No instance is open", "bold")
        if case and not self._desk.workspace.original:
            title.append("  as saved, not from its files", "not bold dim")
        activity = self._activity(width - min(title.cell_len, width // 2) - 2)
        title.truncate(max(1, width - activity.cell_len - 1), overflow="ellipsis", pad=True)
        return Text.assemble(" ", title, " ", activity, no_wrap=True)

    def _activity(self, room: int) -> Text:
        desk, palette = self._desk, self._desk.palette
        if job := desk.job:
            done = round(_PROGRESS_CELLS * min(1, max(0, job.progress.fraction)))
            meter = Text.assemble(" ", ("━" * done, palette.good), ("─" * (_PROGRESS_CELLS - done), palette.muted))
            meter.append(f" {seconds(job.progress.seconds)}")
            phase = "Stopping" if job.stop.is_set() else job.progress.phase
            words = Text(one_line(f"▶ {job.progress.method or job.title}: {phase}"))
            words.truncate(max(1, room - meter.cell_len), overflow="ellipsis")
            return words + meter
        if desk.chores:
            return Text(one_line(f"{desk.chores[-1]}…"))
        if desk.shelf.unsaved:
            return Text(f"! {len(desk.shelf.unsaved)} not saved", palette.caution)
        return Text()
