"""The rules, from a file, a sheet or `--set`."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

from engine.errors import InputError, Problem
from engine.problem.fields import Field, fields_of
from engine.problem.records import Rules
from engine.problem.validation import rule_faults
from engine.reading.tables.schema import Column, simplify
from engine.reading.values.cells import CellError, quoted
from engine.reading.values.flags import is_flag
from engine.reading.values.typed import read_value

RULE_KEYS = tuple(rule.name for rule in fields_of(Rules))
_SPELLINGS = {spelling: rule for rule in fields_of(Rules) for spelling in Column.of(rule).all_spellings}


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
    """`rules` with `--set KEY=VALUE` pairs applied. `none` lifts a rule."""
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
            rule = _rule_named(setting.key)
            key = rule.name
            if key in seen:
                raise CellError(f"The rule {key} is set twice.")
            seen.add(key)
            change: dict[str, Any] = {key: _value(rule, setting.value)}
            for fault in rule_faults(Rules(**change)):
                raise CellError(fault.cause)
            rules = replace(rules, **change)
        except CellError as error:
            problems.append(Problem(str(error), setting.file, setting.row))
    return rules, problems


def _rule_named(name: str) -> Field:
    if is_rule(name):
        return _SPELLINGS[simplify(name)]
    close = get_close_matches(name.lower(), RULE_KEYS, n=1)
    guess = f" Did you mean {close[0]}?" if close else ""
    raise CellError(f"Unknown rule {quoted(name)}.{guess} The rules are {', '.join(RULE_KEYS)}.")


def _value(rule: Field, value: object) -> object:
    if not isinstance(value, str):
        if rule.kind == "text":
            raise CellError(f"The rule {rule.name} must be text, in quotes.")
        return int(value) if isinstance(value, float) and value.is_integer() else value
    if rule.kind == "flag" and not is_flag(value):
        raise CellError(f"The rule {rule.name} must be true or false, not {quoted(value)}.")
    try:
        return read_value(rule, value)
    except CellError as error:
        raise CellError(f"The rule {rule.name}: {error}") from None
