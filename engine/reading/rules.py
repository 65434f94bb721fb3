"""The rules, from a file, a sheet or `--set`."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from difflib import get_close_matches
from typing import Any

from engine.errors import InputError, Problem
from engine.problem.records import Rules
from engine.problem.validation import rule_faults
from engine.reading.tables.schema import METRES, MINUTES, STATIONS, TRIPS, UNIT_WORDS, simplify
from engine.reading.values.cells import CellError, quoted
from engine.reading.values.durations import DURATION_COLUMNS, read_duration
from engine.reading.values.numbers import NumberReader

RULE_KEYS = tuple(rule.name for rule in fields(Rules))
_SPELLINGS = {
    **{simplify(key): key for key in RULE_KEYS},
    **{s: c.name for c in (*TRIPS.columns, *STATIONS.columns) if c.name in RULE_KEYS for s in c.spellings},
    "cyclisch": "cyclic",
    "vraagfactor": "demand_factor",
}
_UNITS = {"turn_minutes": MINUTES, "max_length": METRES, "max_units": UNIT_WORDS}
_LIMITS = ("max_units", "max_length")
_TRUTHS = {
    **dict.fromkeys(["true", "yes", "y", "on", "1", "waar", "ja"], True),
    **dict.fromkeys(["false", "no", "n", "off", "0", "onwaar", "nee"], False),
}


@dataclass(frozen=True)
class Setting:
    key: str
    value: object
    """Text as it was typed, or a value that TOML has typed already."""
    file: str
    row: int | None = None


def is_rule(key: str) -> bool:
    return simplify(key) in _SPELLINGS


def apply_overrides(rules: Rules, overrides: Mapping[str, str]) -> Rules:
    """`rules` with `--set KEY=VALUE` pairs applied. `none` lifts `max_units` or `max_length`."""
    changed, problems = apply_settings(rules, (Setting(key, value, "--set") for key, value in overrides.items()))
    if problems:
        raise InputError(problems)
    return changed


def apply_settings(rules: Rules, settings: Iterable[Setting]) -> tuple[Rules, list[Problem]]:
    """The rules with every sound setting applied, and what is wrong with the others."""
    problems = []
    seen: set[str] = set()
    for setting in settings:
        try:
            key = _rule_named(setting.key)
            if key in seen:
                raise CellError(f"The rule {key} is set twice.")
            seen.add(key)
            change: dict[str, Any] = {key: _value(key, setting.value)}
            for fault in rule_faults(Rules(**change)):
                raise CellError(fault.cause)
            rules = replace(rules, **change)
        except CellError as error:
            problems.append(Problem(str(error), setting.file, setting.row))
    return rules, problems


def _rule_named(name: str) -> str:
    if is_rule(name):
        return _SPELLINGS[simplify(name)]
    close = get_close_matches(name.lower(), RULE_KEYS, n=1)
    guess = f" Did you mean {close[0]}?" if close else ""
    raise CellError(f"Unknown rule {quoted(name)}.{guess} The rules are {', '.join(RULE_KEYS)}.")


def _value(key: str, value: object) -> object:
    if not isinstance(value, str):
        return int(value) if isinstance(value, float) and value.is_integer() else value
    word = value.strip().lower()
    if key in ("cyclic", "coupling"):
        if word not in _TRUTHS:
            raise CellError(f"The rule {key} must be true or false, not {quoted(value)}.")
        return _TRUTHS[word]
    if key in _LIMITS and word in ("", "none"):
        return None
    try:
        if key == "demand_factor" and word.endswith("%"):
            return round(NumberReader(comma_separated=True).read(word[:-1]) / 100, 12)
        if key in DURATION_COLUMNS and (minutes := read_duration(value, key)) is not None:
            return minutes
        # A factor or a turn of 1.125 is never above a thousand, but a limit of 1.000 may be.
        return NumberReader(units=_UNITS.get(key, ()), comma_separated=key not in _LIMITS).read(value)
    except CellError as error:
        raise CellError(f"The rule {key}: {error}") from None
