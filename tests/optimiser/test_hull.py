import itertools
import random

import numpy as np
import pytest

from engine import UnitType, solve
from engine.methods.model import train_rows
from engine.methods.model.hull import facets
from engine.problem.compositions import Catalogue
from tests.support.tiny import instance, trip


def test_a_cube_has_six_facets():
    inequalities, equations = facets(list(itertools.product(range(3), repeat=3)))
    assert equations == []
    assert sorted(inequalities) == sorted(
        [(0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1), (2, -1, 0, 0), (2, 0, -1, 0), (2, 0, 0, -1)]
    )


@pytest.mark.parametrize("loose", [False, True])
@pytest.mark.parametrize("seed", range(25))
def test_the_rows_admit_just_the_compositions_and_price_their_missing_seats(seed, loose, monkeypatch):
    if loose:
        monkeypatch.setattr(train_rows, "_MAX_HULL_POINTS", 0)
    draw = random.Random(seed)
    units = [
        UnitType(f"U{k}", draw.randint(5, 20), draw.randint(80, 300), draw.randint(50, 110), 10 * k) for k in range(4)
    ]
    only = trip("t", "AB", "06:00", "07:00", draw.randint(0, 240), 220, demand_first=draw.randint(0, 20))
    choices = train_rows.Choices(Catalogue(instance(only, units=units)))
    for choice in (choices.serving([only]), choices.short([only])):
        (rows,) = choice.families
        allowed = {tuple(row): n for n, row in enumerate(choice.compositions.tolist())}
        for counts in itertools.product(*(range(most + 1) for most in choice.compositions.max(axis=0))):
            sides = [(row, row.constant + sum(value * counts[k] for k, value in row.terms)) for row in rows]
            inside = all(abs(side) < 1e-9 if row.equal else side > -1e-9 for row, side in sides if not row.missing)
            assert inside == (counts in allowed)
            if inside and choice.missing is not None:
                priced = max([0, *(-side for row, side in sides if row.missing)])
                assert np.isclose(priced, choice.missing[allowed[counts]])


def test_many_types_and_long_trains_are_solved_through_the_looser_rows():
    units = [UnitType(f"U{k}", 100 + 17 * k, 100 + 20 * k, 30 + k) for k in range(9)]
    run = solve(instance(trip("t", "AB", "06:00", "07:00", 777, 200), units=units))
    cheapest = min(
        sum(u.cost for u in train)
        for size in range(1, 7)
        for train in itertools.combinations_with_replacement(units, size)
        if sum(u.seats for u in train) >= 777 and sum(u.length for u in train) <= 200
    )
    assert (run.status, run.cost) == ("optimal", cheapest)
