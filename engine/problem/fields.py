"""How a column or key is declared. The reader, the writer, validation, `--set` and the forms all follow from it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields, replace
from numbers import Integral, Real
from typing import Any, Literal

Kind = Literal["text", "time", "number", "count", "load", "flag", "types", "days", "day", "composition"]
"""A count must be whole. A load may be an average, and is rounded up."""
Measure = Literal["", "minutes", "hours", "metres", "km", "people", "units", "money", "yearly money"]
REQUIRED = object()


@dataclass(frozen=True)
class Field:
    kind: Kind
    help: str
    aliases: str = ""
    """Other headers or keys for it, separated by commas."""
    name: str = ""
    """As planners write it."""
    attribute: str = ""
    default: Any = REQUIRED
    measure: Measure = ""
    most: float = 0
    positive: bool = False
    is_rule: bool = True
    """Whether a value other than the default changes the plan, so that a method must honour or refuse it."""
    of_place: Callable[[Iterable[Any]], Any] = max
    """For a station: what its place gets, of the values stated under the place's names."""

    @property
    def required(self) -> bool:
        return self.default is REQUIRED

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "count", "load")

    def complaint(self, value: object) -> str | None:
        """What is wrong with a number or a flag."""
        if value is None:
            return None if self.default is None else "is missing"
        if self.kind == "flag":
            return None if value in (True, False) else f"must be true or false, not {value!r}"
        # Plain types are tried first, since checks against abstract classes are slow.
        if not isinstance(value, int | float) and not isinstance(value, Real):
            return f"must be a number, not {value!r}"
        number: float = value  # type: ignore[assignment]
        if isinstance(value, bool) or number != number:
            return f"must be a number, not {value}"
        if number < 0:
            return f"is {value}, but cannot be negative"
        if number > self.most:
            return f"is {value}, above the limit of {self.most:,}"
        if self.positive and number == 0:
            return "must be more than 0"
        if self.kind != "number" and not isinstance(value, int) and not isinstance(value, Integral):
            return f"must be a whole number, not {value}"
        return None


_FIELDS: dict[type, tuple[Field, ...]] = {}


def declare(kind: Kind, help: str, aliases: str = "", *, default: Any = REQUIRED, **more: Any) -> Any:
    """A dataclass field that is also a column or key. `more` is as in `Field`."""
    metadata = {"declared": Field(kind, help, aliases, default=default, **more)}
    return field(metadata=metadata) if default is REQUIRED else field(default=default, metadata=metadata)


def fields_of(record: type) -> tuple[Field, ...]:
    if record not in _FIELDS:
        declared = ((entry.name, entry.metadata["declared"]) for entry in fields(record))
        _FIELDS[record] = tuple(replace(entry, name=entry.name or key, attribute=key) for key, entry in declared)
    return _FIELDS[record]
