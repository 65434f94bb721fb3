"""What-if changes and sweeps in a planner's words."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from engine.studies import Sweep

RULE_NAMES = {
    "demand_factor": "Demand covered",
    "turn_minutes": "Turn time (min)",
    "max_units": "Most units a train",
    "max_length": "Longest train",
}
UNIT_NAMES = {
    "cost": "cost a year",
    "seats": "seats",
    "seats_first": "first class",
    "length": "length",
    "available": "available",
}
_WHOLE_CHANGES = {
    "cyclic = true": "repeats daily",
    "cyclic = false": "one day only",
    "empty_runs = derive": "empty runs",
    "empty_runs = none": "no empty runs",
}
_CHANGE_FORMS = {
    "demand_factor": "demand {value}",
    "turn_minutes": "turn {value} min",
    "turn": "turn {value} min at {subject}",
    "max_units": "up to {value} units",
    "max_length": "length up to {value}",
    "cost": "{subject} costs {value}",
    "seats": "{subject} seats {value}",
    "seats_first": "{subject} first class {value}",
    "length": "{subject} length {value}",
    "available": "up to {value} {subject}",
    "types": "only {value}",
}
_LIFTED_FORMS = {"max_units": "any number of units", "max_length": "any length", "available": "any number of {subject}"}


def value_name(key: str) -> str:
    """A change's key, for the middle of a sentence."""
    kind, _, subject = key.removeprefix("trips.").partition(".")
    if kind == "turn":
        return f"turn time at {subject}"
    if subject and kind in UNIT_NAMES:
        return f"{subject} {UNIT_NAMES[kind]}"
    return RULE_NAMES[kind].lower() if kind in RULE_NAMES else key.replace("_", " ")


def value_title(key: str) -> str:
    """As `value_name`, for a heading. A unit type keeps its own spelling."""
    name = value_name(key)
    return name if key.partition(".")[0] in UNIT_NAMES else name[:1].upper() + name[1:]


def amount_of(value: str) -> float | None:
    try:
        return float(value)
    except ValueError:
        return None


def value_text(key: str, value: str) -> str:
    if key == "types":
        return value.replace("|", " and ")
    if (amount := amount_of(value)) is None:
        return value
    return f"{amount * 100:.10g}%" if key == "demand_factor" else f"{amount:,.12g}"


def changes_in_words(changes: Iterable[str]) -> str:
    """`turn_minutes = 15` becomes `turn 15 min`. Whatever is no such pair stays as it is."""
    return ", ".join(map(_change_in_words, changes))


def _change_in_words(change: str) -> str:
    key, _, value = change.rpartition(" = ")
    kind, _, subject = key.removeprefix("trips.").partition(".")
    if form := (_LIFTED_FORMS if value == "none" else _CHANGE_FORMS).get(kind):
        return form.format(subject=subject, value=value_text(key, value))
    return _WHOLE_CHANGES.get(change, change)


def sweep_headline(sweep: "Sweep") -> str:
    points = tuple(replace(point, value=value_text(sweep.key, point.value)) for point in sweep.points)
    return replace(sweep, key=value_name(sweep.key), points=points).headline
