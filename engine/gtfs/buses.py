"""Buses that a feed lists as trains. The patterns are for lower-case text."""

import re

import polars as pl

REPLACEMENT = (
    r"replacement|bus substitution|thruway|ersatzverkehr|ersatzbus|\bsev\b|"
    r"(bus|cars?|navettes?|service) de (substitution|remplacement)|\bcar ter\b|ocecar|"
    r"sostitutiv|sustitu(torio|tivo|ción)|servicio alternativo|substituição|"
    r"vervangend|treinvervang|\b(stop|snel)bus\b|ersättnings|buss for tog|\btogbus|korvaava|"
    r"zastępcz|\bzka\b|náhradní (autobusová )?doprava|náhradná|pótló|代行"
)
"""Words that mean a bus wherever they stand."""
BUS = rf"{REPLACEMENT}|\b(bus|buses|buss|autobus|autobús|autocars?|autocarro|coach|coaches)\b|автобус"
BUS_STOP = rf"{REPLACEMENT}|\((bus|coach)\)|\b(bus|coach) (stop|stand|bay)\b|bushalte"
BUS_STOP_ID = rf"{REPLACEMENT}|(^|[^a-z])(bus|coach)([^a-z]|$)"
_BUS_PLACE = (
    r"\b(bus|buss|autobus|coach)[ -](station|stn|terminal|terminus|interchange|depot|garage|hub|centre|center|"
    r"loop|park|road|lane|street)\b|\b(terminal|gare|stazione|estación|central)( d\w*)? (bus|autobus|autobús)\b"
)
"""A place that a train may well be bound for."""


def names_a_bus(route_name: str, pattern: str) -> bool:
    return bool(re.search(pattern, re.sub(_BUS_PLACE, "", route_name.lower())))


def mentions(column: str, pattern: str) -> pl.Expr:
    # Word boundaries by ASCII are many times quicker.
    return pl.col(column).str.to_lowercase().str.contains(pattern.replace(r"\b", r"(?-u:\b)"))
