"""What every dialog has: a titled frame, a line of keys, and Escape."""

from collections.abc import Awaitable, Callable, Iterable
from typing import Any, ClassVar, TypeVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.screen import ModalScreen
from textual.widget import Widget

from tuap_tui.formatting import one_line

T = TypeVar("T")


class Dialog(ModalScreen[T | None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "cancel", show=False)]

    def __init__(self, heading: str, keys: str) -> None:
        super().__init__()
        self.heading = heading
        self._keys = keys
        self._answers: list[T | None] = []
        self._gone = False

    def body(self) -> Iterable[Widget]:
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        frame = Vertical(*self.body(), classes="frame")
        frame.border_title, frame.border_subtitle = Text(one_line(self.heading)), Text(self._keys)
        yield frame

    def restart(self, work: Callable[[], Awaitable[None]]) -> None:
        """Runs `work` beside the UI, in place of any earlier run of it that is still going."""
        untyped: Any = work  # Textual's annotation refuses every coroutine function.
        self.run_worker(untyped, group=work.__name__, exclusive=True)

    def close(self, answer: T | None) -> None:
        """Only the first answer counts. If another dialog has opened on top, it waits for that one."""
        self._answers.append(answer)
        self.on_screen_resume()

    def on_screen_resume(self) -> None:
        if self._answers and not self._gone and self.app.screen is self:
            self._gone = True
            self.dismiss(self._answers[0])

    def action_cancel(self) -> None:
        self.close(None)
