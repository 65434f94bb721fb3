"""The small parts of sentences."""

from collections.abc import Iterable

from engine.problem.instance import Instance

DAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def period_name(instance: Instance) -> str:
    return "week" if instance.week else "day"


def sentences(parts: Iterable[str | bool | None]) -> str:
    return " ".join(part for part in parts if isinstance(part, str) and part)
