"""Tells the planner of the columns that were not read."""

from collections.abc import Iterator

from engine.reading.notes import Caution
from engine.reading.tables.headers import HeaderMatch
from engine.reading.tables.schema import DUTIES, simplify
from engine.reading.tables.vocabulary import bears_on_fleet
from engine.reading.values.cells import quoted
from engine.reading.values.days import days_named


def ignored_columns(match: HeaderMatch, file: str, *, sample_is_whole: bool) -> Iterator[str]:
    weighty, light, of_duties = [], [], _of_duties(match)
    if of_duties:
        named = _columns([match.headers[position] for position in of_duties])
        yield f"{file}: a plan is not held to {named}. To check and price those duties, use assess."
    for position in match.free:
        header, cells = match.headers[position], match.sample(position)
        bears = bears_on_fleet(header, match.schema.name) or days_named(header) or header in match.hints
        bears = bears or (cells and all(map(days_named, cells)))
        if position in of_duties:
            continue
        if bears and (cells or not sample_is_whole) and not match.is_declined(position):
            weighty.append(header)
        else:
            light.append(header)
    if light:
        yield " ".join([f"{file}: ignored {_columns(light)}.", *filter(None, map(match.hints.get, light))])
    if weighty:
        hints = [match.hints[header] for header in weighty if header in match.hints]
        advice = " ".join(hints) or f"To use one, rename it or give {match.flag('NAME')}."
        yield Caution(f"{file}: ignored {_columns(weighty)}, which may bear on the fleet. {advice}")


def _of_duties(match: HeaderMatch) -> list[int]:
    """The columns of a trips table that give the operator's own plan."""
    simple = {position: simplify(match.headers[position]) for position in match.free}
    units = [at for at, name in simple.items() if name in DUTIES["unit"].spellings - {"units"}]
    types = [at for at, name in simple.items() if name in DUTIES["type"].spellings]
    return [*units, *types] if units and match.schema.name == "trips" else []


def _columns(headers: list[str]) -> str:
    more = f" and {len(headers) - 20:,} more" if len(headers) > 20 else ""
    return f"the column{'s' * (len(headers) > 1)} {', '.join(map(quoted, headers[:20]))}{more}"
