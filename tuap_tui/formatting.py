"""Numbers and results as the screens write them."""

from collections.abc import Iterable

from engine.export import changes_in_words
from engine.results import Result, Run

_CONTROL_CODES = dict.fromkeys([*range(32), *range(127, 160)], " ")
_CONTROL_CODES_IN_PROSE = _CONTROL_CODES | {ord("\n"): "\n"}
_ENDINGS = {
    "stopped": "Stopped early: this is the best so far.",
    "time": "The time limit was reached.",
    "gap": "The gap asked for was reached.",
}
_FLAGS = {
    "--set: ": "",
    "--set empty_runs=derive": "derive them in a what-if",
    " (--set max_length=300)": "",
    "If that is wrong, give --encoding": "If that is wrong, save it as UTF-8",
    "Lower --max-spares": "Lower the most spares",
    "--max-spares ": "",
}
NOTHING = "–"


def one_line(text: str) -> str:
    """Without control codes, which a terminal would obey."""
    return text.translate(_CONTROL_CODES)


def printable(text: str) -> str:
    return text.translate(_CONTROL_CODES_IN_PROSE)


def without_flags(message: str) -> str:
    """The engine's advice names command-line flags, which mean nothing here."""
    for flag, words in _FLAGS.items():
        message = message.replace(flag, words)
    return message


def number(value: float | None) -> str:
    return NOTHING if value is None else f"{value:,.2f}".rstrip("0").rstrip(".")


def whole(value: float | None) -> str:
    return NOTHING if value is None else f"{value:,.0f}"


def brief(value: float) -> str:
    return f"{value / 1e6:,.2f} M" if value >= 1e6 else whole(value)


def signed(value: float | None) -> str:
    return NOTHING if value is None else f"{value:+,.0f}" if round(value) else "0"


def percent(share: float | None, digits: int = 2) -> str:
    return NOTHING if share is None else f"{share:.{digits}%}"


def seconds(value: float | None) -> str:
    return NOTHING if value is None else f"{value:.1f} s" if value < 100 else f"{value:,.0f} s"


def at_most(text: str, *, proven: bool) -> str:
    return text if proven else f"≤ {text}"


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'s' * (amount != 1)}"


def editable(value: float | None) -> str:
    """As a form shows a number, and as the engine reads it back."""
    return "" if value is None else f"{value:.12g}"


def name_in_words(name: str) -> str:
    """A run's name may be the list of its changes, as the command line takes them."""
    return changes_in_words(name.split(", "))


def run_label(run: Run) -> str:
    name = name_in_words(run.name or ", ".join(run.changes))
    return run.method if not name else name if run.method == "optimal" else f"{name} ({run.method})"


def remarks(result: Result | None) -> list[str]:
    """The engine's notes, and why the work ended if it was not done."""
    if result is None:
        return []
    return [*result.notes, *([_ENDINGS[result.ending]] if result.ending in _ENDINGS else [])]


def file_stem(parts: Iterable[str]) -> str:
    """A file name that every system accepts."""
    text = "".join(c if c.isalnum() else " " for c in " ".join(parts))
    return "-".join(text.split())[:80] or "plan"
