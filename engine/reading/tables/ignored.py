"""Tells the planner of the columns that were not read."""

from collections.abc import Iterator

from engine.reading.notes import Caution
from engine.reading.tables.headers import HeaderMatch
from engine.reading.tables.schema import DUTIES, simplify
from engine.reading.tables.vocabulary import bears_on_fleet
from engine.reading.values.cells import quoted
from engine.reading.values.days import days_named


def ignored_columns(match: HeaderMatch, file: str, *, sample_is_whole: bool) -> Iterator[str]:
    weighty, light = [], []
    for position in match.free:
        header, cells = match.headers[position], match.sample(position)
        bears = bears_on_fleet(header, match.schema.name) or days_named(header) or header in match.hints
        bears = bears or (cells and all(map(days_named, cells)))
        is_duty = match.schema.name == "trips" and simplify(header) in DUTIES["unit"].spellings - {"units"}
        if is_duty:
            yield f"{file}: the column {quoted(header)} does not bind the plan. To check and price it, use assess."
        elif bears and (cells or not sample_is_whole) and not match.is_declined(position):
            weighty.append(header)
        else:
            light.append(header)
    if light:
        yield " ".join([f"{file}: ignored {_columns(light)}.", *filter(None, map(match.hints.get, light))])
    if weighty:
        hints = [match.hints[header] for header in weighty if header in match.hints]
        advice = " ".join(hints) or f"To use one, rename it or give {match.flag('NAME')}."
        yield Caution(f"{file}: ignored {_columns(weighty)}, which may bear on the fleet. {advice}")


def _columns(headers: list[str]) -> str:
    more = f" and {len(headers) - 20:,} more" if len(headers) > 20 else ""
    return f"the column{'s' * (len(headers) > 1)} {', '.join(map(quoted, headers[:20]))}{more}"
