"""Made-up but believable timetables and demand."""

from engine.generator.regional import generate

__all__ = ["generate"]
