"""Finishes what the pump leaves: small MIPs make the last fractional trains whole, giving up as little as they can."""

from collections.abc import Iterator

from engine.methods.optimiser.neighbourhoods import Neighbourhoods
from engine.methods.optimiser.pump import Trail
from engine.solver.matrix import Floats, Mask, Matrix

_CLUSTER = 30
"""About so many fractional trains are made whole at a time."""
_SIZES = (60, 180)


def repair(space: Neighbourhoods, matrix: Matrix, trail: Trail, aim: float) -> Iterator[Floats]:
    """Whole solutions, ever better, until one has the objective `aim` or the neighbourhoods are used up."""
    values, free = trail.values, space.free_trains(matrix)
    fractional = space.fractional(values)
    if not fractional.any():
        yield values
        if matrix.objective(values) > aim + 0.5 and trail.unsettled.any():
            whole = space.geography.around(_cluster(space, trail.unsettled), _SIZES[0], space.random) & free
            if (found := space.resolve(matrix, values, whole, start=values, target=aim + 0.5)) is not None:
                yield found
    while fractional.any() and not space.should_stop():
        cluster, best = _cluster(space, fractional), None
        target = max(aim, matrix.objective(values)) + 0.5
        for least, growth in zip(_SIZES, (3, 6), strict=True):
            near = space.geography.around(cluster, max(least, growth * int(cluster.sum())), space.random)
            whole = near & free & ~fractional | cluster
            found = space.resolve(matrix, values, whole, loose=fractional & ~cluster, start=best, target=target)
            if found is not None and (best is None or matrix.objective(found) < matrix.objective(best) - 0.5):
                best = found
                if not space.fractional(found).any():
                    yield found
            if space.should_stop() or (best is not None and matrix.objective(best) < target):
                break
        if best is None:
            return
        values, fractional = best, space.fractional(best)


def _cluster(space: Neighbourhoods, trains: Mask) -> Mask:
    if trains.sum() <= 1.5 * _CLUSTER:
        return trains
    return space.geography.nearest_among(trains, _CLUSTER, space.random)
