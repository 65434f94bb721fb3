"""Instances from GTFS feeds: `open_feed`, then `preview_import`, then `engine.reading.write_instance`."""

from engine.gtfs.feed import Feed, Route, ServiceDay, open_feed
from engine.gtfs.importing import DEFAULT_MAX_LENGTH, ImportOptions, preview_import
from engine.gtfs.report import ImportPreview, ImportReport

__all__ = [
    "DEFAULT_MAX_LENGTH",
    "Feed",
    "ImportOptions",
    "ImportPreview",
    "ImportReport",
    "Route",
    "ServiceDay",
    "open_feed",
    "preview_import",
]
