"""Figures from Schrijver (1993) and from a separate implementation, as listed with the shared instances."""

import pytest

from engine import NoPlanExistsError, apply_changes, load_instance, solve


@pytest.mark.parametrize("cyclic", ["false", "true"])
@pytest.mark.parametrize(("types", "cost"), [("III|IV", 80), ("III", 88)])
def test_amsterdam_vlissingen(cyclic, types, cost):
    run = solve(apply_changes(load_instance("amsterdam-vlissingen"), {"cyclic": cyclic, "types": types}))
    assert (run.status, run.cost) == ("optimal", cost)
    assert types != "III" or run.fleet == {"III": 22}


@pytest.mark.parametrize(
    ("name", "overrides", "cost"),
    [
        ("caltrain", {}, 8_905_000),
        ("caltrain", {"cyclic": "true"}, 9_035_000),
        ("caltrain", {"turn_minutes": "20"}, 10_205_000),
        ("mbta", {}, 22_140_000),
        ("trenord-200", {}, 8_420_000),
        ("trenord-318", {}, 15_590_000),
        ("trenord-668", {}, 32_520_000),
        ("trenord-1010", {}, 44_780_000),
        ("mbta-cyclic", {}, 20_375_000),
    ],
)
def test_cheapest_fleets(shared, name, overrides, cost):
    run = solve(load_instance(shared / "instances" / name, overrides=overrides), time_limit=None)
    assert (run.status, run.cost, run.faults()) == ("optimal", cost, [])


def test_mbta_cannot_balance_overnight(shared):
    with pytest.raises(NoPlanExistsError, match=r"cannot balance overnight.*pile up.*run out.*empty runs"):
        solve(load_instance(shared / "instances" / "mbta", overrides={"cyclic": "true"}))
