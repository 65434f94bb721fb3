"""The prices that a run keeps, from which its bound can be worked out again."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class PlacePrices:
    times: tuple[int, ...]
    """Each price holds up to and including its time. After the last, an open day's prices are 0."""
    by_type: dict[str, tuple[int, ...]]


@dataclass(frozen=True)
class Prices:
    """In multiples of the instance's `tick`."""

    places: dict[str, PlacePrices]
    premiums: dict[str, int] = field(default_factory=dict)
    """What a unit is worth beyond its cost, for types of which only so many are available."""
