"""The choices of an import."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from engine.errors import InputError, Problem
from engine.limits import MAX_DEMAND
from engine.problem.records import Rules
from engine.problem.validation import rule_faults
from engine.reading.tables.choices import check_column_choices
from engine.reading.tables.schema import LOADS, STOP_COUNTS, UNITS

DEFAULT_MAX_LENGTH = 300


@dataclass(frozen=True)
class ImportOptions:
    """At most one of `loads`, `demand` and `peak`. With none, demand is the feed's own counts, or else modelled."""

    date: datetime.date | None = None
    """The busiest by default."""
    routes: Sequence[str] = ()
    """Ids or names. All rail routes by default."""
    loads: Path | None = None
    demand: int | None = None
    """The same number of seats for every trip."""
    peak: int | None = None
    """Seats at the height of the modelled profile. By default 80% of what the longest train holds."""
    max_length: float | None = None
    units: Path | None = None
    blocks: bool = False
    """Fill `next_trip` from `block_id`."""
    exclude_stops: str = ""
    """Leave out trips that start or end at a stop whose id contains this text."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """Headers of the loads and units tables, as for `load_instance`."""
    encoding: str | None = None
    allow_unservable: bool = False
    week: bool = False
    """Seven days from the Monday on or before `date`."""
    link_portions: bool = False
    """Cut trips that run coupled, so that the stretch they share is one trip."""
    keep_duplicates: bool = False
    keep_buses: bool = False
    keep_platforms: bool = False
    """Join no stops that have different names."""
    no_links: bool = False
    """Fill no `next_trip` from transfers.txt or from train numbers."""
    mix_modes: bool = False
    """Let trams, metros and trains share units."""
    strict: bool = False
    """Refuse a faulty row, and do not leave out the trip that it spoils."""


def check_options(options: ImportOptions) -> None:
    check_column_choices(options.columns, [LOADS, STOP_COUNTS, UNITS])
    causes = [fault.cause for fault in rule_faults(Rules(max_length=options.max_length))]
    if sum(source is not None for source in (options.loads, options.demand, options.peak)) > 1:
        causes.append("Give one source of demand: a loads table, a constant or a peak.")
    for name, seats in (("demand", options.demand), ("peak", options.peak)):
        if seats is not None and not 0 <= seats <= MAX_DEMAND:
            causes.append(f"The {name} must be from 0 to {MAX_DEMAND:,} seats, not {seats}.")
    if causes:
        raise InputError(map(Problem, causes))
