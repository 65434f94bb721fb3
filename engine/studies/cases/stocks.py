"""What the results of the spares and availability studies share."""

from dataclasses import dataclass

from engine.plan.plan import describe_units


@dataclass(frozen=True)
class Stock:
    """One stock of spares."""

    spares: dict[str, int]
    cost: float
    """Of the fleet and the spares, without the cost of running them."""

    @property
    def label(self) -> str:
        return f"({', '.join(map(str, self.spares.values()))})"

    @property
    def advice(self) -> str:
        return f"Keep {describe_units(self.spares)} in reserve" if any(self.spares.values()) else "Keep no spares"
