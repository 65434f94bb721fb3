"""The tables of an instance: their columns, what each holds, and the names people give them."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from engine.limits import MAX_TABLE_ROWS, MAX_TRIPS
from engine.reading.values.numbers import CURRENCIES

Kind = Literal["text", "time", "number", "count", "load"]
"""A count must be whole. A load may be an average, and is rounded up."""

METRES = frozenset(["m", "meter", "meters", "metre", "metres", "mtr"])
MINUTES = frozenset(["m", "min", "mins", "minute", "minutes", "minuten", "minuut", "'"])
_KILOMETRES = frozenset(["km", "kms", "kilometer", "kilometers", "kilometre", "kilometres"])
_PEOPLE = frozenset(["seat", "seats", "pax", "passengers", "people", "persons", "zitplaatsen", "reizigers"])
UNIT_WORDS = frozenset(["unit", "units", "sets", "x", "stuks", "stellen", "treinstellen"])
_YEARLY = ("", "/year", "/yr", "/y", "/a", "/jaar", " per year", " a year", " per jaar", " p.a")
_MONEY = frozenset((money + period).strip() for money in (*CURRENCIES, "") for period in _YEARLY) - {""}
_CLOCK = frozenset(["hh:mm", "hh:mm:ss", "h:mm", "uu:mm", "time", "tijd", "24h", "local"])


def simplify(header: str) -> str:
    """A header or file name without case, accents, spaces or punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", header).casefold())


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    aliases: str = ""
    """Other headers for it, separated by commas."""
    required: bool = False
    units: frozenset[str] = frozenset()
    """What may stand beside its numbers, or after its header."""
    gaps: bool = False
    """Whether cells of a required column may be blank."""
    last_resort: str = ""
    """A header that may also mean something else, and is taken only where no other column could be this one."""

    @property
    def is_numeric(self) -> bool:
        return self.kind not in ("text", "time")

    @cached_property
    def spellings(self) -> frozenset[str]:
        names = {simplify(name) for name in (self.name, *self.aliases.split(","))} - {""}
        units = {"", *(simplify(unit) for unit in self.units)}
        return frozenset(name + link + unit for name in names for unit in units for link in ("", "in" if unit else ""))


@dataclass(frozen=True)
class Schema:
    name: str
    aliases: str
    """Other names for the file or sheet, separated by commas."""
    columns: tuple[Column, ...] = ()
    max_rows: int = MAX_TABLE_ROWS

    @property
    def required_count(self) -> int:
        return sum(column.required for column in self.columns)

    @property
    def too_many_rows(self) -> str:
        return f"There are more than {self.max_rows:,} {self.name.replace('_', ' ')}, which is the limit."

    @cached_property
    def spellings(self) -> frozenset[str]:
        return frozenset(simplify(name) for name in (self.name, *self.aliases.split(","))) - {""}


_TRIP = (
    "trip id, trip name, trip number, trip no, trip nr, train, train id, train number, "
    "train no, train nr, rit, ritnummer, rit nr, rit id, trein, treinnummer, trein nr"
)
_FROM = Column(
    "from",
    "text",
    "origin, from station, origin station, departure station, start station, van, van station, "
    "vertrekstation, herkomst, beginstation",
    required=True,
)
_TO = Column(
    "to",
    "text",
    "destination, dest, to station, destination station, arrival station, end station, naar, naar station, "
    "aankomststation, bestemming, eindstation",
    required=True,
)
_KM = Column("km", "number", "distance, kilometres, kilometers, afstand", units=_KILOMETRES)
_DEMAND = Column(
    "demand",
    "load",
    "passengers, pax, load, peak load, max load, seats needed, seats required, seat demand, "
    "passenger demand, ridership, demand second, demand 2nd, demand standard, second class, 2nd class, "
    "standard class, vraag, "
    "reizigers, passagiers, aantal reizigers, aantal passagiers, bezetting, vraag 2e klas, tweede klas",
    required=True,
    units=_PEOPLE,
)
_DEMAND_FIRST = Column(
    "demand_first",
    "load",
    "first class, 1st class, first class demand, demand first class, demand 1st, first class passengers, "
    "passengers first class, eerste klas, 1e klas, vraag eerste klas, vraag 1e klas, reizigers 1e klas",
    units=_PEOPLE,
)

TRIPS = Schema(
    "trips",
    "trip, timetable, ritten, dienstregeling",
    (
        Column("trip", "text", _TRIP, required=True),
        Column("line", "text", "line name, route, lijn, serie, treinserie"),
        _FROM,
        Column(
            "departure",
            "time",
            "dep, depart, departs, dep time, departure time, start time, from time, origin time, vertrek, vertrektijd",
            required=True,
            units=_CLOCK,
        ),
        _TO,
        Column(
            "arrival",
            "time",
            "arr, arrive, arrives, arr time, arrival time, end time, to time, destination time, aankomst, aankomsttijd",
            required=True,
            units=_CLOCK,
        ),
        replace(_DEMAND, last_resort="seats"),
        _DEMAND_FIRST,
        Column(
            "max_length",
            "number",
            "maximum length, max len, max train length, maximum train length, length limit, "
            "platform length, max lengte, maximale lengte, maximum lengte, max treinlengte, "
            "maximale treinlengte, perronlengte",
            units=METRES,
        ),
        Column(
            "max_units",
            "count",
            "maximum units, unit limit, max treinstellen, max stellen, max eenheden, max aantal treinstellen",
            units=UNIT_WORDS,
        ),
        _KM,
        Column("types", "text", "allowed types, unit types, allowed unit types, toegestane types, typen"),
        Column("next_trip", "text", "next train, continues as, runs on as, volgende rit, volgende trein"),
    ),
    MAX_TRIPS,
)
UNITS = Schema(
    "units",
    "unit, unit types, rolling stock, materieel, treinstellen",
    (
        Column(
            "type",
            "text",
            "unit type, type name, unit, name, naam, materieel, materieeltype, treinstel, treintype",
            required=True,
        ),
        Column(
            "cost",
            "number",
            "costs, annual cost, yearly cost, unit cost, price, kosten, jaarkosten, jaarlijkse kosten, prijs",
            required=True,
            units=_MONEY,
        ),
        Column(
            "seats",
            "count",
            "capacity, seat capacity, seating, seats second, seats standard, capaciteit, zitplaatsen, "
            "stoelen, zitplaatsen 2e klas",
            required=True,
            units=_PEOPLE,
        ),
        Column(
            "seats_first",
            "count",
            "first class, first class seats, seats first class, 1st class seats, eerste klas, 1e klas, "
            "zitplaatsen eerste klas, zitplaatsen 1e klas",
            units=_PEOPLE,
        ),
        Column("length", "number", "unit length, lengte", required=True, units=METRES),
        Column("available", "count", "max available, units available, beschikbaar", units=UNIT_WORDS),
        Column("family", "text", "coupling family, familie, koppelfamilie"),
    ),
)
STATIONS = Schema(
    "stations",
    "station",
    (
        Column("station", "text", "station name, name, naam, stationsnaam", required=True),
        Column(
            "turn_minutes",
            "number",
            "turn, turn time, turnaround, turnaround time, keertijd, kering",
            units=MINUTES,
        ),
        Column("same_as", "text", "alias, zelfde als, hetzelfde als, gelijk aan"),
    ),
)
EMPTY_RUNS = Schema(
    "empty_runs",
    "empty run, deadheads, lege ritten, ledige ritten",
    (
        _FROM,
        _TO,
        Column(
            "minutes",
            "number",
            "min, mins, duration, time, running time, travel time, minuten, duur, rijtijd, reistijd",
            required=True,
            units=MINUTES,
        ),
        _KM,
    ),
)
RULES = Schema("rules", "rule, regels")
ABOUT = Schema("about", "")
LOADS = Schema(
    "loads",
    "",
    (
        Column("trip", "text", f"{_TRIP}, trip short name", required=True),
        replace(_DEMAND, gaps=True),
        _DEMAND_FIRST,
    ),
)

INSTANCE_TABLES = (TRIPS, UNITS, STATIONS, EMPTY_RUNS, RULES, ABOUT)
