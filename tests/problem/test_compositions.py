import random
from itertools import product

import pytest

from engine.errors import InputError
from engine.problem import Instance, Trip, UnitType
from engine.problem.compositions import Catalogue
from engine.problem.validation import validate


def test_compositions_match_brute_force_and_equal_limits_are_one_case():
    rng = random.Random(3)
    for _ in range(10):
        units = tuple(
            UnitType(f"u{k}", 1, 9, rng.choice([50, 62.5, 75, 100]), family=rng.choice("ab")) for k in range(3)
        )
        most = rng.choice([None, 2, 3])
        trips = tuple(Trip(str(k), "A", "B", 0, 9, 1, rng.randrange(80, 600) / 2, max_units=most) for k in range(25))
        catalogue, arrays = Catalogue(Instance("", trips, units)), {}
        for trip in trips:
            expected = [
                counts
                for counts in product(range(7), repeat=3)
                if 0 < sum(counts) <= (most or 99)
                and sum(n * unit.length for n, unit in zip(counts, units, strict=True)) <= trip.max_length
                and len({unit.family for n, unit in zip(counts, units, strict=True) if n}) == 1
            ]
            found = catalogue.fitting([trip])
            assert sorted(map(tuple, found.tolist())) == expected
            assert arrays.setdefault(tuple(expected), found) is found


def test_a_train_may_need_a_hundred_units_but_no_more():
    def instance(demand):
        return Instance("", (Trip("1", "A", "B", 0, 9, demand, 500),), (UnitType("u", 1, 50, 1),))

    validate(instance(5000))
    validate(instance(5001), allow_unservable=True)
    with pytest.raises(InputError, match="more than 100 units"):
        validate(instance(5001))
