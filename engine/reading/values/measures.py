"""The words that may stand beside a number, or after its header, for each kind of measure."""

from engine.problem.fields import Measure
from engine.reading.values.numbers import CURRENCIES


def _money(*periods: str) -> frozenset[str]:
    return frozenset((money + period).strip() for money in (*CURRENCIES, "") for period in ("", *periods)) - {""}


UNIT_WORDS: dict[Measure, frozenset[str]] = {
    "": frozenset(),
    "minutes": frozenset(["m", "min", "mins", "minute", "minutes", "minuten", "minuut", "minuti", "minutos", "'"]),
    "hours": frozenset(["h", "hr", "hrs", "hour", "hours", "u", "uur", "uren", "std", "stunden", "heures", "ore"]),
    "metres": frozenset(["m", "meter", "meters", "metre", "metres", "mtr", "metri", "metros"]),
    "km": frozenset(["km", "kms", "kilometer", "kilometers", "kilometre", "kilometres"]),
    "people": frozenset(["seat", "seats", "pax", "passengers", "people", "persons", "zitplaatsen", "reizigers"]),
    "units": frozenset(["unit", "units", "sets", "x", "stuks", "stellen", "treinstellen"]),
    "money": _money("/km", " per km"),
    "yearly money": _money("/year", "/yr", "/y", "/a", "/jaar", " per year", " a year", " per jaar", " p.a"),
}
CLOCK_WORDS = frozenset(["hh:mm", "hh:mm:ss", "h:mm", "uu:mm", "time", "tijd", "24h", "local"])
