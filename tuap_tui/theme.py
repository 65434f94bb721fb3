"""The two themes, and the colour and glyph that a method or a unit type keeps everywhere."""

from dataclasses import dataclass

from rich.text import Text
from textual.theme import Theme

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

_ON_DARK = ("#f2b84b", "#5aa9f0", "#d68be0", "#5fd0a0", "#f29a6b", "#6fd6e0", "#c3cf5e", "#a6a2f5")
_ON_LIGHT = ("#a86400", "#1763b0", "#99379f", "#0d7a52", "#b84a14", "#087985", "#667200", "#5a50c8")
_GLYPHS = "●■▲◆▼○□△"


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

    def series(self, position: int) -> Ink:
        colours = _ON_DARK if self.dark else _ON_LIGHT
        return Ink(colours[position % len(colours)], _GLYPHS[position % len(_GLYPHS)])

    def method(self, method: Method) -> Ink:
        return self.series(METHODS.index(method))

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
