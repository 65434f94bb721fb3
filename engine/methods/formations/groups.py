"""Groups of coupled units, and the ways in which one falls into parts."""

from collections.abc import Iterator
from functools import cache
from itertools import product
from operator import sub

Group = tuple[int, ...]
"""A count for each unit type."""


@cache
def singles(group: Group) -> tuple[Group, ...]:
    return tuple(tuple(int(i == k) for i in range(len(group))) for k, n in enumerate(group) for _ in range(n))


@cache
def subgroups(group: Group) -> tuple[Group, ...]:
    """Every group of one unit or more within `group`, itself included."""
    return tuple(product(*(range(n + 1) for n in group)))[1:]


def without(group: Group, part: Group) -> Group:
    return tuple(map(sub, group, part))


def partitions(
    group: Group, allowed: frozenset[Group] | None = None, largest: Group | None = None
) -> Iterator[tuple[Group, ...]]:
    """Each way to divide `group` into parts that are `allowed`, once."""
    if not any(group):
        yield ()
        return
    lead = next(k for k, n in enumerate(group) if n)
    # Parts come largest first, so the first one holds a unit of the first type.
    for part in reversed(subgroups(group)):
        if part[lead] and (largest is None or part <= largest) and (allowed is None or part in allowed):
            yield from ((part, *rest) for rest in partitions(without(group, part), allowed, part))


def shares(group: Group, at_least_one: tuple[bool, ...]) -> Iterator[tuple[tuple[Group, ...], Group]]:
    """Each way to hand units to several takers in turn, some of whom must get one, and what is left."""
    if not at_least_one:
        yield (), group
        return
    for part in (*subgroups(group), *[(0,) * len(group)] * (not at_least_one[0])):
        yield from (((part, *rest), left) for rest, left in shares(without(group, part), at_least_one[1:]))
