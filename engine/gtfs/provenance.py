"""The sentence in an instance's description that says which feed and date it came from."""

import re
from contextlib import suppress
from datetime import date

from engine.gtfs.feed import Feed
from engine.problem.instance import Instance

_SOURCE = re.compile(r"From the GTFS feed (.+?)(?: \((?!\d+\)\.).*\))? for (?:the week from )?(\d{4}-\d\d-\d\d)\.")


def describe_source(feed: Feed, day: date, *, week: bool) -> str:
    agencies = f" ({', '.join(feed.agencies[:5])})" if feed.agencies else ""
    return f"From the GTFS feed {feed.path.name}{agencies} for {'the week from ' * week}{day}."


def source_feed(instance: Instance) -> str | None:
    """The name of the feed's zip or folder, if the instance was imported."""
    found = _SOURCE.search(instance.description)
    return found[1] if found else None


def source_date(instance: Instance) -> date | None:
    """Of a week, its Monday."""
    if found := _SOURCE.search(instance.description):
        with suppress(ValueError):
            return date.fromisoformat(found[2])
    return None
