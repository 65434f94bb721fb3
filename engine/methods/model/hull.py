"""The facets of a convex hull of whole points, by the double description method in exact arithmetic."""

from collections.abc import Sequence
from math import gcd
from operator import mul

Vector = tuple[int, ...]
MAX_FACETS = 150


class HullTooLargeError(Exception):
    """The hull has so many facets that a looser description solves faster."""


def facets(points: Sequence[Vector], rays: Sequence[Vector] = ()) -> tuple[list[Vector], list[Vector]]:
    """Rows `(b, *a)`: those with `b + a·x >= 0` on the hull of `points` and `rays`, and those with `= 0`."""
    size = len(points[0]) + 1
    equations: list[Vector] = [tuple(int(i == k) for i in range(size)) for k in range(size)]
    # Each facet goes with the set of generators that lie on it, as bits.
    found: list[tuple[Vector, int]] = []
    for index, generator in enumerate([(0, *ray) for ray in rays] + [(1, *point) for point in points]):
        bit = 1 << index
        pivot = next((row for row in equations if _dot(row, generator)), None)
        if pivot is None:
            found = _cut(found, generator, bit, size - len(equations) - 2)
        else:
            equations.remove(pivot)
            if _dot(pivot, generator) < 0:
                pivot = tuple(-value for value in pivot)
            equations = [_through(pivot, row, generator) for row in equations]
            found = [(_through(pivot, row, generator), on | bit) for row, on in found] + [(pivot, bit - 1)]
        if len(found) > MAX_FACETS:
            raise HullTooLargeError
    return [row for row, _ in found if any(row[1:])], equations


def _cut(found: list[tuple[Vector, int]], generator: Vector, bit: int, shared: int) -> list[tuple[Vector, int]]:
    sides = [_dot(row, generator) for row, _ in found]
    kept = [(row, on if side else on | bit) for (row, on), side in zip(found, sides, strict=True) if side >= 0]
    for (lost, on_lost), lost_side in zip(found, sides, strict=True):
        if lost_side >= 0:
            continue
        for (row, on), side in zip(found, sides, strict=True):
            ridge = on & on_lost
            if side > 0 and ridge.bit_count() >= shared and sum(ridge & o == ridge for _, o in found) == 2:
                kept.append((_through(row, lost, generator), ridge | bit))
    return kept


def _through(above: Vector, other: Vector, generator: Vector) -> Vector:
    """The combination of two rows on which `generator` lies."""
    up, down = _dot(above, generator), _dot(other, generator)
    row = [up * b - down * a for a, b in zip(above, other, strict=True)]
    divisor = gcd(*row)
    return tuple(value // divisor for value in row)


def _dot(row: Vector, generator: Vector) -> int:
    return sum(map(mul, row, generator))
