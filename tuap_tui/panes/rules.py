"""An instance's rules in sentences. One that has none of its own here is told from its declaration."""

from collections.abc import Iterator

from engine.export import changes_in_words
from engine.problem import Field, Rules, Station, fields_of
from tuap_tui.formatting import count, number
from tuap_tui.state.case import Case

_MOST_RUNS_LISTED = 200
_TOLD_ALWAYS = ("turn_minutes", "cyclic")
_SENTENCES = {
    "max_units": "A train has at most {} units, unless its trip says otherwise.",
    "max_length": "A train is at most {} long, unless its trip says otherwise.",
    "coupling_minutes": "Coupling or uncoupling takes {} min more.",
    "day": "Only {} is planned.",
}
_STATION_SENTENCES = {
    "turn_minutes": "At {station} a turn takes {} min.",
    "same_as": "{station} is the same place as {}.",
    "coupling_minutes": "At {station} coupling takes {} min.",
    "stabling_length": "At {station} there is room for a length of {}.",
    "depot": "{station} is a depot.",
    "service": "At {station} units can be serviced.",
}


def rules_in_words(case: Case) -> Iterator[str]:
    instance, rules = case.instance, case.instance.rules
    if case.changes:
        yield f"Changed from the files: {changes_in_words(case.changes)}."
    yield f"A unit needs {number(rules.turn_minutes)} min to turn."
    period, repeat = ("week", "week") if instance.dated.week else ("day", "24 hours")
    yield f"The plan repeats every {repeat}." if rules.cyclic else f"One {period} is planned: units may end anywhere."
    for field, value in _stated(rules):
        if field.name == "demand_factor":
            yield f"Demand is scaled to {number(rules.demand_factor * 100)}%."
        elif field.name not in _TOLD_ALWAYS:
            yield _SENTENCES.get(field.name, f"{field.help}: {{}}.").format(value)
    for station in instance.stations:
        for field, value in _stated(station):
            sentence = _STATION_SENTENCES.get(field.name, f"{{station}}. {field.help}: {{}}.")
            yield sentence.format(value, station=station.name)
    runs = instance.empty_runs
    yield f"Units may make {count(len(runs), 'empty run')}:" if runs else "Units never run empty. Press d to let them."
    yield from (f"  {run.origin} → {run.destination}, {number(run.minutes)} min" for run in runs[:_MOST_RUNS_LISTED])
    if len(runs) > _MOST_RUNS_LISTED:
        yield f"  and {len(runs) - _MOST_RUNS_LISTED:,} more."


def _stated(record: Rules | Station) -> Iterator[tuple[Field, str]]:
    for field in fields_of(type(record)):
        if not field.required and (value := getattr(record, field.attribute)) != field.default:
            is_flag = field.kind == "flag"
            yield field, ("yes" if value else "no") if is_flag else number(value) if field.is_numeric else value
