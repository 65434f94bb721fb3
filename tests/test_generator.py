from collections import Counter

import pytest

from engine.errors import InputError
from engine.generator import generate
from engine.problem.validation import validate
from engine.problem.warnings import find_warnings


@pytest.mark.parametrize("size", [1, 2, 3, 37, 200, 1011, 8000])
def test_exactly_that_many_servable_trips_that_balance(size):
    instance = generate(size, seed=size)
    validate(instance)
    assert (len(instance.trips), instance.label) == (size, "synthetic")
    assert all(trip.line and trip.km for trip in instance.trips)
    surplus = Counter(t.origin for t in instance.trips) - Counter(t.destination for t in instance.trips)
    assert surplus.total() == size % 2
    assert not any("nearly the same" in warning.cause for warning in find_warnings(instance))


def test_the_seed_decides():
    assert generate(100, 1) == generate(100, 1)
    assert generate(100, 1).trips != generate(100, 2).trips


def test_peaks_have_a_direction_and_limits_vary():
    trips = generate(1000).trips

    def mean(hour, inbound):
        loads = [t.demand for t in trips if t.arrival // 3600 == hour and int(t.name[-1]) % 2 == inbound]
        return sum(loads) / len(loads)

    assert mean(8, True) > 1.4 * mean(8, False)
    assert mean(18, False) > 1.4 * mean(18, True)
    assert mean(8, True) > 2 * mean(12, True)
    assert len({trip.max_length for trip in trips}) > 2


@pytest.mark.parametrize("size", [0, 100_001])
def test_sizes_beyond_the_limits(size):
    with pytest.raises(InputError, match="from 1 to 100,000"):
        generate(size)
