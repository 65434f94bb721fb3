"""The price of what is overdue, before and after some journeys, with no need to follow any rotation round."""

from collections.abc import Sequence

from engine.methods.servicing.annealing.journeys import Journey, Leg
from engine.methods.servicing.wear import ROUNDING, Mark, Stretch, Wear

_LACKING = 0.3
"""For each service that is lacking, however narrowly, on top of the share of an interval that is overdue."""
_NEVER_SERVICED, _NEVER_SLOPE = 0.2, 1.3
"""Low enough for a short rotation to split off for a while, on its way to join another."""


class _Unit:
    """One unit's journey, and then the rest of a stretch: up to its end, or to where `meets` leaves it."""

    __slots__ = ("future", "is_met", "kind", "legs", "mark", "meets", "rest")

    def __init__(self, kind: int, mark: Mark, legs: Sequence[Leg], future: Mark) -> None:
        self.kind, self.mark, self.legs, self.future = kind, mark, legs, future
        self.rest, self.is_met = future.due, False
        self.meets: _Unit | None = None

    def meet(self, others: list["_Unit"]) -> None:
        """The nearest ahead, of those that leave the stretch which this one joins."""
        future, nearest = self.future, 0
        stretch, place = future.out_of, future.place if future.use.last is None else 0
        last = len(stretch.links) - 1
        for other in others:
            ahead = other.mark.place - place
            # A rotation with no service is a ring, so there the way may lead round.
            ahead += last * (ahead <= 0 and not stretch.is_served)
            if ahead > 0 and (ahead < nearest or not nearest):
                self.meets, nearest = other, ahead
        if met := self.meets:
            passes_the_end = place < last < place + nearest
            self.rest, met.is_met = met.mark.age + future.due - (0 if passes_the_end else stretch.wear), True


class Penalty:
    def __init__(self, wear: Wear, prices: list[float]) -> None:
        self._wear, self.prices = wear, prices
        """By type, for about one service."""

    def before(self, journeys: Sequence[Journey]) -> float:
        """Of the stretches that the journeys would change."""
        marks, overdue = self._wear.marks, {}
        for links, _, _, skipped in journeys if self._wear.overdue else ():
            for link in [*links, *skipped] if skipped else links:
                if mark := marks.get(link):
                    if mark.into.excess:
                        overdue[mark.into] = link.unit_type
                    if mark.out_of.excess:
                        overdue[mark.out_of] = link.unit_type
        total = 0.0
        for stretch, kind in overdue.items():
            total += self.prices[kind] * price_of(stretch)
        return total

    def after(self, journeys: Sequence[Journey]) -> float:
        """Of the stretches that would take their place."""
        units, total = self._units(journeys), 0.0
        left = [unit for unit in units if unit.is_met]
        for unit in units:
            if not unit.is_met:
                total += self._follow(unit, left)
        while left:
            total += self._follow(left.pop(), left)
        return total

    def _units(self, journeys: Sequence[Journey]) -> list[_Unit]:
        marks, units = self._wear.marks, []
        leaving: dict[Stretch, list[_Unit]] = {}
        for links, legs, futures, _ in journeys:
            for link, future in zip(links, futures, strict=True):
                if mark := marks.get(link):
                    units.append(unit := _Unit(link.unit_type, mark, legs, marks[future]))
                    leaving.setdefault(mark.into, []).append(unit)
        for unit in units:
            if others := leaving.get(unit.future.out_of):
                unit.meet(others)
        return units

    def _follow(self, first: _Unit, left: list[_Unit]) -> float:
        """From a service to the end of a stretch, or else once round a rotation."""
        kind, unit, trips = first.kind, first, self._wear.of_trips[first.kind]
        is_ring, total, opening = first.is_met, 0.0, None
        wear = 0j if is_ring else first.mark.age
        while True:
            trip = 0j
            for way, to, _ in unit.legs:
                used, later = way.uses[kind]
                wear += trip + used
                trip = trips[to]
                if later is not None:
                    if is_ring and opening is None:
                        opening = wear
                    else:
                        total += _late(wear)
                    wear = later
            wear += unit.rest
            if unit.meets is None or unit.meets is first:
                break
            left.remove(unit := unit.meets)
        if is_ring and opening is None:
            return self.prices[kind] * _never(wear)
        return self.prices[kind] * (total + _late(wear + (opening or 0)))


def price_of(stretch: Stretch) -> float:
    """In about so many services."""
    return _late(stretch.wear) if stretch.is_served else _never(stretch.wear)


def _late(wear: complex) -> float:
    share = wear.real if wear.real > wear.imag else wear.imag
    return share - 1 + _LACKING * int(share - ROUNDING) if share > 1 + ROUNDING else 0


def _never(wear: complex) -> float:
    share = max(wear.real, wear.imag)
    return _NEVER_SERVICED + _NEVER_SLOPE * share + _LACKING * int(share - ROUNDING)
