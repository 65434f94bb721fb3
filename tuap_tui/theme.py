"""The two themes, and the colour and glyph that a method or a unit type keeps everywhere."""

from dataclasses import dataclass

from rich.text import Text
from textual.theme import Theme

from engine.problem import Instance
from engine.results import METHODS, Method

DARK = Theme(
    name="tuap-dark",
    primary="#5aa9f0",
    secondary="#3f6f9f",
    accent="#f2b84b",
    success="#5fd0a0",
    warning="#f2b84b",
    error="#f27b7b",
    foreground="#dde3ea",
    background="#12171e",
    surface="#1a212b",
    panel="#253040",
)
LIGHT = Theme(
    name="tuap-light",
    primary="#1763b0",
    secondary="#5a87b5",
    accent="#9a5b00",
    success="#0d7a52",
    warning="#9a5b00",
    error="#bd2d2d",
    foreground="#1d2733",
    background="#fbfcfd",
    surface="#eff2f6",
    panel="#dce3ec",
    dark=False,
)

# A glyph, its colour on a dark ground, and its colour on a light one.
_METHOD_INKS = (
    ("●", "#f2b84b", "#a86400"),
    ("■", "#5aa9f0", "#1763b0"),
    ("▲", "#d68be0", "#99379f"),
    ("◆", "#5fd0a0", "#0d7a52"),
    ("▼", "#c9d1da", "#46525f"),
)
_RISING_COLOURS = (
    ("#7f9cf5", "#3b53c4"),
    ("#5fd3e6", "#087985"),
    ("#7ddc8a", "#23802f"),
    ("#f0e06a", "#857400"),
    ("#f5a45d", "#b85a0a"),
    ("#f56d8a", "#c21f48"),
)
_UNIT_INKS = (
    ("○", "#6fd6e0", "#087985"),
    ("□", "#f29a6b", "#b84a14"),
    ("△", "#a6a2f5", "#5a50c8"),
    ("◇", "#c3cf5e", "#667200"),
    ("▽", "#f08fb4", "#b02a63"),
    ("+", "#8fd17a", "#357a1d"),
    ("×", "#d9c3a0", "#7a5c2e"),
    ("*", "#9db8d6", "#42607f"),
)


@dataclass(frozen=True)
class Ink:
    """A colour, with a glyph that tells it apart where there is no colour."""

    colour: str
    glyph: str = ""

    def label(self, name: str) -> Text:
        return Text.assemble((f"{self.glyph} ", self.colour), name)


@dataclass(frozen=True)
class Palette:
    dark: bool

    def _ink(self, glyph: str, on_dark: str, on_light: str) -> Ink:
        return Ink(on_dark if self.dark else on_light, glyph)

    def unit(self, position: int) -> Ink:
        """For the unit type at `position` in its instance."""
        return self._ink(*_UNIT_INKS[position % len(_UNIT_INKS)])

    def unit_of(self, instance: Instance, unit_type: str) -> Ink:
        return self.unit(list(instance.type_by_name).index(unit_type))

    def rising(self, steps: int) -> list[Ink]:
        """For classes from the least to the most. Their glyphs are letters, which keep that order without colour."""
        last = len(_RISING_COLOURS) - 1
        colours = (_RISING_COLOURS[round(n * last / max(1, steps - 1))] for n in range(steps))
        return [self._ink(chr(ord("a") + n), *pair) for n, pair in enumerate(colours)]

    def method(self, method: Method) -> Ink:
        return self._ink(*_METHOD_INKS[(*METHODS, "given").index(method)])

    @property
    def plain(self) -> str:
        """For data that is of no method or type."""
        return (DARK if self.dark else LIGHT).primary

    @property
    def muted(self) -> str:
        return "#8793a1" if self.dark else "#66727f"

    @property
    def strong(self) -> str:
        return "#ffffff" if self.dark else "#000000"

    @property
    def good(self) -> str:
        return str((DARK if self.dark else LIGHT).success)

    @property
    def caution(self) -> str:
        return str((DARK if self.dark else LIGHT).warning)

    @property
    def bad(self) -> str:
        return str((DARK if self.dark else LIGHT).error)
