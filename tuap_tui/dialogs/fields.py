"""The fields of a form, and readers for what is typed in them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from rich.text import Text
from textual.binding import Binding, BindingType
from textual.message import Message
from textual.reactive import reactive
from textual.suggester import SuggestFromList
from textual.widget import Widget
from textual.widgets import Input

from engine.errors import InputError
from tuap_tui.wording import one_line

YES_NO = {"false": "no", "true": "yes"}


class Choice(Widget, can_focus=True):
    """One of a few values, on one line."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("right,space", "turn(1)", show=False),
        Binding("left", "turn(-1)", show=False),
    ]
    value: reactive[str] = reactive("")

    class Changed(Message):
        pass

    def __init__(self, options: Mapping[str, str], value: str) -> None:
        super().__init__()
        self._options = options
        self.set_reactive(Choice.value, value if value in options else next(iter(options)))

    def render(self) -> Text:
        return Text(f"‹ {one_line(self._options[self.value])} ›", no_wrap=True, overflow="ellipsis")

    def on_click(self) -> None:
        self.action_turn(1)

    def action_turn(self, step: int) -> None:
        values = list(self._options)
        self.value = values[(values.index(self.value) + step) % len(values)]
        self.post_message(self.Changed())


@dataclass(frozen=True)
class Field:
    key: str
    label: str
    value: str = ""
    hint: str = ""
    """Shown while the field has the focus."""
    blank: str = ""
    """What leaving it empty means."""
    options: Mapping[str, str] | None = None
    """Values and their labels, for a choice."""
    suggestions: Sequence[str] = ()
    browse: bool = False

    def widget(self) -> Input | Choice:
        if self.options:
            return Choice(self.options, self.value)
        suggester = SuggestFromList(self.suggestions, case_sensitive=False) if self.suggestions else None
        return Input(one_line(self.value), one_line(self.blank), suggester=suggester, compact=True)

    @property
    def advice(self) -> str:
        keys = "← → change it." if self.options else "→ completes a name." if self.suggestions else ""
        return f"{self.hint} {'Ctrl+O browses.' if self.browse else keys}".strip()


def read_number(text: str, what: str, least: float = 0) -> float:
    try:
        value = float(text.removesuffix("%"))
    except ValueError:
        value = math.nan
    if not least <= value < math.inf:
        raise InputError(f"{what} must be a plain number, {least:g} or more, not '{text}'.")
    return value


def read_count(text: str, what: str, least: int = 0) -> int:
    value = read_number(text, what, least)
    if not value.is_integer():
        raise InputError(f"{what} must be a whole number, not '{text}'.")
    return int(value)


def read_path(text: str, what: str) -> Path:
    # Windows puts quotes round a copied path.
    if not (text := text.strip().strip('"')):
        raise InputError(f"Give {what}.")
    try:
        return Path(text).expanduser().resolve()
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError(f"'{text}' cannot be used as a path: {error}.") from None
