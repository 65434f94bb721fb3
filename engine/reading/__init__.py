"""Instances in and out of the planner's files."""

from engine.reading.headers import UnmatchedColumnsError
from engine.reading.loading import load_instance
from engine.reading.rules import apply_overrides
from engine.reading.sources import is_instance
from engine.reading.times import parse_time
from engine.reading.writing import write_empty_runs, write_instance, write_template

__all__ = [
    "UnmatchedColumnsError",
    "apply_overrides",
    "is_instance",
    "load_instance",
    "parse_time",
    "write_empty_runs",
    "write_instance",
    "write_template",
]
