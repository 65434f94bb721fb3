import threading
from dataclasses import replace

import pytest

from engine import InputError, load, save, solve
from engine.studies import coupling_trade_off
from tests.support.tiny import SMALL, instance, trip


def merging(name, a, b, c):
    """Two single units can form the double train, or a third and fourth are bought for it."""
    return (
        trip(f"{name}1", a + b, "06:00", "07:00"),
        trip(f"{name}2", c + b, "06:10", "07:10"),
        trip(f"{name}3", b + a, "08:00", "09:00", 200),
    )


TWO_JUNCTIONS = instance(*merging("x", *"ABC"), *merging("y", *"DEF"), units=[SMALL])


def test_the_whole_curve(tmp_path):
    curve = coupling_trade_off(TWO_JUNCTIONS)
    # Without its coupling, a junction's first train brings both units, and the other arrival stays there.
    assert [(p.couplings, p.run.cost, p.run.status) for p in curve.points] == [
        (n, 60 - 10 * n, "optimal") for n in (2, 1, 0)
    ]
    assert curve.headline.endswith("Doing without any costs 20 more a year.")
    assert (curve.ending, curve.faults()) == ("finished", [])
    save(curve, tmp_path / "curve.json")
    assert load(tmp_path / "curve.json") == curve
    assert "no better than another" in replace(curve, runs=curve.runs[::-1]).faults()[0]


def test_it_ends_at_the_fewest_possible():
    scarce = replace(TWO_JUNCTIONS, unit_types=(replace(SMALL, available=5),))
    curve = coupling_trade_off(scarce)
    assert ([point.couplings for point in curve.points], curve.fewest_possible) == ([2, 1], 1)
    assert "the fewest possible" in curve.headline


def test_a_stop_keeps_the_points_so_far():
    stop, run = threading.Event(), solve(TWO_JUNCTIONS)
    curve = coupling_trade_off(
        TWO_JUNCTIONS, stop, lambda p: p.partial and len(p.partial.runs) > 1 and stop.set(), start=run
    )
    assert (curve.ending, curve.runs[0], curve.faults()) == ("stopped", run, [])
    assert curve.points[-1].couplings == 0


def test_one_point_is_no_trade_off():
    with pytest.raises(InputError, match="from 2 to"):
        coupling_trade_off(TWO_JUNCTIONS, points=1)
